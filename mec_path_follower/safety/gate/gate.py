"""The gate: every command passes here, and only the gate lets the vehicle move.

It hears the vehicle (`observe`) and the projector (`track`) itself. Of the controller it takes a
command, a stop plan and a request to stop (`command`), and it limits them all.
"""

from collections.abc import Mapping
from math import inf

from ...config import Config
from ...events import Code, Event
from ...records import Command, Progress, Proposal, State, Tracking, Validation
from ..monitors.corridor import objection_to_start
from ..monitors.supervisor import Supervisor
from ..monitors.whereabouts import DrivenAway, Outage
from ..wording import describe
from .arbiter import Arbiter, Source
from .modes import ENABLED, STATES, TRANSITIONS, Mode, Trigger
from .pedals import PedalLimiter
from .watchdog import Watchdog

_CLOCK_SLACK = 0.2  # s that the clock may step back before that is a fault
_HANDOVER_MARGIN = 1.0  # s of stop commands beyond the expected braking time
# After these the measurements are not to be believed, so the stop follows the plan from before.
_MISLEADING = (
    *(Code.POSITION_JUMP, Code.HEADING_JUMP, Code.TIME_BACKWARDS, Code.FROZEN_POSE),
    *(Code.BAD_SPEED, Code.BAD_HEADING, Code.BAD_YAW_RATE, Code.BAD_STEERING_ANGLE),
)
# These may pass by themselves, so with `safety.resume_within` they are a pause.
_BAD_POSE = (
    *(Code.UNCERTAIN_POSE, Code.NO_FIX, Code.ODOMETRY_SILENT, Code.LOCALISATION_SILENT),
    *(Code.POSITION_JUMP, Code.HEADING_JUMP, Code.FROZEN_POSE, Code.NO_SPEED),
)


