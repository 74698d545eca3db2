"""Puts the measurements through the gate's own checks."""

from collections.abc import Iterator, Sequence

from ...bags import progress_bar
from ...config import Config
from ...events import Code, Event
from ...recording.reader import Recording
from ...safety.monitors.signals import SignalMonitor
from ...safety.wording import describe
from ...sensing.validator import Validator
from .findings import Finding

_LEARNING = (Code.NO_HEADING, Code.NO_SPEED)  # which is how every drive without them begins
_WORDS = {Code.NON_FINITE_INPUT: "a signal is not finite, or larger than any vehicle's"}


def check_gate(
    subject: str, drive: Recording, starts: Sequence[float], config: Config
) -> Iterator[Finding]:
    """A problem for each reason for which it would have stopped the vehicle."""
    validator, signals = Validator(config), SignalMonitor(config)
    start = float(drive.signals.x.time[0])
    objections: dict[str, tuple[float, str]] = {}  # by kind: when it was first raised, and its text
    usable = start
    later = list(starts[:0:-1])  # each file of a log is a drive of its own
    for m in progress_bar(len(drive.table), " poses", drive.measurements()):
        if later and m.time >= later[-1]:
            validator, signals, usable = Validator(config), SignalMonitor(config), later.pop()
        sample, reported, *_ = validator.check(m)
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
