"""RViz's "2D Goal Pose" and "Publish Point", to the ``path`` topic."""

from collections import deque
from time import monotonic
from typing import Any, NamedTuple

import numpy as np
from geometry_msgs.msg import PointStamped, PoseStamped
from nav_msgs.msg import Path as PathMessage
from std_srvs.srv import SetBool
from visualization_msgs.msg import Marker

from ...errors import InputError
from ...path.goal_planner import GoalPlanner
from ...path.manoeuvre import PlanarPose
from ...path.path import Path
from ...records import State
from ...vehicle.actuators import REPORTED_REST_SPEED
from ..io.frames import Frames
from ..io.messages import yaw_of
from ..io.path_message import encode_path
from ..runtime import topics
from ..runtime.node import StackNode
from .reference import plan_markers
from .scene import Scene
from .shapes import named, through
from .vehicle import Snapshot, boxes, tracked_pose
from .viewpoint import Viewpoint

_PATIENCE = 2.0  # s for which a click waits for a pose or a transform
_NOTE_TIME = 8.0  # s
_OFF = "goals are off, as they ignore obstacles; launch with goals:=true"
_TARGET = 0.05, 0.55, 0.35, 1.0  # opaque, or RViz may paint the card over it
_TARGET_BODY = 0.05, 0.55, 0.35, 0.25


class _Click(NamedTuple):
    time: float
    frame: str
    pose: PlanarPose
    is_goal: bool  # or else a point, without a heading


class GoalInput:
    """Until `allow` is called, a click is only answered with why nothing happens."""

    def __init__(self, node: StackNode, scene: Scene, viewpoint: Viewpoint, resumes: bool) -> None:
        """``resumes``: whether a new goal also asks the gate to leave a fault."""
        self._node, self._scene, self._viewpoint = node, scene, viewpoint
        self._planner, self._frames = GoalPlanner(node.config), Frames(node)
        self._clicks: deque[_Click] = deque()
        self._allowed = False
        self._out: Any = None
        self._enable = node.create_client(SetBool, topics.ENABLE) if resumes else None
        self._resuming = False  # once the projector has the new path
        self._note, self._noted = "", 0.0
        self.changed = False  # since `markers` was last called
        node.listen(PoseStamped, topics.GOAL_POSE, self._on_goal, topics.STREAM)
        node.listen(PointStamped, topics.CLICKED_POINT, self._on_point, topics.STREAM)

    @property
    def note(self) -> str:
        """What the operator should know of the last click."""
        if self._planner.waiting:
            return "stopping first: the way to the goal is planned from where the vehicle stands"
        return self._note if monotonic() - self._noted < _NOTE_TIME else ""

    def allow(self) -> None:
        """Drive where RViz says, from now on."""
        self._allowed = True

    def notice(self, followed: Path) -> None:
        """Hear which path the projector has taken."""
        self._planner.notice(followed)
        if self._resuming and followed.legs and self._enable is not None:
            self._resuming = False
            self._enable.call_async(SetBool.Request(data=True))

    def update(self) -> None:
        """Work off the clicks, and publish a path if one is due."""
        snapshot = self._scene.snapshot
        while self._clicks:
            click = self._clicks[0]
            try:
                obstacle = self._take(click, snapshot)
                if obstacle and monotonic() - click.time < _PATIENCE:
                    break
            except InputError as error:
                obstacle = str(error)
            self._clicks.popleft()
            if obstacle:
                self._say(f"{'goal' if click.is_goal else 'point'} ignored: {obstacle}")
        if snapshot is not None and self._planner.waiting:
            self._plan(snapshot)

    def markers(self) -> list[Marker]:
        """The goal or the points, and the way that was planned."""
        config, planner, vehicle = self._node.config, self._planner, self._scene.vehicle
        wheelbase, self.changed = config.vehicle.wheelbase, False
        markers = plan_markers(planner.path, vehicle, wheelbase, _TARGET) if planner.points else []
        if planner.goal is not None:
            markers += boxes(planner.goal, 0.0, config, _TARGET_BODY, _TARGET, 1.05)
        if planner.points:
            z, size = 0.1 * wheelbase, 0.3 * wheelbase
            markers.append(through(Marker.SPHERE_LIST, planner.points, vehicle, z, size, _TARGET))
        return named("goal", self._scene.frame, markers)

    def _on_goal(self, message: PoseStamped) -> None:
        place, yaw = message.pose.position, yaw_of(message.pose.orientation)
        self._queue(message.header.frame_id, PlanarPose(complex(place.x, place.y), yaw), True)

    def _on_point(self, message: PointStamped) -> None:
        place = complex(message.point.x, message.point.y)
        self._queue(message.header.frame_id, PlanarPose(place, 0.0), False)

    def _queue(self, frame: str, pose: PlanarPose, is_goal: bool) -> None:
        if self._allowed:
            self._clicks.append(_Click(monotonic(), frame.lstrip("/"), pose, is_goal))
        else:
            self._note, self._noted = _OFF, monotonic()  # not logged: Nav2 has the same topic

    def _take(self, click: _Click, snapshot: Snapshot | None) -> str:
        """Returns what is missing, if anything."""
        if snapshot is None:
            return "the vehicle's pose is not known yet"
        if not np.isfinite(click.pose).all():
            raise InputError("its position or its orientation is not valid")
        vehicle, target = tracked_pose(snapshot, self._node.config), click.pose
        if (origin := self._viewpoint.origin_of(click.frame)) is not None:
            target = PlanarPose(origin + target.place, target.yaw)
        elif isinstance(
            link := self._frames.newest(click.frame, self._scene.frame, vehicle.place), str
        ):
            return link.replace("the path", "it", 1)
        else:
            target = target.seen_from(PlanarPose(*link.origin))
        if click.is_goal:
            self._planner.go_to(target, vehicle)
        else:
            self._planner.add(target.place, vehicle, snapshot.progress.arrived)
        self._note, self.changed = "", True
        return ""

    def _plan(self, snapshot: Snapshot) -> None:
        node, state = self._node, self._scene.state
        standing = (
            state is not State.TRACKING and abs(snapshot.measurement.speed) < REPORTED_REST_SPEED
        )
        path = self._planner.next_path(tracked_pose(snapshot, node.config), standing)
        if path is None:
            return
        if not path.legs and not self._planner.waiting:
            self._say("the vehicle is at the goal already")
        if self._out is None:  # until now, the topic was left to a file or a planner
            self._out = node.advertise(PathMessage, node.config.ros.path_topic, topics.LATCHED)
        self._out.publish(encode_path(path, self._scene.frame, node.now()))
        self._resuming, self.changed = state is State.FAULT, True

    def _say(self, note: str) -> None:
        self._note, self._noted = note, monotonic()
        self._node.get_logger().warning(note)
