"""Random sequences of paths, corrections, shifts, stops, restarts, hand drives and outages."""

import json
from cmath import rect
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from math import inf, isfinite, nan, tau

import numpy as np
import pytest
from driving import configure
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, rule, run_state_machine_as_test

from mec_path_follower import Follower, InputError, Path, State
from mec_path_follower.config.schema import with_values
from mec_path_follower.control.modes import make_controller
from mec_path_follower.events import Code, Event
from mec_path_follower.guidance.localisation import Pose, Transform
from mec_path_follower.guidance.projector import Projector
from mec_path_follower.guidance.resume import SavedJob
from mec_path_follower.guidance.route import Route
from mec_path_follower.path.curve import Curve
from mec_path_follower.path.leg import Leg, Stop
from mec_path_follower.safety.gate.gate import Gate
from mec_path_follower.sim.vehicle import SimulatedVehicle

PERIOD = 0.1  # s
CONFIG = configure("f1tenth", controller__rate=1 / PERIOD, sim__sensors="rtk")
PAUSING = with_values(CONFIG, {"safety.resume_within": 2.0})
STOP = Stop(1.2, 0.5)
SHAPES = {
    "line": (0.0, 0.8, 1),
    "back": (0.4, 0.6, -1),
    "loop": (1.0, tau, 1),
    "halt": (0.0, 3.0, 1, STOP),
}
BAD_INPUTS = {
    "silence": lambda m: None,
    "nan": lambda m: replace(m, x=nan),
    "jump": lambda m: replace(m, y=m.y + 8.0),
    "stale": lambda m: replace(m, time=m.time - 3.0),
    "uncertain": lambda m: replace(m, position_sigma=5.0),
    "backwards": lambda m: replace(m, speed=-m.speed),
    "no steering": lambda m: replace(m, steering_angle=None),
}
SEEN = Counter()


def shape_at(pose, curvature, length, direction, *stops):
    """An arc that starts at the pose."""
    table = Curve.from_curvature(lambda s: np.full_like(s, curvature), length, 0.03).table.copy()
    heading = pose.yaw + (direction < 0) * np.pi
    points = pose.point + rect(1.0, heading) * (table[:, 0] + 1j * table[:, 1])
    table[:, 0], table[:, 1], table[:, 2] = points.real, points.imag, table[:, 2] + heading
    return Path((Leg(Curve(table, length, closed=length == tau), direction, stops=stops),))


