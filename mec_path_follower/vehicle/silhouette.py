"""A machine and its implement as boxes, for pictures.

Sizes are in wheelbases, as the configuration knows no other dimension.
"""

from cmath import phase, rect
from typing import Literal, NamedTuple

from ..config import Config

_OVERHANG, _HALF_TRACK, _WAIST = 0.25, 0.3, 0.06
_BODY, _WHEEL, _BAR, _TOOL = (0.5, 0.2), (0.09, 0.26), (0.08, 0.3), (0.14, 0.28)  # width, height
_WHEEL_RADIUS, _HALF_TOOL = 0.13, 0.5

Part = Literal["body", "wheel", "nose", "implement"]


class Box(NamedTuple):
    """In the frame of the rear axle, in metres."""

    part: Part
    centre: complex
    yaw: float
    size: tuple[float, float, float]  # length, width and height


def silhouette(config: Config, angle: float, hitch_angle: float = 0.0) -> list[Box]:
    """With this steering angle, and a towed implement turned by ``hitch_angle``."""
    vehicle, implement, boxes = config.vehicle, config.implement, []
    unit = vehicle.wheelbase

    def add(part: Part, start: complex, span: complex, section: tuple[float, float]) -> None:
        size = unit * abs(span), unit * section[0], unit * section[1]
        boxes.append(Box(part, unit * (start + span / 2), phase(span), size))

    if vehicle.joint_to_rear is None:
        front, ahead = 1.0 + 0j, 1.0 + 0j  # the front axle, and the way that its body points
        add("body", -_OVERHANG, 1.0 + 2 * _OVERHANG, _BODY)
    else:
        joint, ahead = vehicle.joint_to_rear / unit, rect(1.0, angle)
        front = joint + (1.0 - joint) * ahead
        add("body", -_OVERHANG, joint + _OVERHANG - _WAIST, _BODY)
        add("body", joint + _WAIST * ahead, (1.0 - joint + _OVERHANG - _WAIST) * ahead, _BODY)
    for side in (1j * _HALF_TRACK, -1j * _HALF_TRACK):
        for hub, turn in (side, vehicle.rear_steering * angle), (front + side * ahead, angle):
            add("wheel", hub - rect(_WHEEL_RADIUS, turn), rect(2 * _WHEEL_RADIUS, turn), _WHEEL)
        add("nose", front + 0.2 * ahead, (0.6 * side - 0.3) * ahead, _BAR)
    if implement.hitch or implement.length or implement.left:
        hitch, along = complex(-implement.hitch / unit), rect(1.0, hitch_angle)
        axle, left = hitch - implement.length / unit * along, implement.left / unit
        right = min(left - _HALF_TOOL, 0.0)
        add("implement", 0j, hitch or -_WAIST, _BAR)
        add("implement", hitch, axle - hitch or _WAIST, _BAR)
        width = max(left + _HALF_TOOL, 0.0) - right
        add("implement", axle + 1j * right * along, 1j * width * along, _TOOL)
    return boxes
