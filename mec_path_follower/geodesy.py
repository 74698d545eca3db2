"""Between WGS 84 latitude and longitude and the east-north plane that touches a datum."""

from typing import NamedTuple

import numpy as np

from .config.file import FileConfig
from .errors import InputError
from .numeric import Array

_SEMI_MAJOR_AXIS = 6378137.0  # m
_FLATTENING = 1.0 / 298.257223563
_ECCENTRICITY_SQUARED = _FLATTENING * (2.0 - _FLATTENING)


class Datum(NamedTuple):
    """The place of x = y = 0."""

    latitude: float  # degrees
    longitude: float
    altitude: float = 0.0  # m above the ellipsoid


def chosen_datum(options: FileConfig) -> Datum | None:
    """The datum that the keys name, if they do."""
    if options.datum_latitude is None and options.datum_longitude is None:
        return None
    if options.datum_latitude is None or options.datum_longitude is None:
        raise InputError("set both file.datum_latitude and file.datum_longitude, or neither")
    return Datum(options.datum_latitude, options.datum_longitude, options.datum_altitude)


def earth_centred(degrees: Array, altitude: float) -> Array:
    """N x 3 earth-centred, earth-fixed coordinates of N latitudes and longitudes."""
    latitude, longitude = np.radians(degrees).T
    normal = _normal_radius(latitude)
    from_axis = (normal + altitude) * np.cos(latitude)
    z = (normal * (1.0 - _ECCENTRICITY_SQUARED) + altitude) * np.sin(latitude)
    return np.column_stack([from_axis * np.cos(longitude), from_axis * np.sin(longitude), z])


def to_plane(positions: Array, datum: Datum) -> Array:
    """East, north and up from ``datum`` to earth-centred positions."""
    return (positions - _centre(datum)) @ _axes(datum).T


def from_plane(points: Array, datum: Datum) -> Array:
    """The earth-centred positions of points that lie east and north of ``datum``."""
    return _centre(datum) + points @ _axes(datum)[:2]


def from_graticule(points: Array, origin: Datum) -> Array:
    """Latitudes and longitudes of points given in metres along parallels and meridians."""
    normal = _normal_radius(np.radians([origin.latitude]))
    meridian = normal**3 * (1.0 - _ECCENTRICITY_SQUARED) / _SEMI_MAJOR_AXIS**2
    latitude = np.radians(origin.latitude) + points[:, 1] / meridian
    turn = points[:, 0] / (_normal_radius(latitude) * np.cos(latitude))
    return np.column_stack([np.degrees(latitude), origin.longitude + np.degrees(turn)])


def _normal_radius(latitude: Array) -> Array:
    radius: Array = _SEMI_MAJOR_AXIS / np.sqrt(1.0 - _ECCENTRICITY_SQUARED * np.sin(latitude) ** 2)
    return radius


def _centre(datum: Datum) -> Array:
    return earth_centred(np.array([datum[:2]]), datum.altitude)


def _axes(datum: Datum) -> Array:
    (sin_lat, sin_lon), (cos_lat, cos_lon) = (f(np.radians(datum[:2])) for f in (np.sin, np.cos))
    east = [-sin_lon, cos_lon, 0.0]
    north = [-sin_lat * cos_lon, -sin_lat * sin_lon, cos_lat]
    up = [cos_lat * cos_lon, cos_lat * sin_lon, sin_lat]
    return np.array([east, north, up])
