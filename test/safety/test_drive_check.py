"""The vehicle does what it is told, or there is a fault."""

from math import inf, nan

import numpy as np
import pytest
from driving import Drive, bend, configure, curve_path, straight
from misbehaving import PRESETS, drive, servo, shunt

from mec_path_follower import Follower, InputError, Measurement, Path, State, load_config
from mec_path_follower.sim.injection import FaultKind, InjectedFault


@pytest.mark.parametrize("preset", PRESETS)
def test_a_vehicle_that_is_held_faults_so_that_its_release_launches_nothing(preset):
    held = drive(straight(), servo(preset), act=lambda a, v, t: (a, 0.0), onset=2.0)
    assert "makes no progress" in held.summary.reason
    assert "speed.control" in held.summary.reason
    assert held.run.events[-1].time < 2.0 + 5.0
    assert held.commands[-1].speed == 0.0


@pytest.mark.parametrize(("onset", "metres"), [(0.0, 13.0), (4.0, 4.0)])
def test_odometry_that_freezes_at_zero_speed_with_fresh_stamps_stops_it(onset, metres):
    first = []

    def frozen(m):
        first.append(m)
        return {"x": first[0].x, "y": first[0].y, "yaw": first[0].yaw, "speed": 0, "yaw_rate": 0}

    blind = drive(straight(100), servo(), frozen, onset=onset)
    assert "frozen" in blind.summary.reason
    assert blind.run.x[-1] - first[0].x < metres


@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.parametrize(("factor", "reason"), [(3.0, "too fast"), (-1.0, "wrong way")])
def test_a_drive_with_a_wrong_scale_or_sign_is_a_fault(preset, factor, reason):
    config = servo(preset)
    wrong = drive(straight(100), config, act=lambda a, v, t: (a, factor * v))
    assert reason in wrong.summary.reason
    assert "speed" in wrong.summary.reason
    assert np.abs(wrong.run.speed).max() < 2.5 * config.speed.cruise
    assert np.abs(wrong.run.x).max() < 10.0


@pytest.mark.parametrize("preset", PRESETS)
def test_in_the_wrong_gear_it_stands_within_a_metre(preset):
    wrong = drive(straight(), servo(preset), act=lambda a, v, t: (a, -v))
    assert wrong.commands[-1].fault == "wrong_way"
    assert np.abs(wrong.run.x).max() < 1.0


def test_a_drive_that_does_not_stop_has_not_finished():
    rolling = drive(straight(5), servo(), act=lambda a, v, t: (a, max(v, 0.4)), duration=10)
    assert [event.state for event in rolling.run.events] == ["tracking", "fault"]
    assert "does not stop" in rolling.summary.reason or "past the end" in rolling.summary.reason
    assert np.interp(rolling.run.events[-1].time, rolling.run.time, rolling.run.x) < 5.8


def test_finished_means_standing_at_the_end():
    run = drive(straight(6), servo(sim__speed_lag=0.4)).run
    assert run.events[-1].state is State.FINISHED
    assert np.interp(run.events[-1].time, run.time, run.speed) < 0.04
    assert run.x[-1] == pytest.approx(6.0, abs=0.08)


def test_a_vehicle_that_rolls_away_after_the_end_is_a_fault():
    follower = Follower(straight(4), configure(speed__lag=0.0))
    x, speed, rolls = 0.0, 0.0, inf
    for step in range(500):
        command = follower.step(Measurement(step / 50, x, 0.0, 0.0, speed, 0.0))
        rolls = min(rolls, step + 25) if command.state is State.FINISHED else rolls
        speed = -0.5 if step > rolls else command.speed
        x += speed / 50
    assert "does not stop" in command.reason


@pytest.mark.parametrize(
    "hill",
    [
        lambda v, t: 0.25 * v,  # weak
        lambda v, t: v * (t > 2.5),  # slow to engage
        lambda v, t: v if t > 1.0 else -0.3,  # rolls back at the start
        lambda v, t: 1.15 * v + 0.3 * min(v, 1.0),  # downhill
    ],
)
def test_a_slow_or_weak_drive_on_a_hill_is_no_fault(hill):
    climb = drive(straight(), servo(), act=lambda a, v, t: (a, hill(v, t)), duration=8)
    assert climb.summary.state is State.TRACKING


def test_torque_steering_that_cannot_turn_at_rest_starts_in_a_bend():
    assert Drive(shunt("sedan"), load_config("sedan")).summary.state is State.FINISHED


def test_a_resistance_that_is_not_learnt_yet_is_not_taken_for_jammed_steering():
    circle = curve_path(lambda s: np.full_like(s, 0.1), 20.0)
    assert Drive(circle, configure(sim__resistance=300), duration=4).summary.state is State.TRACKING


