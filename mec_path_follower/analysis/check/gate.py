"""Puts the measurements through the gate's own checks."""

from collections.abc import Iterator

from ...config import Config
from ...events import Code, Event
from ...safety.monitors.signals import SignalMonitor
from ...safety.wording import describe
from ...sensing.validator import Validator
from .findings import Finding
from .replay import Drive

_LEARNING = (Code.NO_HEADING, Code.NO_SPEED)  # which is how every drive without them begins
_WORDS = {Code.NON_FINITE_INPUT: "a signal is not finite, or larger than any vehicle's"}


def check_gate(subject: str, drive: Drive, config: Config) -> Iterator[Finding]:
    """A problem for each reason for which it would have stopped the vehicle."""
    validator, signals = Validator(config), SignalMonitor(config)
    start = float(drive.x.time[0])
    objections: dict[str, tuple[float, str]] = {}  # by kind: when it was first raised, and its text
    usable = start
    for m in drive.measurements:
        sample, reported, _ = validator.check(m)
        for event in signals.add(reported) if reported else ():
            objections.setdefault(event.code, (m.time, describe(event)))
        if not isinstance(sample, Code) or sample in _LEARNING:
            usable = m.time
        elif abs(m.time - usable) > config.safety.timeout and not signals.findings:
            objections.setdefault(sample, (m.time, _WORDS.get(sample) or describe(Event(sample))))
    for time, text in objections.values():
        yield Finding(subject, False, f"would stop at {time - start:.1f} s: {text}")
    if not objections:
        yield Finding(subject, True, "has no objection to these signals")
