"""The gate's bounds."""

from dataclasses import dataclass

from .keys import setting


@dataclass(frozen=True, slots=True)
class SafetyConfig:
    """When the gate refuses to start, and when it stops the vehicle."""

    timeout: float = setting(0.45, "s without usable input before a stop", 0.05, 5.0)
    max_offset: float = setting(1.5, "m from the path, once it has been captured", 0.01, 1e3)
    max_start_offset: float = setting(10.5, "m from the path when engaging", 0.01, 1e3)
    max_start_heading: float = setting(1.6, "rad from the path's direction when engaging", 0.01, 2)
    max_jump: float = setting(0.3, "m that a position may differ from dead reckoning", 0.01, 1e3)
    max_position_sigma: float = setting(1.0, "m that the pose may state as uncertainty", 0.001, 1e9)
    max_steering_error: float = setting(0.06, "rad between steering and its command", 0.005, 3.0)
    max_lateral_acceleration: float = setting(6.0, "m/s^2 of speed times yaw rate", 0.1, 1e6)
    resume_within: float | None = setting(
        None, "s; a pose that is good again within it lets the drive go on. Unset: never", 0.1, 1e5
    )
