"""The tool that a tractor carries or tows."""

from dataclasses import dataclass

from .keys import setting


@dataclass(frozen=True, slots=True)
class ImplementConfig:
    """Where its working point is. `vehicle.tracked_point: implement` keeps that on the path."""

    hitch: float = setting(0.0, "m behind the rear axle: the hitch, or a mounted tool", -20, 20)
    length: float = setting(0.0, "m from the hitch to its axle; 0 if it is mounted", 0, 30)
    left: float = setting(0.0, "m from its centre line leftwards to its working point", -20, 20)
