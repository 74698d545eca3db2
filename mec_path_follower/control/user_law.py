"""Runs a user's function, from a `LawState` to a curvature, as the steering law."""

from collections.abc import Callable
from math import atan, isfinite
from typing import NamedTuple

from ..config import Config
from ..events import Code, Event
from ..numeric import limit, wrap
from ..vehicle.body import body_of
from .law import Outlook, Wish, lever_of


class LawState(NamedTuple):
    """The vehicle when the command takes effect. Left is that of the direction of travel."""

    offset: float  # m to the left of the path
    heading_error: float  # rad from the path's tangent to the vehicle's course
    speed: float  # m/s, never negative
    curvature: Callable[[float], float]  # of the path, in 1/m, that many metres ahead


LawFunction = Callable[[LawState], float]


class UserLaw:
    """A function that fails asks for a stop, which is steered along the path."""

    def __init__(self, config: Config, function: LawFunction) -> None:
        self._function, self._body, self._lever = function, body_of(config), lever_of(config)
        self._fault: Event | None = None

    def restart(self, outlook: Outlook, steer: float) -> None:
        """A function has no state of ours."""

    def advance(self, outlook: Outlook, elapsed: float, revised: bool, withheld: float) -> None:
        """Likewise."""

    def steer(self, outlook: Outlook, tracking: bool) -> Wish:
        """The steady turn of the curvature that the function wants."""
        (station, offset, heading), fine = outlook.frenet, outlook.curvature

        def curvature(distance: float) -> float:
            near = station + distance < fine.spacing * (len(fine.values) - 1)
            return (fine if near else outlook.tracking.far_curvature).at(station + distance)

        along = self._steady(outlook, curvature(outlook.lead))
        course = wrap(heading + outlook.slide + along[1])
        try:
            wanted = float(self._function(LawState(offset, course, outlook.speed, curvature)))
            failure = "" if isfinite(wanted) else f"returned {wanted}"
        except Exception as error:  # whatever it is, the vehicle has to stop
            failure = f"raised {type(error).__name__}: {error}"
        if failure or not tracking:  # it stands until the gate has heard of it
            name = getattr(self._function, "__name__", type(self._function).__name__)
            self._fault = Event(Code.LAW_FAILED, (name, failure)) if failure else None
        if self._fault:
            return Wish(along[0], fault=self._fault, feedforward=along[0])
        steer = self._steady(outlook, limit(wanted, 2 * self._body.max_curvature))[0]
        return Wish(steer, error=offset, feedforward=along[0])

    def _steady(self, outlook: Outlook, curvature: float) -> tuple[float, float]:
        """The steer that holds a curvature, and the tracked point's sideslip meanwhile."""
        (mass, _, l_f, l_r, k_f, k_r), sign, body = outlook.tyres, outlook.direction, self._body
        force = mass * outlook.speed**2 * curvature / body.wheelbase
        front, rear = force * l_r / k_f, force * l_f / k_r
        steer = sign * body.wheelbase * curvature + front - rear
        return steer, atan(self._lever * curvature - rear)
