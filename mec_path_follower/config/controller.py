"""Which law steers."""

from dataclasses import dataclass

from .keys import extensible, setting

LAW_GROUP = "mec_path_follower.laws"  # of entry points, which add to the modes


@dataclass(frozen=True, slots=True)
class ControllerConfig:
    """The control law."""

    mode: str = extensible(
        ("adaptive", "mec", "conventional"),
        LAW_GROUP,
        "ours, the paper's or its baseline; or else the name of a law that you have installed",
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
