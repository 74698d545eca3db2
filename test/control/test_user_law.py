"""A law of the user's own, as the manual shows it."""

import json
import re
from math import nan
from pathlib import Path

import pytest
from field_work import TRACTOR, Rig
from shapes import arc, fitted

from mec_path_follower import Follower, State
from mec_path_follower.cli.main import main

MANUAL = (Path(__file__).parents[2] / "docs" / "architecture.md").read_text(encoding="utf-8")
PURSUIT = re.search(r"`pursuit.py`:\s+```python\n(.*?)```", MANUAL, re.DOTALL)[1]


def rig_with(law):
    rig = Rig(fitted(arc(10.0, 2.0, 100), TRACTOR), place=0.3j)
    rig.follower = Follower(rig.path, TRACTOR, law=law)
    return rig


def test_the_manuals_pure_pursuit_joins_a_circle():
    exec(PURSUIT, module := {})
    rig = rig_with(module["pure_pursuit"]).finish()
    assert rig.command.state is State.FINISHED
    assert abs(rig.place - 10j) == pytest.approx(10.0, abs=0.05)


@pytest.mark.parametrize(
    ("fail", "words"),
    [(lambda: nan, "returned nan"), (lambda: 1 / 0, "ZeroDivision"), (lambda: None, "TypeError")],
)
def test_a_law_that_fails_stops_the_vehicle_until_it_works_and_is_enabled(fail, words):
    failing = []
    rig = rig_with(lambda state: fail() if failing else state.curvature(0.0)).run(2)
    failing.append(True)
    assert (rig.run(3).command.fault, rig.command.speed) == ("law_failed", 0.0)
    assert words in rig.command.reason
    assert words in rig.follower.enable()
    failing.clear()
    assert rig.run(0.2).enabled().run(2).speed > 0.5


def test_an_installed_law_is_a_mode(tmp_path, monkeypatch, capsys):
    (tmp_path / "pursuit.py").write_text(PURSUIT)
    (package := tmp_path / "pursuit-1.dist-info").mkdir()
    (package / "METADATA").write_text("Name: pursuit\nVersion: 1\n")
    entry = "[mec_path_follower.laws]\npursuit = pursuit:pure_pursuit\n"
    (package / "entry_points.txt").write_text(entry)
    monkeypatch.syspath_prepend(tmp_path)
    keys = "controller.mode=pursuit", "controller.rate=20"
    assert main(["simulate", "--json", "--set", *keys]) == 0
    assert json.loads(capsys.readouterr().out)["max_error"] < 0.3
