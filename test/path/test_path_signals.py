"""A file's further columns and romea's zones, through the fit, the fitted CSV and the topic."""

import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from path_files import read
from shapes import CAR, THREE_POINT_TURN, arc, driven, fitted

from mec_path_follower import InputError, load_path
from mec_path_follower.cli.main import main
from mec_path_follower.path.path import fit_path
from mec_path_follower.ros.io.path_message import decode_path, encode_path

TABLE = "x,y,Lift,row\n0,0,,1\n10,0,on,1\n20,0,,2\n30,0,off,2\n"
LIFT = [0, 1, 1, 0]
POINTS, _, GEARS = driven(*THREE_POINT_TURN)  # 0.1 m apart


def traj(annotations=(), lift=False):
    rows = [[10.0 * i, 0.0, *[value] * lift] for i, value in enumerate(LIFT)]
    points = {"columns": ["x", "y", *["lift"] * lift], "values": rows}
    origin = {"type": "WGS84", "coordinates": [45, 7, 0]}
    notes = [dict(zip(("type", "value", "point_index"), a, strict=True)) for a in annotations]
    return json.dumps({"origin": origin, "points": points, "annotations": notes})


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (TABLE, {"signals": "lift"}),
        ("0;0;0,0\n10;0;1,0\n20;0;1,0\n30;0;0,0\n", {"signals": "lift=3", "columns": "x,y"}),
        (
            "- {x: 0, y: 0}\n- {x: 5, y: 0, lift: true}\n- {x: 7, y: 0}\n- {x: 9, y: 0, lift: 0}",
            {"signals": "lift"},
        ),
        ('{"x": [0, 10, 20, 30], "y": [0, 0, 0, 0], "up": [0, 1, 1, 0]}', {"signals": "lift=up"}),
        (traj(lift=True), {"signals": "lift"}),
        (traj([("zone_exit", "lift", 3), ("zone_enter", "lift", 1)]), {}),
    ],
    ids=["table", "no header", "waypoints", "lists", "traj column", "traj zone"],
)
def test_a_signal_is_read(tmp_path, content, options):
    assert read(tmp_path, content, **options).signals["lift"].tolist() == LIFT


def test_a_zone_that_is_only_left_holds_from_the_start(tmp_path):
    raw = read(tmp_path, traj([("zone_exit", "work", 2), ("photo", "tree", 1)]))
    assert raw.signals["work"].tolist() == [1, 1, 0, 0]
    assert any("'photo' are not used" in note for note in raw.notes)


def test_columns_that_are_left_out_get_a_note(tmp_path):
    assert read(tmp_path, TABLE, signals="row").notes == (
        "not used: 'Lift'; file.signals can pass them on",
    )


@pytest.mark.parametrize(
    ("content", "signals", "words"),
    [
        (TABLE, "lift,spray", "there is no column 'spray'"),
        ("x,y,lift\n0,0,\n9,0,\n", "lift", "'lift' has no value"),
        (TABLE.replace("off", "down"), "lift", "line 5: lift must be a finite number"),
        (traj([("zone_enter", "work", 4)]), "", "annotation 1: .* point_index below 4"),
    ],
)
def test_a_signal_that_cannot_be_read_is_an_error(tmp_path, content, signals, words):
    with pytest.raises(InputError, match=words):
        read(tmp_path, content, signals=signals)


@settings(max_examples=8)
@given(st.sets(st.integers(1, len(POINTS) - 1), min_size=1, max_size=6))
def test_switches_keep_their_places_over_cusps_and_on_the_topic(indices):
    indices = sorted(indices)
    count = np.searchsorted(indices, np.arange(len(POINTS)), "right") / 3
    path = fitted(POINTS, directions=GEARS, signals={"a b": count})
    again = fit_path(decode_path(encode_path(path, "map", 0.0)).raw, CAR)
    for signals in path.signals, again.signals:
        assert signals.stations[1:] == pytest.approx(0.1 * np.array(indices), abs=0.02)
        assert signals.at(np.inf) == {"a b": len(indices) / 3}


def test_a_loop_leaves_out_the_switches_of_its_second_lap():
    angles = np.linspace(0, 2 * np.pi, 201)
    signals = fitted(arc(10.0, 2 * np.pi, 201), signals={"half": angles // np.pi}).signals
    assert signals.stations[1] == pytest.approx(10 * np.pi, abs=0.01)
    assert signals.at(62.0) == {"half": 1.0}


def test_the_fitted_file_has_them_without_being_asked(tmp_path, capsys):
    (tmp_path / "in.csv").write_text(TABLE.replace("10,0", "10.07,0"))
    out = str(tmp_path / "out.csv")
    assert (
        main(["path", str(tmp_path / "in.csv"), "--set", "file.signals=lift,row", "--out", out])
        == 0
    )
    assert "lift, row; they switch at 3 places" in capsys.readouterr().out
    signals = load_path(out, CAR).signals
    assert signals.stations == pytest.approx([0.0, 10.07, 20.0, 30.0], abs=0.006)
    assert signals.at(25.0) == {"lift": 1.0, "row": 2.0}
