"""The gate's states, limits and watchdogs, with each fault injected."""

from dataclasses import replace
from math import inf, isfinite, nan

import numpy as np
import pytest
from driving import Drive, bend, configure, straight
from hypothesis import given, settings
from hypothesis import strategies as st
from misbehaving import Misbehaving, servo

from mec_path_follower import Follower, Measurement, Path, State, load_path
from mec_path_follower.analysis.sweep import broken_limits
from mec_path_follower.control.modes import make_controller
from mec_path_follower.events import Code, Event
from mec_path_follower.records import Sample, Setpoint, Validation
from mec_path_follower.safety.monitors.steering import SteeringMonitor
from mec_path_follower.sim.injection import FaultKind, InjectedFault

ONSET = 6.0  # s: well into the curve
MOVING = configure(sim__start_speed=3.0)


class Corrupted:
    """The real controller, whose proposals are changed from `ONSET` on."""

    def __init__(self, config, **changes):
        self._inner, self._changes = make_controller(config), changes
        self.applied = self._inner.applied

    def step(self, tracking, now):
        proposal = self._inner.step(tracking, now)
        return proposal._replace(**self._changes) if now >= ONSET else proposal


class Parked:
    """A follower that starts idle, as the nodes do, on a vehicle that stands."""

    def __init__(self):
        self.follower, self.now = Follower(straight(), configure(), _enabled=False), 0.0
        self.gate, self.enable = self.follower._gate, self.follower.enable

    def stand(self, seconds, x=1.0, y=0.0, yaw=0.0, angle=0.0):
        for _ in range(round(seconds * 50)):
            self.now += 0.02
            command = self.follower.step(Measurement(self.now, x, y, yaw, 0.0, 0.0, angle))
        return command


@pytest.mark.parametrize(
    ("kind", "size", "reason"),
    [
        (FaultKind.SILENCE, 0, "odometry is silent"),
        (FaultKind.NAN, 0, "non-finite"),
        (FaultKind.SHIFT, 0.8, "jumped"),
        (FaultKind.SHIFT, 500.0, "jumped"),
        (FaultKind.FROZEN_STAMPS, 0, "frozen"),
        (FaultKind.STALE_STAMPS, 2.0, "backwards"),
        (FaultKind.FROZEN_POSE, 0, "pose is frozen"),
        (FaultKind.NO_STEERING_SENSOR, 0, "steering sensor"),
        (FaultKind.ESTOP, 0, "estop"),
    ],
)
def test_a_lasting_fault_stops_the_vehicle_on_its_path_within_half_a_second(kind, size, reason):
    drive = Drive(bend(), MOVING, faults=[InjectedFault(kind, ONSET, inf, size)])
    assert drive.summary.state is State.FAULT
    assert reason in drive.summary.reason
    assert drive.stop_time(ONSET) <= ONSET + 0.5
    assert drive.worst(ONSET) < 0.05
    assert drive.run.steering_angle[drive.between(ONSET)].min() > 0.08  # half of what it needs
    assert not broken_limits(drive.commands, MOVING)


@pytest.mark.parametrize("preset", ["car", "tractor", "f1tenth"])
@pytest.mark.parametrize(
    ("kind", "duration", "size"),
    [
        (FaultKind.SILENCE, 0.3, 0),
        (FaultKind.NAN, 0.1, 0),
        (FaultKind.SHIFT, 0.01, 0.25),
        (FaultKind.SHIFT, 0.01, 30.0),
        (FaultKind.SHIFT, inf, 0.03),
    ],
)
def test_what_is_brief_is_ridden_through(preset, kind, duration, size):
    config = configure(preset, sim__start_speed=2.0)
    drive = Drive(bend(), config, faults=[InjectedFault(kind, 3.999, duration, size)], duration=7)
    assert drive.summary.state is State.TRACKING
    assert drive.worst(4.0) < 0.05


def test_stale_stamps_are_named():
    follower = Follower(straight(), configure())
    for step in range(80):  # from 1 s on, odometry falls ever further behind
        now = step / 50
        stamp = min(now, 0.9 + now / 10)
        command = follower.step(Measurement(stamp, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0), now + 0.4)
    assert (command.state, command.reason) == (State.FAULT, "odometry stamps are stale")


@pytest.mark.parametrize("stage", ["projector", "controller"])
def test_a_stage_that_falls_silent_is_named(stage):
    parked = Parked()
    parked.stand(0.2)
    assert parked.enable() == ""
    assert parked.stand(0.5).speed > 0.0
    for step in range(1, 25):
        now = parked.now + step / 50
        sample = Sample(now, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0)
        parked.gate.observe(Validation(sample), now)
        if stage == "controller":
            parked.gate.track(parked.follower._projector.step(sample), now)
        command = parked.gate.tick(now)
    assert (command.speed, command.reason) == (0.0, f"the {stage} is silent")


