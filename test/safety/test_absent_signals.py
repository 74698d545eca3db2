"""What the validator makes of measurements without a heading, a speed or a yaw rate."""

from dataclasses import replace
from itertools import combinations
from math import cos, pi, sin
from random import Random

import numpy as np
import pytest
from driving import configure, straight

from mec_path_follower import Follower, Measurement, State
from mec_path_follower.numeric import wrap
from mec_path_follower.records import Sample
from mec_path_follower.sensing.validator import Validator

SIGNALS = ("yaw", "speed", "yaw_rate")
ABSENT = [names for count in (1, 2, 3) for names in combinations(SIGNALS, count)]


def shunt(rate, ahead=0.0, left=0.0, noise=0.01):
    """Forwards through a bend, a rest, back through another, a rest: (truth, measurement)."""
    gauss, x, y, yaw, dt = Random(1).gauss, 5.0, -3.0, 2.5, 0.005
    for step in range(round(32 / dt)):
        time = step * dt
        speed = float(np.interp(time, (1, 4, 10, 13, 17, 18, 26, 27), (0, 3, 3, 0, 0, -1, -1, 0)))
        turn = speed * float(np.interp(time, (5, 8, 18, 22), (0.0, 0.12, 0.12, -0.1)))
        c, s = cos(yaw), sin(yaw)
        if step % round(1 / rate / dt) == 0:
            place = x + ahead * c - left * s, y + ahead * s + left * c
            yield (
                Measurement(time, x + ahead * c, y + ahead * s, yaw, speed, turn),
                Measurement(
                    time,
                    *(gauss(value, noise) for value in place),
                    wrap(gauss(yaw, noise / 3)),
                    speed - turn * left,
                    gauss(turn, noise / 2),
                ),
            )
        x, y, yaw = x + speed * c * dt, y + speed * s * dt, yaw + turn * dt


def errors(config, drive, absent):
    """Rows of time and the errors of position, heading, speed and yaw rate."""
    validator, rows = Validator(config), []
    for truth, measurement in drive:
        sample = validator.check(replace(measurement, **dict.fromkeys(absent))).result
        if isinstance(sample, Sample):
            assert sample[7:10] == tuple(name not in absent for name in SIGNALS)
            off = np.hypot(sample.x - truth.x, sample.y - truth.y)
            rates = sample.speed - truth.speed, sample.yaw_rate - truth.yaw_rate
            rows.append((truth.time, off, wrap(sample.yaw - truth.yaw), *rates))
    return np.abs(rows)


@pytest.mark.parametrize(
    ("absent", "rate", "ahead", "left"),
    [(names, 10, 0.0 if {"yaw", "yaw_rate"} <= set(names) else 1.2, 0.4) for names in ABSENT]
    + [(SIGNALS, 2, 0.0, 0.0), (SIGNALS, 50, -0.8, 0.0), (SIGNALS, 50, 2.0, 0.0)],
)
def test_absent_signals_are_worked_out_through_a_cusp(absent, rate, ahead, left):
    config = configure(vehicle__odom_offset=ahead, vehicle__odom_left=left, safety__timeout=1)
    rows = errors(config, shunt(rate, ahead, left), absent)
    time, _, _, speed, _ = rows.T
    assert time[0] <= 5.0  # after 7.5 m
    assert len(time) == round((32 - time[0]) * rate)
    assert np.all(rows[:, 1:].max(axis=0) < (0.08, 0.2, 0.45, 0.25))
    assert np.all(np.median(rows[:, 1:], axis=0) < (0.02, 0.05, 0.05, 0.02))
    assert speed[time > 30.0].max() < 0.01


def test_a_correction_of_the_pose_is_not_taken_for_motion():
    validator = Validator(configure())
    poses = [Measurement(step / 50, 0.1 * (step > 100), 0.0, 0.0) for step in range(200)]
    samples = [sample for sample, *_ in map(validator.check, poses) if isinstance(sample, Sample)]
    assert len(samples) > 190
    assert max(abs(sample.speed) for sample in samples) < 0.03


def test_a_slow_pose_that_is_repeated_gives_a_steady_speed():
    validator = Validator(configure())
    poses = [Measurement(step / 50, 0.0, 0.2 * (step // 5), pi / 2) for step in range(200)]
    speeds = [s.speed for s, *_ in list(map(validator.check, poses))[50:] if isinstance(s, Sample)]
    assert speeds == pytest.approx([2.0] * 30, abs=0.05)


def test_without_a_heading_it_engages_only_after_being_driven():
    follower, gauss = Follower(straight(), configure()), Random(0).gauss
    for step in range(300):  # the pose wanders by a metre and a half
        command = follower.step(Measurement(step / 10, gauss(0, 0.01), gauss(step / 200, 0.01)))
    assert (command.state, command.active) == (State.IDLE, False)
    assert "drive a few metres forwards" in follower.enable()
    for step in range(50):
        command = follower.step(Measurement(30 + step / 10, step / 10, 1.5))
    assert command.state is State.TRACKING
