"""A collision monitor slows and holds the vehicle, and no fault comes of that."""

from math import inf, nan

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mec_path_follower import Follower, InputError, Path, State, load_config
from mec_path_follower.safety.clearance import Clearance
from mec_path_follower.sim.vehicle import SimulatedVehicle

CAR, PERIOD = load_config("car"), 0.02


def approach(speed, gap, horizon=2.4, step=0.1):
    """Nav2's `approach`: the speed times the share of the horizon that is free, in whole steps."""
    free = np.floor(max(gap, 0.0) / (speed * step)) * step if speed > 0.0 else inf
    return speed * min(free / horizon, 1.0)


def drive(answer, seconds):
    """The time, true x and command of each period. The answer takes one period."""
    path = Path.from_points([(x, 0.0) for x in range(0, 21, 2)], CAR)
    follower, vehicle, rows = Follower(path, CAR), SimulatedVehicle(CAR, path), []
    clearance = follower._gate.arbiter.clearance = Clearance(CAR)
    for now in np.arange(0.0, seconds, PERIOD):
        vehicle.advance_to(now)
        if (allowed := answer(clearance.wanted, vehicle.truth.x, now)) is not None:
            clearance.hear(allowed, now)
        command = follower.step(vehicle.measure())
        vehicle.command(command.effort, command.steering_angle, command.speed, now)
        rows.append((now, vehicle.truth.x, command))
    return rows


@pytest.mark.parametrize(
    "answer",
    [
        lambda wanted, x, now: approach(wanted, 10.0 - x) if now < 20.0 else wanted,
        lambda wanted, x, now: 0.0 if x > 7.0 and now < 20.0 else wanted,
        lambda wanted, x, now: None if x > 6.0 and now < 20.0 else wanted,
    ],
    ids=["approach", "stop", "silence"],
)
def test_a_hold_is_a_pause_short_of_the_obstacle(answer):
    rows = drive(answer, 30.0)
    held = [(x, command) for now, x, command in rows if 15.0 < now < 19.9]
    assert all(x < 10.0 and command.speed == 0.0 for x, command in held)
    assert {command.reason for _, command in held} == {"paused: held by the collision monitor"}
    assert rows[-1][2].state is State.FINISHED


def test_a_monitor_that_passes_everything_never_pauses():
    rows = drive(lambda wanted, *_: wanted, 13.0)
    assert {command.reason for *_, command in rows} == {"", "reached the end of the path"}


@given(st.floats(-40.0, 40.0), st.floats() | st.just(nan), st.floats(-1.0, 1.0))
def test_no_answer_raises_or_reverses_the_speed(wanted, allowed, age):
    clearance = Clearance(CAR)
    clearance.hear(allowed, 10.0 - age)
    assert min(wanted, 0.0) <= clearance.limit(wanted, 10.0) <= max(wanted, 0.0)


def test_it_does_not_pretend_to_guard_a_driver_who_sets_the_speed():
    with pytest.raises(InputError, match="driver"):
        Clearance(load_config("car", {"speed.control": "driver"}))
