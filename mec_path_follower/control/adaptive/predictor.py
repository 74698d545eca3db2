"""Predicts where on the path the vehicle will be when the next command reaches it."""

from dataclasses import dataclass
from math import ceil, cos, sin

from ...config import Config
from ...config.schema import tracked_offset
from ...numeric import wrap
from ...path.projection import NEAREST_CENTRE
from ...records import FrenetState, Preview, Tracking
from ...vehicle.single_track import SingleTrack
from .belief import Belief
from .estimation import history as of
from .estimation.estimator import Estimator
from .motion import LONGEST_STEP, Motion

_LONGEST_HORIZON = 2.0  # s
# A delayed position lies on the curve driven. A low-passed one lies inside it, by half of the
# lateral acceleration times the lag squared. Nothing tells which it is, so half of that is assumed.
_INSIDE = 0.25


@dataclass(slots=True)
class Prediction:
    """The vehicle at the moment that a command takes effect."""

    belief: Belief  # its pose is not carried forward: see `frenet`
    frenet: FrenetState  # the station counts from the measurement's reference point
    model: SingleTrack  # on the tyres believed in

    def course_error(self, sideslip: float) -> float:
        """The paper's theta, if the tyres give the tracked point this sideslip."""
        return self.frenet.heading_error + sideslip + self.belief.crab


class Predictor:
    """Plays the commands that are still on their way through the model."""

    def __init__(self, config: Config, motion: Motion) -> None:
        self._motion, self._nominal = motion, SingleTrack.of(config.vehicle)
        self._tracked = tracked_offset(config)
        self._lever = self._tracked - config.vehicle.odom_offset

    def predict(self, estimator: Estimator, tracking: Tracking, now: float) -> Prediction:
        """Look ahead by the position's lag, the measurement's age and the actuator's delay."""
        belief, measured = Belief(*estimator.belief.values()), tracking.measurement
        direction, (_, offset, heading_error) = (
            tracking.progress.direction,
            tracking.progress.frenet,
        )
        curvature, model = tracking.curvature, belief.tyres(self._nominal)

        # The projector placed the measured pose; the estimated one is a short step from it.
        lag, back = belief.position_lag, estimator.history.back
        since = lag * (belief.yaw_rate - back(of.YAW_RATE, lag / 2)[0])
        dx, dy = belief.x - measured.x, belief.y - measured.y
        turn = wrap(belief.yaw - since - measured.yaw)
        ahead_x, ahead_y = cos(measured.yaw + turn / 2), sin(measured.yaw + turn / 2)
        along, across = (
            dx * ahead_x + dy * ahead_y,
            dy * ahead_x - dx * ahead_y + self._lever * turn,
        )
        frenet = (0.0, offset, heading_error)
        frenet = _moved(frenet, direction * along, direction * across, turn, curvature)

        along = lag * (belief.speed - back(of.SPEED, lag / 2)[0]) * belief.speed_scale
        across = lag * (belief.sideways - back(of.SIDEWAYS, lag / 2)[0]) + self._tracked * since
        across += along * (belief.crab - _INSIDE * since)
        frenet = _moved(frenet, direction * along, direction * across, since, curvature)

        horizon = min(now - measured.time + belief.delay, _LONGEST_HORIZON)
        steps = ceil(horizon / LONGEST_STEP - 1e-6)
        for index in range(steps):
            dt = horizon / steps
            stride = self._motion.advance(belief, model, measured.time + index * dt, dt)
            along, across = stride.along, stride.across + self._tracked * stride.turn
            frenet = _moved(frenet, direction * along, direction * across, stride.turn, curvature)
        return Prediction(belief, FrenetState(*frenet), model)


def _moved(
    frenet: tuple[float, float, float], along: float, across: float, turn: float, curvature: Preview
) -> tuple[float, float, float]:
    """The paper's Frenet equations over one short move, by the midpoint rule."""
    station, offset, heading = frenet
    kappa = curvature.at(station + along / 2)
    stretch = max(1.0 - kappa * offset, NEAREST_CENTRE)
    middle = heading + (turn - kappa * along * cos(heading) / stretch) / 2
    tangent, normal = cos(middle), sin(middle)
    advance = (along * tangent - across * normal) / stretch
    return (
        station + advance,
        offset + along * normal + across * tangent,
        heading + turn - kappa * advance,
    )
