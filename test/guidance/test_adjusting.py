"""The path's signals, and what may be changed during a drive."""

from math import pi

import numpy as np
import pytest
from driving import Drive
from field_work import PERIOD, TRACTOR, Rig, field, tractor
from shapes import THREE_POINT_TURN, arc, distances, driven, fitted

from mec_path_follower import InputError, State

X = np.arange(31.0)
LIFT = (X >= 10) * (X < 20) * 1.0


def switches(rig):
    """The places from which each new value was commanded."""
    values = [command.signals["lift"] for command in rig.commands]
    return [rig.trail[index] for index in np.flatnonzero(np.diff(values))]


def test_a_signal_switches_at_its_place():
    rig = Rig(fitted(X, TRACTOR, signals={"lift": LIFT})).finish()
    assert switches(rig) == pytest.approx([10.1, 20.1], abs=0.12)  # a period is 0.2 m


def test_at_a_stop_it_switches_as_the_wait_begins():
    waits = np.where(X == 10, 3.0, np.nan)
    rig = Rig(fitted(X, TRACTOR, waits=waits, signals={"lift": LIFT})).finish()
    assert {each.signals["lift"] for each in rig.commands if "waiting at" in each.reason} == {1.0}
    assert len(switches(rig)) == 2


def test_it_holds_through_a_fault_and_hand_driving_until_enable():
    rig = Rig(fitted(X, TRACTOR, signals={"lift": LIFT})).run(9).by_hand(24)
    assert rig.command.signals == {"lift": 1.0}
    assert rig.enabled().run(0.1).command.signals == {"lift": 0.0}


def test_it_switches_in_every_lap():
    config = tractor(path__laps=2)
    points = arc(8.0, 2 * pi, 201)
    lift = (np.arange(201) - 50) % 200 < 100
    rig = Rig(fitted(points, config, signals={"lift": lift * 1.0}), config).finish()
    assert switches(rig) == pytest.approx([points[50], points[150]] * 2, abs=0.25)


@pytest.mark.parametrize(("shift", "rate"), [(0.05, 0.1), (-1.5, 0.45)])
def test_a_shift_is_taken_up_without_a_jolt(shift, rate):
    rig, twin = (Rig(fitted(2 * X, TRACTOR)).run(5) for _ in range(2))
    rig.follower.set_shift(shift)
    shifted, plain = ([each.steering_angle for each in r.run(15).commands] for r in (rig, twin))
    assert np.abs(np.diff(np.subtract(shifted, plain))).max() < rate * PERIOD
    assert rig.place.imag == pytest.approx(shift, abs=0.015)


def test_a_shift_holds_in_a_bend_from_the_start():
    config = tractor(path__shift=1.0)
    rig = Rig(fitted(arc(8.0, 2 * pi, 201), config), config, 1j).finish()
    assert np.abs(np.array(rig.trail) - 8j) == pytest.approx(7.0, abs=0.04)


def test_a_shift_keeps_its_side_of_the_vehicle_through_cusps():
    points, headings, gears = driven(*THREE_POINT_TURN)
    config = tractor(path__shift=0.3)
    rig = Rig(fitted(points, config, directions=gears), config, 0.3j).finish()
    assert rig.command.state is State.FINISHED
    assert distances(rig.trail[::5], points + 0.3j * np.exp(1j * headings)).max() < 0.08


def test_a_lower_cruise_speed_is_met_by_planned_braking():
    rig = Rig(fitted(2 * X, TRACTOR)).run(6)
    rig.follower._projector.adjust({"speed.cruise": 1})
    speeds = [command.speed for command in rig.run(4).commands[59:]]
    assert np.diff(speeds).min() >= -TRACTOR.speed.max_deceleration * PERIOD - 1e-6
    rig.follower._projector.adjust({"speed.cruise": TRACTOR.speed.cruise})
    assert (speeds[-1], rig.run(4).command.speed) == (1.0, TRACTOR.speed.cruise)


def test_another_responsiveness_takes_effect_without_a_jolt():
    rig, twin = (Rig(fitted(2 * X, TRACTOR)).run(8) for _ in range(2))
    rig.follower._projector.adjust({"controller.responsiveness": 0.3})
    calm, usual = (np.diff([c.steering_angle for c in r.run(9).commands[79:]]) for r in (rig, twin))
    assert np.abs(calm).max() <= np.abs(usual).max()
    assert calm.std() < 0.5 * usual.std()


@pytest.mark.parametrize(
    ("key", "value", "words"),
    [
        ("path.shift", float("nan"), "must be a finite number"),
        ("path.shift", 3.0, "makes a turn too tight"),
        ("speed.cruise", 2.1, "the gate's limit"),
        ("controller.responsiveness", 2.5, "from 0.2 to 2"),
        ("safety.max_offset", 2.0, "fixed at launch"),
    ],
)
def test_a_change_is_refused_with_the_reason(key, value, words):
    rig = Rig(field()).run(1)
    with pytest.raises(InputError, match=words):
        rig.follower._projector.adjust({key: value})
    assert rig.run(3).place.imag == pytest.approx(0.0, abs=0.02)


def test_a_path_that_its_shift_makes_too_tight_is_refused():
    assert "too tight" in Rig(field(), tractor(path__shift=3.0)).run(1).command.reason


def test_the_simulator_starts_at_path_start_and_scores_against_the_shifted_line():
    drive = Drive(fitted(X, TRACTOR), tractor(path__start=20.0, path__shift=0.5))
    assert (drive.run.x[0], drive.run.y[-1]) == pytest.approx((20.0, 0.5), abs=0.03)
    assert drive.summary.max_error < 0.03
