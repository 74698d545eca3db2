"""Reads a MarkerArray the way RViz does."""

import numpy as np


def group(picture, name):
    return [marker for marker in picture.markers if marker.ns == name]


def text_of(picture):
    """Of the status card, in one line."""
    return " ".join(" ".join(marker.text for marker in group(picture, "status")).split())


def places_of(marker):
    """Its points, or its centre. A pose is transformed in float64, and points are float32."""
    offsets = np.array([complex(point.x, point.y) for point in marker.points] or [0], np.complex64)
    return complex(marker.pose.position.x, marker.pose.position.y) + offsets.astype(complex)
