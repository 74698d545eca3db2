"""The forces on the steering, as they are believed to be. One equation serves every kind:

    d(angle)/dt = quickness (gain input + pull - stiffness angle - friction sign(d(angle)/dt))

A servo's stiffness is 1 / lag, the paper's is C |v|, and a valve has none.
"""

from dataclasses import dataclass
from math import exp

from ...config import Config
from ...numeric import clamp
from ...safety.gate.limiter import RESISTANCE_RANGE
from ...vehicle.actuators import SHORTEST_LAG
from ...vehicle.single_track import SingleTrack
from ...vehicle.steering_load import SteeringLoad
from .belief import Belief

_SPEED_RANGE = (0.1, 3.0)  # cruise speeds, between which the load's growth with speed is learnt
_LEAST_HOLD = 0.5  # 1/m: by this a `centre` pulls at a valve, which has no stiffness to do it
_FRICTION_SHARE = 0.05  # of the steering's top rate, which a typical friction takes


@dataclass(slots=True)
class Forces:
    """The terms of the equation during one step, in rad/s."""

    quickness: float
    gain: float
    pull: float  # towards `Belief.centre`, and from the tyres while the wheels point ahead
    spring: float  # the part of the stiffness that is not the paper's ...
    resistance: float  # ... and the paper's C, by which the speed adds to it
    friction: float
    # For the Jacobian.
    hold: float = 0.0  # the pull per `Belief.centre`
    typical_friction: float = 0.0
    pace: float = 1.0  # the speed, in cruise speeds
    tyres: tuple[float, float, float] = (0.0, 0.0, 0.0)  # their pull per w, per r and per push


class Rack:
    """Works out the `Forces` of a belief."""

    def __init__(self, config: Config) -> None:
        self._steering, self._cruise = config.steering, config.speed.cruise
        self.servo = config.steering.interface == "angle"
        self._load, self._lag = SteeringLoad.of(config), max(config.steering.lag, SHORTEST_LAG)
        self._typical = _FRICTION_SHARE * min(config.steering.max_rate, 1.0)

    def servo_gain(self, belief: Belief) -> float:
        """The estimate of the servo's gain."""
        return self._steering.gain * exp(belief.log_gain) if self.servo else 1.0

    def resistance(self, belief: Belief) -> float:
        """The estimate of the paper's C, at the present speed."""
        if self.servo:
            return self._steering.resistance
        return self._load.equivalent(belief.speed) * self._heaviness(belief)[0]

    def forces(self, belief: Belief, model: SingleTrack, dt: float) -> Forces:
        """For the ``dt`` that follow, on a body that moves like ``model``."""
        quickness, load, speed = exp(belief.log_quickness), self._load, abs(belief.speed)
        if self.servo:
            spring = 1.0 / self._lag
            gain = self.servo_gain(belief) * spring
            return Forces(quickness, gain, spring * belief.centre, spring, 0.0, 0.0, spring)

        heaviness, pace = self._heaviness(belief)
        hold = max(load.equivalent(belief.speed) * heaviness, _LEAST_HOLD) * speed
        friction = max(load.friction + self._typical * belief.friction, 0.0)
        pull, resistance = hold * belief.centre, load.resistance * heaviness
        forces = Forces(quickness, 1.0, pull, 0.0, resistance, friction, hold, self._typical, pace)
        if load.aligning:
            self._add_tyres(forces, belief, model, load.aligning * heaviness, dt)
        return forces

    def _heaviness(self, belief: Belief) -> tuple[float, float]:
        """The load over the stated one, and the speed that it depends on."""
        pace = clamp(abs(belief.speed) / self._cruise, *_SPEED_RANGE)
        heaviness = exp(-belief.log_gain) * pace**belief.growth
        return clamp(heaviness, 1.0 / RESISTANCE_RANGE, RESISTANCE_RANGE), pace

    @staticmethod
    def _add_tyres(
        forces: Forces, belief: Belief, model: SingleTrack, aligning: float, dt: float
    ) -> None:
        """The front tyres' mean side force is linear in the step's inputs, so it is a spring."""
        speed = belief.speed * belief.speed_scale
        if speed < 0.0:  # that spring would be negative; and reversing is slow enough for this
            forces.tyres = 0.0, -aligning * speed, aligning
            forces.pull += aligning * (belief.push - speed * belief.yaw_rate)
            return
        step, load = model.transition(speed, dt), model.front_load
        settled = step.settled
        by_w, by_r, by_steer, by_push = (
            aligning * load(speed, held + settled * dr, dw / dt, dr / dt)
            for held, dw, dr in (
                (0.0, step.w_by_w, step.r_by_w),
                (1.0, step.w_by_r, step.r_by_r),
                (0.0, step.w_by_steer, step.r_by_steer),
                (0.0, step.w_by_push, step.r_by_push),
            )
        )
        forces.tyres = by_w, by_r, by_push = -by_w, -by_r, aligning - by_push
        forces.spring = by_steer * belief.ratio
        beyond = belief.steer(belief.wheel(belief.angle)) - belief.ratio * belief.angle
        forces.pull += by_w * belief.sideways + by_r * belief.yaw_rate + by_push * belief.push
        forces.pull -= by_steer * beyond
