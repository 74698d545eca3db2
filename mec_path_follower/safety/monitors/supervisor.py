"""All monitors as one, each given what it needs of the vehicle, the path and the commands."""

from math import inf

from ...config import Config
from ...events import Code, Event
from ...records import Progress, Sample, Setpoint, Validation
from ...vehicle.actuators import REST_SPEED
from .corridor import Corridor
from .drive import DriveMonitor
from .saturation import SaturationMonitor
from .signals import SignalMonitor
from .steering import SteeringMonitor

# The validator turns samples away for these when one of their signals is wrong.
_SYMPTOMS = (Code.POSITION_JUMP, Code.HEADING_JUMP, Code.NON_FINITE_INPUT)
_INTERVAL = 0.05  # s between checks of the drive and the steering, which take far longer to fail


class Supervisor:
    """A signal that disagrees with the pose explains any other fault, so it is named instead."""

    def __init__(self, config: Config) -> None:
        self._corridor, self._drive = Corridor(config), DriveMonitor(config)
        self._signals, self.steering = SignalMonitor(config), SteeringMonitor(config)
        self.saturation = SaturationMonitor(config)
        self._driver = config.speed.control == "driver"
        self._input_warnings: tuple[Event, ...] = ()
        self.finding: Event | None = None  # the signal that is wrong, if one is
        self.speed = self._told = 0.0  # m/s: measured, and commanded
        self.sigma = 0.0  # m, that the last usable sample stated
        self._noted, self._is_due = -inf, True

    def observe(self, validation: Validation, sample: Sample | None) -> None:
        """Hear the vehicle. ``sample`` is None unless it is usable."""
        self._input_warnings = validation.warnings
        if validation.reported is not None:  # also if turned away: a wrong signal may be why
            findings = self._signals.add(validation.reported)
            self.finding = findings[0] if findings else None
        if sample is not None:
            self.speed, self.sigma = sample.speed, validation.sigma
            self.steering.observe(sample)

    def sent(self, command: Setpoint, cornering: bool, now: float) -> None:
        """Note a command, and whether the limit of the lateral acceleration held it back."""
        if abs(now - self._noted) >= _INTERVAL:
            self._noted, self._is_due = now, True
            self.steering.sent(command, now)
            self.saturation.sent(command, cornering, abs(self.speed) < REST_SPEED, now)
        self._told = command.speed

    def restart(self, now: float) -> None:
        """Begin from what the vehicle is doing."""
        self._corridor.restart()
        self.steering.restart(now)
        self._drive.restart(self.speed, now)
        self._told = 0.0

    def warnings(self, now: float) -> list[Event]:
        """The signals that are absent or wrong, and the limits that hold the steering back."""
        return [*self._input_warnings, *self._signals.findings, *self.saturation.warnings(now)]

    def bad_input(self, trouble: Code | None) -> Event | None:
        """The fault of the inputs, if there is one. ``trouble`` is the watchdog's."""
        if self.finding or trouble is None:
            return self.finding
        return (self._signals.suspicion if trouble in _SYMPTOMS else None) or Event(trouble)

    def breach(self, progress: Progress, now: float) -> Event | None:
        """The fault, if a vehicle that is tracking has one."""
        breach = self._corridor.breach(progress, self.speed)
        if self._is_due:
            self._is_due, speed = False, self.speed
            if self._driver:
                drive = self._drive.against_the_path(progress.direction, speed, now)
            else:
                drive = self._drive.breach(self._told, speed, now)
            steering = self.steering.breach(speed if self._told else 0.0, progress.distance, now)
            breach = drive or breach or steering
        return breach and (self._signals.suspicion or breach)

    def rolls_on(self, now: float) -> Event | None:
        """The fault, if a vehicle that has no job does not stop, or does not stay at rest."""
        breach = None if self._driver else self._drive.breach(0.0, self.speed, now)
        return breach and (self._signals.suspicion or breach)
