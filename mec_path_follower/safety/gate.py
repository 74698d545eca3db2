"""The gate: the one state machine through which every command passes.

idle -> tracking       enabled, with sound inputs, a path, and a pose near it
tracking -> finished   at rest at the end of the path; a new path leads back to tracking
tracking -> idle       disabled; or the path is withdrawn, and the next one resumes
any -> fault           see `Fault`; only `enable` leads out
"""

from math import inf

from ..config import Config
from ..records import PAUSED, WAITING, Command, Measurement, Proposal, State
from .corridor import objection_to_start
from .faults import JUMPS, NOT_ENABLED, Fault
from .helm import Helm
from .inputs import Inputs
from .supervisor import Supervisor

_CLOCK_SLACK = 0.2  # s that the clock may step back before that is a fault
_HANDOVER_MARGIN = 1.0  # s of stop commands beyond the expected braking time
# After these the pose is not to be believed, so the stop follows the plan from before.
_MISLEADING = (*JUMPS, Fault.TIME_BACKWARDS, Fault.FROZEN_POSE)


class Gate:
    """Decides whether the vehicle may move, and limits what it is sent."""

    def __init__(self, config: Config, auto_enable: bool) -> None:
        self._config = config
        self._inputs, self._supervisor, self._helm = (
            Inputs(config),
            Supervisor(config),
            Helm(config),
        )
        self._driver = config.speed.control == "driver"
        self.state = State.IDLE
        self.reason = "waiting for odometry" if auto_enable else NOT_ENABLED
        self._measured: float | None = None  # the stamp that the last command answered, if any
        self._period = 1.0 / config.controller.rate
        self._enabled = auto_enable  # the operator's consent: it may start tracking when it can
        self._held: dict[str, str] = {}  # what forbids a start, by its source
        self._hands_off = False  # whether a stop leaves the steering to the driver
        self._blind = False  # whether a stop is steered by the last plan alone
        self._done = 0  # the revision of the reference that was driven to its end
        self._cap = inf  # m/s, as it was given
        self._now = self._issued = -inf
        self._release = -inf  # when the vehicle is handed back to its driver

    @property
    def limited(self) -> bool:
        """Whether a limit changed the last command's steering."""
        return self._helm.limited

    def warnings(self) -> list[str]:
        """What is amiss, whether or not it has stopped the vehicle."""
        warnings = self._inputs.warnings()
        if self._driver and self._helm.max_speed < inf:
            warnings.append("max_speed has no effect, since speed.control is driver")
        elif not self._cap >= 0.0:
            warnings.append(f"max_speed must be 0 or more: {self._cap:g} pauses the vehicle")
        return warnings

    def ages(self, now: float) -> tuple[float, float]:
        """Seconds since the last usable odometry and the last usable proposal."""
        return self._inputs.ages(now)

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
            self._wait(proposal, now)
        return self._issue(proposal, now)

    def tick(self, now: float) -> Command | None:
        """Run the watchdogs. Returns a command when the controller's is overdue or after a stop."""
        self._watch(now)
        stop_unsent = self.state is not State.TRACKING and self._helm.last.speed != 0.0
        if self._inputs.overdue(now) or (stop_unsent and now < self._release):
            return self._issue(None, now)
        return None

    def enable(self, now: float) -> str:
        """Clear any fault, and track now or when a path comes. Returns why not, or nothing."""
        self._watch(now)
        if self.state is State.TRACKING:
            return ""
        if obstacle := self._obstacle(now):
            return obstacle
        proposal = self._inputs.proposal
        assert proposal is not None
        progress = proposal.progress
        if progress.refused:
            return progress.problem
        if progress.problem:
            self._enabled = True
            self._stand_down(State.IDLE, progress.problem, now)
            self._supervisor.restart(proposal, now)
            return ""
        if progress.arrived:
            return "the end of the path has been reached; send a new path"
        if objection := objection_to_start(progress, self._config):
            return objection
        self._start(proposal, now)
        return ""

    def disable(self, now: float) -> None:
        """Stop the vehicle, then leave it to its driver. A fault stays latched."""
        self._enabled = False
        if self.state is State.FAULT:
            self._hand_back(now)
        else:
            self._stand_down(State.IDLE, NOT_ENABLED, now)

    def estop(self, pressed: bool, now: float) -> None:
        """Stop while pressed. Releasing it does not restart the vehicle."""
        self._hold(Fault.ESTOP, f"{Fault.ESTOP} is still on" if pressed else "")
        if pressed:
            self._hands_off |= now >= self._release  # stop a driver, but do not steer for them
            self._fail(Fault.ESTOP, now)
            self._release = inf

    def override(self, held: bool, now: float) -> None:
        """The driver takes over: zero speed, and the steering is let go."""
        self._hold(Fault.OVERRIDE, f"{Fault.OVERRIDE} is still on" if held else "")
        if held and (self._enabled or now < self._release):
            self._fail(Fault.OVERRIDE, now)
            self._hands_off = True
            self._hand_back(now)

    def veto(self, source: str, reason: str, now: float) -> None:
        """Nothing starts while a source gives a reason, and a new one takes back the consent.

        An empty reason lifts that source's veto. One from before the first proposal only delays.
        """
        new = reason and source not in self._held
        self._hold(source, reason)
        if new and self._enabled and self._inputs.proposal is not None:
            self._fail(reason, now)

    def set_max_speed(self, speed: float) -> None:
        """Cap the speed in both directions. Zero pauses, and so does what is no speed."""
        self._cap, self._helm.max_speed = speed, speed if speed > 0.0 else 0.0

    def trip(self, reason: str, now: float) -> Command:
        """Latch a fault that only the caller can see, and return the stop."""
        self._fail(reason, now)
        return self._issue(None, now)

    def _hold(self, source: str, reason: str) -> None:
        if reason:
            self._held[source] = reason
        else:
            self._held.pop(source, None)

    def _fail(self, reason: str, now: float) -> None:
        self._enabled = False
        if self.state is not State.FAULT:  # the first cause is the one worth knowing
            self.state, self.reason = State.FAULT, str(reason)
            self._blind = reason in _MISLEADING or reason == self._inputs.suspicion
            if self._driver:  # who will not stop because a command says so
                self._hand_back(now)

    def _stand_down(self, state: State, reason: str, now: float) -> None:
        self.state, self.reason = state, reason
        if state is State.IDLE or self._driver:
            self._hand_back(now)

    def _hand_back(self, now: float) -> None:
        """End the commands once the vehicle has had time to stop, unless the estop is on."""
        if Fault.ESTOP not in self._held:
            speed = abs(self._inputs.measurement.speed) if self._inputs.measurement else 0.0
            stopped = now + speed / self._config.speed.stop_deceleration + _HANDOVER_MARGIN
            self._release = min(self._release, stopped)

    def _watch(self, now: float) -> None:
        """The watchdogs, which run on every call."""
        if now < self._now - _CLOCK_SLACK:
            if self.state is State.TRACKING:
                self._fail(Fault.TIME_BACKWARDS, now)
            self._inputs.expire()
            self._release += now - self._now
            self._now = self._issued = now
        self._now = max(now, self._now)
        if self.state is State.TRACKING:
            if trouble := self._inputs.trouble(now):
                self._fail(trouble, now)
        elif self.state is State.IDLE and self._enabled:
            self.reason = self._obstacle(now) or self.reason

    def _obstacle(self, now: float) -> str:
        """What forbids a start on any path."""
        return self._held[min(self._held)] if self._held else self._inputs.trouble(now)

    def _wait(self, proposal: Proposal, now: float) -> None:
        """Enabled, but not tracking: start as soon as there is a job."""
        progress = proposal.progress
        commanding = now < self._release and not self._hands_off
        if progress.refused:
            self._fail(progress.problem, now)
        elif commanding and (breach := self._supervisor.rolls_on(proposal, now)):
            self._fail(self._inputs.suspicion or breach, now)
        elif self._obstacle(now):
            return
        elif progress.problem:
            self.reason = progress.problem if self.state is State.IDLE else self.reason
        elif self.state is State.FINISHED and progress.arrived:
            self._done = progress.revision
        elif self.state is State.FINISHED and progress.revision <= self._done:
            self._fail(Fault.JOB_FORGOTTEN, now)
        elif objection := objection_to_start(progress, self._config):
            self._fail(objection, now)
        else:
            self._start(proposal, now)

    def _start(self, proposal: Proposal, now: float) -> None:
        if now >= self._release or self._hands_off:
            self._helm.take_over(proposal)
            self._issued = now - self._period
        self._supervisor.restart(proposal, now)
        self.state, self.reason, self._enabled, self._release = State.TRACKING, "", True, inf
        self._hands_off = self._blind = False

    def _supervise(self, proposal: Proposal, now: float) -> None:
        progress = proposal.progress
        if progress.refused:
            self._fail(progress.problem, now)
        elif progress.problem:
            self._stand_down(State.IDLE, progress.problem, now)
        elif breach := self._supervisor.breach(proposal, now):
            self._fail(self._inputs.suspicion or breach, now)
        elif self._supervisor.has_finished(proposal):
            self._done = progress.revision
            self._stand_down(State.FINISHED, "reached the end of the path", now)

    def _issue(self, proposal: Proposal | None, now: float) -> Command:
        dt, self._issued = max(now - self._issued, 0.0), now
        # Proposals that were held up arrive in a burst; each has earned its sample's time.
        measured = None if proposal is None else proposal.measurement.time
        if measured is not None and self._measured is not None:
            dt = max(dt, min(measured - self._measured, self._period))
        self._measured = measured
        inputs, go, active = self._inputs, self.state is State.TRACKING, now < self._release
        if go:
            waiting = WAITING if inputs.proposal and inputs.proposal.progress.waiting else ""
            self.reason = waiting if self._helm.max_speed or self._driver else PAUSED
        if not active or self._hands_off:
            sent = self._helm.let_go(inputs.proposal)
        else:
            odometry = inputs.fresh_odometry(now) if proposal is None or self._blind else None
            sent = self._helm.steer(None if self._blind else proposal, odometry, go, dt)
            self._supervisor.sent(sent, now)
        return Command(*sent, self.state, self.reason, now, active)
