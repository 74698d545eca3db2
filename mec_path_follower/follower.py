"""The whole control chain in one object, for programs that do not use the nodes."""

from typing import Any

from .config import Config
from .control.interface import Controller
from .control.modes import make_controller
from .control.user_law import LawFunction
from .errors import InputError
from .events import Code, Event
from .guidance.projector import Projector
from .guidance.resume import SavedJob
from .guidance.route import Route
from .path.path import Path
from .records import Command, Measurement, Sample, State, Terms
from .safety.gate.gate import Gate
from .safety.wording import describe
from .saved import part_of, state_of
from .sensing.clock import StampClock
from .sensing.validator import Validator


class Follower:
    """The projector, controller and gate that the nodes run. It starts enabled.

    ``saved`` is from `save`. A job that resumes from it waits for `enable`.

    >>> from mec_path_follower import load_config, load_path
    >>> config = load_config("car")
    >>> follower = Follower(load_path("paper1", config), config)
    >>> str(follower.step(Measurement(0.0, x=0.0, y=0.2, yaw=0.0, speed=3.0, yaw_rate=0.0)).state)
    'tracking'
    """

    def __init__(
        self,
        path: Path,
        config: Config,
        *,
        law: LawFunction | None = None,
        saved: Any = None,
        _controller: Controller | None = None,
        _enabled: bool = True,
    ) -> None:
        self._config = config
        self._set_aside: list[Event] = []
        calibration = None
        try:
            calibration = part_of(saved, "calibration")
            job = SavedJob.read(part_of(saved, "progress"))
        except InputError as error:
            job, self._set_aside = None, [Event(Code.STATE_SET_ASIDE, (str(error),))]
        self._may_resume = job is not None  # and nobody has called `enable` since
        self._validator, self._projector = Validator(config), Projector(config, saved=job)
        self._controller = _controller or make_controller(config, law, calibration)
        self._gate = Gate(config, auto_enable=_enabled)
        self._command = Command(
            0.0, 0.0, 0.0, State.IDLE, self._gate.reason, active=False, steering_enabled=False
        )
        self._terms = Terms()
        self._clock = StampClock(config)
        self.set_path(path)

    @property
    def terms(self) -> Terms:
        """What the controller believes, and the parts of its last command."""
        return self._terms

    @property
    def warnings(self) -> list[str]:
        """What is amiss, such as a signal that is done without."""
        return [describe(event) for event in self._set_aside + self._gate.warnings()]

    def step(self, measurement: Measurement, now: float | None = None) -> Command:
        """The command for a new measurement. Unusable measurements lead to a stop, not an error.

        Give ``now``, on the measurements' clock, if they are old by the time they arrive.
        """
        validation = self._validator.check(_in_floats(measurement))
        sample = validation.result if isinstance(validation.result, Sample) else None
        if now is None or not self._clock.set(now):
            self._clock.advance(float(measurement.time), sample is not None)
        now = self._clock.now
        self._gate.observe(validation, now)
        tracking = sample and self._projector.step(sample)
        if tracking is None:
            return self.tick(now)
        if self._may_resume and Code.JOB_RESUMED in dict(tracking.progress.warnings):
            self._gate.disable(now)
        self._gate.track(tracking, now)
        proposal = self._controller.step(tracking, now)
        self._terms = proposal.terms
        return self._sent(self._gate.command(proposal, now))

    def tick(self, now: float) -> Command:
        """The command for a period without a measurement; a stop once that has lasted too long."""
        self._clock.set(now)
        command = self._gate.tick(self._clock.now)
        return self._command if command is None else self._sent(command)

    def set_path(self, path: Path) -> None:
        """Follow another path, without a jump in steering. The same one keeps its progress."""
        self._projector.set_route(Route.prepare(path, self._config))

    def set_shift(self, shift: float) -> None:
        """Drive this many metres to the left of the path, easing over without a jolt."""
        self._projector.adjust({"path.shift": shift})

    def save(self) -> dict[str, Any]:
        """The calibration and the progress, as plain JSON data for ``saved``."""
        return state_of(calibration=self._controller.calibration(), progress=self._projector.save())

    def set_max_speed(self, speed: float) -> None:
        """Cap the speed, in m/s. Zero pauses and keeps the job; infinity lifts the cap."""
        self._gate.arbiter.max_speed = float(speed)
        if not speed >= 0.0:
            raise InputError(f"max_speed must be 0 or more, not {speed}; the vehicle pauses")

    def enable(self) -> str:
        """Clear a fault, and track now or when a path comes. Returns why not; empty on success."""
        self._may_resume = False
        return describe(self._gate.enable(self._clock.now))

    def disable(self) -> None:
        """Stop the vehicle and go idle."""
        self._gate.disable(self._clock.now)

    def estop(self) -> None:
        """Stop the vehicle with a fault, until `enable` is called."""
        self._gate.estop(True, self._clock.now)
        self._gate.estop(False, self._clock.now)

    def override(self) -> None:
        """Command zero speed and let go of the steering, until `enable` is called."""
        self._gate.override(True, self._clock.now)
        self._gate.override(False, self._clock.now)

    def _sent(self, command: Command) -> Command:
        self._command = command
        self._controller.applied(command)
        self._projector.applied(command)
        return command


def _in_floats(m: Measurement) -> Measurement:
    """NumPy's scalars are slow, and single precision would spread through the filter."""
    signals = m.yaw, m.speed, m.yaw_rate, m.steering_angle, m.position_sigma
    implement = m.hitch_angle, m.implement_x, m.implement_y
    optional = [None if signal is None else float(signal) for signal in signals + implement]
    return Measurement(float(m.time), float(m.x), float(m.y), *optional)
