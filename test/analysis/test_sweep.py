"""A small sample of `mec sweep`."""

import json
from math import nan

import pytest
from driving import configure

from mec_path_follower import Command, State
from mec_path_follower.analysis.sweep import broken_limits
from mec_path_follower.cli.main import main


@pytest.mark.slow
def test_random_runs_keep_the_limits_and_end_with_a_reason(capsys):
    assert main(["sweep", "--runs", "16", "--jobs", "1", "--json"]) == 0
    outcomes = json.loads(capsys.readouterr().out)
    assert [outcome["violations"] for outcome in outcomes] == [[]] * 16
    assert {outcome["state"] for outcome in outcomes} == {"finished", "fault"}


def test_it_can_be_aimed_at_one_vehicle(capsys):
    assert main(["sweep", "--runs", "2", "--vehicle", "f1tenth", "--json"]) == 0
    assert {outcome["vehicle"] for outcome in json.loads(capsys.readouterr().out)} == {"f1tenth"}


def test_the_check_notices_broken_limits():
    commands = [
        Command(0.0, 0.0, 1.0, State.TRACKING, time=0.0),
        Command(nan, 0.7, 9.0, State.TRACKING, time=0.02),
    ]
    assert broken_limits(commands, configure()) == [
        "angle", "non-finite command", "rate", "speed",
    ]  # fmt: skip
