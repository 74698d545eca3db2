"""Kinds of sensor for the simulator, as values of its keys. docs/simulator.md gives the sources."""

_PROFILES: dict[str, dict[str, float]] = {
    # RTK, fused with an IMU: smooth, slowly wrong, and nudged by each fix.
    "rtk": {
        "position_noise": 0.0005,
        "position_wander": 0.016,
        "correction_step": 0.003,
        "repeats": 0.005,
        "yaw_noise": 0.0001,
        "yaw_wander": 0.0007,
        "yaw_rate_noise": 0.001,
        "yaw_rate_delay": 0.03,
        "speed_noise": 0.01,
        "steering_noise": 0.0002,
        "steering_resolution": 0.0002,
    },
    # A receiver without RTK, beside a compass, a gyro and wheel speeds.
    "gnss": {
        "odom_rate": 10.0,
        "position_noise": 0.006,
        "position_wander": 0.086,
        "position_delay": 0.05,
        "yaw_noise": 0.003,
        "yaw_wander": 0.005,
        "yaw_rate_noise": 0.001,
        "yaw_rate_filter": 0.03,
        "speed_noise": 0.02,
        "steering_noise": 0.001,
        "steering_resolution": 0.001,
    },
    # Scans matched against a map, with odometry between them.
    "lidar": {
        "position_noise": 0.001,
        "position_wander": 0.01,
        "correction_step": 0.015,
        "correction_rate": 10.0,
        "position_delay": 0.05,
        "yaw_noise": 0.001,
        "yaw_wander": 0.002,
        "yaw_delay": 0.05,
        "yaw_rate_noise": 0.002,
        "yaw_rate_filter": 0.05,
        "speed_noise": 0.01,
        "speed_resolution": 0.01,
        "steering_noise": 0.001,
    },
}


def sensor_profile(name: str) -> dict[str, float]:
    """The `sim.*` keys that a profile sets."""
    return dict(_PROFILES[name])
