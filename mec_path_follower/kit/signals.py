"""The signals that a mapping may put into a kit's fields, or take out of them."""

from typing import NamedTuple

FORWARD, REVERSE, NO_GEAR = 1, -1, 0

State = bool | int  # of a flag or of the gear


class Request(NamedTuple):
    """What the kit is told. Steering and effort are in the joint's units, as ``ros.*`` has them."""

    steering: float = 0.0
    effort: float = 0.0
    speed: float = 0.0  # m/s, negative in reverse
    abs_speed: float = 0.0
    acceleration: float = 0.0  # m/s^2, positive to go faster in the gear that is in
    gear: int = NO_GEAR
    enable: bool = False
    steering_enable: bool = False


class Report(NamedTuple):
    """What a kit says of itself."""

    steering: float = 0.0
    speed: float = 0.0
    abs_speed: float = 0.0
    gear: int = NO_GEAR
    engaged: bool = False  # it obeys our commands
    override: bool = False
    fault: bool = False


COUNTER, STAMP = "counter", "stamp"  # these belong to each message, in either direction
STEERING = frozenset({"steering", "effort"})
DRIVE = frozenset({"speed", "abs_speed", "acceleration"})
MOTION = STEERING | DRIVE

_FLAG: dict[str, State] = {"on": True, "off": False}
# By signal, the names of its states in a mapping. The last stands for any value that is not named.
STATES: dict[str, dict[str, State]] = {
    "gear": {"forward": FORWARD, "reverse": REVERSE, "none": NO_GEAR},
    **dict.fromkeys(("enable", "steering_enable", "engaged", "override", "fault"), _FLAG),
}
