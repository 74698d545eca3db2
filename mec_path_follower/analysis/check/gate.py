"""Puts the measurements through the gate's own checks."""

from collections.abc import Iterator

from ...config import Config
from ...safety.cross_check import CrossCheck
from ...safety.faults import Fault
from ...safety.screen import Screen
from .findings import Finding
from .replay import Drive

_LEARNING = (Fault.NO_HEADING, Fault.NO_SPEED)  # which is how every drive without them begins
_WORDS = {Fault.NON_FINITE_INPUT: "a signal is not finite, or larger than any vehicle's"}


def check_gate(subject: str, drive: Drive, config: Config) -> Iterator[Finding]:
    """A problem for each reason for which it would have stopped the vehicle."""
    screen, cross_check = Screen(config), CrossCheck(config)
    start = float(drive.x.time[0])
    objections: dict[str, tuple[float, str]] = {}  # by kind: when it was first raised, and its text
    usable = start
    for m in drive.measurements:
        sample = screen.check(m)
        if screen.reported is not None:
            cross_check.add(screen.reported)
        for signal, text in cross_check.findings.items():
            objections.setdefault(signal, (m.time, text))
        if not isinstance(sample, Fault) or sample in _LEARNING:
            usable = m.time
        elif abs(m.time - usable) > config.safety.timeout and not cross_check.findings:
            objections.setdefault(sample, (m.time, _WORDS.get(sample, str(sample))))
    for time, text in objections.values():
        yield Finding(subject, False, f"would stop at {time - start:.1f} s: {text}")
    if not objections:
        yield Finding(subject, True, "has no objection to these signals")