@pytest.mark.parametrize(("seconds", "state"), [(0.6, State.TRACKING), (inf, State.FAULT)])
def test_a_rack_may_stick_for_a_moment_at_low_speed_but_not_for_good(seconds, state):
    config = configure("sedan", speed__cruise=3.0, sim__start_speed=3.0)
    jam = InjectedFault(FaultKind.JAMMED_STEERING, 2.8, seconds)
    summary = Drive(bend(curvature=0.08), config, faults=[jam], duration=12).summary
    assert summary.state is state
    assert summary.max_error < 1.0


@pytest.mark.parametrize("sensor", [True, False])
def test_a_jammed_servo_is_found_as_soon_whatever_torque_is_stated(sensor):
    def jammed(**torque):
        config = servo(speed__cruise=2.0, sim__steering_sensor=sensor, **torque)
        jam = InjectedFault(FaultKind.JAMMED_STEERING, 2.0, inf)
        return Drive(bend(curvature=0.12), config, faults=[jam], duration=12).run.events[-1]

    plain, stated = jammed(), jammed(steering__torque_factor=2.9)
    assert "jammed" in plain.reason
    assert (stated.time, stated.reason) == (plain.time, plain.reason)


def test_torque_steering_at_its_limit_may_fall_short_of_the_angle():
    driver = {"speed__control": "driver", "sim__start_speed": 4.0}  # we would slow down instead
    weak = {"steering__max_effort": 0.5, "sim__effort_gain": 0.9}
    config = configure("sedan", speed__cruise=4.0, **weak, **driver)
    strained = Drive(bend(curvature=0.11), config, duration=8)
    run = strained.run
    assert np.sum((run.effort == 0.5) & (run.target_angle > run.steering_angle + 0.06)) > 25
    assert "steering" not in strained.summary.reason


class TestWithADriver:
    CONFIG = servo("tractor", speed__control="driver")

    def test_the_follower_only_steers_whatever_the_speed(self):
        def foot(angle, _, time):
            return angle, float(np.interp(time, (0, 4, 7, 9, 16, 19), (0, 4.5, 4.5, 0, 0, 2)))

        driven = drive(bend(40), self.CONFIG, act=foot, duration=27)
        assert [event.state for event in driven.run.events] == ["tracking", "finished"]
        assert driven.summary.distance > 40.0
        assert driven.worst(0.0, driven.run.events[-1].time) < 0.05

    def test_driving_against_the_path_is_a_fault(self):
        backwards = drive(straight(), self.CONFIG, act=lambda a, v, t: (a, -1.0), duration=3)
        assert backwards.summary.reason.endswith("the path goes forwards here")

    def test_without_the_key_the_fault_names_it(self):
        driven = drive(straight(), servo("tractor"), act=lambda a, v, t: (a, 4.5), duration=6)
        assert "set speed.control to driver" in driven.summary.reason


class TestMaxSpeed:
    @pytest.mark.parametrize("preset", ["car", "f1tenth"])
    def test_it_caps_pauses_and_keeps_the_job(self, preset):
        caps = {0.0: 1.0, 3.0: 0.0, 10.0: inf}
        actions = {time: lambda f, cap=cap: f.set_max_speed(cap) for time, cap in caps.items()}
        config = configure(preset)
        capped = Drive(bend(18), config, actions)
        speed = capped.run.target_speed
        assert speed[capped.between(0, 3)].max() == 1.0
        assert not speed[capped.between(4.1, 10)].any()
        assert speed.max() == config.speed.cruise
        assert np.diff(speed[capped.between(0, 5)]).min() > -0.021 * config.speed.max_deceleration
        assert [event.state for event in capped.run.events] == ["tracking", "finished"]
        assert capped.summary.max_error < 0.05

    def test_it_holds_in_reverse(self):
        back = Path(shunt("car").legs[1:])
        speed = Drive(back, configure(), {0.0: lambda f: f.set_max_speed(0.4)}, duration=4).run
        assert speed.target_speed.min() == -0.4

    @pytest.mark.parametrize("cap", [-1.0, nan])
    def test_what_is_no_speed_pauses(self, cap):
        follower = Follower(straight(), configure())
        with pytest.raises(InputError, match="max_speed must be 0 or more"):
            follower.set_max_speed(cap)
        commands = [follower.step(Measurement(t / 50, 0, 0, 0, 0, 0)) for t in range(30)]
        assert {(command.speed, command.state) for command in commands} == {(0, State.TRACKING)}


def test_consent_can_be_given_ahead_of_the_first_path():
    follower = Follower(Path(()), configure())
    follower.disable()

    def stand(start):
        return [follower.step(Measurement(start + t / 50, 0, 0, 0, 0, 0)) for t in range(20)][-1]

    stand(0.0)
    assert follower.enable() == ""
    assert (stand(0.4).state, stand(0.8).active) == (State.IDLE, False)
    follower.set_path(straight())
    assert stand(1.2).speed > 0.0
