"""Steers by the controller's last plan while no usable proposal arrives."""

from ...config import Config
from ...numeric import limit
from ...records import Preview, Proposal, Sample, Setpoint, StopPlan
from ...vehicle.actuators import STILL_SPEED, SpeedResponse, across_dead_band
from ...vehicle.steering import actuator_of

_PHASE, _SENSOR_LAG = 0.6, 0.2  # rad that the delay may take of the angle's loop; s added to it
_NEAR = 0.01  # rad from the plan, at which all of the friction is overcome


class Fallback:
    """Dead reckoning along the last plan, with the speed that the last commands should give."""

    def __init__(self, config: Config) -> None:
        self._steering, self._response = config.steering, SpeedResponse.of(config.speed)
        self._holding = _PHASE / (config.steering.delay + _SENSOR_LAG)  # 1/s
        self._friction = actuator_of(config).friction
        self.plan, self._target = StopPlan(Preview(1.0, (0.0,))), 0.0  # and the speed it asked for
        self._distance = 0.0  # m driven since the plan was made
        self.speed = 0.0  # m/s expected when the next command reaches the actuator
        self._stopping = 0.0  # s for which zero speed has been commanded

    def follow(self, proposal: Proposal, fresh: Sample | None) -> None:
        """Keep this proposal's plan in case it is the last."""
        self.plan, self._target = proposal.plan, proposal.speed
        self._distance = self._stopping = 0.0
        if fresh is not None:
            self.speed = fresh.speed

    def setpoint(
        self, last: Setpoint, fresh: Sample | None, resistance: float, dt: float
    ) -> Setpoint:
        """The command that comes ``dt`` after ``last``. ``fresh`` is current odometry, if any."""
        steering, response = self._steering, self._response
        self.speed, mean = response.after(self.speed, last.speed, dt)
        self._distance += abs(mean) * dt
        self._stopping = self._stopping + dt if last.speed == 0.0 else 0.0
        if fresh is not None:
            ahead = min(steering.delay, self._stopping) if self._stopping else steering.delay
            self.speed, _ = response.after(fresh.speed, last.speed, ahead)
        if abs(self.speed) < STILL_SPEED:
            return Setpoint(0.0, last.steering_angle, self._target)

        angle = self.plan.angles.at(self._distance)
        _, coming = response.after(self.speed, last.speed, dt)
        rate = (angle - last.steering_angle) / dt if dt > 0.0 else 0.0
        stiffness = resistance * abs(coming)
        effort = stiffness * angle + rate
        if fresh is not None and fresh.steering_angle is not None and stiffness < self._holding:
            miss = angle - fresh.steering_angle  # a light steering does not find its angle alone
            effort += (self._holding - stiffness) * miss + limit(miss / _NEAR, 1.0) * self._friction
        return Setpoint(across_dead_band(effort, steering.dead_band), angle, self._target)
