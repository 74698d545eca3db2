"""Whether the pedals do what the configuration says."""

from collections.abc import Iterator

from ...config import Config
from ...recording.signals import Signals
from ..pedals import fit_pedals
from .findings import Finding


def check_pedals(signals: Signals, config: Config) -> Iterator[Finding]:
    """Nothing unless the follower is to work them."""
    if not config.speed.by_pedals:
        return
    if not len(signals.speed.time):
        yield Finding("pedals", False, "they need a signed speed, to feel the vehicle roll back")
    elif found := fit_pedals(signals, config):
        keys, suffices = found.keys(config), (found.stop_brake(config) or 0.0) <= 1.0
        text = f"answered after {found.response_time.value:.2f} s; {found.verdict(config)}"
        yield Finding("pedals", suffices and not keys, text, keys)
    else:
        yield Finding("pedals", True, "not measured: that takes a drive by the follower")
