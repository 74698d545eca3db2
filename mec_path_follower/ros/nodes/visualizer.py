"""The node that draws the drive for RViz. It only listens to the chain."""

import sys
from collections import deque

from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Path as PathMessage
from std_msgs.msg import Header
from visualization_msgs.msg import MarkerArray

from ...records import Proposal
from ..io.inputs import on_odometry_frame
from ..io.internal import Record, unpack_proposal
from ..io.markers import markers_of, vehicle_figure
from ..io.messages import set_pose, set_stamp
from ..runtime import topics
from ..runtime.node import StackNode, run_node

_MARKER_PERIOD, _TRAIL_PERIOD = 0.05, 0.5  # s
_TRAIL_STEP = 0.2  # wheelbases between the poses of the driven path
_TRAIL_POSES = 2000  # the oldest are dropped


class Visualizer(StackNode):
    """Publishes ``markers`` and ``driven_path`` while somebody subscribes to them."""

    def __init__(self) -> None:
        super().__init__("visualizer")
        self._markers = self.advertise(MarkerArray, topics.MARKERS)
        self._driven = self.advertise(PathMessage, topics.DRIVEN_PATH)
        self._trail: deque[PoseStamped] = deque(maxlen=_TRAIL_POSES)
        self._last_place: complex | None = None
        self._header = Header()
        self._drawn = 0.0
        on_odometry_frame(self, self._start)

    def _start(self, frame: str) -> None:
        self._header.frame_id = frame
        self.listen(Record, topics.PROPOSAL, self._on_proposal)
        self.every(_TRAIL_PERIOD, self._publish_trail)

    def _on_proposal(self, record: Record) -> None:
        proposal = unpack_proposal(record)
        if abs(proposal.measurement.time - self._drawn) < _MARKER_PERIOD:
            return
        self._drawn = proposal.measurement.time
        set_stamp(self._header.stamp, self._drawn)
        self._extend_trail(proposal)
        if self._markers.get_subscription_count():
            self._markers.publish(markers_of(proposal, self.config, self._header))

    def _extend_trail(self, proposal: Proposal) -> None:
        place, yaw, _ = vehicle_figure(proposal, self.config)
        step = _TRAIL_STEP * self.config.vehicle.wheelbase
        if self._last_place is None or abs(place - self._last_place) >= step:
            pose = PoseStamped()
            pose.header.frame_id = self._header.frame_id
            set_stamp(pose.header.stamp, proposal.measurement.time)
            set_pose(pose.pose, place.real, place.imag, yaw)
            self._trail.append(pose)
            self._last_place = place

    def _publish_trail(self) -> None:
        if self._driven.get_subscription_count():
            self._driven.publish(PathMessage(header=self._header, poses=list(self._trail)))


def main() -> int:
    """Run the node."""
    return run_node(Visualizer)


if __name__ == "__main__":
    sys.exit(main())
