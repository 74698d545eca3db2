"""Tells the visualizer and the simulator which path the projector has."""

from ...guidance.route import Route
from ...records import Progress
from ..runtime import topics
from ..runtime.node import StackNode
from .internal import Record
from .route_message import Followed, pack_followed


class RouteOutput:
    """Costs nothing unless somebody subscribes."""

    def __init__(self, node: StackNode) -> None:
        self._out = node.advertise(Record, topics.FOLLOWED, topics.LATCHED)
        self._wheelbase = node.config.vehicle.wheelbase
        self._undrivable: Route | None = None
        self._sent: Route | None = None

    def offered(self, route: Route) -> None:
        """A refused or empty route is shown, though the projector keeps the old one to stop by."""
        self._undrivable = route if route.path.refusal or not route.path.legs else None

    def update(self, driven: Route | None, progress: Progress) -> None:
        """Call it with each measurement."""
        route = self._undrivable if self._undrivable and progress.problem else driven
        self.show(route, progress.tracked.station)

    def show(self, route: Route | None, station: float = 0.0) -> None:
        """Send a route, unless it was the last that was sent."""
        if route is None or route is self._sent or not self._out.get_subscription_count():
            return
        self._sent = route
        path = route.path.line.path if route.path.line else route.path
        followed = Followed(path, frame=route.frame, station=station)
        if route.path.source is not None:
            followed = followed._replace(points=route.path.source.raw.points)
        self._out.publish(pack_followed(followed, self._wheelbase))
