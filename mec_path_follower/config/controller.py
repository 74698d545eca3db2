"""Which law steers."""

from dataclasses import dataclass
from typing import Literal

from .keys import setting


@dataclass(frozen=True, slots=True)
class ControllerConfig:
    """The control law."""

    mode: Literal["adaptive", "mec", "conventional"] = setting(
        "adaptive", "ours, the paper's, or the paper's baseline"
    )
    rate: float = setting(50.0, "Hz; faster odometry is thinned to this", 5.0, 1000.0)
    responsiveness: float = setting(
        1.0, "adaptive mode's one knob: below 1 steers more calmly, above 1 more tightly", 0.2, 2.0
    )
    alpha1: float = setting(400.0, "the paper's modes: s^3 + alpha1 s^2 + alpha2 s + alpha3")
    alpha2: float = setting(500.0, "see alpha1")
    alpha3: float = setting(240.0, "see alpha1")
    k1: float = setting(6000.0, "mec mode: compensator gain on the error's acceleration")
    k2: float = setting(7500.0, "mec mode: compensator gain on the error's rate")
    k3: float = setting(3600.0, "mec mode: compensator gain on the error")
