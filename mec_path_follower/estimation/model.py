"""How the estimate moves in one step. The estimator, the predictor and the inverse all use it.

It is written once, in `symbolic` terms; the quick code and the Jacobian are generated from it.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from ..config import Config
from ..config.schema import tracked_offset
from ..symbolic import between, compiled, cos, larger, sin, surrogate, where
from ..vehicle.actuators import NO_LIMIT, SpeedResponse
from ..vehicle.body import body_of
from ..vehicle.single_track import SingleTrack, Transition
from ..vehicle.steering import actuator_of
from ..vehicle.steering.base import TyreLoad
from . import state as at
from .command_buffer import Inputs
from .state import FINEST_BACKLASH, Estimate

LONGEST_STEP = 0.055  # s


class Evidence(NamedTuple):
    """From 0 to 1, how far a step can show each group of parameters; it scales their slopes.

    Otherwise noise would pass for evidence. With the defaults the Jacobian is exact.
    """

    rolling: float = 1.0  # the actuator's, since many a steering cannot turn at rest
    turning: float = 1.0  # the tyres and the geometry
    ratio: float = 1.0
    stalled: float = 0.0  # 1: take the slopes as if the steering had no rate limit
    coupled: float = 0.0  # 1: and as if no backlash or limit of acceleration hid an error


class Past(NamedTuple):
    """The motion's change within the position's lag, and its slope at the start of that."""

    lag: float = 0.0
    speed_age: float = 0.0  # the speed's two are for this instead
    speed: float = 0.0
    acceleration: float = 0.0
    yaw_rate: float = 0.0
    yaw_acceleration: float = 0.0
    sideways: float = 0.0
    sideways_acceleration: float = 0.0


class Stride(NamedTuple):
    """What happened in a step. Distances are the rear axle's, in the mid-step frame."""

    along: float
    across: float
    turn: float
    free: float  # s that the steering spent moving, and off its limits


class Actuation(NamedTuple):
    """What the actuators did in a step."""

    dt: float
    rate: float  # of the steering
    acceleration: float
    commanded: bool


