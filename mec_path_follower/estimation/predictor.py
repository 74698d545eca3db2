"""Predicts where on the path the vehicle will be when the next command reaches it."""

from math import ceil, cos, sin

from ..config import Config
from ..config.schema import tracked_offset
from ..numeric import wrap
from ..path.projection import NEAREST_CENTRE
from ..records import FrenetState, Preview, Tracking
from .estimator import Estimator
from .model import LONGEST_STEP
from .state import Estimate

_LONGEST_HORIZON = 2.0  # s
# A delayed position lies on the curve driven. A low-passed one lies inside it, by half of the
# lateral acceleration times the lag squared. Nothing tells which it is, so half of that is assumed.
_INSIDE = 0.25


class Predictor:
    """Plays the commands that are still on their way through the model."""

    def __init__(self, config: Config, estimator: Estimator) -> None:
        self._estimator, self._tracked = estimator, tracked_offset(config)
        self._lever = self._tracked - config.vehicle.odom_offset

    def predict(
        self, tracking: Tracking, now: float, period: float
    ) -> tuple[Estimate, FrenetState]:
        """Look ahead by the position's lag, the measurement's age and the actuator's delay.

        The position is carried forward only in the `FrenetState`, whose station counts from the
        measurement's reference point.
        """
        estimator, measured, curvature = self._estimator, tracking.measurement, tracking.curvature
        s, direction = estimator.estimate, tracking.progress.direction
        _, offset, heading_error = tracking.progress.frenet

        # The projector placed the measured pose; the estimated one is a short step from it.
        lag = s.position_lag
        speed, _, yaw_rate, _, sideways, _ = estimator.history.motion(lag / 2)
        since = lag * (s.yaw_rate - yaw_rate)
        dx, dy, turn = s.x - measured.x, s.y - measured.y, wrap(s.yaw - since - measured.yaw)
        ahead_x, ahead_y = cos(measured.yaw + turn / 2), sin(measured.yaw + turn / 2)
        along = dx * ahead_x + dy * ahead_y
        across = dy * ahead_x - dx * ahead_y + self._lever * turn
        frenet = _moved((0.0, offset, heading_error), direction, along, across, turn, curvature)

        along = lag * (s.speed - speed) * s.speed_scale
        across = lag * (s.sideways - sideways) + self._tracked * since
        across += along * (s.slide - _INSIDE * since)
        frenet = _moved(frenet, direction, along, across, since, curvature)

        # The newest command has a step of its own, as a stiff steering ends up where that says.
        horizon = min(now - measured.time + s.delay, _LONGEST_HORIZON)
        last = min(horizon, period, LONGEST_STEP)
        steps = ceil((horizon - last) / (2 * LONGEST_STEP) - 1e-6)
        start, values = measured.time - s.delay, list(s)
        for dt in [(horizon - last) / (steps or 1)] * steps + [last] * (last > 1e-6):
            inputs = estimator.commands.during(start, dt)
            *values, along, across, turn = estimator.model.predicted(*values, *inputs, dt)
            frenet, start = _moved(frenet, direction, along, across, turn, curvature), start + dt
        return Estimate._make(values), FrenetState(*frenet)


def _moved(
    frenet: tuple[float, float, float],
    direction: int,
    along: float,
    across: float,
    turn: float,
    curvature: Preview,
) -> tuple[float, float, float]:
    """The paper's Frenet equations over one short move of the body, by the midpoint rule."""
    (station, offset, heading), along, across = frenet, direction * along, direction * across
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
