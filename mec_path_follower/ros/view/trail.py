"""Where the vehicle has been, coloured by its error."""

from collections import deque

import numpy as np
from geometry_msgs.msg import PoseStamped
from visualization_msgs.msg import Marker

from ...config import Config
from ...config.tolerances import Tolerances
from ...path.manoeuvre import PlanarPose
from ..io.messages import set_pose, set_stamp
from .shapes import ALARM, Colour, named, point, rgba, through

_STEP, _WIDTH, _HEIGHT = 0.2, 0.09, 0.08  # wheelbases
_PIECE, _PIECES = 50, 40  # steps in a marker, and markers; the oldest are dropped
_SCALE = np.array([(0.05, 0.6, 0.35, 1.0), (1.0, 0.75, 0.05, 1.0), ALARM])
_REDDEST = 0.5  # m
_NOT_TRACKING = (0.55, 0.55, 0.55, 1.0)


def red_error(config: Config) -> float:
    """Metres of error from which the trail is red."""
    return min(Tolerances.of(config).large_error, _REDDEST)


class Trail:
    """Kept in pieces, so that only the newest has to be sent as it grows."""

    def __init__(self, config: Config, frame: str) -> None:
        self.poses: deque[PoseStamped] = deque(maxlen=_PIECE * _PIECES)
        self.pieces: deque[Marker] = deque(maxlen=_PIECES)
        self._frame, self._wheelbase, self._red = frame, config.vehicle.wheelbase, red_error(config)
        self._last: complex | None = None

    def extend(self, pose: PlanarPose, time: float, error: float | None) -> None:
        """``error`` is None while no path is being tracked."""
        last = pose.place if self._last is None else self._last
        if self._last is not None and abs(pose.place - last) < _STEP * self._wheelbase:
            return
        self._last = pose.place
        stamped = PoseStamped()
        stamped.header.frame_id = self._frame
        set_stamp(stamped.header.stamp, time)
        set_pose(stamped.pose, pose.place.real, pose.place.imag, pose.yaw)
        self.poses.append(stamped)
        if len(self.poses) == 1:
            return

        colour = rgba(self._colour(error))
        if not self.pieces or len(self.pieces[-1].points) > _PIECE:
            z, width = _HEIGHT * self._wheelbase, _WIDTH * self._wheelbase
            piece = through(Marker.LINE_STRIP, [last], last, z, width, _NOT_TRACKING)
            piece.colors.append(colour)
            number = (self.pieces[-1].id + 1) % _PIECES if self.pieces else 0
            self.pieces += named("trail", self._frame, [piece], number)
        piece, origin = self.pieces[-1], self.pieces[-1].pose.position
        piece.points.append(point(pose.place - complex(origin.x, origin.y)))
        piece.colors.append(colour)

    def _colour(self, error: float | None) -> Colour:
        if error is None:
            return _NOT_TRACKING
        r, g, b, a = (np.interp(abs(error) / self._red, (0, 0.5, 1), each) for each in _SCALE.T)
        return r, g, b, a
