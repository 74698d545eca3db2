"""Goals against the real chain and a simulated vehicle, with paths that take time to arrive."""

from functools import partial
from itertools import count
from math import inf, nan, pi

import numpy as np
import pytest
from driving import configure, straight
from hypothesis import given, settings
from hypothesis import strategies as st
from shapes import raw_of

from mec_path_follower import Follower, InputError, Path, State
from mec_path_follower.control.modes import make_controller
from mec_path_follower.guidance.action import Ending, Goal, Goals
from mec_path_follower.path.path import PathSource, fit_path
from mec_path_follower.sim.vehicle import SimulatedVehicle

PERIOD = 0.04
CONFIG = configure(
    controller__rate=25, sim__odom_rate=25, speed__max_acceleration=2, speed__max_deceleration=2
)
EMPTY_ID = 1


def line(start=0.0, end=12.0, y=0.0):
    return np.linspace(start, end, max(round(abs(end - start) / 0.25), 1) + 1) + 1j * y


class Overheard:
    """A controller whose input is passed on, as the action's server hears it too."""

    def __init__(self, controller, hear):
        self._controller, self._hear, self.applied = controller, hear, controller.applied

    def step(self, tracking, now):
        self._hear(tracking)
        return self._controller.step(tracking, now)


class Stack:
    """As the nodes are wired: only the newest path counts, and it takes ``delay`` to prepare."""

    def __init__(self, enabled=True, delay=0.2):
        self.vehicle = SimulatedVehicle(configure(sim__start_speed=0), straight())
        controller = Overheard(make_controller(CONFIG), self._tracked)
        self.follower = Follower(Path(()), CONFIG, _controller=controller, _enabled=enabled)
        self.gate, self.delay, self.reports = self.follower._gate, delay, True
        self.goals = Goals(partial(self.publish, None, EMPTY_ID))
        self.outcomes, self.feedback, self.commands, self.published = {}, [], [], []
        self._ids, self._path_id, self._pending = count(2), 0, None
        self.run(0.5)

    @property
    def now(self):
        return self.vehicle.time

    @property
    def truth(self):
        return self.vehicle.truth

    def publish(self, raw, path_id):
        self.published.append(raw)
        self._pending = self.now + (self.delay if raw else PERIOD), raw, path_id

    def submit(self, points, path_id=None):
        raw, path_id = raw_of(points), path_id or next(self._ids)

        def end(outcome):
            assert goal not in self.outcomes
            self.outcomes[goal] = outcome

        goal = Goal(raw, path_id, partial(self.publish, raw, path_id), end)
        self.goals.submit(goal)
        self.goals.update(self.now)
        return goal

    def finish(self, goal, seconds=30.0):
        self.run(seconds, until=lambda: goal in self.outcomes)
        return self.outcomes[goal]

    def run(self, seconds, until=lambda: False):
        end = self.now + seconds
        while self.now < end and not until():
            self._step()

    def _tracked(self, tracking):
        progress = tracking.progress._replace(path_id=self._path_id)
        self.goals.tracked(tracking._replace(progress=progress))

    def _step(self):
        self.vehicle.advance_to(self.now + PERIOD)
        if self._pending and self.now >= self._pending[0]:
            (_, raw, self._path_id), self._pending = self._pending, None
            self.follower.set_path(_fitted(raw))
        measurement = self.vehicle.measure()
        follower, now = self.follower, self.now
        command = follower.step(measurement, now) if self.reports else follower.tick(now)
        self.commands.append(command)
        self.goals.commanded(command)
        if command.active:
            self.vehicle.command(command.effort, command.steering_angle, command.speed, now)
        if feedback := self.goals.update(self.now):
            self.feedback.append((self.truth, feedback))


def _fitted(raw):
    try:
        return Path(()) if raw is None else fit_path(raw, CONFIG)
    except InputError as error:
        return Path((), refusal=str(error), source=PathSource(raw, np.zeros(len(raw.points))))


