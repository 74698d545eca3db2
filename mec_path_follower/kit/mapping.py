"""Which signal stands in which field of a kit's messages."""

from collections.abc import Mapping
from math import inf
from pathlib import Path
from typing import NamedTuple

from ..config import Config
from ..errors import InputError
from .signals import DRIVE, MOTION, State


class Link(NamedTuple):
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
    states: Mapping[State, tuple[str, ...]] = {}


class Port(NamedTuple):
    """One topic of the kit."""

    topic: str
    kind: str  # its message type
    line: int
    links: tuple[Link, ...]
    latched: bool = False
    always: bool = False  # of a command: it is also sent while a driver has the vehicle
    timeout: float | None = None  # s, of a report; unset: `safety.timeout`

    @property
    def signals(self) -> set[str]:
        """Those that it carries."""
        return {link.signal for link in self.links if link.signal}


class KitMapping(NamedTuple):
    """A whole file."""

    file: Path
    commands: tuple[Port, ...]
    reports: tuple[Port, ...]

    @property
    def commanded(self) -> set[str]:
        """The signals that go to the kit."""
        return {signal for port in self.commands for signal in port.signals}

    @property
    def reported(self) -> set[str]:
        """The signals that come from it."""
        return {signal for port in self.reports for signal in port.signals}


def check_mapping(mapping: KitMapping, config: Config) -> None:
    """Refuse what is well formed but could not drive this vehicle as the gate means it to."""
    commanded, reported = mapping.commanded, mapping.reported
    if not commanded & MOTION:
        raise InputError(f"no command carries any of {', '.join(sorted(MOTION))}")
    needed, other = ("steering", "effort")[:: 1 if config.steering.interface == "angle" else -1]
    if other in commanded and needed not in commanded:
        interface = "angle" if other == "steering" else "effort"
        raise InputError(f"it steers by {interface}; set steering.interface to {interface}")
    if (unsigned := commanded & {"abs_speed", "acceleration"}) and "gear" not in commanded:
        raise InputError(f"{min(unsigned)} does not say which way to go; command the gear as well")
    if "abs_speed" in reported and "gear" not in reported:
        raise InputError("a reported abs_speed needs a reported gear, to give it a sign")
    if config.speed.control == "driver" and (taken := commanded & (DRIVE | {"gear"})):
        raise InputError(f"speed.control is driver, so no command may carry {min(taken)}")
    unguarded = DRIVE if "steering_enable" in commanded else MOTION
    for port in mapping.commands:
        if port.always and port.signals & unguarded and "enable" not in commanded:
            raise InputError(
                f"line {port.line}: {port.topic} would be sent while a driver has the vehicle; "
                "give the kit an enable signal, or remove 'always'"
            )
    for signals in ({"steering"}, {"speed", "abs_speed"}, {"gear"}):
        links = [link for port in mapping.reports for link in port.links if link.signal in signals]
        if len(links) > 1:
            raise InputError(
                f"line {links[1].line}: line {links[0].line} already reports {links[0].signal}"
            )
