"""The progress and summary of a live simulated drive, in constant memory."""

from math import inf, sqrt

from ...config import Config
from ...guidance.localisation import Pose
from ...path.outline import look_alike
from ...path.path import Path
from ...records import State
from ...sim.run import Summary
from ...sim.scorer import Scorer
from ...sim.vehicle import SimulatedVehicle
from .frames import Frames
from .route_message import Followed

_PROGRESS_INTERVAL = 5.0  # s between lines in the log
_SAME_PATH = 0.005  # m


class Scoreboard:
    """Errors are those of the true pose; they count from ``sim.score_from`` once it is reached."""

    def __init__(self, path: Path, config: Config, frames: Frames) -> None:
        """``path`` is the one that the simulation was started with."""
        self._first, self._shift = path, config.path.shift
        self._scorer = Scorer(path, config.path.start or 0.0, self._shift)
        self._length = path.length * path.laps
        self._frames, self._frame = frames, ""
        self._odometry_frame = config.ros.pose_frame or config.ros.path_frame or "odom"
        self._score_from = config.sim.score_from
        self._restart()

    def _restart(self) -> None:
        self._station = self._duration = 0.0
        self._departed: float | None = None
        self._logged = -inf
        self._scoring = False
        self._angle = 0.0
        self._largest = self._error_squares = self._rate_squares = self._count = 0.0

    def follow(self, followed: Followed, state: State) -> None:
        """Measure against this path, if it can be driven. Unless under way, a new drive begins."""
        path = followed.path
        if path.refusal or not path.legs:
            return
        if state is not State.TRACKING:
            self._restart()
        if look_alike(path, self._first, _SAME_PATH):
            path = self._first  # a better judge than the projector's fit of it
        self._scorer = Scorer(path, followed.station, self._shift)
        self._length = path.length * path.laps
        self._frame = followed.frame

    def add(self, vehicle: SimulatedVehicle, state: State) -> str:
        """Count a sample. Returns a line for the log when one is due."""
        truth = vehicle.truth
        pose = Pose(complex(truth.x, truth.y), truth.yaw)
        link = self._frames.newest(self._frame, self._odometry_frame, pose.point)
        if isinstance(link, str):
            return ""
        place = link.origin.carry(pose).point
        self._station, error = self._scorer.score(place.real, place.imag, truth.speed)
        if self._departed is None:
            if state is not State.TRACKING:
                return ""
            self._departed = vehicle.time
        dt = vehicle.time - self._departed - self._duration
        rate = (truth.steering_angle - self._angle) / dt if dt else 0.0
        self._duration, self._angle = vehicle.time - self._departed, truth.steering_angle
        if not self._scoring and self._station >= self._score_from:
            self._scoring = True
            self._largest = self._error_squares = self._rate_squares = self._count = 0.0
        self._largest = max(self._largest, abs(error))
        self._error_squares += error * error
        self._rate_squares += rate * rate
        self._count += 1
        if self._duration - self._logged < _PROGRESS_INTERVAL:
            return ""
        self._logged = self._duration
        return (
            f"{self._duration:4.0f} s  {self._station:6.1f} of {self._length:.1f} m  "
            f"{truth.speed:5.2f} m/s  error {error:+.3f} m"
        )

    def summary(self, state: State, reason: str) -> Summary:
        """The drive so far."""
        count = max(self._count, 1)
        error, rate = sqrt(self._error_squares / count), sqrt(self._rate_squares / count)
        drive = state, reason, self._station, self._duration
        return Summary(*drive, self._largest, error, rate, self._score_from * self._scoring)
