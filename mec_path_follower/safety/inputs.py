"""Watches that odometry and the controller keep delivering, and that the signals agree."""

from math import inf, isfinite

from ..config import Config
from ..records import Measurement, Proposal, Sample
from .cross_check import CrossCheck
from .faults import JUMPS, Fault
from .screen import Screen

_LATE = 1.6  # usual intervals after which the next proposal is overdue
_INTERVAL_SMOOTHING = 0.2
_WEAVE = "the vehicle has weaved, so the law is more cautious; run mec check and mec identify"


class Inputs:
    """The last usable measurement and proposal, and what has been wrong since."""

    def __init__(self, config: Config) -> None:
        self._screen, self._cross_check = Screen(config), CrossCheck(config)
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
        if self._screen.reported is not None:  # also if turned away: a wrong signal may be why
            self._cross_check.add(self._screen.reported, self._steering_angle(now))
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

    def fresh_odometry(self, now: float) -> Sample | None:
        """The last measurement, if it is current and none of its signals is in doubt."""
        current = now - self._measured < 2.0 * self._period
        return self.measurement if current and not self._cross_check.findings else None

    @property
    def suspicion(self) -> str:
        """The signal that disagrees with the pose, if one does or is beginning to."""
        return next(iter(self._cross_check.findings.values()), "") or self._cross_check.suspicion

    def warnings(self) -> list[str]:
        """The signals that are absent or wrong, and a law that has had to back off."""
        warnings = [*self._screen.placeholders.warnings(), *self._cross_check.findings.values()]
        if self.proposal is not None and self.proposal.terms.caution > 0.0:
            warnings.append(_WEAVE)
        return warnings

    def trouble(self, now: float) -> str:
        """Which input is wrong, or has been missing for too long, and why."""
        if self._cross_check.findings:
            return self.suspicion
        if self._odometry_trouble is Fault.NO_HEADING:  # which waiting does not mend
            return str(Fault.NO_HEADING)
        odometry_age, proposal_age = self.ages(now)
        if max(odometry_age, proposal_age) > self._timeout:
            # The chain is driven by odometry: without it the controller falls silent as well.
            if odometry_age <= self._timeout / 2:
                return str(self._controller_trouble)
            explained = self._odometry_trouble in (*JUMPS, Fault.NON_FINITE_INPUT)
            return (explained and self.suspicion) or str(self._odometry_trouble)
        if self._steering_seen is not None and now - self._steering_seen > self._timeout:
            return str(Fault.STEERING_SILENT)
        return ""

    def expire(self) -> None:
        """Count all that has arrived as too old, as after a jump of the clock."""
        self._measured = self._proposed = -inf
        self._steering_seen = None

    def _steering_angle(self, now: float) -> float | None:
        """The gate's node hears of the steering only through the proposals."""
        current = self.proposal is not None and now - self._proposed < self._timeout
        return self.proposal.measurement.steering_angle if self.proposal and current else None
