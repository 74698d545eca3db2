"""The node that draws the drive for RViz, and turns what is clicked there into paths."""

import sys
from math import inf
from time import monotonic

from nav_msgs.msg import Path as PathMessage
from sensor_msgs.msg import Image
from visualization_msgs.msg import MarkerArray

from ...records import Command, Proposal, Terms, Tracking
from ...sensing.roles import KINDS
from ..io.inputs import on_odometry_frame
from ..io.internal import Record, unpack
from ..io.messages import set_stamp
from ..io.missing_inputs import likely_cause
from ..io.route_message import unpack_followed
from ..runtime import topics
from ..runtime.node import StackNode, run_node
from ..runtime.sim_isolation import when_simulating
from ..view.goals import GoalInput
from ..view.panel import status_image
from ..view.scene import Scene
from ..view.status import COLOURS
from ..view.vehicle import Snapshot
from ..view.viewpoint import Viewpoint

# In seconds. The whole picture is sent again and again, for an RViz that is new or was reset.
_FRAME_PERIOD, _PICTURE_PERIOD, _DRIVEN_PERIOD, _PANEL_PERIOD = 0.05, 1.0, 0.5, 0.5
# RViz takes one message for each frame that it draws, so a slow one misses most. Changes repeat.
_REPEAT_TIME = 0.4  # s
_LOADING = 3.0  # s with only whole pictures, so that none is pushed out of a new RViz's queue
_SILENT = 2.0  # s without a pose before the likely cause is shown


class Visualizer(StackNode):
    """Publishes ``markers``, its two frames and ``driven_path`` while somebody subscribes."""

    def __init__(self) -> None:
        super().__init__("visualizer")
        goals = self.option("goals", False, "drive to goal_pose and through clicked_point")
        simulated = self.option("simulated", False, "send paths only to the simulator")
        auto_enable = self.option("auto_enable", False, "a simulated goal also ends a fault")
        self._markers = self.advertise(MarkerArray, topics.MARKERS)
        self._driven = self.advertise(PathMessage, topics.DRIVEN_PATH)
        self._panel = self.advertise(Image, topics.STATUS_IMAGE, topics.NEWEST)
        self._viewpoint = Viewpoint(self)
        self._scene = Scene(self.config, self._viewpoint.placeholder, self._viewpoint.camera)
        resumes = goals and simulated and auto_enable
        self._goals, self.direct = (
            GoalInput(self, self._scene, self._viewpoint, resumes),
            not resumes,
        )
        self._latest: Record | None = None
        self._proposal: Record | None = None
        self._heard, self._missing = monotonic(), ""
        self._pictured = self._changed = self._repeat_until = self._greeted = -inf
        self._watchers = 0
        self._has_paths = False
        self.listen(Record, topics.STATE, self._on_state, topics.LATCHED)
        on_odometry_frame(self, self._start)
        if goals:
            self._ask_for_paths()
            if simulated:
                when_simulating(self, self._goals.allow)
            else:
                self._goals.allow()
        self.every(_FRAME_PERIOD, self._draw)
        self.every(_DRIVEN_PERIOD, self._publish_driven)
        self.every(_PANEL_PERIOD, self._publish_panel)

    def _start(self, frame: str) -> None:
        self._scene.set_frame(frame.lstrip("/") or self.config.ros.path_frame or "odom")
        self.listen(Record, topics.TRACKING, self._on_tracking)
        self.listen(Record, topics.PROPOSAL, self._on_proposal)

    def _ask_for_paths(self) -> None:
        """The projector sends them only if asked."""
        self._has_paths = True
        self.listen(Record, topics.FOLLOWED, self._on_followed, topics.LATCHED)
        self.listen(Record, topics.FROM_FILE, self._on_file, topics.LATCHED)

    def _on_state(self, record: Record) -> None:
        self._scene.gate = unpack(Command, record)

    def _on_proposal(self, record: Record) -> None:
        self._proposal = record

    def _on_tracking(self, record: Record) -> None:
        self._latest, self._heard, self._missing = record, monotonic(), ""

    def _on_followed(self, record: Record) -> None:
        self._scene.show(unpack_followed(record))
        self._goals.notice(self._scene.followed.path)

    def _on_file(self, record: Record) -> None:
        self._scene.from_file = unpack_followed(record)

    def _draw(self) -> None:
        scene, viewpoint, goals = self._scene, self._viewpoint, self._goals
        if self._latest is not None:
            tracking = unpack(Tracking, self._latest)
            terms = unpack(Proposal, self._proposal).terms if self._proposal else Terms()
            scene.move(Snapshot(tracking.measurement, tracking.progress, terms))
            self._latest = None
        moved = viewpoint.follow(scene.vehicle, scene.snapshot is not None)
        goals.update()
        watchers, self._watchers = self._watchers, self._markers.get_subscription_count()
        if not self._watchers:
            return
        if not self._has_paths:
            self._ask_for_paths()

        now, scenery = monotonic(), None
        if self._watchers > watchers:
            self._greeted = now
        changed = moved or scene.is_outdated or goals.changed or self._greeted == now
        if changed:
            if now - self._changed > _PICTURE_PERIOD:
                self._repeat_until = now + _REPEAT_TIME
            self._changed = now
        due = now < self._repeat_until or now - self._pictured >= _PICTURE_PERIOD
        if changed or due:
            self._pictured, scenery = now, viewpoint.ground(scene.frame) + goals.markers()
            viewpoint.look_around()
            self._missing = self._missing_odometry() if now - self._heard > _SILENT else ""
        scene.note = goals.note or self._missing
        viewpoint.publish(scene.frame, scene.vehicle)
        if scenery is not None or now - self._greeted > _LOADING:
            self._markers.publish(scene.markers(now, scenery))

    def _missing_odometry(self) -> str:
        ros = self.config.ros
        if ros.pose_frame:
            return f"no odometry: tf has nothing new from {ros.pose_frame} to {ros.base_frame}"
        return f"no odometry: {likely_cause(self, 'odom_topic', KINDS['odom'])}"

    def _publish_panel(self) -> None:
        if self._watchers and self._panel.get_subscription_count():
            self._panel.publish(status_image(self._scene.lines, COLOURS[self._scene.state]))

    def _publish_driven(self) -> None:
        scene = self._scene
        if scene.snapshot is not None and self._driven.get_subscription_count():
            message = PathMessage(poses=list(scene.trail.poses))
            message.header.frame_id = scene.frame
            set_stamp(message.header.stamp, scene.snapshot.measurement.time)
            self._driven.publish(message)


def main() -> int:
    """Run the node."""
    return run_node(Visualizer)


if __name__ == "__main__":
    sys.exit(main())