@pytest.mark.parametrize("field", ["effort", "steering_angle", "speed"])
def test_a_non_finite_proposal_never_gets_out(field):
    drive = Drive(bend(), MOVING, controller=Corrupted(MOVING, **{field: nan}))
    assert drive.summary.reason == "the controller's command is non-finite"
    assert drive.stop_time(ONSET) <= ONSET + 0.5
    assert drive.worst(ONSET) < 0.05
    assert not broken_limits(drive.commands, MOVING)


def test_an_oscillation_is_a_warning_and_a_fault_once_the_controller_gives_up():
    wary = Corrupted(MOVING, warnings=(Event(Code.GAINS_REDUCED),), fault=Event(Code.OSCILLATION))
    drive = Drive(bend(), MOVING, controller=wary)
    assert "the steering oscillates" in drive.summary.reason
    assert drive.stop_time(ONSET) < ONSET + 0.05
    assert "has oscillated" in drive.run.warnings[0][1]


@pytest.mark.parametrize("interface", ["effort", "angle"])
def test_a_wild_controller_is_limited_and_stopped_when_it_leaves_the_path(interface):
    config = configure(sim__start_speed=15.0, speed__cruise=15.0, steering__interface=interface)
    wild = Corrupted(config, effort=1e12, steering_angle=50.0, speed=1e3)
    drive = Drive(straight(300), config, controller=wild)
    assert "left the path" in drive.summary.reason
    left = drive.run.time[np.argmax(np.abs(drive.run.error) > 1.5)]
    assert drive.stop_time(ONSET) <= left + 0.1
    assert not broken_limits(drive.commands, config)
    lateral = drive.run.speed * np.gradient(drive.run.yaw, drive.run.time)
    assert lateral[drive.between(0, left)].max() < 6.0 * 1.1


@pytest.mark.parametrize(
    "keys", [{}, {"steering__interface": "angle"}, {"sim__steering_sensor": False}]
)
def test_steering_that_does_not_follow_is_a_fault(keys):
    config = configure(sim__start_speed=3.0, **keys)
    drive = Drive(bend(), config, faults=[InjectedFault(FaultKind.JAMMED_STEERING, 1.0)])
    assert "steering does not follow" in drive.summary.reason
    apart = np.abs(drive.run.target_angle - drive.run.steering_angle) > 0.15
    due = drive.run.time[np.argmax(apart)] + config.steering.delay
    centring = 0.12 if keys else 0.0  # where the centre is learnt, a jam first passes for that
    assert drive.stop_time(1.0) <= due + 0.5 + centring


@pytest.mark.parametrize(
    ("sensor", "onset", "state"),
    [(True, 6.0, State.FAULT), (False, 6.0, State.TRACKING), (True, 0.0, State.TRACKING)],
)
def test_on_the_path_an_angle_may_be_off_if_it_is_observed_or_always_was(sensor, onset, state):
    config = servo(sim__start_speed=3.0, sim__steering_sensor=sensor)

    def biased(m):
        return {"steering_angle": 0.075} if sensor else {"yaw_rate": 0.075 * m.speed / 2.7}

    monitor, vehicle = SteeringMonitor(config), Misbehaving(config, straight(), biased)
    true, wrong = Misbehaving(config, straight(), lambda _: {}).measure(), vehicle.measure()
    breach = None
    for now in np.arange(0.0, onset + 1.0, 0.02):
        m = true if now < onset else wrong
        monitor.restart(now) if not now else monitor.sent(Setpoint(0.0, 0.0, 3.0), now)
        monitor.observe(Sample(now, 0.0, 0.0, 0.0, 3.0, m.yaw_rate, m.steering_angle))
        breach = breach or monitor.breach(3.0, 0.0, now)
    assert bool(breach) == (state is State.FAULT)


def test_a_sudden_change_of_surface_is_not_taken_for_jammed_steering():
    start = {"sim__start_offset": 3.0, "sim__start_speed": 3.0}
    config = configure(sim__resistance=350, sim__other_resistance=150, **start)
    assert Drive(load_path("paper2", config), config, duration=30).summary.state is State.TRACKING


def test_an_override_lets_go_of_the_steering_then_of_the_vehicle():
    drive = Drive(bend(), MOVING, faults=[InjectedFault(FaultKind.OVERRIDE, ONSET)])
    after = [command for command in drive.commands if command.time >= ONSET]
    assert {(c.effort, c.speed, c.reason) for c in after} == {(0.0, 0.0, "override by the driver")}
    assert after[0].active
    assert not after[-1].active


