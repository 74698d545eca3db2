"""The steering's joints in a JointState, in the units that ``ros.*`` gives them."""

from typing import Any

from ..config.ros import RosConfig


def steering_angle_in(message: Any, ros: RosConfig) -> float | None:
    """The steering angle in rad, or None if the message does not hold the steering joints."""
    position = mean_of(ros.steering_joints, message, message.position)
    return None if position is None else (position - ros.steering_zero) / ros.position_gain


def effort_in(message: Any, ros: RosConfig) -> float | None:
    """The effort u in rad/s, likewise."""
    effort = mean_of(ros.steering_joints, message, message.effort)
    return None if effort is None else effort / ros.effort_gain


def mean_of(joints: list[str], message: Any, values: Any) -> float | None:
    """Of one of the message's arrays over these joints; None unless it has them all."""
    try:
        return float(sum(values[message.name.index(name)] for name in joints) / len(joints))
    except (ValueError, IndexError):
        return None
