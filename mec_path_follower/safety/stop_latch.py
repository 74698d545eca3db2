"""A stop signal that several publishers share: it is on while any of them holds it."""

from collections.abc import Collection, Hashable
from dataclasses import dataclass
from math import inf

from ..numeric import clamp

_ROLL_CALL = 1.5  # s in which a publisher that repeats true, at 1 Hz or more, is heard again
_ROUTINE = 0.5, 2.5  # s, least and most, within which another false is only a repetition


@dataclass(slots=True)
class _Publisher:
    """The numbers of its newest messages, which may be heard twice and out of order."""

    true: float = -inf
    false: float = -inf
    time: float = -inf  # of its last false
    interval: float = 0.0  # s between its last two

    def repeats_itself(self, now: float) -> bool:
        """Note a false, and tell whether it is one of a regular series rather than an act."""
        gap, usual = now - self.time, self.interval
        self.time, self.interval = now, gap if gap < inf else 0.0
        return gap < clamp(3 * usual, *_ROUTINE)


class StopLatch:
    """A false ends its publisher's hold. A single one also ends those of publishers now gone.

    Where a message does not tell who sent it, and others might still hold the signal, a false
    starts a roll call: the signal ends unless a true is repeated, or read again from a latch.
    """

    def __init__(self) -> None:
        self._publishers: dict[Hashable, _Publisher] = {}
        self._count = 0
        self._unnamed = False  # whether a true from an unknown sender is in force
        self.roll_call: float | None = None  # when the present one ends

    @property
    def held(self) -> bool:
        """Whether the signal is on."""
        return self._unnamed or any(each.true > each.false for each in self._publishers.values())

    def hear(
        self,
        value: bool,
        sender: Hashable,
        number: int | None,
        living: Collection[Hashable],
        now: float,
    ) -> bool:
        """Take in a message, with its sender's count if known. True if it is a new press."""
        self._count += 1
        named = sender in living or (sender is not None and sender in self._publishers)
        if value and not named:
            self._unnamed, self.roll_call = True, None
            return True
        publisher = self._publishers.setdefault(sender if named else None, _Publisher())
        order = number if named and number is not None else self._count
        if value:
            new, publisher.true = order > publisher.true, max(order, publisher.true)
            return new
        if order > publisher.false:
            publisher.false = order
            deliberate = not publisher.repeats_itself(now)
            if deliberate:
                self._forget_the_dead(living, keep=sender if named else None)
            if self._unnamed and (deliberate or not named):
                self._call_the_roll(len(living), now)
        return False

    def update(self, now: float) -> None:
        """End a roll call that nobody has answered."""
        if self.roll_call is not None and now >= self.roll_call:
            self._unnamed, self.roll_call = False, None

    def _forget_the_dead(self, living: Collection[Hashable], keep: Hashable) -> None:
        for name in [name for name in self._publishers if name not in living and name != keep]:
            del self._publishers[name]

    def _call_the_roll(self, publishers: int, now: float) -> None:
        if publishers <= 1:
            self._unnamed, self.roll_call = False, None
        elif self.roll_call is None:
            self.roll_call = now + _ROLL_CALL
