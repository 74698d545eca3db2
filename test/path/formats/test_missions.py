"""Holds, delays and fences of MAVLink missions, as text and as QGroundControl's plans."""

import json

import numpy as np
import pytest
from numpy.testing import assert_allclose
from path_files import item, read
from pytest import approx
from shapes import CAR

from mec_path_follower import InputError
from mec_path_follower.path.path import fit_path

STEP = 22.239  # m in 0.0002 degrees of latitude at 48.1 north
HOME = 48.1, 11.5


def north(steps):
    return HOME[0] + 0.0002 * steps, HOME[1]


def as_text(*commands):
    rows = [item(command, *place, first=first) for command, place, first in commands]
    return "QGC WPL 110\n" + item(16, *HOME) + "".join(rows)


def entry(command, place, first=0):
    values = [first, 0, 0, None, *place, 0]
    return {"type": "SimpleItem", "command": command, "frame": 3, "params": values}


def plan(items, **fence):
    mission = {"plannedHomePosition": [*HOME, 500], "items": items}
    return json.dumps({"fileType": "Plan", "mission": mission, "geoFence": fence})


def as_plan(*commands):
    return plan([entry(*command) for command in commands])


@pytest.fixture(params=[as_text, as_plan])
def mission(request, tmp_path):
    return lambda *commands, **keys: fit_path(read(tmp_path, request.param(*commands), **keys), CAR)


THREE = [entry(16, north(steps)) for steps in (1, 2, 3)]
HERE, LAST = (0, 0), (16, north(3), 0)


def test_a_mission_leads_from_home_through_its_waypoints(tmp_path):
    raw = read(tmp_path, plan(THREE))
    assert_allclose(raw.points, [(0, STEP * steps) for steps in range(4)], atol=0.005)
    assert "planned home" in raw.notes[0]


@pytest.mark.parametrize("write", [as_text, as_plan])
def test_a_home_that_the_ground_station_made_up_is_left_out(tmp_path, write):
    first = HOME[0] - np.degrees(30.0 / 6_371_007.2), HOME[1]
    raw = read(tmp_path, write((16, first, 0), (16, north(1), 0), (20, HERE, 0)))
    assert_allclose(raw.points[:, 1], [0.0, 30.0 + STEP, 0.0], atol=0.01)
    assert ["home" in note for note in raw.notes].count(True) == 1


def test_a_hold_and_the_delay_after_it_add_up(mission):
    path = mission((16, north(1), 0), (16, north(2), 30), (93, HERE, 20), LAST)
    assert path.stops == [approx((2 * STEP, 50), abs=0.01)]
    assert path.length == approx(3 * STEP, abs=0.01)


@pytest.mark.parametrize(
    ("commands", "stop"),
    [
        ([(19, north(1), 8)], (STEP, 8)),
        ([(19, north(1), 0)], (STEP, 0)),
        ([(16, north(1), 0), (19, HERE, 8)], (STEP, 8)),
        ([(93, HERE, 5)], (0, 5)),
    ],
)
def test_a_timed_loiter_or_a_delay_is_a_stop(mission, commands, stop):
    assert mission(*commands, LAST).stops == [approx(stop, abs=0.01)]


@pytest.mark.parametrize("commands", [[(17, north(1), 0)], [(16, north(1), 0), (17, HERE, 0)]])
def test_a_loiter_without_limit_ends_the_drive(mission, commands):
    path = mission(*commands, LAST)
    assert path.length == approx(STEP, abs=0.01)
    assert "the drive ends at the stop" in path.notes[-1]


def test_a_delay_until_a_time_of_day_is_refused_unless_stops_are_ignored(mission):
    commands = (16, north(1), 9), (93, HERE, -1), LAST
    with pytest.raises(InputError, match=r"time of day .* file\.stops=ignore"):
        mission(*commands)
    path = mission(*commands, stops="ignore")
    assert path.stops == []
    assert any("stops are passed over" in note for note in path.notes)


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ((18, north(1), 2), "without its circles"),
        ((177, HERE, 1), "jump is not followed"),
        ((112, HERE, 5), "command 112 is not carried out"),
    ],
)
def test_what_is_not_carried_out_has_a_note(mission, command, words):
    path = mission(command, LAST)
    assert (path.stops, words in path.notes[0]) == ([], True)


def test_the_rows_of_a_survey_are_waypoints_and_a_scan_without_any_is_refused(tmp_path):
    survey = {"type": "ComplexItem", "TransectStyleComplexItem": {"Items": THREE}}
    assert read(tmp_path, plan([survey])).length == approx(3 * STEP, abs=0.01)
    with pytest.raises(InputError, match=r"item 4: .* 'StructureScan'"):
        read(tmp_path, plan([*THREE, {"type": "ComplexItem", "complexItemType": "StructureScan"}]))


def test_an_old_plan_keeps_its_places_apart_from_its_parameters(tmp_path):
    old = {"command": 16, "frame": 3, "params": [0, 0, 0, 0], "coordinate": [*north(1), 0]}
    assert read(tmp_path, plan([old])).length == approx(STEP, abs=0.01)


def box(steps):
    corners = np.array([north(-1), north(-1), north(steps), north(steps)])
    return (corners + np.outer([-1, 1, 1, -1], [0, 0.001])).tolist()


@pytest.mark.parametrize(
    ("fence", "beyond"),
    [
        ({"polygons": [{"inclusion": True, "polygon": box(4)}]}, None),
        ({"polygons": [{"inclusion": True, "polygon": box(2)}]}, "22.2"),
        ({"circles": [{"inclusion": True, "circle": {"center": HOME, "radius": 70}}]}, None),
        ({"circles": [{"inclusion": False, "circle": {"center": north(5), "radius": 9}}]}, None),
        ({"circles": [{"inclusion": False, "circle": {"center": north(1), "radius": 5}}]}, "4.9"),
    ],
)
def test_a_plan_that_crosses_its_geofence_is_refused(tmp_path, fence, beyond):
    refusal = fit_path(read(tmp_path, plan(THREE, **fence)), CAR).refusal
    assert f"the path is {beyond}" in refusal if beyond else not refusal
    assert not fit_path(read(tmp_path, plan(THREE, **fence), boundary=False), CAR).refusal
