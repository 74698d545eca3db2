"""Watches that odometry and the controller keep delivering."""

from math import inf, isfinite

from ..config import Config
from ..records import Measurement, Proposal, Sample
from .faults import Fault
from .screen import Screen

_LATE = 1.6  # usual intervals after which the next proposal is overdue
_INTERVAL_SMOOTHING = 0.2


class Inputs:
    """The last usable measurement and proposal, and what has been wrong since."""

    def __init__(self, config: Config) -> None:
        self._screen = Screen(config)
        self._timeout = config.safety.timeout
        self._period = self._interval = 1.0 / config.controller.rate
        self.measurement: Sample | None = None
        self.proposal: Proposal | None = None
        self._measured = self._proposed = -inf  # when each arrived
        self._steering_seen: float | None = None
        self._odometry_trouble = Fault.ODOMETRY_SILENT
        self._controller_trouble = Fault.CONTROLLER_SILENT

    def observe(self, measurement: Measurement, now: float) -> None:
        """Take in a sample from the vehicle."""
        age = now - measurement.time
        sample = self._screen.check(measurement)
        if isinstance(sample, Fault):
            self._odometry_trouble = sample
        elif abs(age) > self._timeout:
            self._odometry_trouble = Fault.STALE_STAMPS if age > 0.0 else Fault.FUTURE_STAMPS
        else:
            self.measurement, self._measured = sample, now
            self._odometry_trouble = Fault.ODOMETRY_SILENT

    def accept(self, proposal: Proposal, now: float) -> bool:
        """Take in the controller's proposal; False if it is unusable."""
        numbers = (
            proposal.effort
            + proposal.steering_angle
            + proposal.speed
            + proposal.steering_estimate
            + proposal.terms.resistance
            + proposal.progress.distance
            + sum(proposal.progress.frenet)
            + sum(proposal.plan.values)
        )
        if not (isfinite(numbers) and proposal.plan.spacing > 0.0 and proposal.plan.values):
            self._controller_trouble = Fault.NON_FINITE_COMMAND
            return False
        if not abs(now - proposal.measurement.time) <= self._timeout:
            return False
        if 0.0 < now - self._proposed < self._timeout:
            self._interval += _INTERVAL_SMOOTHING * (now - self._proposed - self._interval)
        self.proposal, self._proposed = proposal, now
        self._controller_trouble = Fault.CONTROLLER_SILENT
        if proposal.measurement.steering_angle is not None:
            self._steering_seen = now
        return True

    def ages(self, now: float) -> tuple[float, float]:
        """Seconds since the last usable odometry and the last usable proposal."""
        return now - self._measured, now - self._proposed

    def overdue(self, now: float) -> bool:
        """Whether a proposal should have come by now."""
        return now - self._proposed > _LATE * max(self._interval, self._period)

    def trouble(self, now: float) -> Fault | None:
        """Which input has been missing for too long, and why."""
        odometry_age, proposal_age = self.ages(now)
        if max(odometry_age, proposal_age) > self._timeout:
            # The chain is driven by odometry: without it the controller falls silent as well.
            blame_odometry = odometry_age > self._timeout / 2
            return self._odometry_trouble if blame_odometry else self._controller_trouble
        if self._steering_seen is not None and now - self._steering_seen > self._timeout:
            return Fault.STEERING_SILENT
        return None

    def expire(self) -> None:
        """Count all that has arrived as too old, as after a jump of the clock."""
        self._measured = self._proposed = -inf
        self._steering_seen = None