def test_a_fault_latches_until_enable_is_called():
    fault = InjectedFault(FaultKind.SILENCE, 5.0, 0.6)
    actions = {5.5: Follower.enable, 6.5: Follower.enable}
    drive = Drive(bend(40), MOVING, actions, faults=[fault])
    assert drive.replies == ["odometry is silent", ""]
    assert not drive.run.target_speed[drive.between(5.5, 6.5)].any()
    assert drive.summary.state is State.FINISHED
    assert drive.worst(5.0) < 0.05


def test_what_jammed_steering_taught_is_forgotten_on_enabling():
    jam = InjectedFault(FaultKind.JAMMED_STEERING, 1.0, 3.0)
    drive = Drive(bend(45), MOVING, {4.1: Follower.enable}, faults=[jam])
    assert [event.state for event in drive.run.events] == [
        "tracking",
        "fault",
        "tracking",
        "finished",
    ]
    assert drive.run.resistance[drive.between(3.4, 3.5)].min() > 1000
    assert drive.run.resistance[drive.between(5.5)].max() < 400


def test_disabling_stops_the_vehicle_and_then_sends_nothing():
    drive = Drive(bend(), MOVING, {ONSET: Follower.disable}, duration=10)
    assert drive.stop_time(ONSET) < ONSET + 0.05
    assert drive.run.speed[-1] < 0.01
    assert (drive.commands[-1].state, drive.commands[-1].active) == (State.IDLE, False)


def test_it_starts_idle_and_engages_from_the_measured_angle():
    parked = Parked()
    assert parked.enable() == "odometry is silent"
    idle = parked.stand(0.5, angle=0.3)
    assert (idle.state, idle.active, idle.effort) == (State.IDLE, False, 0.0)
    assert parked.enable() == ""
    first = parked.stand(0.02, angle=0.3)
    assert first.state is State.TRACKING
    assert first.steering_angle == pytest.approx(0.3, abs=0.8 * 0.02 + 1e-6)


@pytest.mark.parametrize(
    ("pose", "reason"),
    [
        ({"y": 25.0}, "25.0 m from the path"),
        ({"x": -40.0}, "40.0 m from"),
        ({"yaw": 3.0}, "faces away"),
    ],
)
def test_enable_says_why_it_refuses(pose, reason):
    parked = Parked()
    parked.stand(0.2, **pose)
    assert reason in parked.enable()
    assert parked.gate.state is State.IDLE
    parked.stand(2.0, x=30.0)  # a driver has taken it to the path
    assert parked.enable() == ""


def test_enable_is_refused_while_the_estop_is_pressed():
    parked = Parked()
    parked.stand(0.2)
    parked.gate.estop(True, parked.now)
    assert "estop" in parked.enable()
    parked.gate.estop(False, parked.now)
    assert parked.stand(0.2).state is State.FAULT
    assert parked.enable() == ""


def test_an_estop_stops_a_driver_without_steering_for_them():
    parked = Parked()
    parked.stand(0.2, y=3.0, angle=0.3)
    parked.gate.estop(True, parked.now)
    command = parked.stand(0.5, y=3.0, angle=0.2)
    assert (command.active, command.speed, command.effort) == (True, 0.0, 0.0)
    assert command.steering_angle == 0.2


def test_a_refused_path_is_not_driven():
    drive = Drive(replace(straight(), refusal="too tight at 3 m"), configure())
    assert (drive.summary.state, drive.summary.reason) == (State.FAULT, "too tight at 3 m")
    assert not drive.run.speed.any()


def test_without_a_path_it_waits():
    follower = Follower(Path(()), configure())
    command = [follower.step(Measurement(t / 50, 0, 0, 0, 0, 0)) for t in range(9)][-1]
    assert (command.state, command.reason, command.speed) == (State.IDLE, "the path is empty", 0)


wild = st.floats() | st.floats(-5, 5)


@settings(max_examples=150)
@given(
    st.sampled_from(["adaptive", "mec", "conventional"]),
    st.lists(st.tuples(st.integers(0, 6), wild, st.integers(1, 4)), max_size=8),
)
def test_no_measurement_gets_a_bad_command_out(mode, glitches):
    config = configure(controller__mode=mode)
    follower, step = Follower(bend(), config), 0
    for field, value, repeats in glitches:
        for repeat in range(repeats + 2):
            step += 1
            numbers = [step / 50, step * 0.06, 0.0, 0.0, 3.0, 0.0, 0.0]
            if repeat > 1:
                numbers[field] = value
            command = follower.step(Measurement(*numbers))
            assert isfinite(command.effort)
            assert abs(command.steering_angle) <= 0.6
            assert 0.0 <= command.speed <= 3.0
