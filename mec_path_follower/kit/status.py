"""What the kit's reports say, and whether they still come."""

from collections.abc import Iterable
from math import inf, isfinite

from ..config import Config
from ..events import Code, Event
from .mapping import Binding, KitMapping, Port
from .signals import FORWARD, NO_GEAR, PARK

_LATCHED = "latched override"


class KitStatus:
    """The newest value of every field that is reported."""

    def __init__(self, mapping: KitMapping, config: Config) -> None:
        self.gear: int | None = NO_GEAR if "gear" in mapping.reported else None  # None: no report
        self._ports, self._timeout = mapping.reports, config.safety.timeout
        self._heard: dict[str, float] = {}  # by topic
        self._flags: dict[str, dict[str, bool]] = {
            name: {} for name in ("engaged", "override", _LATCHED, "fault", "park")
        }
        self._direction = FORWARD  # of the last gear that was in
        self._speed, self._measured = 0.0, -inf

    def add(
        self, port: Port, readings: Iterable[tuple[Binding, float]], now: float
    ) -> float | None:
        """Take in one message. Returns the signed speed, if it holds that."""
        values = {}
        for link, value in readings:
            place = f"{link.field} on {port.topic}"
            if link.signal in self._flags:
                self._flags[_LATCHED if link.latched else link.signal][place] = bool(value)
            elif link.signal == "gear":
                values["gear"] = NO_GEAR if value == PARK else value
                if PARK in link.states:
                    self._flags["park"][place] = value == PARK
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

    @property
    def was_overridden(self) -> bool:
        """Whether a flag is on that the kit holds until it is enabled again."""
        return any(self._flags[_LATCHED].values())

    @property
    def is_parked(self) -> bool:
        """Whether all that can park says so."""
        return bool(self._flags["park"]) and all(self._flags["park"].values())

    @property
    def is_held(self) -> bool:
        """Whether the park gear or a parking brake is still in."""
        return any(self._flags["park"].values())

    def trouble(self, now: float) -> Event | None:
        """Why the kit must not be driven, if so."""
        for field, is_on in self._flags["fault"].items():
            if is_on:
                return Event(Code.KIT_FAULT, (field,))
        for port in self._ports:
            if port.topic not in self._heard:
                return Event(Code.KIT_SILENT, (port.topic, port.kind))
            timeout = port.timeout or (inf if port.latched else self._timeout)
            if now - self._heard[port.topic] > timeout:
                return Event(Code.KIT_SILENT, (port.topic,))
        return None
