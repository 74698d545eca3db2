"""Markers from plain numbers. Their stamps are zero, which means the newest transform."""

from collections.abc import Iterable

from geometry_msgs.msg import Point, Vector3
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker

from ..io.messages import set_pose

Colour = tuple[float, float, float, float]
Size = tuple[float, float, float]

INK, ALARM = (0.1, 0.1, 0.12, 1.0), (0.85, 0.12, 0.12, 1.0)
TEXT_HEIGHT = 0.4  # wheelbases
SPACE = 0.25  # of the text's height


def shape(
    kind: int, place: complex, z: float, size: Size, colour: Colour, yaw: float = 0
) -> Marker:
    """A marker whose centre is ``z`` above ``place``."""
    length, width, height = map(float, size)
    marker = Marker(type=kind, scale=Vector3(x=length, y=width, z=height), color=rgba(colour))
    set_pose(marker.pose, place.real, place.imag, yaw)
    marker.pose.position.z = float(z)
    return marker


def through(
    kind: int, places: Iterable[complex], origin: complex, z: float, width: float, colour: Colour
) -> Marker:
    """A line or a set of dots. It is exact near ``origin``."""
    is_line = kind in (Marker.LINE_STRIP, Marker.LINE_LIST)
    size = (width, 0.0, 0.0) if is_line else (width, width, width)
    marker = shape(kind, origin, z, size, colour)
    marker.points = [point(place - origin) for place in places]
    return marker


def label(
    text: str, place: complex, wheelbase: float, colour: Colour = INK, z: float = 0.6
) -> Marker:
    """Text that is centred on ``place``, ``z`` wheelbases up. RViz's font has only ASCII."""
    height = TEXT_HEIGHT * wheelbase
    size = 2 * SPACE * height, 0.0, height  # RViz halves the width that it is given for a space
    marker = shape(Marker.TEXT_VIEW_FACING, place, z * wheelbase, size, colour)
    marker.text = text.encode("ascii", "replace").decode()
    return marker


def named(namespace: str, frame: str, markers: list[Marker], first: int = 0) -> list[Marker]:
    """The markers as one group, which can be switched off in RViz."""
    for number, marker in enumerate(markers, first):
        marker.header.frame_id, marker.ns, marker.id = frame, namespace, number
    return markers


def point(place: complex) -> Point:
    """On the ground."""
    return Point(x=float(place.real), y=float(place.imag))


def rgba(colour: Colour) -> ColorRGBA:
    """The message for a colour."""
    r, g, b, a = map(float, colour)
    return ColorRGBA(r=r, g=g, b=b, a=a)
