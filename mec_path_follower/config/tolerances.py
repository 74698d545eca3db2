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

    @classmethod
    def of(cls, config: Config) -> "Tolerances":
        """Those of a vehicle."""
        corridor = config.safety.max_offset
        return cls(corridor, corridor / 2, corridor / 4, corridor / 6, config.safety.max_jump)
