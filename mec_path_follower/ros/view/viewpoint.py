"""Two frames of the visualizer's own, by which RViz finds the vehicle."""

from math import inf
from time import monotonic

from geometry_msgs.msg import TransformStamped
from visualization_msgs.msg import Marker

from ...errors import InputError
from ..io.messages import set_stamp
from ..launching.layout import CAMERA_FRAME, GRID_CELLS, VIEW_FRAME, frame_prefix, grid_cell
from ..runtime.node import StackNode
from .shapes import named, shape

try:
    from tf2_msgs.msg import TFMessage
except ImportError:
    TFMessage = None

_STEP = GRID_CELLS / 5  # cells by which the anchor moves, once the vehicle is twice that from it
_CLICK_TIME = 5.0  # s that a goal may take from the press of the button to its release
_INVISIBLE = (1.0, 1.0, 1.0, 0.01)


class Viewpoint:
    """RViz's fixed frame lies at ``anchor`` in odometry's, and its camera follows the vehicle.

    Both hang below odometry's frame, so no frame of the vehicle's gets another parent.
    """

    def __init__(self, node: StackNode) -> None:
        self.anchor = 0j
        self._node, self._cell = node, grid_cell(node.config.vehicle.wheelbase)
        self._out = node.advertise(TFMessage, "/tf") if TFMessage else None
        self._prefix = frame_prefix(node.get_namespace())
        self._prefixes = {self._prefix}
        self.frame = self._prefix + VIEW_FRAME
        self.camera = self._prefix + CAMERA_FRAME if self._out else ""
        # In place of odometry's frame, until that is known:
        self.placeholder = f"{self.frame}_origin" if self._out else self.frame
        self._placed, self._moved = False, -inf

    def look_around(self) -> None:
        """The only visualizer also offers the frames' plain names, as the stock layout has them."""
        if self._prefix:
            alone = self._node.get_node_names().count(self._node.get_name()) == 1
            self._prefixes = {self._prefix, ""} if alone else {self._prefix}

    def follow(self, vehicle: complex, is_known: bool) -> bool:
        """Keep the anchor near the vehicle. True if it has moved: RViz must place all anew."""
        step, away = _STEP * self._cell, vehicle - self.anchor
        if far := max(abs(away.real), abs(away.imag)) > 2 * step:
            self.anchor = step * complex(round(vehicle.real / step), round(vehicle.imag / step))
            self._moved = monotonic() if self._placed else -inf
        self._placed = is_known
        return far

    def publish(self, parent: str, vehicle: complex) -> None:
        """``parent`` is odometry's frame, or `placeholder`."""
        if self._out is None:
            return
        links = []
        for prefix in self._prefixes:
            view = prefix + VIEW_FRAME
            links.append(self._link(parent, self.anchor, view))
            links.append(self._link(view, vehicle - self.anchor, prefix + CAMERA_FRAME))
        self._out.publish(TFMessage(transforms=links))

    def origin_of(self, frame: str) -> complex | None:
        """Where a frame lies in odometry's, if it is RViz's fixed frame."""
        if frame not in (prefix + VIEW_FRAME for prefix in self._prefixes):
            return None
        if monotonic() - self._moved < _CLICK_TIME:
            raise InputError("the view has just been moved along with the vehicle; try again")
        return self.anchor

    def ground(self, frame: str) -> list[Marker]:
        """RViz's "Publish Point" does nothing unless the click hits something."""
        side = GRID_CELLS * self._cell
        size = side, side, 0.001 * self._cell
        plane = shape(Marker.CUBE, self.anchor, -0.01 * self._cell, size, _INVISIBLE)
        return named("ground", frame, [plane])

    def _link(self, parent: str, place: complex, child: str) -> TransformStamped:
        link = TransformStamped(child_frame_id=child)
        link.header.frame_id = parent
        set_stamp(link.header.stamp, self._node.now())
        link.transform.translation.x, link.transform.translation.y = place.real, place.imag
        return link