class VehicleModel:
    """The equations. Each of the three functions that it generates takes flat numbers."""

    def __init__(self, config: Config, tracked: float) -> None:
        self.body, self.actuator = body_of(config), actuator_of(config)
        self.tyres, self.response = SingleTrack.of(config.vehicle), SpeedResponse.of(config.speed)
        self._antenna, self._tracked = config.vehicle.odom_offset, tracked
        self.linearised = _generated(self.filter_step, Estimate, Inputs, Past, Evidence, by=at.SIZE)
        self.predicted = _generated(self._prediction, Estimate, Inputs)
        self.effort = _generated(self._inverse, Estimate, _Wanted)

    def steer(self, s: Estimate, wheel: float) -> float:
        """The single-track model's input at this angle of the road wheel."""
        return s.effect(wheel) * self.body.steer(wheel)

    def wheel_for(self, s: Estimate, steer: float) -> float:
        """The inverse of `steer`."""
        body = self.body
        wheel = body.angle_for(steer / s.ratio)
        for _ in range(2):
            wheel = body.angle_for(steer / s.effect(min(abs(wheel), body.max_angle)))
        return wheel

    def filter_step(
        self, s: Estimate, inputs: Inputs, past: Past, evidence: Evidence, dt: float
    ) -> Sequence[float]:
        """The moving part of the estimate, its contact and anchor, and `Stride.free`.

        The position is kept as late as its sensor reports it: on a straight at a steady speed
        nothing tells a lag from a shift along the path.
        """
        new, stride = self._advance(_gated(s, evidence), inputs, evidence, dt)
        lag = surrogate(s.position_lag, (s.position_lag, evidence.turning))
        slower = past.speed + past.acceleration * (s.position_lag + s.drive_lag - past.speed_age)
        along = stride.along / new.speed_scale * s.speed_scale - slower * s.speed_scale * dt
        turn = stride.turn - (past.yaw_rate + past.yaw_acceleration * (lag - past.lag)) * dt
        across = stride.across + self._antenna * turn
        across -= (past.sideways + past.sideways_acceleration * (lag - past.lag)) * dt
        yaw = s.yaw + stride.turn / 2 - lag * (stride.turn + turn) / (2 * dt)
        x = s.x + along * cos(yaw) - across * sin(yaw)
        y = s.y + along * sin(yaw) + across * cos(yaw)
        return x, y, *new[at.YAW : at.MOVING], new.contact, new.anchor, stride.free

    def _prediction(self, s: Estimate, inputs: Inputs, dt: float) -> Sequence[float]:
        """The estimate but for its position, and the move of the tracked point."""
        new, stride = self._advance(s, inputs, Evidence(), dt)
        return *new, stride.along, stride.across + self._tracked * stride.turn, stride.turn

    def _inverse(self, s: Estimate, wanted: "_Wanted", dt: float) -> Sequence[float]:
        _, mean = self.response.after(s.speed, wanted.speed + s.speed_bias, dt)
        tyres = s.tyres(self.tyres)
        load = self._tyre_load(s, tyres, tyres.transition(mean * s.speed_scale, dt), mean, dt)
        return (self.actuator.effort_for(s.angle, wanted[:2], mean, load, dt, s.actuator),)

    def _advance(
        self, s: Estimate, inputs: Inputs, evidence: Evidence, dt: float
    ) -> tuple[Estimate, Stride]:
        body, actuator, errors = self.body, self.actuator, s.actuator
        span = where(inputs.commanded, dt, 0.0)  # what a driver does is left to the sensors
        told = inputs.speed + s.speed_bias
        speed, mean_speed = self.response.after(s.speed, told, span)
        # At its limit of acceleration the model would never learn that its bias is wrong.
        stalled, coupled = evidence.stalled, evidence.coupled
        eager = replace(self.response, hardest=NO_LIMIT).after(s.speed, told, span)[0]
        speed = surrogate(speed, (speed, 1.0 - coupled), (eager, coupled))
        v, tyres = mean_speed * s.speed_scale, s.tyres(self.tyres)
        step = tyres.transition(v, dt)

        drive = actuator.arriving(s.drive, inputs.steering, dt, errors)
        load = self._tyre_load(s, tyres, step, mean_speed, dt)
        angle, mean_angle, free = actuator.step(s.angle, drive, mean_speed, load, span, errors)
        unlimited = actuator.step(s.angle, drive, mean_speed, load, span, errors, NO_LIMIT)[0]
        angle = surrogate(angle, (angle, 1.0 - stalled), (unlimited, stalled))

        side, width = s.side(mean_angle), larger(s.backlash, FINEST_BACKLASH)
        free_travel = where(s.backlash < FINEST_BACKLASH, 0.0, 1.0 - abs(side))
        contact = where(free_travel > 0.0, s.contact, side)
        middle = angle - between(angle - s.anchor + width * s.contact, -width, width)

        # The tyres slip by what the motion has beyond the body's own kinematics.
        wheel = s.wheel(mean_angle)
        steer, w = self.steer(s, wheel), s.sideways - v * body.crab(wheel)
        r = s.yaw_rate - body.swing(wheel) * (angle - s.angle) / dt
        dw = step.w_by_w * w + step.w_by_r * r + step.w_by_steer * steer
        dr = step.r_by_w * w + step.r_by_r * r + step.r_by_steer * steer
        turn = (s.yaw_rate + step.settled * dr) * dt
        across = (s.sideways + step.settled * dw + v * s.slide) * dt
        new = s._replace(yaw=s.yaw + turn, speed=speed, yaw_rate=s.yaw_rate + dr, angle=angle)
        new = new._replace(sideways=s.sideways + dw, drive=drive)
        new = new._replace(contact=contact, anchor=middle + width * contact)
        return new, Stride(v * dt, across, turn, free)

    def _tyre_load(
        self, s: Estimate, tyres: SingleTrack, step: Transition, speed: float, dt: float
    ) -> TyreLoad:
        """The front tyres' mean side force is linear in the step's inputs, so it is a spring."""
        v, wheel = speed * s.speed_scale, s.wheel(s.angle)
        steer, w, r = self.steer(s, wheel), s.sideways - v * self.body.crab(wheel), s.yaw_rate
        dw = step.w_by_w * w + step.w_by_r * r + step.w_by_steer * steer
        dr = step.r_by_w * w + step.r_by_r * r + step.r_by_steer * steer
        load = tyres.front_load(v, r + step.settled * dr, dw / dt, dr / dt)
        by_w, by_r = step.w_by_steer, step.r_by_steer
        spring = tyres.front_load(v, step.settled * by_r, by_w / dt, by_r / dt)
        # In reverse that spring would be negative; and reversing is slow enough to do without.
        spring = where(v < 0.0, 0.0, spring * s.ratio * self.body.gain)
        return TyreLoad(spring, where(v < 0.0, v * r, load) - s.bank - spring * s.angle)


class _Wanted(NamedTuple):
    previous: float  # target angle
    target: float
    speed: float  # command


def _gated(s: Estimate, evidence: Evidence) -> Estimate:
    shares = dict.fromkeys(s.actuator._fields, evidence.rolling)
    turning = "bend", "log_front", "log_rear", "softening", "speed_scale"
    shares |= dict.fromkeys(turning, evidence.turning)
    shares |= {"growth": evidence.rolling * evidence.turning, "ratio": evidence.ratio}
    values = {name: (getattr(s, name), share) for name, share in shares.items()}
    s = s._replace(anchor=surrogate(s.anchor, (s.angle, evidence.coupled)))
    return s._replace(**{name: surrogate(pair[0], pair) for name, pair in values.items()})


def _generated(
    function: Callable[..., Sequence[float]], *records: type, by: int = 0
) -> Callable[..., tuple[float, ...]]:
    """``function`` of those records and of dt, as one of their fields in a row."""
    sizes = [len(record.__annotations__) for record in records]

    def flat(*numbers: float) -> Sequence[float]:
        rest = iter(numbers)
        parts = (
            kind(*(next(rest) for _ in range(n))) for kind, n in zip(records, sizes, strict=True)
        )
        return function(*parts, numbers[-1])

    return compiled(flat, sum(sizes) + 1, at.MOVING, by)


_kept = lru_cache(maxsize=64)(VehicleModel)


def model_of(config: Config) -> VehicleModel:
    """Generating one takes a tenth of a second, so they are kept."""
    essence = Config(vehicle=config.vehicle, steering=config.steering, speed=config.speed)
    return _kept(essence, tracked_offset(config))
