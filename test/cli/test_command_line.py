"""What `mec` does with a newcomer's slips."""

import os

import pytest

from mec_path_follower.cli.main import main


def test_a_stray_word_is_answered_with_the_commands_own_usage(capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["simulate", "track.csv"])
    assert "[--path P]" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("words", "complaint"),
    [
        (["paper", "--plot", "figure.jpg"], ".png"),
        (["analyze", "--plot", "figure.jpg"], ".png"),
        (["sweep", "--jobs", "0"], "--jobs"),
        (["simulate", "--set", "speed=2"], "'speed.cruise'"),
        (["simulate", "--path", ""], "name of the path file is empty"),
        (["path", "~no such user/path.csv"], "no such user"),
        (["report", "~no such user"], "no such folder"),
    ],
)
def test_bad_input_is_refused_before_any_work(words, complaint, capsys):
    assert main(words) == 2
    printed = capsys.readouterr()
    assert not printed.out
    assert complaint in printed.err


def test_a_file_name_that_is_not_unicode_is_printed_and_drawn(tmp_path, capsys):
    file = tmp_path / os.fsdecode(b"caf\xe9 $x^$.csv")
    try:
        file.write_text("x,y\n0,0\n10,0\n")
    except OSError:
        pytest.skip("this file system takes only Unicode names")
    assert main(["simulate", "--path", str(file), "--plot", str(tmp_path / "run.png")]) == 0
    assert "$x^$.csv" in capsys.readouterr().out
    assert (tmp_path / "run.png").read_bytes().startswith(b"\x89PNG")


def test_simulate_says_what_it_assumed_of_a_path(tmp_path, capsys):
    (tmp_path / "line.csv").write_text("x,y,speed\n0,0,1\n5,0,1\n")
    assert main(["simulate", "--path", str(tmp_path / "line.csv"), "--set", "path.laps=3"]) == 0
    notes = capsys.readouterr().err
    assert "file.speed_unit" in notes
    assert "driven once" in notes
