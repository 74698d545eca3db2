"""The vehicle, the nominal model's ghost and the error, as RViz markers."""

from cmath import rect
from math import pi
from typing import NamedTuple

from geometry_msgs.msg import Point, Vector3
from std_msgs.msg import ColorRGBA, Header
from visualization_msgs.msg import Marker, MarkerArray

from ...config import Config
from ...config.schema import tracked_offset
from ...records import Proposal
from .messages import set_pose

Colour = tuple[float, float, float, float]

_BODY, _WHEEL = (0.2, 0.5, 0.9, 0.7), (0.1, 0.1, 0.1, 1.0)
_GHOST, _ERROR = (0.6, 0.6, 0.6, 0.35), (0.85, 0.15, 0.15, 1.0)
# Length, width and height in wheelbases: the configuration knows no other dimension.
_BODY_SIZE, _WHEEL_SIZE, _HALF_TRACK = (1.5, 0.5, 0.2), (0.26, 0.09, 0.26), 0.3
_GHOST_SCALE = 1.1  # so that it shows when the two coincide


class Figure(NamedTuple):
    """A vehicle to draw. Places in the plane are complex numbers."""

    tracked_point: complex
    yaw: float
    steering_angle: float


def vehicle_figure(proposal: Proposal, config: Config) -> Figure:
    """The vehicle as measured."""
    m = proposal.measurement
    lever = tracked_offset(config) - config.vehicle.odom_offset
    angle = proposal.steering_estimate if m.steering_angle is None else m.steering_angle
    return Figure(complex(m.x, m.y) + rect(lever, m.yaw), m.yaw, angle)


def markers_of(proposal: Proposal, config: Config, header: Header) -> MarkerArray:
    """Everything that moves. Without a path there is only the vehicle."""
    vehicle = vehicle_figure(proposal, config)
    progress, terms, wheelbase = proposal.progress, proposal.terms, config.vehicle.wheelbase
    _, offset, heading_error = progress.frenet
    along = vehicle.yaw - heading_error  # the path's direction, turned round in reverse
    left = rect(progress.direction, along + pi / 2)
    reference = vehicle.tracked_point - offset * left
    ghost = Figure(
        reference + terms.model_offset * left,
        along + terms.model_heading_error,
        terms.model_steering_angle,
    )

    line = _marker(Marker.LINE_LIST, 0j, 0.0, (0.03 * wheelbase, 0.0, 0.0), _ERROR)
    line.points = [
        Point(x=end.real, y=end.imag, z=0.4 * wheelbase)
        for end in (reference, vehicle.tracked_point)
    ]
    place = vehicle.tracked_point + wheelbase * left
    label = _marker(Marker.TEXT_VIEW_FACING, place, 0.0, (0.0, 0.0, 0.25 * wheelbase), _ERROR)
    label.text = f"{offset:+.3f}m"  # RViz draws spaces far too wide

    groups = {
        "vehicle": _boxes(vehicle, config, _BODY, _WHEEL, 1.0),
        "nominal_model": _boxes(ghost, config, _GHOST, _GHOST, _GHOST_SCALE),
        "error": [line, label],
    }
    for name, group in groups.items():
        for number, marker in enumerate(group):
            marker.header, marker.ns, marker.id = header, name, number
            if progress.problem and name != "vehicle":
                marker.action = Marker.DELETE
    return MarkerArray(markers=[marker for group in groups.values() for marker in group])


def _boxes(
    figure: Figure, config: Config, body: Colour, wheel: Colour, scale: float
) -> list[Marker]:
    wheelbase = config.vehicle.wheelbase
    size = scale * wheelbase
    rear_axle = figure.tracked_point - rect(tracked_offset(config), figure.yaw)
    parts = [(0.5 + 0j, 0.0, _BODY_SIZE, body)]
    for side in (_HALF_TRACK, -_HALF_TRACK):
        parts.append((complex(0.0, side), 0.0, _WHEEL_SIZE, wheel))
        parts.append((complex(1.0, side), figure.steering_angle, _WHEEL_SIZE, wheel))
    return [
        _marker(
            Marker.CUBE,
            rear_axle + place * rect(wheelbase, figure.yaw),
            figure.yaw + turn,
            (size * length, size * width, size * height),
            colour,
        )
        for place, turn, (length, width, height), colour in parts
    ]


def _marker(
    kind: int, place: complex, yaw: float, size: tuple[float, float, float], colour: Colour
) -> Marker:
    (x, y, z), (r, g, b, a) = size, colour
    marker = Marker(type=kind, scale=Vector3(x=x, y=y, z=z), color=ColorRGBA(r=r, g=g, b=b, a=a))
    set_pose(marker.pose, place.real, place.imag, yaw)
    marker.pose.position.z = z / 2
    return marker
