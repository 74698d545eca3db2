"""A wrong signal is named, an absent one is done without, and a merely poor one is no fault."""

from dataclasses import replace
from functools import cache
from math import cos, degrees, inf, nan

import pytest
from by_hand import drive_by_hand
from driving import configure, straight
from misbehaving import PRESETS, drive, servo, shunt, slalom

from mec_path_follower import Follower, Path, State

WRONG = {
    "the gyro is upside down": ("yaw rate", lambda m: {"yaw_rate": -m.yaw_rate}),
    "it is in degrees": ("yaw rate", lambda m: {"yaw_rate": degrees(m.yaw_rate)}),
    "it counts clockwise": ("heading", lambda m: {"yaw": -m.yaw}),
    "its sensor is turned": ("heading", lambda m: {"yaw": m.yaw + 1.5}),
    "the world's frame": ("speed", lambda m: {"speed": m.speed * cos(m.yaw)}),
    "ros.steering_inverted": ("steering", lambda m: {"steering_angle": -m.steering_angle}),
}
LATE = [
    {f"sim__{signal}_{flaw}": 0.2}
    for signal in ("position", "yaw", "speed", "yaw_rate", "steering")
    for flaw in ("delay", "filter")
]
POOR = [
    {"sim__play": 0.03},
    {"sim__sensors": "gnss"},
    {"sim__sensors": "lidar", "sim__side_slope": 0.1},
    {"sim__odom_rate": 2.0, "safety__timeout": 1.0},
]


@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.parametrize("cause", WRONG)
def test_a_wrong_signal_stops_the_vehicle_near_the_path_and_is_named(preset, cause):
    signal, sense = WRONG[cause]
    summary = drive(slalom(preset), servo(preset, sim__sensors="rtk"), sense).summary
    assert summary.reason.startswith(f"the {signal}")
    assert cause in summary.reason
    assert summary.max_error < 0.3


@pytest.mark.parametrize("preset", ["car", "tractor"])
def test_so_does_a_heading_that_is_only_half_a_radian_off(preset):
    summary = drive(slalom(preset), servo(preset), lambda m: {"yaw": m.yaw + 0.5}).summary
    assert summary.reason.startswith("the heading")
    assert summary.max_error < 0.3


@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.parametrize("onset", [0.6, 0.9])
def test_a_correction_in_the_first_metre_is_not_taken_for_a_wrong_heading(preset, onset):
    corrected = drive(
        straight(), servo(preset), lambda m: {"y": m.y + 0.2}, onset=onset, duration=2.5
    )
    assert corrected.summary.state is State.TRACKING


@pytest.mark.parametrize("preset", PRESETS)
def test_a_speed_without_a_sign_stops_it_at_the_first_cusp(preset):
    summary = drive(shunt(preset), servo(preset), lambda m: {"speed": abs(m.speed)}).summary
    assert "speed" in summary.reason
    assert "sign" in summary.reason
    assert summary.max_error < 0.1


@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.parametrize(
    ("blank", "names"),
    [({"speed": 0.0, "yaw_rate": 0.0}, ["speed", "yaw rate"]), ({"yaw": 0.0}, ["orientation"])],
)
def test_a_signal_that_was_left_at_zero_is_done_without(preset, blank, names):
    run = drive(slalom(preset), servo(preset, sim__sensors="rtk"), lambda m: blank).run
    assert run.summary().state is State.FINISHED
    assert run.summary().max_error < 0.1
    subjects = [text.partition(" is always zero")[0] for _, text in run.warnings]
    assert subjects == [f"the reported {name}" for name in names]


@pytest.mark.parametrize(("seconds", "state"), [(0.01, State.TRACKING), (0.05, State.FAULT)])
def test_an_absurd_yaw_rate_is_a_fault_if_it_outlasts_a_bump(seconds, state):
    def bump(m):
        return {"yaw_rate": 6.0} if 1.999 < m.time < 2.0 + seconds else {}

    assert drive(straight(), servo(), bump, duration=2.3).summary.state is state


@cache
def by_hand():
    return drive_by_hand(configure(sim__odom_rate=20.0), 30.0)[:240]


def test_enable_refuses_what_was_found_under_a_driver_until_it_is_mended():
    follower = Follower(straight(), configure())
    follower.disable()
    for m in by_hand()[:120]:
        follower.step(replace(m, yaw_rate=-m.yaw_rate))
    assert "the gyro is upside down" in follower.enable()
    assert "the gyro is upside down" in follower.warnings[0]
    for m in by_hand()[120:]:
        follower.step(m)
    assert not follower.warnings


@pytest.mark.parametrize("keys", LATE + POOR, ids=str)
@pytest.mark.parametrize("preset", ["car", "f1tenth"])
def test_late_and_poor_signals_are_no_finding(preset, keys):
    config = configure(preset, **{"sim__odom_rate": 20.0, **keys})
    follower = Follower(Path(()), config)
    for m in drive_by_hand(config, 20.0):
        follower.step(m, m.time)
        assert not follower.warnings
        assert follower._gate.watchdog.ages(m.time)[0] < config.safety.timeout


class TestStatedUncertainty:
    def test_a_variance_that_grows_to_25_square_metres_stops_the_vehicle(self):
        lost = drive(straight(), servo(), lambda m: {"position_sigma": min(0.1 + m.time / 4, 5.0)})
        assert "safety.max_position_sigma" in lost.summary.reason
        assert lost.run.events[-1].time == pytest.approx(3.6 + 0.45, abs=0.05)
        assert lost.summary.max_error < 0.05

    def test_so_does_a_lost_fix(self):
        lost = drive(straight(), servo(), lambda m: {"position_sigma": inf}, onset=1.0)
        assert "no fix" in lost.summary.reason

    @pytest.mark.parametrize("sigma", [0.0, -1.0, nan, 31.6, 1e6])
    def test_a_placeholder_means_unknown(self, sigma):
        unknown = drive(straight(), servo(), lambda m: {"position_sigma": sigma}, duration=1.0)
        assert unknown.summary.state is State.TRACKING

    def test_a_spike_is_ridden_through(self):
        def spike(m):
            return {"position_sigma": 3.0 if 1.0 < m.time < 1.3 else 0.02}

        assert drive(straight(), servo(), spike, duration=2.5).summary.state is State.TRACKING
