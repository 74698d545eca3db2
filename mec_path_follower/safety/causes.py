"""The mistakes that would explain a signal's disagreement with the pose, in words."""

from cmath import phase
from math import copysign, degrees

from .stretches import Stretch

_FIT = 0.25  # share by which a ratio may miss the one that a mistake would give
_SPEED_RATIOS = {
    -1.0: "its sign is wrong or missing, or the heading points backwards",
    3.6: "it is in km/h (ros.speed_scale)",
    2.237: "it is in mph (ros.speed_scale)",
}
_OR_HEADING = "or the heading counts clockwise"


def of_speed(stretch: Stretch, seen: float) -> str:
    """``seen`` is the signed distance that the pose has moved."""
    driven = stretch.driven
    causes = [cause for ratio, cause in _SPEED_RATIOS.items() if _fits(driven, ratio * seen)]
    if driven == 0.0:
        causes = ["its sensor has stopped"]
    elif abs(driven - stretch.shift.real) < _FIT * abs(seen):
        causes.append("the twist is in the world's frame, not the vehicle's")
    figures = f"{driven / stretch.duration:.2f} m/s, not {seen / stretch.duration:.2f}"
    otherwise = "the wheels slip, the pose is stuck, or its scale is wrong (ros.speed_scale)"
    return _text("speed", figures, ", or ".join(causes) or otherwise)


def of_heading(stretch: Stretch) -> str:
    """For a vehicle that does not move the way that it points."""
    error = degrees(phase(stretch.body * copysign(1.0, stretch.driven)))
    side = "left" if error > 0.0 else "right"
    return _text(
        "heading",
        f"the vehicle moves {abs(error):.0f} degrees to the {side} of it",
        "it is not counted anticlockwise from the x axis, or its sensor is turned (ros.yaw_offset)",
    )


def of_turning_heading(stretch: Stretch) -> str:
    """For a heading that changes otherwise than yaw rate and steering both say."""
    cause = "it is in degrees, or its sensor is disturbed"
    if _fits(stretch.turn, -stretch.turned):
        cause = "it counts clockwise"
    elif abs(stretch.turn) < _FIT * abs(stretch.turned):
        cause = "the orientation is frozen"
    return _text("heading", _rates(stretch.turn, stretch.turned, stretch), cause)


def of_yaw_rate(stretch: Stretch, seen: float) -> str:
    """``seen`` is the angle through which the pose has turned."""
    cause = "it has a bias, or a wrong scale (ros.yaw_rate_scale)"
    if abs(stretch.turned) < _FIT * abs(seen):
        cause = "the gyro is dead, or its z axis is not upright (vehicle.imu_roll)"
    elif stretch.turned * seen < 0.0:
        cause = f"the gyro is upside down (vehicle.imu_roll, ros.yaw_rate_scale), {_OR_HEADING}"
    elif abs(stretch.turned) > 10 * abs(seen):
        cause = "it is in degrees (ros.yaw_rate_scale), or the heading is frozen"
    return _text("yaw rate", _rates(stretch.turned, seen, stretch), cause)


def of_steering(stretch: Stretch, seen: float) -> str:
    """``seen`` is the angle through which the pose has turned."""
    cause = "ros.steering_joint, ros.steering_ratio or ros.steering_zero is wrong, or tyres slide"
    if stretch.steered * seen < 0.0 and abs(seen) > _FIT * abs(stretch.steered):
        cause = f"it counts to the right (ros.steering_inverted), {_OR_HEADING}"
    return _text("steering angle", _rates(stretch.steered, seen, stretch), cause)


def of_impossible_yaw_rate(rate: float) -> str:
    """For one that no steering could give."""
    figures = f"{rate:.2f} rad/s is more than the vehicle can turn"
    return _text("yaw rate", figures, "it is in degrees (ros.yaw_rate_scale)")


def of_impossible_steering(angle: float) -> str:
    """For an angle far beyond the lock."""
    return (
        f"the steering angle, {angle:.2f} rad, is far beyond steering.max_angle; likely it is in "
        "degrees or the column's (ros.steering_ratio), or another joint's (ros.steering_joint)"
    )


def _fits(value: float, expected: float) -> bool:
    return abs(value - expected) < _FIT * abs(expected)


def _rates(said: float, seen: float, stretch: Stretch) -> str:
    return (
        f"it makes the turn {said / stretch.duration:.2f} rad/s, not {seen / stretch.duration:.2f}"
    )


def _text(signal: str, figures: str, cause: str) -> str:
    return f"the {signal} disagrees with the pose's motion: {figures}; likely {cause}"
