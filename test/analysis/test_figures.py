"""Users' text stays text."""

import pytest
from matplotlib import rc_context

from mec_path_follower.cli.main import main


@pytest.mark.parametrize(
    ("name", "shown"),
    [("a$_$.csv", "a$_$.csv"), (r"\$x^$\.csv", r"\$x^$\.csv"), ("a\udcff\x01.csv", "a??.csv")],
)
@pytest.mark.parametrize("command", [["path"], ["simulate", "--path"]], ids=["path", "simulate"])
def test_a_files_name_is_drawn_as_it_is(tmp_path, monkeypatch, command, name, shown):
    monkeypatch.chdir(tmp_path)
    (tmp_path / name).write_text("x,y\n0,0\n1,0\n2,0\n")
    with rc_context({"svg.fonttype": "none"}):
        assert main([*command, name, "--plot", "out.svg"]) == 0
    assert shown in (tmp_path / "out.svg").read_text(encoding="utf-8")
