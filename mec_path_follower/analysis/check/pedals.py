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
        needed, keys = found.stop_brake(config), found.keys(config)
        text = (
            f"answered after {found.response_time.value:.2f} s; speed.stop_deceleration takes "
            + (f"a brake of about {needed:.2f}" if needed <= 1.0 else "more than the whole brake")
        )
        yield Finding("pedals", not keys and needed <= 1.0, text, keys)
    else:
        text = "not measured: that takes a drive in which the follower brakes gently and hard"
        yield Finding("pedals", True, text)
