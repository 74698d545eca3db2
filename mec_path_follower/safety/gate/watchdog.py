"""Watches that the vehicle, the projector and the controller keep delivering."""

from math import inf, isfinite

from ...config import Config
from ...events import Code
from ...records import Progress, Proposal, Sample, Tracking

_LATE = 1.6  # usual intervals after which the next proposal is overdue
_INTERVAL_SMOOTHING = 0.2


class Watchdog:
    """The last usable message of each input, when it came, and what has been wrong since."""

    def __init__(self, config: Config) -> None:
        self._timeout = config.safety.timeout
        self._period = self._interval = 1.0 / config.controller.rate
        self.sample: Sample | None = None
        self.progress: Progress | None = None
        self._odometry_trouble = Code.ODOMETRY_SILENT
        self._controller_trouble = Code.CONTROLLER_SILENT
        self.expire()

    def expire(self) -> None:
        """Count all that has arrived as too old, as after a jump of the clock."""
        self._returned = -inf  # when odometry last came back after a gap
        self._measured = self._projected = self._proposed = -inf
        self._steering_measured = inf  # a sensor counts once it has been heard

    def measured(self, sample: Sample | Code, now: float) -> Sample | None:
        """Take in the validator's result. Returns the sample if it is usable."""
        if isinstance(sample, Code):
            self._odometry_trouble = sample
        elif abs(age := now - sample.time) > self._timeout:
            self._odometry_trouble = Code.STALE_STAMPS if age > 0.0 else Code.FUTURE_STAMPS
        else:
            if now - self._measured > self._timeout:
                self._returned = now
            self.sample, self._measured, self._odometry_trouble = sample, now, Code.ODOMETRY_SILENT
            if sample.steering_angle is not None:
                self._steering_measured = now
            return sample
        return None

    def projected(self, tracking: Tracking, now: float) -> None:
        """Take in the projector's progress."""
        progress, age = tracking.progress, now - tracking.measurement.time
        if isfinite(progress.distance + sum(progress.frenet)) and abs(age) <= self._timeout:
            self.progress, self._projected = progress, now

    def proposed(self, proposal: Proposal, now: float) -> bool:
        """Take in the controller's proposal; False if it is unusable."""
        (spacing, angles), resistance = proposal.plan
        numbers = proposal.effort + proposal.steering_angle + proposal.speed + resistance
        if not (isfinite(numbers + spacing + sum(angles)) and spacing > 0.0 and angles):
            self._controller_trouble = Code.NON_FINITE_COMMAND
            return False
        if not abs(now - proposal.stamp) <= self._timeout:
            return False
        if 0.0 < now - self._proposed < self._timeout:
            self._interval += _INTERVAL_SMOOTHING * (now - self._proposed - self._interval)
        self._proposed, self._controller_trouble = now, Code.CONTROLLER_SILENT
        return True

    def ages(self, now: float) -> tuple[float, float]:
        """Seconds since the last usable odometry and the last usable proposal."""
        return now - self._measured, now - self._proposed

    def overdue(self, now: float) -> bool:
        """Whether a proposal should have come by now."""
        return now - self._proposed > _LATE * max(self._interval, self._period)

    def fresh(self, now: float) -> Sample | None:
        """The last sample, if it is current."""
        return self.sample if now - self._measured < 2.0 * self._period else None

    def trouble(self, now: float) -> Code | None:
        """Which input has been missing for too long, and why."""
        if self._odometry_trouble is Code.NO_HEADING:  # which waiting does not mend
            return Code.NO_HEADING
        late = now - self._timeout
        if self._measured < late or self._projected < late or self._proposed < late:
            # Each stage drives the next, so the first that is silent is the cause.
            if now - self._measured > self._timeout / 2 or self._returned >= late:
                return self._odometry_trouble
            if now - self._projected > self._timeout / 2:
                return Code.PROJECTOR_SILENT
            return self._controller_trouble
        return Code.STEERING_SILENT if self._steering_measured < late else None
