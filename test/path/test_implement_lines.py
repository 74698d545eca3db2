"""The tractor's path for an implement's line."""

from itertools import pairwise
from math import hypot, sqrt

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from shapes import THREE_POINT_TURN, TRACTOR, arc, distances, driven, fitted, places

from mec_path_follower import load_path
from mec_path_follower.config.schema import with_values
from mec_path_follower.path.fit.checking import refused_places
from mec_path_follower.path.path import for_steering
from mec_path_follower.sim.body import Motion
from mec_path_follower.sim.machines import SimulatedImplement

HEADLAND = driven((25, 0), (8 * np.pi, 1 / 8), (25, 0))[0]


def towing(hitch, length=0.0, left=0.0, **more):
    keys = {"implement.hitch": hitch, "implement.length": length, "implement.left": left}
    keys |= {"vehicle.tracked_point": "implement", "speed.cruise": 0.2}
    return with_values(TRACTOR, keys | {k.replace("__", "."): v for k, v in more.items()})


def trail(leg, config):
    """Of the simulator's implement, behind a tractor that keeps to the leg exactly."""
    poses = [Motion(*leg.curve.at(s)[:3], 0.2, 0.0) for s in np.arange(0, leg.curve.length, 0.05)]
    implement, points = SimulatedImplement(config, poses[0]), []
    for pose in poses[1:]:
        implement.advance(pose, 0.25)
        points.append(complex(*implement.point))
    return np.array(points)


@pytest.mark.parametrize(
    ("config", "radius"),
    [
        (towing(1.8), sqrt(11**2 - 1.8**2)),
        (towing(1.8, left=1.0), sqrt(11**2 - 1.8**2) + 1.0),
        (towing(-3.0), sqrt(11**2 - 3.0**2)),
        (towing(1.0, 4.0), sqrt(11**2 + 4**2 - 1**2)),
        (towing(1.0, 4.0, -2.0), sqrt(9**2 + 4**2 - 1**2)),
        (towing(1.8, vehicle__rear_steering=-1), hypot(sqrt(11**2 - 3.05**2), 1.25)),
    ],
)
def test_for_a_circle_the_tractor_drives_the_circle_of_pythagoras(config, radius):
    path = for_steering(fitted(arc(11, 2 * np.pi, 200), config), config)
    assert path.closed
    assert np.abs(places(path) - 11j) == pytest.approx(radius, abs=0.004)


@settings(max_examples=10, deadline=None, derandomize=True)
@given(st.floats(-1.0, 2.0), st.sampled_from([0.0, 2.0, 4.0]), st.floats(-1.0, 1.0))
def test_the_implement_keeps_its_line_through_a_headland_turn(hitch, length, left):
    config = towing(hitch, length, left)
    (leg,) = for_steering(fitted(HEADLAND, config), config).legs
    points = trail(leg, config)
    assert distances(points[::5], HEADLAND).max() < 0.03
    assert points[[0, -1]] == pytest.approx(HEADLAND[[0, -1]], abs=0.12)


def test_stops_speeds_and_signals_come_when_the_implement_is_there():
    config, x = towing(1.0, 4.0), np.arange(41.0)
    columns = {"waits": np.where(x == 10, 2.0, np.nan), "speeds": np.where(x < 20, 1.0, 0.5)}
    path = for_steering(fitted(x, config, signals={"lift": 1.0 * (x >= 30)}, **columns), config)
    curve, limits = path.legs[0].curve, path.legs[0].speed_limits
    assert curve.at(path.stops[0].station).x == pytest.approx(15.0, abs=0.01)
    assert curve.points[np.argmax(limits < 0.51), 0] == pytest.approx(25.0, abs=0.3)
    assert curve.at(path.signals.stations[1]).x == pytest.approx(35.0, abs=0.01)


def test_a_mounted_tool_is_carried_through_a_three_point_turn_without_a_jump():
    config, (points, _, gears) = towing(1.8, left=0.3), driven(*THREE_POINT_TURN)
    legs = for_steering(fitted(points, config, directions=gears), config).legs
    for before, after in pairwise(legs):
        end, start = before.curve.at(before.curve.length), after.curve.at(0.0)
        assert end[:2] == pytest.approx(start[:2], abs=0.002)
        assert np.cos(end.heading - start.heading) == pytest.approx(-1.0, abs=1e-4)


def test_reversing_a_towed_implement_is_refused_with_that_reason():
    points, _, gears = driven(*THREE_POINT_TURN)
    for config in (towing(1.0, 4.0), towing(1.0, 4.0, vehicle__tracked_point="rear_axle")):
        refusal = fitted(points, config, directions=gears).refusal
        assert "m along" in refusal
        assert "towed implement would jackknife" in refusal


def test_a_turn_that_the_pair_cannot_make_is_widened_or_refused_with_its_place():
    def turn(radius, config):
        return fitted(driven((25, 0), (np.pi * radius, 1 / radius), (25, 0))[0], config)

    long = towing(0.8, 6.0, -1.0)
    widened, refused = turn(4.5, long), turn(5.0, towing(1.0, left=-3.0))
    assert not widened.refusal
    said = float(widened.notes[-1].split("leaves its line by about ")[1].split()[0])
    points = trail(for_steering(widened, long).legs[0], long)[::5]
    assert distances(points, places(widened)).max() == pytest.approx(said, rel=0.35)
    assert refused.refusal.startswith("on the path that the tractor itself has to take, at ")
    assert 25 < refused_places(refused.refusal)[0].real < 34
    assert not load_path("paper1", towing(1.0, 4.0)).refusal


def test_a_refusal_names_vehicles_that_could_drive_the_path():
    points = driven((10, 0), (8, 0.39), (10, 0))[0]
    words = fitted(points, TRACTOR).refusal.replace(",", " ").split()
    assert "four-wheel" in words
    wheelbase, lock = (words[words.index(name) + 2] for name in ("wheelbase", "lock"))
    for keys in {"vehicle.wheelbase": wheelbase}, {"steering.max_angle": lock}:
        assert not fitted(points, with_values(TRACTOR, keys)).refusal
    assert not fitted(points, with_values(TRACTOR, {"vehicle.rear_steering": -1})).refusal


def test_a_four_wheel_body_keeps_its_place_and_yaw_while_it_changes_its_lock_at_a_cusp():
    config = with_values(TRACTOR, {"vehicle.rear_steering": -1.0})
    points, _, gears = driven(*THREE_POINT_TURN)
    line = fitted(points, config, directions=gears)
    assert "leaves the line by 0.16 m" in line.notes[-1]  # 1.25^2 / (2 * 5)
    legs = for_steering(line, config).legs
    for before, after in pairwise(legs):
        end, start = before.curve.at(before.curve.length), after.curve.at(0.0)
        assert end[:2] == pytest.approx(start[:2], abs=0.002)
        kink = np.pi - abs(np.angle(np.exp(1j * (end.heading - start.heading))))
        assert kink == pytest.approx(2 * np.arctan(1.25 / 5), abs=0.02)  # twice the crab angle


def test_its_cusps_stay_where_no_lock_has_to_change():
    config = with_values(TRACTOR, {"vehicle.joint_to_rear": 1.25})
    points, _, gears = driven((15, 0), (-8, 0), (15, 0))
    line = fitted(points, config, directions=gears)
    assert for_steering(line, config) is line
