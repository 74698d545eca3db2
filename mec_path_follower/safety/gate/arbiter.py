"""Makes the numbers of each command, once the gate has decided whether the vehicle may move."""

from enum import Enum, auto
from math import copysign, inf

from ...config import Config
from ...events import Code, Event
from ...records import Proposal, Sample, Setpoint
from ...vehicle.actuators import STILL_SPEED
from ..clearance import Clearance
from .fallback import Fallback
from .limiter import Limiter, longest_step


class Source(Enum):
    """Who steers."""

    CONTROLLER = auto()  # and its stop plan, wherever a proposal is missing
    STOP_PLAN = auto()  # the last from before a fault that misleads the controller
    DRIVER = auto()


class Arbiter:
    """The controller's command or else its stop plan, under the speed cap, within the limits."""

    def __init__(self, config: Config) -> None:
        self._config, self._driver = config, config.speed.control == "driver"
        self._period = 1.0 / config.controller.rate
        self._fallback, self.limiter = Fallback(config), Limiter(config)
        self.source = Source.CONTROLLER
        self.max_speed = inf  # m/s in both directions; what is no positive number pauses
        self.clearance: Clearance | None = None  # a collision monitor's cap, which is met at once
        self.time = -inf  # of the last command
        self._stamp = inf  # of the measurement that it answered, if any

    @property
    def last(self) -> Setpoint:
        """The last command."""
        return self.limiter.last

    @property
    def speed(self) -> float:
        """The vehicle's, as measured or else as the commands should make it."""
        return self._fallback.speed

    @property
    def pause(self) -> Code | None:
        """What holds the vehicle, if anything does."""
        if not (self.max_speed > 0.0 or self._driver):
            return Code.SPEED_CAP_ZERO
        return Code.OBSTACLE if self.clearance and self.clearance.is_holding else None

    def warnings(self) -> list[Event]:
        """What is amiss with the speed cap."""
        if self._driver and self.max_speed != inf:
            return [Event(Code.SPEED_CAP_IGNORED)]
        return [] if self.max_speed >= 0.0 else [Event(Code.SPEED_CAP_INVALID, (self.max_speed,))]

    def take_over(self, angle: float, speed: float, now: float) -> None:
        """Continue from what the driver was doing."""
        self.limiter.restart(angle, speed, self._fallback.plan.resistance)
        self.time, self._fallback.speed = now - self._period, speed

    def let_go(self, proposal: Proposal | None, angle: float, now: float) -> Setpoint:
        """No speed and no effort; the angle only repeats the driver's."""
        if proposal is not None:
            self._fallback.follow(proposal, None)
        self.time = now
        return self.limiter.restart(angle, 0.0, 0.0)

    def steer(
        self, proposal: Proposal | None, sample: Sample | None, go: bool, now: float
    ) -> Setpoint:
        """The next command; a stop unless ``go``. ``sample`` is current odometry, if any."""
        fallback, last = self._fallback, self.limiter.last
        dt, self.time = max(now - self.time, 0.0), now
        if proposal is None or self.source is Source.STOP_PLAN:
            dt, self._stamp = min(dt, self._config.safety.timeout), inf
            resistance = self.limiter.believable(fallback.plan.resistance)
            effort, angle, speed = fallback.setpoint(last, sample, resistance, dt)
        else:
            # Proposals that were held up arrive in a burst; each has earned its sample's time.
            dt = max(dt, min(proposal.stamp - self._stamp, self._period))
            self._stamp = proposal.stamp
            fallback.follow(proposal, sample)
            effort, angle, speed = proposal.effort, proposal.steering_angle, proposal.speed
        if not go:
            speed = 0.0
            if abs(fallback.speed) < STILL_SPEED:
                effort, angle = 0.0, last.steering_angle
        elif self._driver:  # a twist needs a speed to carry the curvature
            speed = fallback.speed
        elif not abs(speed) <= self.max_speed:
            speed = self._capped(speed, dt)
        if self.clearance:
            speed = self.clearance.limit(speed, now)
        asked = Setpoint(effort, angle, speed)
        return self.limiter.apply(asked, fallback.speed, fallback.plan.resistance, sample, dt)

    def _capped(self, speed: float, dt: float) -> float:
        """A lower cap is met by planned braking, not by a jolt."""
        braking = self._config.speed.max_deceleration * min(dt, longest_step(self._config))
        slowed = copysign(1.0, speed) * self.last.speed - braking
        cap = self.max_speed if self.max_speed > 0.0 else 0.0
        return copysign(min(abs(speed), max(slowed, cap)), speed) or 0.0
