"""What each of a vehicle's topics is for, and which types of message can serve as it."""

from ..config import Config

ODOMETRY, FIX = "nav_msgs/msg/Odometry", "sensor_msgs/msg/NavSatFix"
TRANSFORMS = "tf2_msgs/msg/TFMessage"

_POSES = (
    ODOMETRY,
    "geometry_msgs/msg/PoseStamped",
    "geometry_msgs/msg/PoseWithCovarianceStamped",
    FIX,
)
KINDS = {
    "odom": _POSES,
    "implement": _POSES,
    "twist": (
        "geometry_msgs/msg/TwistStamped",
        "geometry_msgs/msg/TwistWithCovarianceStamped",
        "geometry_msgs/msg/Twist",
        ODOMETRY,
    ),
    "imu": ("sensor_msgs/msg/Imu",),
    "tf": (TRANSFORMS,),
    "tf_static": (TRANSFORMS,),
}


def topics_of(config: Config) -> dict[str, str]:
    """The topic of each role that is in use. The pose comes last, as it reads the others."""
    ros = config.ros
    topics = {
        "tf_static": "/tf_static" if ros.pose_frame or ros.imu_topic else None,
        "imu": ros.imu_topic,
        "implement": ros.implement_topic,
        "twist": ros.twist_topic if ros.pose_frame or ros.twist_topic != ros.odom_topic else None,
        **({"tf": "/tf"} if ros.pose_frame else {"odom": ros.odom_topic}),
    }
    return {role: topic for role, topic in topics.items() if topic}
