"""Physical facts about the vehicle's body."""

from dataclasses import dataclass
from typing import Literal

from .keys import derived, setting


@dataclass(frozen=True, slots=True)
class VehicleConfig:
    """The body and tyres. The defaults are the paper's car, unless the wheelbase is stated."""

    wheelbase: float = derived("m between the axles; keys that are left out then suit it", 0.05, 20)
    mass: float = setting(1507.0, "kg [m]", 0.1, 1e6)
    yaw_inertia: float = setting(2205.0, "kg m^2, about the centre of gravity [I]", 1e-4, 1e8)
    cg_to_front: float = setting(1.30, "m from the centre of gravity to the front axle", 0.01, 20)
    cg_to_rear: float = setting(1.25, "m from the centre of gravity to the rear axle", 0.01, 20)
    cornering_front: float = setting(45373.0, "N/rad, of the whole front axle [K_f]", 0.1, 1e8)
    cornering_rear: float = setting(74406.0, "N/rad, of the whole rear axle [K_r]", 0.1, 1e8)
    joint_to_rear: float | None = setting(
        None, "m from the rear axle forward to the joint of an articulated vehicle", 0.01, 20
    )
    rear_steering: float = setting(0.0, "rear angle per front angle; -1 if opposite", -1.0, 0.5)
    odom_offset: float = setting(0.0, "m from the rear axle forward to odometry's frame", -20, 20)
    odom_left: float = setting(0.0, "m from the centre line leftwards to odometry's frame", -20, 20)
    odom_height: float = setting(0.0, "m from the ground up to odometry's frame", 0, 20)
    imu_roll: float | None = setting(None, "rad, of its mounting; all three unset: as in tf", -7, 7)
    imu_pitch: float | None = setting(None, "rad; the three are as rpy in a URDF", -7, 7)
    imu_yaw: float | None = setting(None, "rad from the vehicle's x axis to the IMU's", -7, 7)
    tracked_point: Literal["rear_axle", "cg", "implement"] = setting(
        "rear_axle", "the point kept on the path; the paper's two modes always track the cg"
    )

    @property
    def pivot(self) -> float:
        """Metres from the rear axle forward to the point that moves along the body's axis."""
        return self.wheelbase * self.rear_steering / (self.rear_steering - 1.0)

    def __post_init__(self) -> None:
        object.__setattr__(self, "wheelbase", round(self.cg_to_front + self.cg_to_rear, 9))
