"""Carries the pose from odometry's frame into the path's, where a localiser links the two."""

from cmath import rect
from math import degrees, expm1, inf, isfinite
from typing import NamedTuple

from ..config import Config
from ..config.tolerances import Tolerances
from ..events import Code, Event
from ..numeric import clamp, wrap

MAX_TURN = 0.35  # rad; a larger correction of the heading is a jump
_EASING = 0.7  # wheelbases of travel in each of the two lags that smooth a correction
_SMOOTHING = 0.3, 1.2  # s; the least and the most for each
_POSTDATING = 1.0  # s by which a stamp may vouch for the future, as AMCL's does
_SLOWEST = 1.0  # s between transforms that can count as usual


class Pose(NamedTuple):
    """A place and a heading in the plane."""

    point: complex
    yaw: float

    def carry(self, pose: "Pose") -> "Pose":
        """``pose``, given in a frame that stands at this one."""
        return Pose(self.point + rect(1.0, self.yaw) * pose.point, self.yaw + pose.yaw)

    def frame_of(self, pose: "Pose") -> "Pose":
        """Where the frame stands in which this one reads as ``pose``."""
        yaw = self.yaw - pose.yaw
        return Pose(self.point - rect(1.0, yaw) * pose.point, yaw)

    def towards(self, other: "Pose", share: float) -> "Pose":
        """That share of the way to ``other``."""
        point = self.point + share * (other.point - self.point)
        return Pose(point, self.yaw + share * wrap(other.yaw - self.yaw))


class Transform(NamedTuple):
    """A localiser's newest word."""

    origin: Pose  # of odometry's frame, in the path's
    stamp: float | None  # s; None if it is static


SAME_FRAME = Transform(Pose(0j, 0.0), None)


class Localisation:
    """Eases ordinary corrections in, and guards against jumps and silence.

    A correction is measured by how far it moves the vehicle, not the frame's origin. One that is
    too large is held back, so the vehicle goes on, and then stops, by its odometry.
    """

    def __init__(self, config: Config, frame: str) -> None:
        self.frame = frame  # the path's
        self.problem: Event | None = None  # why the vehicle must not drive on it
        self._safety, self._easing = config.safety, _EASING * config.vehicle.wheelbase
        self._on_path = Tolerances.of(config).on_path
        self._accepted: Pose | None = None  # the newest origin that was no jump
        self.origin = self._halfway = SAME_FRAME.origin  # in use, on its way there
        self._stamp: float | None = None
        self._expiry, self._interval = inf, _SLOWEST
        self._bad_since = inf  # since when the transform has been unusable

    def place(
        self,
        pose: Pose,
        speed: float,
        newest: Transform | str,
        now: float,
        dt: float,
        driving: bool,
    ) -> Pose:
        """``pose`` in the path's frame. ``newest`` is a transform, or why there is none."""
        if newest is SAME_FRAME and self._accepted in (None, SAME_FRAME.origin):
            self._accepted, self.problem = SAME_FRAME.origin, None
            return pose
        if isinstance(newest, str):
            problem: Event | None = Event(Code.NO_TRANSFORM, (newest,))
        elif not isfinite(abs(newest.origin.point) + newest.origin.yaw):
            problem = Event(Code.NON_FINITE_INPUT, (self.frame,))
        else:
            self._note_stamp(newest.stamp, now)
            problem = self._jump(pose, newest.origin)
            # By now the gate has stopped the vehicle; this lets it be enabled again.
            settled = now - self._bad_since > 2 * self._safety.timeout and not driving
            if not problem or settled:
                self._accepted, problem = newest.origin, None
        self._bad_since = min(self._bad_since, now) if problem else inf
        lasting = now - self._bad_since > self._safety.timeout or self._accepted is None
        self.problem = problem if problem and lasting else self._silence(now)
        return self._eased(pose, speed, dt if driving else inf)

    def _note_stamp(self, stamp: float | None, now: float) -> None:
        if stamp is None:
            self._expiry = inf
        elif stamp != self._stamp:
            if self._stamp is not None:
                self._interval = clamp(stamp - self._stamp, self._interval / 2, _SLOWEST)
            self._expiry = min(stamp, now + _POSTDATING) + self._interval + self._safety.timeout
        self._stamp = stamp

    def _silence(self, now: float) -> Event | None:
        if now <= self._expiry:
            return None
        return Event(Code.LOCALISATION_SILENT, (self.frame, self._safety.timeout))

    def _jump(self, pose: Pose, origin: Pose) -> Event | None:
        """A single large step, or many small ones in quick succession."""
        if self._accepted is None:
            self.origin = self._halfway = origin
            return None
        safety, new = self._safety, origin.carry(pose)
        for before, bound in (
            (self._accepted, safety.max_jump),
            (self.origin, max(self._on_path, safety.max_jump)),
        ):
            old = before.carry(pose)
            shift, turn = abs(new.point - old.point), abs(wrap(new.yaw - old.yaw))
            if shift > bound or turn > MAX_TURN:
                return Event(Code.TRANSFORM_JUMP, (self.frame, shift, degrees(turn)))
        return None

    def _eased(self, pose: Pose, speed: float, dt: float) -> Pose:
        """Through two lags: after one alone, the path would set off sideways with a kink."""
        share = -expm1(-dt / clamp(self._easing / (abs(speed) + 1e-9), *_SMOOTHING))
        halfway = self._halfway.carry(pose).towards(
            (self._accepted or self.origin).carry(pose), share
        )
        eased = self.origin.carry(pose).towards(halfway, share)
        self._halfway, self.origin = halfway.frame_of(pose), eased.frame_of(pose)
        return eased
