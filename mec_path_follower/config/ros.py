"""How the nodes connect to a vehicle."""

from dataclasses import dataclass

from .keys import setting

OPTIONAL_SIGNALS = ("yaw", "speed", "yaw_rate", "steering_angle")


@dataclass(frozen=True, slots=True)
class RosConfig:
    """Topics, frames and the actuator's units. The units are those of the two joint topics."""

    odom_topic: str = setting("odom", "Odometry, Pose(WithCovariance)Stamped or NavSatFix")
    pose_frame: str | None = setting(None, "take the pose from tf instead: base_frame in this one")
    twist_topic: str | None = setting(None, "the speed, as any Twist message or as Odometry")
    joint_states_topic: str = setting("joint_states", "sensor_msgs/JointState from the vehicle")
    imu_topic: str | None = setting(None, "sensor_msgs/Imu: yaw rate, roll, pitch and heading")
    imu_heading: bool = setting(True, "whether the IMU's yaw counts from east, not from anywhere")
    implement_topic: str | None = setting(None, "the implement's working point; types as odom's")
    path_topic: str = setting("path", "nav_msgs/Path to follow")
    estop_topic: str = setting("estop", "std_msgs/Bool, true to stop")
    estop_heartbeat: float | None = setting(
        None, "s for which estop may be silent; unset: it need not be repeated", 0.02, 60.0
    )
    override_topic: str = setting("override", "std_msgs/Bool, true while a driver takes over")
    joint_command_topic: str = setting("joint_command", "sensor_msgs/JointState to the vehicle")
    cmd_vel_topic: str = setting("cmd_vel", "speed and yaw rate to the vehicle")
    cmd_vel_stamped: bool = setting(True, "geometry_msgs/TwistStamped, or else Twist")
    pedal_command_topic: str = setting("pedal_command", "JointState: throttle, brake and gear")
    drive_topic: str = setting("drive", "ackermann_msgs/AckermannDriveStamped to the vehicle")
    adapter: str | None = setting(
        None, "a mapping to a kit's own messages: a shipped one, or a file"
    )
    collision_monitor: bool = setting(False, "drive no faster than Nav2's collision monitor allows")
    clock_timeout: float = setting(0.4, "s of real time for which /clock may stall", 0.05, 1e3)

    path_frame: str | None = setting(None, "the frame of a path file; unset: odometry's")
    base_frame: str = setting("base_link", "the vehicle's frame, in tf and in commands")

    speed_scale: float = setting(1.0, "m/s per unit of the reported speed; may be < 0", -1e6, 1e6)
    yaw_rate_scale: float = setting(1.0, "rad/s per unit of the reported yaw rate", -1e6, 1e6)
    yaw_offset: float = setting(0.0, "rad to add to the reported heading", -7.0, 7.0)
    ignore: str = setting("", f"signals to do without, out of '{','.join(OPTIONAL_SIGNALS)}'")
    restamp: bool = setting(False, "date the vehicle's messages by arrival, not by their stamps")

    steering_joint: str = setting("steering", "its name; the mean of several as 'left,right'")
    steering_inverted: bool = setting(False, "whether the joint counts positive to the right")
    steering_ratio: float = setting(1.0, "the joint's units per rad of road wheel", 1e-6, 1e6)
    steering_zero: float = setting(0.0, "the joint's position when driving straight", -1e9, 1e9)
    hitch_joint: str | None = setting(None, "rad by which a towed implement points to the left")
    effort_scale: float = setting(1.0, "the actuator's units per rad/s of effort u", 1e-9, 1e9)

    @property
    def ignored(self) -> list[str]:
        """The names in ``ignore``."""
        return self.ignore.replace(",", " ").split()

    @property
    def steering_joints(self) -> list[str]:
        """The names in ``steering_joint``."""
        return [name.strip() for name in self.steering_joint.split(",")]

    @property
    def position_gain(self) -> float:
        """Joint position = ``steering_zero`` + this * steering angle."""
        return -self.steering_ratio if self.steering_inverted else self.steering_ratio

    @property
    def effort_gain(self) -> float:
        """Joint effort = this * u."""
        return -self.effort_scale if self.steering_inverted else self.effort_scale
