"""Makes the numbers of each command, once the gate has decided whether the vehicle may move."""

from math import copysign, inf

from ..config import Config
from ..records import Proposal, Sample
from ..vehicle.actuators import STILL_SPEED
from .fallback import Fallback
from .limits import Demand, Limiter, longest_step


def steering_of(proposal: Proposal) -> float:
    """The road-wheel angle: measured if it is, else the controller's estimate."""
    measured = proposal.measurement.steering_angle
    return proposal.steering_estimate if measured is None else measured


class Helm:
    """The controller's proposal or else its last plan, under the speed cap, within the limits."""

    def __init__(self, config: Config) -> None:
        self._config = config
        self._fallback, self._limiter = Fallback(config), Limiter(config)
        self.max_speed = inf  # m/s
        self.limited = False  # whether a limit changed the last command's steering

    @property
    def last(self) -> Demand:
        """The last command."""
        return self._limiter.last

    def take_over(self, proposal: Proposal) -> None:
        """Continue from what the driver was doing."""
        speed, resistance = proposal.measurement.speed, proposal.terms.resistance
        self._limiter.restart(steering_of(proposal), speed, resistance)

    def let_go(self, proposal: Proposal | None) -> Demand:
        """No speed and no effort; the angle only repeats the driver's."""
        if proposal is not None:
            self.take_over(proposal)
        self._limiter.last, self.limited = Demand(0.0, self.last.steering_angle, 0.0), False
        return self.last

    def steer(
        self, proposal: Proposal | None, odometry: Sample | None, go: bool, dt: float
    ) -> Demand:
        """The command ``dt`` after the last; a stop unless ``go``. ``odometry`` is fresh if any."""
        fallback, limiter, config = self._fallback, self._limiter, self._config
        if proposal is not None:
            fallback.follow(proposal)
        resistance = fallback.proposal.terms.resistance if fallback.proposal else 0.0
        if proposal is not None:
            asked = Demand(proposal.effort, proposal.steering_angle, proposal.speed)
        else:
            dt = min(dt, config.safety.timeout)
            asked = fallback.demand(self.last, odometry, limiter.believable(resistance), dt)
        if not go:
            standing = abs(fallback.speed) < STILL_SPEED
            held = Demand(0.0, self.last.steering_angle, 0.0)
            asked = held if standing else asked._replace(speed=0.0)
        elif config.speed.control == "driver":  # a twist needs a speed to carry the curvature
            asked = asked._replace(speed=fallback.speed)
        elif abs(asked.speed) > self.max_speed:
            asked = asked._replace(speed=self._capped(asked.speed, dt))
        sent = limiter.apply(asked, fallback.speed, resistance, dt)
        self.limited = sent.steering_angle != asked.steering_angle or (
            abs(sent.effort - asked.effort) > 1e-9 and config.steering.interface == "effort"
        )
        return sent

    def _capped(self, speed: float, dt: float) -> float:
        """A lower cap is met by planned braking, not by a jolt."""
        braking = self._config.speed.max_deceleration * min(dt, longest_step(self._config))
        slowed = copysign(1.0, speed) * self.last.speed - braking
        return copysign(min(abs(speed), max(slowed, self.max_speed)), speed) or 0.0
