"""Which signal stands in which field of a kit's messages."""

from collections.abc import Mapping
from math import inf
from pathlib import Path
from typing import NamedTuple

from ..config import Config
from ..errors import InputError
from ..events import Code, Event
from .signals import ANGLES, DRIVE, MOTION, PARK, PEDALS, Level, PathSignal


class Binding(NamedTuple):
    """One field. It holds offset + scale * signal, or the word for a state, or a constant.

    Words stay text until the field's type is known.
    """

    field: str  # such as "lateral.steering_tire_angle" or "data[0]"
    line: int
    signal: str = ""  # none: it is a constant
    constant: str = ""
    scale: float = 1.0
    offset: float = 0.0
    min: float = -inf
    max: float = inf
    modulo: int = 0
    states: Mapping[Level, tuple[str, ...]] = {}
    pulse: float = 0.0  # s for which a flag that has gone on is sent as on; 0: while it is
    latched: bool = False  # of an override: the kit holds it until it is enabled again
    path: PathSignal | None = None


class Port(NamedTuple):
    """One topic of the kit."""

    topic: str
    kind: str  # its message type
    line: int
    links: tuple[Binding, ...]
    latched: bool = False
    always: bool = False  # of a command: it is also sent while a driver has the vehicle
    timeout: float | None = None  # s, of a report; unset: `safety.timeout`
    once: str = ""  # of a one-shot command: it is sent at "enable" or at "disable"

    @property
    def signals(self) -> set[str]:
        """Those that it carries. A pulse does not say what its signal is."""
        return {link.signal for link in self.links if link.signal and not link.pulse}

    @property
    def has_park(self) -> bool:
        """Whether it carries the flag `park`, or a gear that can be that."""
        return "park" in self.signals or any(PARK in link.states for link in self.links)


class KitMapping(NamedTuple):
    """A whole file."""

    file: Path
    commands: tuple[Port, ...]
    reports: tuple[Port, ...]
    needs: tuple[str, ...] = ()  # topics without which the kit's driver does nothing

    @property
    def commanded(self) -> set[str]:
        """The signals that go to the kit."""
        return {signal for port in self.commands if not port.once for signal in port.signals}

    @property
    def reported(self) -> set[str]:
        """The signals that come from it."""
        return {signal for port in self.reports for signal in port.signals}

    @property
    def has_enable(self) -> bool:
        """Whether the kit can be switched off."""
        return "enable" in self.commanded or any(port.once == "disable" for port in self.commands)

    @property
    def can_park(self) -> bool:
        """Whether it has a park state."""
        return any(port.has_park for port in self.commands)

    @property
    def reports_steering(self) -> bool:
        """Whether the adapter is the source of `joint_states`."""
        return bool(self.reported & {"steering", "curvature"})

    @property
    def reports_park(self) -> bool:
        """Whether it says when it is in that state."""
        return any(port.has_park for port in self.reports)


def mapping_warnings(mapping: KitMapping, config: Config) -> tuple[Event, ...]:
    """What is amiss with a mapping that can nevertheless drive this vehicle."""
    commanded, ros, warnings = mapping.commanded, config.ros, []
    is_handed_back = mapping.has_enable or commanded & (PEDALS | {"gear"})
    if commanded & DRIVE and is_handed_back and not mapping.can_park:
        warnings.append(Event(Code.NO_PARK_STATE))
    for link in (link for port in mapping.commands for link in port.links):
        if link.signal == "steering":
            straight = link.offset + link.scale * ros.steering_zero
            room = min(link.max - straight, straight - link.min)
            lock = room / abs(link.scale * ros.steering_ratio)
            if lock < config.steering.max_angle:
                warnings.append(Event(Code.KIT_CLIPS, (link.field, lock)))
    return tuple(warnings)


def check_mapping(mapping: KitMapping, config: Config) -> None:
    """Refuse what is well formed but could not drive this vehicle as the gate means it to."""
    commanded, reported = mapping.commanded, mapping.reported
    if not mapping.commands and not mapping.reports:
        raise InputError("it has neither commands nor reports")
    _check_interfaces(commanded, config)
    if (unsigned := commanded & {"abs_speed", "acceleration"}) and "gear" not in commanded:
        raise InputError(f"{min(unsigned)} does not say which way to go; command the gear as well")
    if "abs_speed" in reported and "gear" not in reported:
        raise InputError("a reported abs_speed needs a reported gear, to give it a sign")
    if "yaw_rate" in reported and not reported & {"speed", "abs_speed"}:
        raise InputError("a reported yaw_rate is passed on with the speed; report that as well")
    if config.speed.control == "driver" and (taken := commanded & (DRIVE | {"gear", "park"})):
        raise InputError(f"speed.control is driver, so no command may carry {min(taken)}")
    unguarded = DRIVE if "steering_enable" in commanded else MOTION
    for port in mapping.commands:
        if port.always and port.signals & unguarded and not mapping.has_enable:
            raise InputError(
                f"line {port.line}: {port.topic} would be sent while a driver has the vehicle; "
                "give the kit an enable signal, or remove 'always'"
            )
        if port.once and (port.always or port.signals & MOTION):
            raise InputError(
                f"line {port.line}: {port.topic} is sent once, so it can neither have 'always' "
                "nor steer or drive"
            )
    for signals in ({"steering", "curvature"}, {"speed", "abs_speed"}, {"gear"}, {"yaw_rate"}):
        links = [link for port in mapping.reports for link in port.links if link.signal in signals]
        if len(links) > 1:
            raise InputError(
                f"line {links[1].line}: line {links[0].line} already reports {links[0].signal}"
            )


def _check_interfaces(commanded: set[str], config: Config) -> None:
    """The commands must be of the kind that the controller works out."""
    for key, stated, kinds in (
        ("steering", config.steering.interface, {"angle": ANGLES, "effort": {"effort"}}),
        ("speed", config.speed.interface, {"speed": DRIVE - PEDALS, "pedals": PEDALS}),
    ):
        offered = [kind for kind, signals in kinds.items() if commanded & signals]
        if offered and stated not in offered:
            raise InputError(f"it commands by {offered[0]}; set {key}.interface to {offered[0]}")
    if len(lacking := PEDALS - commanded) == 1:
        raise InputError(f"it commands one pedal; command the {min(lacking)} as well")
