"""The gate: the one state machine through which every command passes.

idle -> tracking       enabled, with fresh inputs, a path, and a pose near it
tracking -> finished   the end of the path; a new path leads back to tracking
tracking -> idle       disabled; or the path is withdrawn, and the next one resumes
any -> fault           see `Fault`; only `enable` leads out
"""

from math import inf

from ..config import Config
from ..records import Command, Measurement, Proposal, State
from ..vehicle.actuators import STILL_SPEED
from .fallback import Fallback
from .faults import Fault
from .inputs import Inputs
from .limits import Demand, Limiter
from .supervision import Corridor, SteeringCheck, objection_to_start

_CLOCK_SLACK = 0.2  # s that the clock may step back before that is a fault
_HANDOVER_MARGIN = 1.0  # s of stop commands beyond the expected braking time
# After these the pose is not to be believed, so the stop follows the plan from before.
_MISLEADING = (Fault.POSITION_JUMP, Fault.TIME_BACKWARDS, Fault.FROZEN_POSE)


class Gate:
    """Decides whether the vehicle may move, and limits what it is sent."""

    def __init__(self, config: Config, auto_enable: bool) -> None:
        self._config = config
        self._inputs, self._limiter = Inputs(config), Limiter(config)
        self._fallback = Fallback(config)
        self._corridor, self._steering_check = Corridor(config), SteeringCheck(config)
        self.state = State.IDLE
        self.reason = "waiting for odometry" if auto_enable else "not enabled"
        self.limited = False  # whether a limit changed the last command
        self._enabled = auto_enable  # whether it may start tracking when it can
        self._held: set[Fault] = set()  # the estop and the override, while they are on
        self._hands_off = False  # whether a stop leaves the steering to the driver
        self._now = self._issued = -inf
        self._release = -inf  # when the vehicle is handed back to its driver

    def observe(self, measurement: Measurement, now: float) -> None:
        """Take in a sample of odometry."""
        self._watch(now)
        self._inputs.observe(measurement, now)

    def command(self, proposal: Proposal, now: float) -> Command:
        """The command to send for a controller's proposal."""
        self._watch(now)
        if not self._inputs.accept(proposal, now):
            return self._issue(None, now)
        if self.state is State.TRACKING:
            self._supervise(proposal, now)
        elif self._enabled:
            self._try_to_start(proposal, now)
        return self._issue(proposal, now)

    def tick(self, now: float) -> Command | None:
        """Run the watchdogs. Returns a command when the controller's is overdue or after a stop."""
        self._watch(now)
        stop_unsent = self.state is not State.TRACKING and self._limiter.last.speed != 0.0
        if self._inputs.overdue(now) or (stop_unsent and now < self._release):
            return self._issue(None, now)
        return None

    def enable(self, now: float) -> str:
        """Clear any fault and start tracking. Returns why not, or nothing."""
        self._watch(now)
        if self.state is State.TRACKING:
            return ""
        if obstacle := self._obstacle(now):
            return obstacle
        proposal = self._inputs.proposal
        assert proposal is not None
        if proposal.progress.arrived:
            return "the end of the path has been reached; send a new path"
        if objection := objection_to_start(proposal.progress, self._config):
            return objection
        self._start(proposal, now)
        return ""

    def disable(self, now: float) -> None:
        """Stop the vehicle, then leave it to its driver. A fault stays latched."""
        self._enabled = False
        if self.state is not State.FAULT:
            self.state, self.reason = State.IDLE, "not enabled"
        if Fault.ESTOP not in self._held:
            self._release = min(self._release, self._stopped_by(now))

    def estop(self, pressed: bool, now: float) -> None:
        """Stop while pressed. Releasing it does not restart the vehicle."""
        self._hold(Fault.ESTOP, pressed)
        if pressed:
            self._hands_off |= now >= self._release  # stop a driver, but do not steer for them
            self._fail(Fault.ESTOP)
            self._release = inf

    def override(self, held: bool, now: float) -> None:
        """The driver takes over: zero speed, and the steering is let go."""
        self._hold(Fault.OVERRIDE, held)
        if held and (self._enabled or now < self._release):
            self._fail(Fault.OVERRIDE)
            self._hands_off = True
            if Fault.ESTOP not in self._held:
                self._release = min(self._release, self._stopped_by(now))

    def trip(self, reason: str, now: float) -> Command:
        """Latch a fault that only the caller can see, and return the stop."""
        self._fail(reason)
        return self._issue(None, now)

    def ages(self, now: float) -> tuple[float, float]:
        """Seconds since the last usable odometry and the last usable proposal."""
        return self._inputs.ages(now)

    def _hold(self, signal: Fault, on: bool) -> None:
        (self._held.add if on else self._held.discard)(signal)

    def _fail(self, reason: str) -> None:
        self._enabled = False
        if self.state is not State.FAULT:  # the first cause is the one worth knowing
            self.state, self.reason = State.FAULT, str(reason)

    def _stopped_by(self, now: float) -> float:
        speed = abs(self._inputs.measurement.speed) if self._inputs.measurement else 0.0
        return now + speed / self._config.speed.stop_deceleration + _HANDOVER_MARGIN

    def _watch(self, now: float) -> None:
        """The watchdogs, which run on every call."""
        if now < self._now - _CLOCK_SLACK:
            if self.state is State.TRACKING:
                self._fail(Fault.TIME_BACKWARDS)
            self._inputs.expire()
            self._release += now - self._now
            self._now = self._issued = now
        self._now = max(now, self._now)
        if self.state is State.TRACKING:
            if trouble := self._inputs.trouble(now):
                self._fail(trouble)
        elif self.state is State.IDLE and self._enabled:
            self.reason = self._obstacle(now) or self.reason

    def _obstacle(self, now: float) -> str:
        """What is missing for a start, apart from the pose."""
        if self._held:
            return f"{min(self._held)} is still on"
        if trouble := self._inputs.trouble(now):
            return str(trouble)
        assert self._inputs.proposal is not None
        return self._inputs.proposal.progress.problem

    def _try_to_start(self, proposal: Proposal, now: float) -> None:
        progress = proposal.progress
        if progress.refused:
            self._fail(progress.problem)
        elif self._obstacle(now):
            return
        elif progress.arrived:
            self.state, self.reason = State.FINISHED, "reached the end of the path"
        elif objection := objection_to_start(progress, self._config):
            self._fail(objection)
        else:
            self._start(proposal, now)

    def _start(self, proposal: Proposal, now: float) -> None:
        if now >= self._release or self._hands_off:
            self._hands_off = False
            self._follow_the_driver(proposal)
            self._issued = now - 1.0 / self._config.controller.rate
        self._corridor.restart()
        self._steering_check.restart(self._steering_of(proposal), now)
        self.state, self.reason, self._enabled, self._release = State.TRACKING, "", True, inf

    def _supervise(self, proposal: Proposal, now: float) -> None:
        progress = proposal.progress
        if progress.refused:
            self._fail(progress.problem)
        elif progress.problem:
            self.state, self.reason = State.IDLE, progress.problem
            self._release = self._stopped_by(now)
        elif breach := (
            proposal.fault
            or self._corridor.breach(progress, proposal.measurement.speed)
            or self._steering_check.breach(self._steering_of(proposal), now)
        ):
            self._fail(breach)
        elif progress.arrived:
            self.state, self.reason = State.FINISHED, "reached the end of the path"

    @staticmethod
    def _steering_of(proposal: Proposal) -> float:
        measured = proposal.measurement.steering_angle
        return proposal.steering_estimate if measured is None else measured

    def _follow_the_driver(self, proposal: Proposal) -> None:
        self._limiter.restart(
            self._steering_of(proposal), proposal.measurement.speed, proposal.terms.resistance
        )

    def _issue(self, proposal: Proposal | None, now: float) -> Command:
        dt, self._issued = max(now - self._issued, 0.0), now
        active = now < self._release
        if not active or self._hands_off:
            if self._inputs.proposal is not None:
                self._follow_the_driver(self._inputs.proposal)
            self._limiter.last = sent = Demand(0.0, self._limiter.last.steering_angle, 0.0)
            self.limited = False
        else:
            sent = self._limited(None if self.reason in _MISLEADING else proposal, now, dt)
            self._steering_check.sent(sent.steering_angle, now)
        return Command(*sent, self.state, self.reason, now, active)

    def _limited(self, proposal: Proposal | None, now: float, dt: float) -> Demand:
        fallback, limiter = self._fallback, self._limiter
        if proposal is not None:
            fallback.follow(proposal)
        resistance = fallback.proposal.terms.resistance if fallback.proposal else 0.0
        if proposal is not None:
            asked = Demand(proposal.effort, proposal.steering_angle, proposal.speed)
        else:
            fresh = self._inputs.ages(now)[0] < 2.0 / self._config.controller.rate
            odometry = self._inputs.measurement if fresh else None
            dt = min(dt, self._config.safety.timeout)
            asked = fallback.demand(limiter.last, odometry, limiter.believable(resistance), dt)
        if self.state is not State.TRACKING:
            standing = abs(fallback.speed) < STILL_SPEED
            held = Demand(0.0, limiter.last.steering_angle, 0.0)
            asked = held if standing else asked._replace(speed=0.0)
        sent = limiter.apply(asked, fallback.speed, resistance, dt)
        self.limited = sent.steering_angle != asked.steering_angle or (
            abs(sent.effort - asked.effort) > 1e-9 and self._config.steering.interface == "effort"
        )
        return sent
