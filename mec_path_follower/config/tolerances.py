"""How near counts as the same, when paths are compared, joined and planned."""

from typing import NamedTuple

from .schema import Config


class Tolerances(NamedTuple):
    """In metres. They scale with the gate's corridor, but no safety check uses them."""

    on_path: float  # from a path or its goal, for a vehicle that is still on it or there
    unmoved: float  # between two places of a vehicle that nobody has driven
    same_course: float  # between two fits of one course
    same_line: float  # between two plans; a grid planner's differ by a few cells
    same_halt: float  # between two stops, or a stop and the vehicle that makes it
    largest_trim: float  # by which a tractor leaves its path to keep an implement on the line
    large_error: float  # from the path, at which a picture shows alarm

    @classmethod
    def of(cls, config: Config) -> "Tolerances":
        """Those of a vehicle."""
        corridor = config.safety.max_offset
        return cls(
            on_path=corridor,
            unmoved=corridor / 2,
            same_course=corridor / 4,
            same_line=corridor / 6,
            same_halt=config.safety.max_jump,
            largest_trim=corridor / 2,
            large_error=corridor / 10,
        )
