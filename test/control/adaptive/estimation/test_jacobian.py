"""The hand-written slopes of the filter, against finite differences of its models."""

from dataclasses import replace

import numpy as np
import pytest
from driving import configure

from mec_path_follower import Command, State
from mec_path_follower.control.adaptive.belief import (
    ANGLE,
    DELAY,
    LOG_QUICKNESS,
    NAMES,
    PLAY,
    SIZE,
    Belief,
)
from mec_path_follower.control.adaptive.estimation.history import History
from mec_path_follower.control.adaptive.estimation.jacobian import Linearisation
from mec_path_follower.control.adaptive.estimation.sensors import Sensors
from mec_path_follower.control.adaptive.estimation.trace import advance_pose
from mec_path_follower.control.adaptive.estimation.uncertainty import TABLE
from mec_path_follower.control.adaptive.in_flight import InFlight
from mec_path_follower.control.adaptive.motion import Motion
from mec_path_follower.records import Sample
from mec_path_follower.vehicle.single_track import SingleTrack

DT = 0.02
SIGMAS = np.array([TABLE[name][0] for name in NAMES])[:DELAY]


def differences(function, belief):
    """The change of `function` for one initial sigma of each state."""
    columns = []
    for name, sigma in zip(NAMES, SIGMAS, strict=False):
        up, down = (
            function(replace(belief, **{name: getattr(belief, name) + side * 1e-5 * sigma}))
            for side in (1, -1)
        )
        columns.append(np.subtract(up, down) / 2e-5)
    return np.transpose(columns)


@pytest.mark.parametrize(
    ("preset", "keys", "speed", "effort"),
    [
        ("car", {"steering__resistance": 10}, 3.0, 3.4),
        ("car", {"steering__interface": "angle"}, 15.0, 0.0),
        ("car", {"steering__interface": "angle", "vehicle__odom_offset": 1.5}, -2.0, 0.0),
        ("sedan", {}, 6.0, 0.45),
        ("tractor", {"steering__resistance": 0}, 2.0, 0.2),
    ],
    ids=["resistance", "servo", "reverse", "rack", "valve"],
)
def test_the_motion(preset, keys, speed, effort):
    config, angle = configure(preset, **keys), 0.3 / abs(speed)
    in_flight, nominal = InFlight(config), SingleTrack.of(config.vehicle)
    in_flight.sent(Command(effort, 1.1 * angle, speed, State.TRACKING, time=-1.0))
    motion = Motion(config, in_flight)

    def step(belief):
        stride = motion.advance(belief, belief.tyres(nominal), 0.0, DT)
        return stride, advance_pose(belief, stride, History(), config.vehicle.odom_offset)

    def moved(belief):
        step(belief)
        return belief.values()[:DELAY]

    start = Belief(yaw=0.7, speed=speed, play=0.004, friction=0.5, position_lag=0.05)
    for _ in range(100):  # into a steady turn
        start.angle, start.middle = angle, angle - 0.004
        step(start)
    start.angle, start.middle = angle, 0.0
    after = replace(start)
    stride, trace = step(after)
    written = Linearisation(config).of(after, stride, trace, 1.0)[:DELAY, :DELAY] * SIGMAS
    found = differences(moved, start)
    assert_alike(written, found, np.diag(SIGMAS))
    assert written[:, PLAY] == pytest.approx(found[:, PLAY], rel=0.1, abs=2e-6)


def test_a_command_that_arrives_as_the_step_ends():
    """A stiff steering has settled by then, so its quickness has hardly any effect."""
    config = configure("car")
    in_flight, nominal = InFlight(config), SingleTrack.of(config.vehicle)
    for time, effort in (-1.0, 100.0), (0.999 * DT, 140.0):
        in_flight.sent(Command(effort, 0.0, 10.0, State.TRACKING, time=time))
    motion, start = Motion(config, in_flight), Belief(speed=10.0, angle=0.05)

    def angle(belief):
        motion.advance(belief, nominal, 0.0, DT)
        return [belief.angle]

    after = replace(start)
    stride = motion.advance(after, nominal, 0.0, DT)
    trace = advance_pose(after, stride, History(), 0.0)
    written = Linearisation(config).of(after, stride, trace, 1.0)[ANGLE, :DELAY] * SIGMAS
    found = differences(angle, start)[0]
    assert written[LOG_QUICKNESS] == pytest.approx(found[LOG_QUICKNESS], abs=1e-5)


def assert_alike(written, found, plain):
    """Small terms are left out on purpose: each row is judged against its largest change."""
    allowed = 0.1 * np.abs(found - plain).max(axis=1, keepdims=True) + 1e-7
    wrong = np.argwhere(np.abs(written - found) > allowed)
    assert not [(NAMES[i], NAMES[j], written[i, j], found[i, j]) for i, j in wrong]


def test_the_sensors():
    history = History()
    for _ in range(40):
        history.add(DT, 1.0 * DT, 0.1 * DT, 0.05 * DT, 0.0)
    lags = {name: 0.13 for name in NAMES if name.endswith("_lag")}
    belief = Belief(1.0, 2.0, 0.7, 3.0, 0.3, 0.2, **lags)
    sample = Sample(0.0, 1.0, 2.0, 0.66, 2.9, 0.29, 0.19)

    def expected(belief):
        return np.negative(Sensors(history).compare(sample, belief, np.zeros((SIZE, SIZE)), 1.0))

    sensors = Sensors(history)
    sensors.compare(sample, belief, np.zeros((SIZE, SIZE)), 1.0)
    written = sensors.slopes[:, :DELAY] * SIGMAS
    assert written == pytest.approx(differences(expected, belief), abs=1e-7)
