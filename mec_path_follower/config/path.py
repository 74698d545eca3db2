"""How points become a curve."""

from dataclasses import dataclass

from .keys import setting


@dataclass(frozen=True, slots=True)
class PathConfig:
    """Fitting and checking."""

    laps: int = setting(1, "times round a closed path", 1, 10000)
    start: float | None = setting(
        None, "m along the path at which to join it; unset: where the vehicle stands", 0, 1e9
    )
    shift: float = setting(0.0, "m to the left of the path at which to drive", -10.0, 10.0)
    closed: bool | None = setting(None, "whether the path is a loop; unset: told from its ends")
    tolerance: float | None = setting(
        None, "m that the fit may leave the points; unset: suits the vehicle and the data", 0, 1e4
    )
    noise: float | None = setting(
        None, "m by which the points stray, one sigma; unset: estimated from them", 0, 100
    )
    max_inferred_reverse: float | None = setting(
        None, "m of a reverse leg that only the shape suggests; unset: 20 wheelbases", 0, 1e6
    )
    allow_tight_turns: bool = setting(False, "drive a path with turns that the vehicle cannot make")
