"""The keys that may change during a drive."""

from cmath import rect
from math import pi

from ..config import Config
from ..config.schema import find_key
from ..config.tolerances import Tolerances
from ..errors import InputError
from ..path.fit.envelope import turning_radius
from .localisation import Pose
from .route import Route

LIVE_KEYS = "path.shift", "speed.cruise", "controller.responsiveness"


class Adjustments:
    """Their present values. None of them can raise a limit of the gate."""

    def __init__(self, config: Config) -> None:
        self._config = config
        self.shift = config.path.shift  # m to the vehicle's left, also in reverse
        self.responsiveness = config.controller.responsiveness
        self._cruise = self._eased = config.speed.cruise

    def set(self, key: str, value: object, route: Route | None) -> None:
        """An `InputError` says why not."""
        if key not in LIVE_KEYS:
            raise InputError(f"{key} is fixed at launch; only {', '.join(LIVE_KEYS)} can change")
        number, config = find_key(key).check(value), self._config
        assert isinstance(number, float)
        if key == "controller.responsiveness":
            self.responsiveness = number
        elif key == "speed.cruise":
            if number > config.speed.cruise:
                raise InputError(
                    f"speed.cruise cannot be raised above {config.speed.cruise:g} m/s, which has "
                    "been the gate's limit since the launch"
                )
            self._cruise = number
        elif abs(number - self.shift) > config.safety.max_start_offset:
            raise InputError("path.shift cannot change by more than safety.max_start_offset")
        elif refusal := route and self.refusal(route, number):
            raise InputError(refusal)
        else:
            self.shift = number

    def refusal(self, route: Route, shift: float | None = None) -> str:
        """Why the route cannot be driven with this shift, or the present one; empty if it can."""
        config, shift = self._config, self.shift if shift is None else shift
        bend = route.bends[shift > 0.0]
        if not (shift and bend) or config.path.allow_tight_turns:
            return ""
        most = max(1.0 / bend - turning_radius(config), 0.0) + Tolerances.of(config).same_course
        if abs(shift) <= most:
            return ""
        return (
            f"a path.shift of {shift:g} m makes a turn too tight for the vehicle; {most:.2f} m is "
            "the most to that side, unless path.allow_tight_turns is set"
        )

    def cruise(self, sent: float, dt: float) -> float:
        """The highest speed after one that was ``sent``. A lower one is met by planned braking."""
        if self._eased != self._cruise:
            slowed = min(self._eased, sent) - self._config.speed.max_deceleration * dt
            self._eased = max(slowed, self._cruise)
        return self._eased

    def unshifted(self, pose: Pose) -> Pose:
        """The pose that stands to the path as this one stands to the shifted line."""
        return Pose(pose.point - rect(self.shift, pose.yaw + pi / 2), pose.yaw)