class Chain(RuleBasedStateMachine):
    """The three stages, each of which may restart, beside what an operator would expect of them."""

    def __init__(self):
        super().__init__()
        self.vehicle = SimulatedVehicle(CONFIG, Path(()))
        self.follower = Follower(Path(()), CONFIG)
        self.origin, self.route = Pose(0j, 0.0), None
        self.held, self.cap = set(), inf
        self.consent = self.arrived = self.has_tracked = self.paused = False
        self.config, self.hand = CONFIG, None
        self.owed = None  # the start of a path whose planned stop has yet to be made
        self.state, self.speed = State.IDLE, 0.0
        for stage in ("projector", "controller", "gate"):
            self.start(stage)

    def start(self, stage, saved=None):
        """What is latched reaches the new process."""
        if stage == "projector":
            self.projector = Projector(
                CONFIG, lambda *_: Transform(self.origin, self.vehicle.time), SavedJob.read(saved)
            )
            self.follower._projector = self.projector
            if self.route:
                self.projector.set_route(self.route)
        elif stage == "controller":
            self.follower._controller = make_controller(CONFIG)
        else:
            self.gate, self.consent = Gate(self.config, auto_enable=False), False
            self.has_tracked = False
            self.follower._gate = self.gate
            self.follower.set_max_speed(self.cap)
            for signal in sorted(self.held):
                self.hold(signal, True)

    def step(self, sense=lambda m: m):
        self.vehicle.advance_to(now := self.vehicle.time + PERIOD)
        measurement, follower = sense(self.vehicle.measure()), self.follower
        command = follower.step(measurement, now) if measurement else follower.tick(now)
        if command.time == now:
            self.check(command)
            if self.hand is not None:
                self.vehicle.command(0.0, *self.hand, now)
            elif command.active:
                self.vehicle.command(command.effort, command.steering_angle, command.speed, now)

    def check(self, command):
        assert isfinite(command.effort + command.steering_angle + command.speed)
        if command.speed:
            assert command.state is State.TRACKING
            assert self.consent
            assert not self.held
            assert not self.arrived
            assert abs(command.speed) <= max(self.cap, abs(self.speed))
            assert self.past_the_stop() < CONFIG.safety.max_jump
            SEEN["motion"] += 1
        if self.owed and command.reason == "waiting at a planned stop":
            SEEN["planned stop"] += 1
            self.owed = None
        SEEN["resumed"] += bool(command.speed) and self.paused
        self.paused = (self.paused or "resume_within" in command.reason) and not command.speed
        self.paused &= command.enabled
        self.has_tracked |= command.state is State.TRACKING
        if command.state is not self.state:
            SEEN[command.state] += 1
            self.arrived |= command.state is State.FINISHED
        self.consent &= command.state is not State.FAULT
        self.state, self.speed = command.state, command.speed

    @property
    def pose(self):
        x, y, yaw, *_ = self.vehicle.truth
        return self.origin.carry(Pose(complex(x, y), yaw))

    def past_the_stop(self):
        if self.owed is None:
            return -inf
        return ((self.pose.point - self.owed.point) * rect(1.0, -self.owed.yaw)).real - STOP.station

    def excuse_the_stop(self, margin=0.0):
        """For a vehicle that has got there without being driven by the follower."""
        if self.past_the_stop() > -margin:
            self.owed = None

    def run(self, steps, **options):
        for _ in range(steps):
            self.step(**options)

    @initialize(
        shape=st.sampled_from(list(SHAPES)), steps=st.sampled_from([8, 60]), pauses=st.booleans()
    )
    def set_off(self, shape, steps, pauses=False):
        self.config = PAUSING if pauses else CONFIG
        self.start("gate")
        self.run(2)
        self.enable()  # ahead of the first path
        self.new_job(shape)
        self.run(steps)

    @rule(
        event=st.sampled_from(["outage", "power_cut", "driver_takes_it", "driver_overrides"]),
        after=st.integers(4, 22),
        flag=st.booleans(),
    )
    def interrupted_job(self, event, after, flag):
        """Chance alone seldom has the vehicle under way towards a stop when something happens."""
        self.max_speed(inf)
        self.release()
        self.new_job("halt")
        self.run(3)
        self.enable()
        self.run(after)
        speed = 1.0 if flag else -1.0
        arguments = {"outage": (8,), "power_cut": (flag,), "driver_takes_it": (speed, 20)}
        getattr(self, event)(*arguments.get(event, (speed, 3)))
        self.run(15)

    @rule(steps=st.sampled_from([1, 6, 25]))
    def drive(self, steps):
        self.run(steps)

    @rule(shape=st.sampled_from(list(SHAPES)))
    def new_job(self, shape):
        self.send(Route.prepare(shape_at(self.pose, *SHAPES[shape]), CONFIG, "map"))
        self.owed = self.pose if shape == "halt" and abs(self.vehicle.truth.speed) < 1.0 else None
        self.arrived = False
        self.state = State.IDLE  # so that a job which is done at once counts as an arrival

    @rule(refusal=st.sampled_from(["", "too tight"]))
    def no_job(self, refusal):
        self.send(Route.prepare(Path((), refusal=refusal), CONFIG, "map"))
        self.run(3)
        assert self.speed == 0.0

    @rule()
    def same_path_again(self):
        self.send(self.route)
        self.run(4)

    def send(self, route):
        self.route = route
        self.projector.set_route(route)

    @rule(shift=st.sampled_from([0.05j, -0.2, -0.4, 8.0]), turn=st.sampled_from([0.0, 0.009]))
    def correct(self, shift, turn):
        self.origin = Pose(self.origin.point + shift, self.origin.yaw + turn)
        self.excuse_the_stop()
        self.run(7)

    @rule()
    def enable(self):
        if not self.gate.enable(self.vehicle.time):
            assert not self.held
            self.consent, self.arrived = True, False
        self.run(3)

    @rule()
    def disable(self):
        self.gate.disable(self.vehicle.time)
        self.consent = False
        self.run(2)

    @rule(signal=st.sampled_from(["estop", "override", "veto"]), release=st.booleans())
    def stop(self, signal, release):
        self.hold(signal, True)
        self.run(2)
        if release:
            self.release()

    @rule()
    def release(self):
        for signal in sorted(self.held):
            self.hold(signal, False)
        self.run(2)

    def hold(self, signal, on):
        if signal == "veto":
            self.gate.veto("heartbeat", Event(Code.NO_HEARTBEAT) if on else None, self.vehicle.time)
        else:
            getattr(self.gate, signal)(on, self.vehicle.time)
        self.held = self.held | {signal} if on else self.held - {signal}
        self.consent &= not on

    @rule(cap=st.sampled_from([inf, 0.5, 0.0]))
    def max_speed(self, cap):
        self.cap = cap
        self.follower.set_max_speed(cap)

    @rule(stage=st.sampled_from(["projector", "controller", "gate"]))
    def restart(self, stage):
        self.run(6, sense=BAD_INPUTS["silence"])
        self.start(stage)
        self.run(4)

    @rule(enable=st.booleans())
    def power_cut(self, enable):
        saved = json.loads(json.dumps(self.projector.save()))
        self.hand = 0.0, 0.0  # the vehicle's own timeout stops it
        self.run(8, sense=BAD_INPUTS["silence"])
        self.hand = None
        for stage in ("projector", "controller", "gate"):
            self.start(stage, saved)
        self.run(4)
        SEEN["restart in mid-job"] += saved is not None
        if enable:
            self.enable()
            self.run(10)

    @rule(shift=st.sampled_from([0.0, 0.05, -0.2]))
    def shift_the_path(self, shift):
        with suppress(InputError):  # too tight a turn
            self.follower.set_shift(shift)
        self.run(3)

    @rule(speed=st.sampled_from([1.0, -1.0]), steps=st.sampled_from([3, 20]))
    def driver_takes_it(self, speed, steps):
        """With or without having taken the consent back; a path may come at the end of it."""
        self.no_job("")
        self.run(15)
        self.hand = 0.1, speed
        self.run(steps)
        self.consent &= not (steps * PERIOD > 1.5 and self.has_tracked)
        SEEN["driven away"] += "someone else" in self.gate.reason
        self.hand, self.owed = (0.0, 0.0), None
        self.run(4)
        self.hand = None
        self.new_job("halt")
        self.run(4)

    @rule(speed=st.sampled_from([1.0, -1.0]), steps=st.sampled_from([3, 10]))
    def driver_overrides(self, speed, steps):
        self.stop("override", release=False)
        for self.hand, duration in ((0.0, speed), steps), ((0.0, 0.0), 5):
            self.run(duration)
        self.hand = None
        self.excuse_the_stop()
        self.release()
        self.enable()

    @rule(steps=st.sampled_from([8, 30]))
    def outage(self, steps):
        self.run(steps, sense=lambda m: replace(m, position_sigma=inf))
        self.run(25)

    @rule(kind=st.sampled_from(list(BAD_INPUTS)), steps=st.sampled_from([1, 8]))
    def bad_input(self, kind, steps):
        self.run(steps, sense=BAD_INPUTS[kind])


@pytest.mark.slow
def test_it_never_moves_without_consent_and_a_job_nor_while_a_stop_is_held():
    run_state_machine_as_test(Chain, settings=settings(max_examples=30, stateful_step_count=15))
    assert SEEN["motion"] > 500
    assert min(SEEN[state] for state in State) >= 5
    assert all(
        SEEN[kind] for kind in ("planned stop", "resumed", "driven away", "restart in mid-job")
    )


def test_a_projector_that_restarts_does_not_drive_a_finished_lap_again():
    chain = Chain()
    chain.set_off("loop", 70)
    assert chain.state is State.FINISHED
    chain.restart("projector")
    assert "the projector has restarted" in chain.gate.reason
    chain.enable()
    chain.run(10)
    assert chain.speed > 0.0
