"""Steers by the controller's last plan while no usable proposal arrives."""

from ..config import Config
from ..numeric import limit
from ..records import Proposal, Sample
from ..vehicle.actuators import STILL_SPEED, SpeedResponse, across_dead_band
from ..vehicle.steering_load import SteeringLoad
from .limits import Demand

_PHASE, _SENSOR_LAG = 0.6, 0.2  # rad that the delay may take of the angle's loop; s added to it
_NEAR = 0.01  # rad from the plan, at which all of the friction is overcome


class Fallback:
    """Dead reckoning along the last plan, with the speed that the last commands should give."""

    def __init__(self, config: Config) -> None:
        self._steering, self._response = config.steering, SpeedResponse.of(config.speed)
        self._holding = _PHASE / (config.steering.delay + _SENSOR_LAG)  # 1/s
        self._friction = SteeringLoad.of(config).friction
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
        stiffness = resistance * abs(coming)
        effort = stiffness * angle + rate
        if fresh is not None and fresh.steering_angle is not None and stiffness < self._holding:
            miss = angle - fresh.steering_angle  # a light steering does not find its angle alone
            effort += (self._holding - stiffness) * miss + limit(miss / _NEAR, 1.0) * self._friction
        return Demand(across_dead_band(effort, steering.dead_band), angle, self.proposal.speed)

    @property
    def speed(self) -> float:
        """The best guess at the vehicle's speed."""
        return self._speed
