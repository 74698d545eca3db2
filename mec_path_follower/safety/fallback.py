"""Steers by the controller's last plan while no usable proposal arrives."""

from ..config import Config
from ..records import Proposal, Sample
from ..vehicle.actuators import STILL_SPEED, SpeedResponse, across_dead_band
from .limits import Demand


class Fallback:
    """Dead reckoning along the last plan, with the speed that the last commands should give."""

    def __init__(self, config: Config) -> None:
        self._steering, self._response = config.steering, SpeedResponse.of(config.speed)
        self.proposal: Proposal | None = None
        self._distance = 0.0  # m driven since the plan was made
        self._speed = 0.0  # m/s expected when the next command reaches the actuator
        self._stopping = 0.0  # s for which zero speed has been commanded

    def follow(self, proposal: Proposal) -> None:
        """Keep this proposal's plan in case it is the last."""
        self.proposal, self._distance, self._stopping = proposal, 0.0, 0.0
        self._speed = proposal.measurement.speed

    def demand(self, last: Demand, fresh: Sample | None, resistance: float, dt: float) -> Demand:
        """The command that comes ``dt`` after ``last``. ``fresh`` is current odometry, if any."""
        if self.proposal is None:
            return Demand(0.0, last.steering_angle, 0.0)
        steering, response = self._steering, self._response
        self._speed, mean = response.after(self._speed, last.speed, dt)
        self._distance += abs(mean) * dt
        self._stopping = self._stopping + dt if last.speed == 0.0 else 0.0
        if fresh is not None:
            ahead = min(steering.delay, self._stopping) if self._stopping else steering.delay
            self._speed, _ = response.after(fresh.speed, last.speed, ahead)
        if abs(self._speed) < STILL_SPEED:
            return Demand(0.0, last.steering_angle, self.proposal.speed)

        angle = self.proposal.plan.at(self._distance)
        _, coming = response.after(self._speed, last.speed, dt)
        rate = (angle - last.steering_angle) / dt if dt > 0.0 else 0.0
        effort = across_dead_band(resistance * abs(coming) * angle + rate, steering.dead_band)
        return Demand(effort, angle, self.proposal.speed)

    @property
    def speed(self) -> float:
        """The best guess at the vehicle's speed."""
        return self._speed
