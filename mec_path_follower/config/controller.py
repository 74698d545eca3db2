"""Which law steers."""

from dataclasses import dataclass
from importlib.metadata import entry_points

from ..errors import InputError
from .keys import setting

LAW_GROUP = "mec_path_follower.laws"  # of entry points, which add to the modes
_MODES = ("adaptive", "mec", "conventional")


@dataclass(frozen=True, slots=True)
class ControllerConfig:
    """The control law."""

    mode: str = setting(
        "adaptive", "adaptive (ours), mec (the paper's), conventional (its baseline), or your law"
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

    def __post_init__(self) -> None:
        if (word := self.mode.strip().lower()) in _MODES:
            object.__setattr__(self, "mode", word)
        elif self.mode not in (laws := entry_points(group=LAW_GROUP).names):
            modes = ", ".join([*_MODES, *sorted(laws)])
            raise InputError(f"controller.mode must be one of {modes}, not {self.mode!r}")
