"""How fast to drive."""

from dataclasses import dataclass
from typing import Literal

from .keys import setting


@dataclass(frozen=True, slots=True)
class SpeedConfig:
    """Limits for the speed profile, and how the vehicle answers a speed command."""

    cruise: float = setting(3.0, "m/s, the highest speed forwards", 0.05, 40.0)
    reverse: float = setting(1.0, "m/s, the highest speed in reverse", 0.05, 10.0)
    max_lateral_acceleration: float = setting(3.0, "m/s^2 in curves", 0.05, 1e6)
    max_acceleration: float = setting(1.0, "m/s^2 when speeding up", 0.05, 1e6)
    max_deceleration: float = setting(1.0, "m/s^2 in planned braking", 0.05, 1e6)
    stop_deceleration: float = setting(
        3.0, "m/s^2 at which the vehicle brakes when told to stop at once", 0.05, 1e6
    )
    lag: float = setting(0.3, "s, the time constant of the speed control", 0.0, 5.0)
    interface: Literal["speed", "pedals"] = setting(
        "speed", "whether the vehicle has a speed control, or takes a throttle and a brake"
    )
    stop_brake: float = setting(0.6, "brake pedal that stops it at once, and holds it", 0.05, 1.0)
    control: Literal["follower", "driver"] = setting(
        "follower", "who sets the speed; with a driver, the follower only steers"
    )

    @property
    def by_pedals(self) -> bool:
        """Whether the follower works a throttle and a brake."""
        return self.interface == "pedals" and self.control == "follower"