def under_way(**options):
    stack = Stack(**options)
    goal = stack.submit(line(end=40.0))
    stack.run(5.0, until=lambda: stack.truth.speed > 2.0)
    assert stack.truth.speed > 2.0
    return stack, goal


def stays_at_rest(stack):
    stack.run(3.0)
    x = stack.truth.x
    stack.run(1.0)
    return stack.truth.x == pytest.approx(x, abs=0.005)


def test_a_goal_succeeds_at_rest_at_its_end_with_feedback_on_the_way():
    stack = Stack()
    assert stack.finish(stack.submit(line())) == (Ending.SUCCEEDED, "")
    assert stack.truth.x == pytest.approx(12.0, abs=0.05)
    assert abs(stack.truth.speed) < 0.05
    assert len(stack.feedback) > 100
    for truth, feedback in stack.feedback:
        assert feedback.remaining == pytest.approx(12.0 - truth.x, abs=0.1)
        assert feedback.speed == pytest.approx(truth.speed, abs=0.15)
        assert feedback.passed == pytest.approx(truth.x / 0.25 - 0.5, abs=1.0)


@pytest.mark.parametrize("delay", [0.1, 0.7])
def test_replanning_preempts_without_a_jolt_and_ends_in_one_success(delay):
    stack = Stack(delay=delay)
    goals = [stack.submit(line(end=25.0))]
    while goals[-1] not in stack.outcomes and len(goals) < 30:
        goals.append(stack.submit(line(min(stack.truth.x, 25.0), 25.0)))
        stack.run(1.0, until=lambda: goals[-1] in stack.outcomes)
    endings = [stack.outcomes[goal].ending for goal in goals]
    assert endings == [Ending.PREEMPTED] * (len(goals) - 1) + [Ending.SUCCEEDED]
    assert stack.truth.x == pytest.approx(25.0, abs=0.05)
    speeds = np.array([command.speed for command in stack.commands])
    cruising = np.flatnonzero(speeds > 2.99)
    assert len(cruising) > 100
    assert speeds[cruising[0] : cruising[-1]].min() > 2.99


def test_cancel_stops_and_the_next_goal_needs_no_new_consent():
    stack, goal = under_way()
    stack.goals.cancel(goal)
    assert stack.outcomes[goal].ending is Ending.CANCELED
    stack.run(0.2)
    assert stack.commands[-1].speed == 0.0
    assert stays_at_rest(stack)
    assert stack.finish(stack.submit(line(stack.truth.x))).ending is Ending.SUCCEEDED


def test_canceling_a_preempted_goal_leaves_the_new_one():
    stack, old = under_way()
    new = stack.submit(line())
    stack.goals.cancel(old)
    assert stack.finish(new).ending is Ending.SUCCEEDED


def test_a_goal_is_no_consent_and_leaves_nothing_for_a_later_one():
    stack = Stack(enabled=False)
    assert stack.finish(stack.submit(line()), 0.2) == (Ending.STOPPED, "not enabled")
    assert stack.published == []
    assert stack.follower.enable() == ""
    assert stack.finish(stack.submit(line())).ending is Ending.SUCCEEDED


def test_a_fault_aborts_with_its_reason_and_no_goal_clears_it():
    stack, goal = under_way()
    for pressed in (True, False):
        stack.gate.estop(pressed, stack.now)
    for each in (goal, None):
        ending, reason = stack.finish(each or stack.submit(line(end=40.0)), 0.2)
        assert (ending, "estop" in reason) == (Ending.STOPPED, True)
    stack.run(2.0)
    assert stack.gate.state is State.FAULT
    assert stack.follower.enable() == ""
    assert stays_at_rest(stack)  # the aborted goal's path is gone


def test_disabling_aborts_and_a_pause_does_not():
    stack, goal = under_way()
    stack.follower.set_max_speed(0.0)
    stack.run(8.0)
    assert goal not in stack.outcomes
    stack.gate.disable(stack.now)
    assert stack.finish(goal, 0.2) == (Ending.STOPPED, "not enabled")


