"""The steering actuator, in figures that an owner can find or measure."""

from dataclasses import dataclass
from typing import Literal

from .keys import setting


@dataclass(frozen=True, slots=True)
class SteeringConfig:
    """The steering actuator."""

    interface: Literal["effort", "angle"] = setting(
        "effort", "whether the vehicle takes the effort u, or has its own angle servo"
    )
    resistance: float = setting(
        200.0, "1/m, the nominal steering resistance [C_M]; 0 for a valve", 0.0, 1e5
    )
    torque_factor: float | None = setting(
        None, "m/s^2 of cornering that max_effort holds; stands in for resistance", 0.2, 50.0
    )
    torque_friction: float = setting(
        0.0, "share of max_effort that friction takes; needs torque_factor", 0.0, 0.9
    )
    delay: float = setting(0.1, "s from a command to the actuator", 0.0, 1.0)
    lag: float = setting(0.1, "s, the time constant of an angle servo", 0.0, 2.0)
    gain: float = setting(1.0, "angle reached per angle commanded, of an angle servo", 0.2, 5.0)
    offset: float = setting(0.0, "rad at the road wheel when the steering reads zero", -0.3, 0.3)
    dead_band: float = setting(0.0, "rad/s of effort that the actuator ignores", 0.0, 1e3)
    max_angle: float = setting(0.6, "rad at the road wheel", 0.01, 1.5)
    max_rate: float = setting(0.8, "rad/s at the road wheel", 0.01, 1e6)
    max_effort: float = setting(1e4, "rad/s, the largest effort u ever sent", 0.01, 1e9)
    max_effort_rate: float | None = setting(
        None, "rad/s^2, the fastest change of effort that the actuator takes, if known", 1e-3, 1e12
    )
