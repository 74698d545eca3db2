"""What the kit's reports say, and whether they still come."""

from collections.abc import Iterable
from math import inf, isfinite

from ..config import Config
from .mapping import KitMapping, Link, Port
from .signals import FORWARD, NO_GEAR


class KitStatus:
    """The newest value of every field that is reported."""

    def __init__(self, mapping: KitMapping, config: Config) -> None:
        self.gear: int | None = NO_GEAR if "gear" in mapping.reported else None  # None: no report
        self._ports, self._timeout = mapping.reports, config.safety.timeout
        self._heard: dict[str, float] = {}  # by topic
        self._flags: dict[str, dict[str, bool]] = {"engaged": {}, "override": {}, "fault": {}}
        self._direction = FORWARD  # of the last gear that was in
        self._speed, self._measured = 0.0, -inf

    def add(self, port: Port, readings: Iterable[tuple[Link, float]], now: float) -> float | None:
        """Take in one message. Returns the signed speed, if it holds that."""
        values = {}
        for link, value in readings:
            if link.signal in self._flags:
                self._flags[link.signal][f"{link.field} on {port.topic}"] = bool(value)
            else:
                values[link.signal] = value
        if not all(map(isfinite, values.values())):
            return None
        self._heard[port.topic] = now
        if "gear" in values:
            self.gear = int(values["gear"])
            self._direction = self.gear or self._direction
        if "abs_speed" in values:
            values["speed"] = self._direction * abs(values["abs_speed"])
        if "speed" in values:
            self.measure(values["speed"], now)
        return values.get("speed")

    def measure(self, speed: float, now: float) -> None:
        """Take in the vehicle's speed. Of a kit that reports none, it comes from the follower."""
        self._speed, self._measured = speed, now

    def speed(self, now: float) -> float | None:
        """None unless it is known."""
        return self._speed if now - self._measured <= self._timeout else None

    @property
    def is_engaged(self) -> bool:
        """Whether it obeys; true of a kit that does not say."""
        return all(self._flags["engaged"].values())

    @property
    def is_overridden(self) -> bool:
        """Whether the driver is at the controls."""
        return any(self._flags["override"].values())

    def trouble(self, now: float) -> str:
        """Why the kit must not be driven; empty if it may."""
        for field, is_on in self._flags["fault"].items():
            if is_on:
                return f"the kit has a fault: {field}"
        for port in self._ports:
            if port.topic not in self._heard:
                return f"the kit is silent: no usable {port.kind} has come on {port.topic}"
            timeout = port.timeout or (inf if port.latched else self._timeout)
            if now - self._heard[port.topic] > timeout:
                return f"the kit is silent: its reports on {port.topic} have stopped"
        return ""
