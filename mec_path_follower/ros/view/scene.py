"""The whole picture: what moves in every message, and everything else once in a while."""

from math import inf, sin

from visualization_msgs.msg import Marker, MarkerArray

from ...config import Config
from ...path.outline import look_alike, place_at
from ...records import Command, State
from ..io.route_message import Followed
from .reference import path_markers, point_markers
from .shapes import named
from .status import error_text, status_lines, status_markers
from .trail import Trail
from .vehicle import Snapshot, tracked_pose, vehicle_markers

_REDRAW = 10.0  # wheelbases driven before the path's detail is moved along
_CLEARLY = 0.3  # the sine of a course that sends the card to the other side
_TEXT_PERIOD = 0.25  # s; figures that change faster cannot be read


class Scene:
    """Set its attributes as messages come, and ask for `markers`."""

    def __init__(self, config: Config, frame: str, camera: str = "") -> None:
        """``camera`` is a frame that stays at the vehicle, if there is one."""
        self._camera = camera
        self.gate: Command | None = None
        self.followed = self.from_file = Followed()
        self.note = ""  # a last line for the card
        self.snapshot: Snapshot | None = None
        self.vehicle = 0j
        self.frame, self.trail = frame, Trail(config, frame)
        self._config, self._wheelbase = config, config.vehicle.wheelbase
        self._reference: list[Marker] = []
        self._drawn: tuple[Followed, Followed] | None = None
        self._viewer = 0j
        self._side = -1.0
        self.lines: list[str] = []
        self._error = ""
        self._written = -inf
        self._written_for: Command | None = None

    @property
    def state(self) -> State:
        """The gate's."""
        return self.gate.state if self.gate else State.IDLE

    @property
    def is_outdated(self) -> bool:
        """Whether another path has come since the last whole picture."""
        drawn = self._drawn
        return drawn is None or drawn[0] is not self.followed or drawn[1] is not self.from_file

    def set_frame(self, frame: str) -> None:
        """Odometry's; call it before the first `move`."""
        self.frame, self.trail, self._drawn = frame, Trail(self._config, frame), None

    def show(self, followed: Followed) -> None:
        """Take the projector's path. Until the vehicle is known, the view rests at its start."""
        self.followed = followed
        if self.snapshot is None and followed.path.legs:
            self.vehicle = place_at(followed.path, 0.0)

    def move(self, snapshot: Snapshot) -> None:
        """Put the vehicle where this says."""
        pose, progress = tracked_pose(snapshot, self._config), snapshot.progress
        if self.snapshot is None:
            self._drawn = None
        self.snapshot, self.vehicle = snapshot, pose.place
        if abs(upwards := progress.direction * sin(pose.yaw)) > _CLEARLY:
            self._side = -1.0 if upwards > 0.0 else 1.0  # away from the road ahead
        tracking = self.state is State.TRACKING and not progress.problem
        error = progress.tracked.offset if tracking else None
        self.trail.extend(pose, snapshot.measurement.time, error)

    def markers(self, now: float, scenery: list[Marker] | None = None) -> MarkerArray:
        """With ``scenery``, the whole picture and that, in place of all that RViz has."""
        if now - self._written >= _TEXT_PERIOD or self.gate is not self._written_for:
            self._written, self._written_for = now, self.gate
            path = self.followed.path
            self.lines = status_lines(self.gate, self.snapshot, path, self.note, self._config)
            self._error = error_text(self.snapshot) if self.snapshot else ""
        markers = []
        if self.snapshot is not None:
            markers = vehicle_markers(self.snapshot, self._error, self._config, self.frame)
        markers += self._card()
        if scenery is None:
            return MarkerArray(markers=markers + list(self.trail.pieces)[-2:])
        wipe = named("", self.frame, [Marker(action=Marker.DELETEALL)])
        return MarkerArray(markers=[*wipe, *markers, *self.trail.pieces, *self._path(), *scenery])

    def _card(self) -> list[Marker]:
        """In the camera's frame it stands still, even if markers and tf arrive out of step."""
        centre, frame = (0j, self._camera) if self._camera else (self.vehicle, self.frame)
        card = status_markers(self.lines, self.state, centre, self._side, self._wheelbase, frame)
        for marker in card:
            marker.frame_locked = bool(self._camera)
        return card

    def _path(self) -> list[Marker]:
        path, points, frame, _ = self.followed
        frame, viewer = frame.lstrip("/") or self.frame, self.vehicle
        if self.snapshot is None:  # nothing links the path's frame to ours yet
            frame = self.frame
        if frame != self.frame and path.legs:
            progress = self.snapshot.progress if self.snapshot else None
            station = progress.tracked.station if progress and not progress.problem else 0.0
            viewer = place_at(path, station)
        if self.is_outdated or abs(viewer - self._viewer) > _REDRAW * self._wheelbase:
            self._drawn, self._viewer = (self.followed, self.from_file), viewer
            # A file is fitted before it is published, so only its publisher has the first points.
            if look_alike(path, self.from_file.path, self._wheelbase / 10):
                points = self.from_file.points
            self._reference = path_markers(path, viewer, self._wheelbase, frame)
            self._reference += point_markers(points, viewer, self._wheelbase, frame)
            for marker in self._reference:
                marker.frame_locked = frame != self.frame  # so it follows a localiser's corrections
        return self._reference
