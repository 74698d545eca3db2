"""The signals that a mapping may put into a kit's fields, or take out of them."""

from collections.abc import Mapping
from typing import NamedTuple

from ..events import Event

FORWARD, REVERSE, NO_GEAR, PARK = 1, -1, 0, 2

Level = bool | int  # of a flag or of the gear


class PathSignal(NamedTuple):
    """One of the path's own signals, as a field asks for it."""

    name: str
    stopped: float | None = None  # its value unless the path is being followed; None: it holds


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
    park: bool = False
    throttle: float = 0.0  # 0 to 1
    brake: float = 0.0
    curvature: float = 0.0  # 1/m, of the steering angle
    yaw_rate: float = 0.0  # rad/s, of that curvature at that speed
    path: Mapping[PathSignal, float] = {}


class KitReport(NamedTuple):
    """What a kit says of itself."""

    steering: float = 0.0
    speed: float = 0.0
    abs_speed: float = 0.0
    gear: int = NO_GEAR
    engaged: bool = False  # it obeys our commands
    override: bool = False
    fault: bool = False
    park: bool = False
    curvature: float = 0.0
    yaw_rate: float = 0.0


class AdapterStatus(NamedTuple):
    """What the adapter tells the gate."""

    objection: Event | None = None  # why the vehicle must not be driven
    warnings: tuple[Event, ...] = ()
    ready: bool = True  # False while the drive waits for the kit to engage or to shift


PATH = "path"  # written as path.NAME
COUNTER, STAMP = "counter", "stamp"  # these belong to each message, in either direction
ANGLES = frozenset({"steering", "curvature", "yaw_rate"})  # commands that set a steering angle
STEERING = ANGLES | {"effort"}
PEDALS = frozenset({"throttle", "brake"})
DRIVE = PEDALS | {"speed", "abs_speed", "acceleration"}
MOTION = STEERING | DRIVE

_FLAG: dict[str, Level] = {"on": True, "off": False}
# By signal, the names of its states in a mapping. The last stands for any value that is not named.
STATES: dict[str, dict[str, Level]] = {
    "gear": {"forward": FORWARD, "reverse": REVERSE, "park": PARK, "none": NO_GEAR},
    **dict.fromkeys(("enable", "steering_enable", "park", "engaged", "override", "fault"), _FLAG),
}
