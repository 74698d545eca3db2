"""Tells the fields that a driver has left at their defaults from those that it measures.

A message cannot leave a field out: an empty twist reads as rest, and no orientation as east.
"""

from dataclasses import replace

from ..events import Code, Event
from ..numeric import wrap
from ..records import Measurement

_TRAVEL = 0.12  # m within the window that show the vehicle to be moving
_WINDOW = 1.5  # s; a pose that wanders does not get as far in that time
_TURN = 0.02  # rad that show it to be turning
_ASKEW = 0.15  # rad between its course and east, beyond which a yaw of zero has misled
_CERTAIN = 1.0  # m from the first pose, before which no warning is given
_NAMES = {"speed": "speed", "yaw_rate": "yaw rate", "yaw": "orientation"}


class UnsetFields:
    """A signal is absent if it has never been anything but zero, and the motion says otherwise.

    It counts again from its first other value on, so a mistake here costs nothing.
    """

    def __init__(self) -> None:
        self.absent: set[str] = set()  # names of fields of `Measurement`
        self.misled = False  # whether this sample has shown the earlier ones to be far off
        self._blank = set(_NAMES)  # the signals that have only ever been zero
        self._first: Measurement | None = None
        self._start: Measurement | None = None  # of the window
        self._last: Measurement | None = None
        self._leap = 0j  # the window's largest step, which may be a correction of the pose
        self._turned = 0.0  # rad in the window, by the yaw rate
        self._far = False

    def strip(self, m: Measurement) -> Measurement:
        """The measurement, with None for each signal that is absent."""
        self.misled = False
        if not self._blank:
            return m
        self._blank = {name for name in self._blank if not getattr(m, name)}
        self.absent &= self._blank
        first = self._first = self._first or m
        self._far = self._far or abs(_shift(first, m)) > _CERTAIN
        if abs(moved := self._moved(m)) > _TRAVEL:
            self._judge(first, m, moved)
        return replace(m, **dict.fromkeys(self.absent)) if self.absent else m  # type: ignore[arg-type]

    def warnings(self) -> tuple[Event, ...]:
        """One for each signal that is done without."""
        if not (self.absent and self._far):
            return ()
        return tuple(Event(Code.UNSET_FIELD, (_NAMES[each],)) for each in sorted(self.absent))

    def _moved(self, m: Measurement) -> complex:
        start, last, self._last = self._start, self._last, m
        if last is None or m.time < last.time:
            start = last = m
        if start is None or start is m or last.time - start.time > _WINDOW:
            start = self._start = last
            self._leap, self._turned = 0j, 0.0
        self._leap = max(self._leap, _shift(last, m), key=abs)
        self._turned += (m.yaw_rate or 0.0) * (m.time - last.time)
        return _shift(start, m) - self._leap

    def _judge(self, first: Measurement, m: Measurement, moved: complex) -> None:
        unsure = {name for name in self._blank - self.absent if getattr(m, name) is not None}
        if "speed" in unsure:
            self.absent.add("speed")
            self.misled = True
        elif m.speed == 0.0 and "speed" not in self.absent:
            return  # it stands, and the pose drifts
        if "yaw" in unsure and (abs(self._turned) > _TURN or abs(moved.imag) > _TRAVEL):
            self.absent.add("yaw")
            east = -moved.real if (m.speed or 0.0) < 0.0 else moved.real
            self.misled |= abs(moved.imag) > _TRAVEL / 4 + _ASKEW * east
        if "yaw_rate" in unsure and (
            self.absent or m.yaw is None or abs(wrap(m.yaw - (first.yaw or 0.0))) > _TURN
        ):
            self.absent.add("yaw_rate")


def _shift(start: Measurement, end: Measurement) -> complex:
    return complex(end.x - start.x, end.y - start.y)