class Gate:
    """Decides whether the vehicle may move, and limits what it is sent."""

    def __init__(self, config: Config, auto_enable: bool) -> None:
        self._config, self._driver = config, config.speed.control == "driver"
        self.watchdog, self.arbiter = Watchdog(config), Arbiter(config)
        self._monitors = Supervisor(config)
        self._away, self._outage = DrivenAway(config), Outage(config)
        self._may_pause = config.safety.resume_within is not None and not self._driver
        self._pedals = PedalLimiter(config)
        self._mode = Mode.ARMED if auto_enable else Mode.OFF
        self.fault = ""
        self.reason = describe(Event(Code.NO_ODOMETRY_YET if auto_enable else Code.NOT_ENABLED))
        self._vetoes: dict[str, Event | None] = {}  # what forbids a start, by its source
        self._proposal: Proposal | None = None  # the last, usable or not
        self._done = 0  # the revision of the reference that was driven to its end
        self._signals: Mapping[str, float] = {}  # as they were when it last tracked
        self._now = -inf
        self._release = -inf  # when the vehicle is handed back to its driver

    @property
    def state(self) -> State:
        """The mode, as users are shown it."""
        return STATES[self._mode]

    def warnings(self) -> list[Event]:
        """What is amiss, whether or not it has stopped the vehicle."""
        warnings = self._monitors.warnings(self._now) + self.arbiter.warnings()
        for stage in self.watchdog.progress, self._proposal:
            warnings += stage.warnings if stage else ()
        return warnings

    def observe(self, validation: Validation, now: float) -> None:
        """Hear the vehicle."""
        self._watch(now)
        sample = self.watchdog.measured(validation.result, now)
        self._monitors.observe(validation, sample)
        unattended = self._mode is Mode.FINISHED or (
            self._mode is Mode.ARMED and now >= self._release
        )
        if unattended and sample and (away := self._away.breach(sample)):
            self._fire(Trigger.DISABLE, now, away)

    def track(self, tracking: Tracking, now: float) -> None:
        """Hear the projector."""
        self.watchdog.projected(tracking, now)

    def command(self, proposal: Proposal, now: float) -> Command:
        """The command to send for a controller's proposal."""
        self._watch(now)
        self._proposal, progress = proposal, self.watchdog.progress
        usable = self.watchdog.proposed(proposal, now)
        if progress is not None and self._mode in ENABLED:
            if refusal := self._refusal(progress):
                self._fail(refusal, now)
            elif self._mode is Mode.TRACKING:
                self._supervise(progress, now)
            elif usable or self._mode is Mode.PAUSED:
                self._wait(progress, now)
        return self._issue(proposal if usable else None, now)

    def tick(self, now: float) -> Command | None:
        """Run the watchdog. Returns a command when the controller's is overdue or after a stop."""
        self._watch(now)
        stop_unsent = self._mode is not Mode.TRACKING and self.arbiter.last.speed != 0.0
        if self.watchdog.overdue(now) or (stop_unsent and now < self._release):
            return self._issue(None, now)
        return None

    def enable(self, now: float) -> Event | None:
        """Clear any fault, and track now or when a path comes. Returns why not, or nothing."""
        self._watch(now)
        if self._mode is Mode.TRACKING:
            return None
        if obstacle := self._obstacle(now):
            return obstacle
        progress = self.watchdog.progress
        assert progress is not None
        objection = self._refusal(progress)
        if not objection and not progress.problem:
            done = Event(Code.PATH_DONE) if progress.arrived else None
            objection = done or objection_to_start(progress, self._config)
        if objection:
            return objection
        self._fire(Trigger.ENABLE, now, progress.problem)
        self._monitors.restart(now)
        self._away.restart(has_tracked=False)
        if not progress.problem:
            self._start(now)
        return None

    def disable(self, now: float, why: Code = Code.NOT_ENABLED) -> None:
        """Stop the vehicle, then leave it to its driver. A fault stays latched."""
        self._fire(Trigger.DISABLE, now, Event(why))
        self._hand_back(now)

    def estop(self, pressed: bool, now: float) -> None:
        """Stop while pressed. Releasing it does not restart the vehicle."""
        self._vetoes["estop"] = Event(Code.STILL_ON, (Code.ESTOP,)) if pressed else None
        if pressed:
            if now >= self._release:  # stop a driver, but do not steer for them
                self.arbiter.source = Source.DRIVER
            self._fail(Event(Code.ESTOP), now)
            self._release = inf

    def override(self, held: bool, now: float) -> None:
        """The driver takes over: zero speed, and the steering is let go, whatever went before."""
        self._vetoes["override"] = Event(Code.STILL_ON, (Code.OVERRIDE,)) if held else None
        if held and (self._mode in ENABLED or now < self._release):
            self._fail(Event(Code.OVERRIDE), now)
            self.arbiter.source = Source.DRIVER
            self._hand_back(now)

    def veto(self, source: str, event: Event | None, now: float) -> None:
        """Nothing starts while a source objects, and a new objection takes back the consent.

        None lifts that source's veto. One from before the first proposal only delays the start.
        """
        if event and not self._vetoes.get(source) and self._mode in ENABLED and self._proposal:
            self._fail(event, now)
        self._vetoes[source] = event

    def wait_for_drive(self, waiting: bool) -> None:
        """While a kit shifts or engages: ask for its gear, hold the brake, and expect no motion."""
        self._pedals.drive_is_ready = not waiting

    def trip(self, code: Code, now: float) -> Command:
        """Latch a fault that only the caller can see, and return the stop."""
        self._fail(Event(code), now)
        return self._issue(None, now)

    def _fire(self, trigger: Trigger, now: float, *why: Event | None) -> bool:
        """The only place where the mode changes. False if the table has no such transition."""
        mode = TRANSITIONS[self._mode].get(trigger)
        if mode is None:
            return False
        self._mode, self.reason = mode, describe(*why)
        self.fault = why[0].code.value if mode is Mode.FAULT and why[0] else ""
        if mode is Mode.TRACKING:
            self._release = inf
        elif mode in (Mode.OFF, Mode.ARMED) or self._driver:  # who will not stop for a command
            self._hand_back(now)
        return True

    def _fail(self, event: Event, now: float, *context: Event) -> None:
        """A fault; or a pause, if it is the pose's and the keys allow one."""
        sample, outage = self.watchdog.sample, self._outage
        passing = self._may_pause and event.code in _BAD_POSE
        if passing and sample and self._fire(Trigger.POSE_LOST, now, event, Event(Code.POSE_PAUSE)):
            outage.begin(event, sample, self._monitors.sigma, now)
        elif passing and self._mode is Mode.PAUSED and not outage.has_expired(now):
            outage.is_over(None, now)
        elif not self._fire(Trigger.FAIL, now, event, *context):
            return
        if event.code in _MISLEADING and self.arbiter.source is Source.CONTROLLER:
            self.arbiter.source = Source.STOP_PLAN

    def _hand_back(self, now: float) -> None:
        """End the commands once the vehicle has had time to stop, unless the estop is on."""
        if not self._vetoes.get("estop"):
            speed = abs(self.watchdog.sample.speed) if self.watchdog.sample else 0.0
            stopped = now + speed / self._config.speed.stop_deceleration + _HANDOVER_MARGIN
            self._release = min(self._release, stopped)

    def _watch(self, now: float) -> None:
        """Runs on every call."""
        if now < self._now - _CLOCK_SLACK:
            if self._mode in (Mode.TRACKING, Mode.PAUSED):
                self._fail(Event(Code.TIME_BACKWARDS), now)
            self.watchdog.expire()
            self._release += now - self._now
            self._now = self.arbiter.time = now
        elif now > self._now:
            self._now = now
        mode = self._mode
        if mode is Mode.PAUSED and self._outage.has_expired(now):
            self._fire(Trigger.FAIL, now, *self._outage.cause)
        elif mode is Mode.TRACKING or mode is Mode.PAUSED:
            if trouble := self._monitors.bad_input(self.watchdog.trouble(now)):
                self._fail(trouble, now)
        elif mode is Mode.ARMED:
            self.reason = describe(self._obstacle(now)) or self.reason

    def _obstacle(self, now: float) -> Event | None:
        """What forbids a start on any path."""
        veto = next(filter(None, map(self._vetoes.get, sorted(self._vetoes))), None)
        return veto or self._monitors.bad_input(self.watchdog.trouble(now))

    def _refusal(self, progress: Progress) -> Event | None:
        """Why the projector or the controller will not drive this path."""
        if progress.problem:
            return progress.problem if progress.refused else None
        return self._proposal.fault if self._proposal else None

    def _wait(self, progress: Progress, now: float) -> None:
        """Enabled, but not tracking: start as soon as there is a job."""
        finished = self._mode is Mode.FINISHED
        if self._steers(now) and (breach := self._monitors.rolls_on(now)):
            self._fail(breach, now)
        elif self._mode is Mode.PAUSED:
            if self._outage.is_over(self.watchdog.sample, now):
                self._fire(Trigger.POSE_BACK, now, progress.problem)
                self._wait(progress, now)
        elif self._obstacle(now):
            return
        elif progress.problem:
            self.reason = self.reason if finished else describe(progress.problem)
        elif finished and progress.arrived:
            self._done = progress.revision
        elif finished and progress.revision <= self._done:
            self._fail(Event(Code.JOB_FORGOTTEN), now)
        elif objection := objection_to_start(progress, self._config):
            self._fail(objection, now)
        else:
            self._start(now)

    def _start(self, now: float) -> None:
        if not self._steers(now):
            self.arbiter.take_over(self._monitors.steering.angle, self._monitors.speed, now)
        self.arbiter.source = Source.CONTROLLER
        self._monitors.restart(now)
        self._away.restart(has_tracked=True)
        self._fire(Trigger.START, now)

    def _supervise(self, progress: Progress, now: float) -> None:
        if progress.problem:
            self._fire(Trigger.WITHDRAW, now, progress.problem)
        elif breach := self._monitors.breach(progress, now):
            self._fail(breach, now, *self._monitors.saturation.warnings(now))
        elif progress.finished:
            self._done = progress.revision
            self._fire(Trigger.ARRIVE, now, Event(Code.ARRIVED))

    def _steers(self, now: float) -> bool:
        return now < self._release and self.arbiter.source is not Source.DRIVER

    def _issue(self, proposal: Proposal | None, now: float) -> Command:
        arbiter, monitors, go = self.arbiter, self._monitors, self._mode is Mode.TRACKING
        active, steers, enabled = now < self._release, self._steers(now), self._mode in ENABLED
        proposal = self._pedals.interlocked(proposal, self.watchdog.sample)
        if steers:
            sample = self.watchdog.sample if proposal else self.watchdog.fresh(now)
            sent = arbiter.steer(proposal, None if monitors.finding else sample, go, now)
            expected = sent._replace(speed=0.0) if self._pedals.waiting else sent
            monitors.sent(expected, arbiter.limiter.cornering, now)
        else:
            near = arbiter.last.steering_angle if active else None
            sent = arbiter.let_go(proposal, monitors.steering.observed(near), now)
        if self._mode is Mode.PAUSED:
            self._outage.sent(sent.steering_angle, arbiter.speed, now)
        elif go:
            assert self.watchdog.progress is not None
            waiting, self._signals = self.watchdog.progress.waiting, self.watchdog.progress.signals
            why = arbiter.pause or (Code.PLANNED_STOP if waiting else None)
            self.reason = describe(Event(why)) if why else ""
        status = self.state, self.reason, now, active, steers, self.fault, enabled, self._signals
        if not steers and self._release < inf:  # the driver has it, and no estop stops them
            self._pedals.leave_to_driver()
        throttle, brake = self._pedals.apply(proposal, sent.speed, go, now)
        return Command(sent.effort, sent.steering_angle, sent.speed, *status, throttle, brake)