@pytest.mark.parametrize(
    ("points", "word"), [([], "empty"), ([0.0, nan], "not finite"), ([3.0, 3.0], "no length")]
)
def test_a_useless_path_is_aborted_without_a_fault(points, word):
    stack = Stack()
    ending, reason = stack.finish(stack.submit(points), 0.2)
    assert (ending, word in reason) == (Ending.BAD_PATH, True)
    assert stack.finish(stack.submit(line(end=3.0))).ending is Ending.SUCCEEDED


def test_a_useless_plan_that_preempts_stops_the_vehicle():
    stack, _ = under_way()
    assert stack.finish(stack.submit([])).ending is Ending.BAD_PATH
    assert stays_at_rest(stack)


def test_a_path_that_cannot_be_driven_is_aborted_with_the_refusal():
    stack, hairpin = Stack(), 1j + np.exp(1j * np.linspace(-pi / 2, pi / 2, 15)) + 6.0
    points = np.concatenate([line(end=5.75), hairpin, line(5.75, 0.0, 2.0)])
    outcome = stack.finish(stack.submit(points), 1.0)
    assert outcome == (Ending.BAD_PATH, fit_path(raw_of(points), CONFIG).refusal)


def test_a_late_replan_to_the_goal_just_reached_succeeds_without_a_fault():
    stack = Stack()
    stack.finish(stack.submit(line(end=3.0)))
    for stub in ([3.0], [3.02 + 0.01j, 3.0]):
        assert stack.finish(stack.submit(stub), 1.0).ending is Ending.SUCCEEDED
    assert stack.gate.state is State.FINISHED


def test_the_same_loop_sent_again_at_once_is_driven_again():
    stack, loop = Stack(), 6j + 6 * np.exp(1j * np.linspace(-pi / 2, 3 * pi / 2, 150))
    for _ in range(2):
        start = stack.now
        assert stack.finish(stack.submit(loop, path_id=7)).ending is Ending.SUCCEEDED
        assert stack.now - start > 2 * pi * 6 / 3.0


def test_another_planners_path_ends_the_goal_and_is_left_alone():
    stack, goal = under_way()
    stack.publish(raw_of(line(end=30.0)), 99)
    assert stack.finish(goal, 1.0) == (Ending.STOPPED, "another path has been published")
    stack.run(1.0)
    assert stack.gate.state is State.TRACKING


def test_replanning_does_not_hide_that_the_gate_cannot_start():
    stack = Stack()
    stack.reports = False
    goals = []
    for _ in range(6):
        goals.append(stack.submit(line()))
        stack.run(0.9)
    assert (Ending.TIMED_OUT, "odometry is silent") in stack.outcomes.values()


def test_a_slow_fit_is_waited_for_but_not_for_ever():
    stack = Stack(delay=8.0)
    assert stack.finish(stack.submit(line(end=3.0))).ending is Ending.SUCCEEDED
    stack.delay = inf
    assert stack.finish(stack.submit(line(3.0)), 70.0).ending is Ending.TIMED_OUT


@settings(max_examples=12)
@given(
    st.lists(
        st.tuples(
            st.sampled_from(["goal", "goal", "cancel", "estop", "enable", "disable"]),
            st.sampled_from([0.0, 0.1, 0.5]),
        ),
        max_size=10,
    )
)
def test_the_vehicle_is_driven_only_while_a_goal_is_open(steps):
    stack, goals, consent = Stack(), [], True
    for action, seconds in [*steps, ("cancel", 0.0), ("enable", 0.5)]:
        if action == "goal":
            goals.append(stack.submit(line(stack.truth.x, 40.0)))
        elif action == "cancel" and goals:
            stack.goals.cancel(goals[-1])
        elif action == "enable":
            consent |= not stack.follower.enable()
        elif action == "estop":
            stack.gate.estop(True, stack.now)
            stack.gate.estop(False, stack.now)
        elif action == "disable":
            stack.gate.disable(stack.now)
        consent &= action not in ("estop", "disable")
        stack.run(seconds)
        if not consent or (seconds == 0.5 and stack.goals.goal is None):
            assert stack.gate.state is not State.TRACKING
    assert set(stack.outcomes) == set(goals)
