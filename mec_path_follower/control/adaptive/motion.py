"""Moves a belief forward in time, under the commands that are on their way to the vehicle."""

from dataclasses import dataclass
from math import exp

from ...config import Config
from ...numeric import limit
from ...vehicle.actuators import SpeedResponse, relax
from ...vehicle.single_track import SingleTrack, Transition
from .belief import FINEST_PLAY, Belief
from .in_flight import InFlight
from .rack import Forces, Rack

LONGEST_STEP = 0.055  # s of the single-track model


@dataclass(slots=True)
class Actuation:
    """What the actuators did during a step."""

    forces: Forces
    mean_angle: float
    mean_speed: float
    commanded: bool  # False if the driver had the vehicle for any of it
    drive: float  # the last input and pull, less friction
    stiffness: float
    free: float  # s that the steering spent moving, and off its limits
    hurry: float  # rad that the final angle gains per `Belief.log_quickness`
    halted: bool  # whether zero speed was commanded, at which some steering controllers centre


@dataclass(slots=True)
class Stride:
    """What the body did during a step. Distances are the rear axle's, in the mid-step frame."""

    actuation: Actuation
    transition: Transition
    side: float  # of the play
    rate: float  # of the steering
    acceleration: float
    along: float
    across: float
    turn: float
    dt: float


class Motion:
    """The model that the estimator and the predictor share."""

    def __init__(self, config: Config, in_flight: InFlight) -> None:
        self._steering, self._speed = config.steering, SpeedResponse.of(config.speed)
        self._in_flight, self._rack = in_flight, Rack(config)

    def advance(self, belief: Belief, model: SingleTrack, start: float, dt: float) -> Stride:
        """Move all of the belief but its pose from ``start`` for ``dt``."""
        angle, speed = belief.angle, belief.speed
        actuation = self._actuate(belief, self._rack.forces(belief, model, dt), start, dt)
        rates = (belief.angle - angle) / dt, (belief.speed - speed) / dt
        side = belief.side(actuation.mean_angle)
        if abs(side) == 1.0 or belief.play < FINEST_PLAY:
            belief.contact = side
        steer = belief.steer(actuation.mean_angle - belief.play * side)
        belief.middle = belief.angle - limit(
            belief.angle - belief.middle, max(belief.play, FINEST_PLAY)
        )

        speed = actuation.mean_speed * belief.speed_scale
        step, w, r, push = (
            model.transition(speed, dt),
            belief.sideways,
            belief.yaw_rate,
            belief.push,
        )
        dw = step.w_by_w * w + step.w_by_r * r + step.w_by_steer * steer + step.w_by_push * push
        dr = step.r_by_w * w + step.r_by_r * r + step.r_by_steer * steer + step.r_by_push * push
        belief.sideways, belief.yaw_rate = w + dw, r + dr
        across = (w + step.settled * dw + speed * belief.crab) * dt
        turn = (r + step.settled * dr) * dt
        return Stride(actuation, step, side, *rates, speed * dt, across, turn, dt)

    def _actuate(self, belief: Belief, forces: Forces, start: float, dt: float) -> Actuation:
        """Move the steering angle and the speed."""
        steering, response, quickness = self._steering, self._speed, forces.quickness
        angle, speed, commanded, halted = belief.angle, belief.speed, True, False
        angle_area = speed_area = free = drive = stiffness = hurry = 0.0
        for span, inputs in self._in_flight.during(start - belief.delay, dt):
            mean_angle, mean_speed = angle, speed
            if inputs is None:
                commanded = False
            else:
                halted |= not inputs[1]
                speed, mean_speed = response.after(speed, inputs[1] + belief.speed_bias, span)
                stiffness = forces.spring + forces.resistance * abs(mean_speed)
                drive = forces.gain * inputs[0] + forces.pull
                net = drive - stiffness * angle
                drive -= limit(net, forces.friction)
                if abs(net) >= forces.friction:
                    angle, mean_angle, unlimited = relax(
                        angle, quickness * drive, quickness * stiffness, steering.max_rate, span
                    )
                    if abs(angle) > steering.max_angle:
                        angle = limit(angle, steering.max_angle)
                        mean_angle = limit(mean_angle, steering.max_angle)
                    else:
                        free += unlimited
                        hurry *= exp(-quickness * stiffness * unlimited)
                        hurry += quickness * unlimited * (drive - stiffness * angle)
            angle_area += mean_angle * span
            speed_area += mean_speed * span
        belief.angle, belief.speed = angle, speed
        means = angle_area / dt, speed_area / dt
        return Actuation(forces, *means, commanded, drive, stiffness, free, hurry, halted)
