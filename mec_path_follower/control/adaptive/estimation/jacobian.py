"""How one step of the motion model depends on the belief that it started from."""

from math import exp, log

import numpy as np

from ....config import Config
from ....numeric import Array, limit
from ....vehicle.actuators import REST_SPEED, SHORTEST_LAG
from ....vehicle.single_track import CREEP_SPEED
from .. import belief as at
from ..belief import FINEST_PLAY, SIZE, Belief
from ..motion import Stride
from .trace import Trace

_BODY = at.SIDEWAYS + 1  # the states before this are those that the body's motion changes
_SLIDING = 0.002  # rad/s from which the steering plainly moves one way, so that friction shows
_ROLLING = 0.3  # m/s


def rolling(speed: float) -> float:
    """From 0 to 1, how far the steering's model holds. Many a steering cannot turn at rest."""
    return speed * speed / (speed * speed + _ROLLING**2)


def _early(memory: float) -> float:
    """The old angle's share in a step's mean, if the new angle keeps ``memory`` of it."""
    if memory > 0.999:
        return 0.5
    return -1.0 / log(memory + 1e-300) - memory / (1.0 - memory)


class Linearisation:
    """Builds the Jacobian of `Motion.advance` followed by `advance_pose`.

    Each method takes the belief after the step. ``trust``, from 0 to 1, scales the slopes by those
    parameters that only a turn can show.
    """

    def __init__(self, config: Config) -> None:
        self._config = config
        self._servo = config.steering.interface == "angle"
        self._speed_lag = max(config.speed.lag, SHORTEST_LAG)
        self._identity = np.eye(SIZE)
        # Reused from step to step, which always writes the same entries.
        self._inputs, self._effects = np.zeros((4, SIZE)), np.zeros((_BODY, 4))
        self._inputs[0, at.SIDEWAYS] = self._inputs[1, at.YAW_RATE] = 1.0
        self._inputs[3, at.PUSH] = 1.0

    def of(self, belief: Belief, stride: Stride, trace: Trace, trust: float) -> Array:
        """The Jacobian."""
        jacobian, actuation = self._identity.copy(), stride.actuation
        if actuation.commanded:
            memory = exp(-stride.dt / self._speed_lag)
            jacobian[at.SPEED, at.SPEED], jacobian[at.SPEED, at.SPEED_BIAS] = memory, 1.0 - memory
            self._add_steering(jacobian[at.ANGLE], belief, stride, trust)
        self._add_body(jacobian, belief, stride, trace, trust)
        return jacobian

    def _add_steering(self, row: Array, belief: Belief, stride: Stride, trust: float) -> None:
        actuation = stride.actuation
        forces, stiffness, speed = actuation.forces, actuation.stiffness, actuation.mean_speed
        span = forces.quickness * actuation.free
        row[at.ANGLE] = memory = exp(-stiffness * span)
        if abs(speed) < REST_SPEED:
            return
        reach = (1.0 - memory) / stiffness if stiffness * span > 1e-6 else span  # per rad/s
        reach *= rolling(speed)
        row[at.LOG_QUICKNESS] = rolling(speed) * actuation.hurry
        row[at.CENTRE] = reach * forces.hold
        if self._servo:
            row[at.LOG_GAIN] = reach * (actuation.drive - forces.pull)
            return
        row[at.LOG_GAIN] = by_gain = reach * (stiffness * actuation.mean_angle - forces.pull)
        row[at.GROWTH] = -trust * by_gain * log(forces.pace)
        row[at.FRICTION] = -reach * forces.typical_friction * limit(stride.rate / _SLIDING, 1.0)
        if forces.resistance:
            row[at.SPEED] = -by_gain / speed
        else:
            by_w, by_r, by_push = forces.tyres
            row[at.SIDEWAYS], row[at.YAW_RATE] = reach * by_w, reach * by_r
            # Whatever turns the wheels further also makes the tyres push back more.
            pushed, wheel = -reach * forces.spring, belief.wheel(belief.angle) + belief.offset
            row[at.PUSH], row[at.OFFSET] = reach * by_push, pushed
            row[at.PLAY], row[at.RATIO] = -pushed * belief.contact, trust * pushed * wheel
            if abs(stride.side) < 1.0:
                row[at.ANGLE] -= pushed * min(belief.play / FINEST_PLAY, 1.0)

    def _add_body(
        self, jacobian: Array, belief: Belief, stride: Stride, trace: Trace, trust: float
    ) -> None:
        """Fill in the rows of the pose, the yaw rate and the sideways speed."""
        w, r, dt, vehicle = belief.sideways, belief.yaw_rate, stride.dt, self._config.vehicle
        wheel = stride.actuation.mean_angle - belief.play * stride.side
        v, steer, wheel = stride.along / dt, belief.steer(wheel), wheel + belief.offset
        per_speed = v / (v * v + CREEP_SPEED**2)
        squeeze = max(1.0 - belief.bend * wheel * wheel, at.LEAST_SQUEEZE)
        per_wheel = per_angle = belief.ratio * (2.0 - squeeze) / (squeeze * squeeze)
        if abs(stride.side) < 1.0:
            per_angle *= 1.0 - belief.play / max(belief.play, FINEST_PLAY)

        # What the state does to the inputs of the single-track step: w, r, tan(delta), push.
        # Stiffer tyres act like more slip at their axle.
        inputs = self._inputs
        early = _early(jacobian.item(at.ANGLE, at.ANGLE))
        steering = np.multiply(jacobian[at.ANGLE], per_angle * (1.0 - early), out=inputs[2])
        steering[at.ANGLE] += per_angle * early
        steering[at.SPEED] += steer * per_speed
        steering[at.OFFSET] += per_wheel
        steering[at.PLAY] -= per_wheel * belief.contact
        steering[at.RATIO] += trust * steer / belief.ratio
        steering[at.BEND] = trust * steer * wheel * wheel / squeeze
        steering[at.SPEED_SCALE] = trust * steer / belief.speed_scale
        steering[at.LOG_FRONT] = trust * (steer * v - w - vehicle.wheelbase * r) * per_speed
        steering[at.LOG_REAR], inputs[0, at.LOG_REAR] = trust * w * per_speed, trust * w

        # What each input does to the motion, through the changes of w and r.
        step, effects, lag = stride.transition, self._effects, belief.position_lag
        ahead_x, ahead_y, h = trace.ahead_x, trace.ahead_y, step.settled * dt
        swing = vehicle.odom_offset + trace.along * (0.5 - lag / dt)
        dw = effects[at.SIDEWAYS] = step.w_by_w, step.w_by_r, step.w_by_steer, step.w_by_push
        dr = effects[at.YAW_RATE] = step.r_by_w, step.r_by_r, step.r_by_steer, step.r_by_push
        aside = [h * (slip + swing * turn) for slip, turn in zip(dw, dr, strict=True)]
        effects[at.X] = [-ahead_y * each for each in aside]
        effects[at.Y] = [ahead_x * each for each in aside]
        effects[at.YAW] = [h * each for each in dr]

        # And what the state does to the pose directly.
        jacobian[at.YAW, at.YAW_RATE] = dt
        for row, forward, left in (
            (jacobian[at.X], ahead_x, -ahead_y),
            (jacobian[at.Y], ahead_y, ahead_x),
        ):
            row[at.YAW] = trace.along * left - trace.across * forward
            row[at.SPEED], row[at.SPEED_SCALE] = dt * forward, trace.along * forward
            row[at.SIDEWAYS], row[at.YAW_RATE] = dt * left, dt * swing * left
            row[at.CRAB] = trace.along * left
            row[at.POSITION_LAG] = trace.along_by_lag * forward + trust * trace.across_by_lag * left
        jacobian[:_BODY] += effects.dot(inputs)
