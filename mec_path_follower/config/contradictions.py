"""Keys that are each valid, but contradict one another."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

_CORNERING_SHARE = 0.8  # of what the steering may give; the rest corrects errors
_SAMPLES_IN_TIMEOUT = 2.0  # with fewer, one lost sample is a fault


class Remedy(NamedTuple):
    """The value that settles a contradiction on the safe side."""

    key: str
    value: float
    why: str  # names the other key


def remedies(values: Mapping[str, Any]) -> Iterator[Remedy]:
    """For the keys that are set, by their dotted names. None of them loosens a guard."""
    bounds = ["safety.max_lateral_acceleration"]
    if values["steering.interface"] == "effort" and "steering.torque_factor" in values:
        bounds.append("steering.torque_factor")
    bound = min(bounds, key=values.__getitem__)
    if values["speed.max_lateral_acceleration"] > values[bound]:
        yield Remedy(
            "speed.max_lateral_acceleration",
            _CORNERING_SHARE * values[bound],
            f"asks for more than the steering gives with {bound} = {values[bound]:g}",
        )
    hardest = values["speed.stop_deceleration"]
    if values["speed.max_deceleration"] > hardest:
        yield Remedy(
            "speed.max_deceleration",
            hardest,
            f"plans to brake harder than speed.stop_deceleration = {hardest:g}",
        )
    timeout = values["safety.timeout"]
    if values["controller.rate"] * timeout < _SAMPLES_IN_TIMEOUT:
        yield Remedy(
            "controller.rate",
            _SAMPLES_IN_TIMEOUT / timeout,
            f"leaves too few commands within safety.timeout = {timeout:g}",
        )
