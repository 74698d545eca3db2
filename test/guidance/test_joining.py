"""Where a vehicle joins its path, at first and after a driver has had it."""

import os
from cmath import rect
from functools import cache
from math import atan, ceil, floor, pi

import numpy as np
import pytest
from field_work import TRACTOR, Rig, field, tractor
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from shapes import arc, driven, fitted, places

from mec_path_follower import State

LAP = 2 * pi * 8
DRIVES = settings(max_examples=int(os.environ.get("MEC_STARTS", "25")), phases=[Phase.generate])


@cache
def lane():
    """40 m, with a wait of 5 s at 15 m."""
    return fitted(np.arange(41.0), TRACTOR, waits=np.where(np.arange(41) == 15, 5.0, np.nan))


@cache
def loop():
    return fitted(arc(8.0, 2 * pi, 200), TRACTOR)


@cache
def racetrack():
    """Two rows that lead the same way, at y = 0 and y = 3."""
    moves = (40, 0), (7 * pi, 1 / 7), (40, 0), (5.5 * pi, 1 / 5.5), (40, 0)
    return fitted(driven(*moves, spacing=0.25)[0], tractor(path__closed=False))


def is_waiting(rig):
    return bool(rig.waits())


@pytest.mark.parametrize("place", [15 + 13.1j, 15 + 10.9j, -4 + 12j, -8 + 12j])
def test_beside_a_row_or_in_line_with_it_that_row_is_joined(place):
    rig = Rig(field(), place=place).run(20, lambda rig: rig.place.real > 30)
    assert rig.place.imag == pytest.approx(12.0, abs=0.1)
    assert all(abs(point.imag - 12.0) < 1.5 for point in rig.trail if point.real > 0.0)


@pytest.mark.parametrize(
    ("place", "yaw", "words"),
    [(20 + 6.3j, pi, "faces away"), (20 + 6.5j, 1.2, "would cross its row at")],
)
def test_it_is_not_sent_over_to_another_row(place, yaw, words):
    rig = Rig(field(), place=place, yaw=yaw).run(2)
    assert words in rig.follower.enable()
    assert rig.driven == 0.0


@pytest.mark.parametrize(
    ("spacing", "place", "yaw"), [(1.5, -6.4 + 6.3j, -0.38), (3.0, -7.9 + 9.7j, 0.03)]
)
def test_facing_one_row_from_the_turn_into_another_it_refuses(spacing, place, yaw):
    rig = Rig(field(spacing), place=place, yaw=yaw).run(1)
    assert (rig.command.fault, rig.driven) == ("two_places", 0.0)


def test_a_later_lap_in_the_same_wheel_tracks_is_no_row_to_be_crossed():
    moves = (40, 0), (7 * pi, 1 / 7), (50, 0), (6.8 * pi, 1 / 6.8), (40, 0)  # back at y = 0.4
    laps = fitted(driven(*moves, spacing=0.25)[0], tractor(path__closed=False))
    rig = Rig(laps, place=0.5 + 0.2j, yaw=0.25).run(30, lambda rig: rig.place.real > 25)
    assert rig.command.state is State.TRACKING
    assert rig.place.imag == pytest.approx(0.0, abs=0.05)


def test_a_job_goes_on_from_anywhere_in_its_own_turn():
    rig = Rig(field(1.5), place=38).run(1)
    while rig.driven < 42:
        rig.follower.estop()
        rig.run(2).enabled().run(2.5)
    assert rig.place.imag == pytest.approx(1.5, abs=0.2)


def test_two_likely_places_are_named_and_path_start_settles_it():
    rig = Rig(racetrack(), place=20 + 1.4j).run(2)
    second = 100 + 12.5 * pi
    assert f"at 20.0 m or at {second:.1f} m" in rig.follower.enable()
    assert (rig.command.fault, rig.driven) == ("two_places", 0.0)
    rig = Rig(racetrack(), tractor(path__start=second), 20 + 1.4j).finish()
    assert rig.place == pytest.approx(40 + 3j, abs=0.1)
    assert rig.driven < 21


@pytest.mark.parametrize(("start", "code"), [(35, "far_from_start"), (41, "start_beyond_end")])
def test_a_start_that_is_not_near_is_refused(start, code):
    assert Rig(lane(), tractor(path__start=start)).run(1).command.fault == code


def test_the_job_so_far_settles_it_too():
    rig = Rig(racetrack()).run(4).by_hand(14 + 1.6j, 20 + 1.6j).enabled().run(8)
    assert rig.place.imag == pytest.approx(0.0, abs=0.1)


def test_after_a_detour_over_the_next_row_it_drives_its_own():
    rig = Rig(field(length=70.0), place=6j).run(4)
    rig.by_hand(20 + 12j, 28 + 12j, 42 + 6.8j, 48 + 6.8j)
    assert "leaves out 4" in rig.follower.warnings[0]
    assert rig.enabled().run(8).place.imag == pytest.approx(6.0, abs=0.1)
    assert not rig.follower.warnings


