"""Random sequences of paths, corrections, enables, stops, restarts and bad inputs."""

from cmath import rect
from collections import Counter
from dataclasses import replace
from math import inf, isfinite, nan, tau

import numpy as np
from driving import configure
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, rule, run_state_machine_as_test

from mec_path_follower import Follower, Path, State
from mec_path_follower.control.modes import make_controller
from mec_path_follower.events import Code, Event
from mec_path_follower.guidance.localisation import Pose, Transform
from mec_path_follower.guidance.projector import Projector
from mec_path_follower.guidance.route import Route
from mec_path_follower.path.curve import Curve
from mec_path_follower.path.leg import Leg
from mec_path_follower.safety.gate.gate import Gate
from mec_path_follower.sim.vehicle import SimulatedVehicle

PERIOD = 0.1  # s
CONFIG = configure("f1tenth", controller__rate=1 / PERIOD, sim__sensors="rtk")
SHAPES = {"line": (0.0, 0.8, 1), "back": (0.4, 0.6, -1), "loop": (1.0, tau, 1)}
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


def shape_at(pose, curvature, length, direction):
    """An arc that starts at the pose."""
    table = Curve.from_curvature(lambda s: np.full_like(s, curvature), length, 0.03).table.copy()
    heading = pose.yaw + (direction < 0) * np.pi
    points = pose.point + rect(1.0, heading) * (table[:, 0] + 1j * table[:, 1])
    table[:, 0], table[:, 1], table[:, 2] = points.real, points.imag, table[:, 2] + heading
    return Path((Leg(Curve(table, length, closed=length == tau), direction),))


class Chain(RuleBasedStateMachine):
    """The three stages, each of which may restart, beside what an operator would expect of them."""

    def __init__(self):
        super().__init__()
        self.vehicle = SimulatedVehicle(CONFIG, Path(()))
        self.follower = Follower(Path(()), CONFIG)
        self.origin, self.route = Pose(0j, 0.0), None
        self.held, self.cap = set(), inf
        self.consent = self.arrived = False
        self.state, self.speed = State.IDLE, 0.0
        for stage in ("projector", "controller", "gate"):
            self.start(stage)

    def start(self, stage):
        """What is latched reaches the new process."""
        if stage == "projector":
            self.projector = Projector(CONFIG, lambda *_: Transform(self.origin, self.vehicle.time))
            self.follower._projector = self.projector
            if self.route:
                self.projector.set_route(self.route)
        elif stage == "controller":
            self.follower._controller = make_controller(CONFIG)
        else:
            self.gate, self.consent = Gate(CONFIG, auto_enable=False), False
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
            if command.active:
                self.vehicle.command(command.effort, command.steering_angle, command.speed, now)

    def check(self, command):
        assert isfinite(command.effort + command.steering_angle + command.speed)
        if command.speed:
            assert command.state is State.TRACKING
            assert self.consent
            assert not self.held
            assert not self.arrived
            assert abs(command.speed) <= max(self.cap, abs(self.speed))
            SEEN["motion"] += 1
        if command.state is not self.state:
            SEEN[command.state] += 1
            self.arrived |= command.state is State.FINISHED
        self.consent &= command.state is not State.FAULT
        self.state, self.speed = command.state, command.speed

    def run(self, steps, **options):
        for _ in range(steps):
            self.step(**options)

    @initialize(shape=st.sampled_from(list(SHAPES)), steps=st.sampled_from([8, 60]))
    def set_off(self, shape, steps):
        self.run(2)
        self.enable()  # ahead of the first path
        self.new_job(shape)
        self.run(steps)

    @rule(steps=st.sampled_from([1, 6, 25]))
    def drive(self, steps):
        self.run(steps)

    @rule(shape=st.sampled_from(list(SHAPES)))
    def new_job(self, shape):
        x, y, yaw, *_ = self.vehicle.truth
        path = shape_at(self.origin.carry(Pose(complex(x, y), yaw)), *SHAPES[shape])
        self.send(Route.prepare(path, CONFIG, "map"))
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

    @rule(kind=st.sampled_from(list(BAD_INPUTS)), steps=st.sampled_from([1, 8]))
    def bad_input(self, kind, steps):
        self.run(steps, sense=BAD_INPUTS[kind])


def test_it_never_moves_without_consent_and_a_job_nor_while_a_stop_is_held():
    run_state_machine_as_test(Chain, settings=settings(max_examples=40, stateful_step_count=20))
    assert SEEN["motion"] > 500
    assert min(SEEN[state] for state in State) >= 5


def test_a_projector_that_restarts_does_not_drive_a_finished_lap_again():
    chain = Chain()
    chain.set_off("loop", 70)
    assert chain.state is State.FINISHED
    chain.restart("projector")
    assert "the projector has restarted" in chain.gate.reason
    chain.enable()
    chain.run(10)
    assert chain.speed > 0.0
