"""The mistakes that would explain a signal's disagreement with the pose, in words."""

from cmath import phase
from math import copysign, degrees

from .monitors.windows import Window

_FIT = 0.25  # share by which a ratio may miss the one that a mistake would give
_SPEED_RATIOS = {
    -1.0: "its sign is wrong or missing, or the heading points backwards",
    3.6: "it is in km/h (ros.speed_scale)",
    2.237: "it is in mph (ros.speed_scale)",
}
_OR_HEADING = "or the heading counts clockwise"


def of_speed(seen: float, window: Window) -> str:
    """``seen`` is the signed distance that the pose has moved."""
    driven = window.driven
    causes = [cause for ratio, cause in _SPEED_RATIOS.items() if _fits(driven, ratio * seen)]
    if driven == 0.0:
        causes = ["its sensor has stopped"]
    elif abs(driven - window.shift.real) < _FIT * abs(seen):
        causes.append("the twist is in the world's frame, not the vehicle's")
    figures = f"{driven / window.duration:.2f} m/s, not {seen / window.duration:.2f}"
    otherwise = "the wheels slip, the pose is stuck, or its scale is wrong (ros.speed_scale)"
    return _text("speed", figures, ", or ".join(causes) or otherwise)


def of_heading(window: Window, outvoted: bool) -> str:
    """It does not move the way that it points; or yaw rate and steering outvote the heading."""
    if outvoted:
        return _of_turning_heading(window)
    error = degrees(phase(window.body * copysign(1.0, window.driven)))
    side = "left" if error > 0.0 else "right"
    return _text(
        "heading",
        f"the vehicle moves {abs(error):.0f} degrees to the {side} of it",
        "it is not counted anticlockwise from the x axis, or its sensor is turned (ros.yaw_offset)",
    )


def _of_turning_heading(window: Window) -> str:
    cause = "it is in degrees, or its sensor is disturbed"
    if _fits(window.turn, -window.turned):
        cause = "it counts clockwise"
    elif abs(window.turn) < _FIT * abs(window.turned):
        cause = "the orientation is frozen"
    return _text("heading", _rates(window.turn, window.turned, window), cause)


def of_yaw_rate(seen: float, window: Window | None = None) -> str:
    """``seen`` is the pose's turn in that window; without one, an impossible yaw rate."""
    if window is None:
        figures = f"{seen:.2f} rad/s is more than the vehicle can turn"
        return _text("yaw rate", figures, "it is in degrees (ros.yaw_rate_scale)")
    cause = "it has a bias, or a wrong scale (ros.yaw_rate_scale)"
    if abs(window.turned) < _FIT * abs(seen):
        cause = "the gyro is dead, or its z axis is not upright (vehicle.imu_roll)"
    elif window.turned * seen < 0.0:
        cause = f"the gyro is upside down (vehicle.imu_roll, ros.yaw_rate_scale), {_OR_HEADING}"
    elif abs(window.turned) > 10 * abs(seen):
        cause = "it is in degrees (ros.yaw_rate_scale), or the heading is frozen"
    return _text("yaw rate", _rates(window.turned, seen, window), cause)


def of_steering_angle(seen: float, window: Window | None = None) -> str:
    """``seen`` is the pose's turn in that window; without one, an impossible angle."""
    if window is None:
        return (
            f"the steering angle, {seen:.2f} rad, is far beyond steering.max_angle; likely it is "
            "in degrees or the column's (ros.steering_ratio), or another joint's "
            "(ros.steering_joint)"
        )
    cause = "ros.steering_joint, ros.steering_ratio or ros.steering_zero is wrong, or tyres slide"
    if window.steered * seen < 0.0 and abs(seen) > _FIT * abs(window.steered):
        cause = f"it counts to the right (ros.steering_inverted), {_OR_HEADING}"
    return _text("steering angle", _rates(window.steered, seen, window), cause)


def of_stuck_steering(angle: float, expected: float, tolerance: float) -> str:
    """For wheels that are not where they were told to be."""
    cause = "it is off, jammed or too weak, or ros.steering_ratio is wrong"
    if angle * expected < 0.0 and abs(angle) > tolerance:
        cause += ", or ros.steering_inverted"
    figures = f"at {angle:.2f} rad, not {expected:.2f}"
    return f"the steering does not follow its command: {figures}; likely {cause}"


def _fits(value: float, expected: float) -> bool:
    return abs(value - expected) < _FIT * abs(expected)


def _rates(said: float, seen: float, window: Window) -> str:
    return f"it makes the turn {said / window.duration:.2f} rad/s, not {seen / window.duration:.2f}"


def _text(signal: str, figures: str, cause: str) -> str:
    return f"the {signal} disagrees with the pose's motion: {figures}; likely {cause}"