@pytest.mark.parametrize("until", [is_waiting, lambda rig: rig.place.real > 19])
def test_a_stop_that_the_driver_backs_away_from_or_over_is_made_again(until):
    rig = Rig(lane()).run(40, until).by_hand(5, speed=-1.0).enabled().finish()
    assert rig.waits() == pytest.approx([15, 15], abs=0.06)


def test_a_wait_goes_on_after_an_interruption_and_is_not_repeated():
    rig = Rig(lane()).run(40, is_waiting).run(3)
    for _ in range(2):
        rig.follower.estop()
        rig.run(9).enabled().run(2.2)
    assert 0.1 * sum("waiting at" in each.reason for each in rig.commands) == pytest.approx(
        5, abs=0.3
    )
    assert rig.speed > 0.5


def test_a_stop_that_the_driver_passes_is_left_out_with_a_warning():
    rig = Rig(lane()).run(3).by_hand(25)
    assert "planned stops: 1" in rig.follower.warnings[0]
    assert rig.enabled().finish().waits() == []


def test_a_stop_that_the_vehicle_rolls_over_is_still_made():
    rig = Rig(lane()).run(40, lambda rig: rig.place.real > 13.5)
    rig.follower.override()
    rig.run(1, hand=(0.0, 2.0)).run(3, hand=(0.0, 0.0))
    assert rig.place.real > 15.5
    assert len(rig.enabled().finish().waits()) == 1


@pytest.mark.parametrize(("before", "share"), [(0.0, 0.8), (0.0, 1.3), (5.0, 0.3), (5.0, 1.0)])
def test_what_is_driven_by_hand_on_a_loop_does_not_count(before, share):
    rig, lock = Rig(loop()).run(before), atan(TRACTOR.vehicle.wheelbase / 8)
    rig.follower.disable()
    rig.run(share * LAP / 2, hand=(lock, 2.0)).run(3, hand=(lock, 0.0))
    assert rig.enabled().finish().command.state is State.FINISHED
    assert rig.driven == pytest.approx(LAP, abs=2.0)


def test_a_path_that_was_driven_to_its_end_by_hand_is_still_to_do():
    rig = Rig(lane())
    rig.follower.disable()
    rig.by_hand(42).by_hand(20, speed=-1.5)
    assert rig.enabled().finish().driven == pytest.approx(20, abs=1.0)


@DRIVES
@given(st.sampled_from([1.5, 3.0, 6.0]), st.integers(0, 2**32))
def test_anywhere_in_a_field_or_on_its_headland_it_joins_one_row_or_refuses(spacing, seed):
    random = np.random.default_rng(seed)
    row, along, aside = random.integers(5), random.uniform(-11, 15), random.uniform(-0.9, 0.9)
    turn = random.uniform(-1.5, 1.5) * random.choice([0.1, 1.0])
    place = complex(40 - along if row % 2 else along, spacing * (row + aside))
    rig = Rig(field(spacing), place=place, yaw=pi * (row % 2) + turn).run(1)
    lined_up = abs(aside) < 0.4 and abs(turn) < 0.25
    if rig.command.state is State.FAULT:
        assert not (lined_up and along > 0.0)
        return
    rig.run(60, lambda rig: sum(0 < point.real < 40 for point in rig.trail[::5]) > 25)
    assert rig.command.state is State.TRACKING, rig.command.reason
    rows = np.array([point.imag for point in rig.trail if 0 < point.real < 40]) / spacing
    touched = set(range(5)) & set(range(ceil(rows.min() - 0.02), floor(rows.max() + 0.02) + 1))
    assert touched <= {row}


@cache
def figure_of_eight():
    angles = np.linspace(0, 2 * pi, 400)
    return fitted(30 * np.sin(angles) + 14j * np.sin(2 * angles), TRACTOR)


@DRIVES
@given(
    st.sampled_from([loop, figure_of_eight, field]),
    st.floats(0.0, 0.95) | st.sampled_from([0.0, 0.49, 0.5]),
    st.floats(-0.5, 0.5),
    st.floats(-0.2, 0.2),
)
def test_close_to_any_place_of_a_path_that_place_is_joined(shape, share, aside, turn):
    points = places(shape())
    index = int(share * len(points))
    heading = np.angle(points[index + 1] - points[index])
    rig = Rig(shape(), place=points[index] + rect(aside, heading + pi / 2), yaw=heading + turn)
    if rig.run(6).command.fault == "two_places":  # the headland's turns cross each other
        assert shape is field
        assert not 0.0 < points[index].real < 40.0
    else:
        ahead = np.roll(points, -index)[: int(12 / shape().legs[0].curve.spacing)]
        assert np.abs(ahead - rig.place).min() < 0.7
        assert rig.driven > 1.0
