"""Between WGS 84 latitude and longitude and the metres east and north of a datum."""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from .config.file import FileConfig
from .errors import InputError
from .numeric import Array

_SEMI_MAJOR_AXIS = 6378137.0  # m
_FLATTENING = 1.0 / 298.257223563
_ECCENTRICITY_SQUARED = _FLATTENING * (2.0 - _FLATTENING)
_CIRCLE_POINTS = 721


class Datum(NamedTuple):
    """The place of x = y = 0, where x points to true east, and how the earth is made flat."""

    latitude: float  # degrees
    longitude: float
    altitude: float = 0.0  # m above the ellipsoid; only the tangent plane depends on it
    projection: str = "tangent"  # or utm: the grid of the datum's zone, shifted and turned


def chosen_datum(options: FileConfig) -> Datum | None:
    """The datum that the keys name, if they do."""
    if options.datum_latitude is None and options.datum_longitude is None:
        return None
    if options.datum_latitude is None or options.datum_longitude is None:
        raise InputError("set both file.datum_latitude and file.datum_longitude, or neither")
    return datum_at(options.datum_latitude, options.datum_longitude, options)


def datum_at(latitude: float, longitude: float, options: FileConfig) -> Datum:
    """A datum at this place, with the configured altitude and projection."""
    return Datum(latitude, longitude, options.datum_altitude, options.projection)


def to_local(degrees: Array, datum: Datum) -> Array:
    """x and y of N x 2 latitudes and longitudes, which are taken to be at the datum's altitude."""
    heights = np.full(len(degrees), datum.altitude)
    return np.column_stack(_transformer(datum).transform(*degrees.T[::-1], heights)[:2])


def to_degrees(points: Array, datum: Datum) -> Array:
    """Latitudes and longitudes of N x 2 points in metres."""
    result = _transformer(datum).transform(*points.T, np.zeros(len(points)), direction="INVERSE")
    return np.column_stack(result[1::-1])


def circle(centre: Datum, radius: float, start: float = 0.0, sweep: float = 2 * np.pi) -> Array:
    """Latitudes and longitudes along an arc, whose angles are bearings in radians."""
    bearings = start + np.linspace(0.0, sweep, _CIRCLE_POINTS)
    return to_degrees(radius * np.column_stack([np.sin(bearings), np.cos(bearings)]), centre)


def from_earth_centred(points: Array) -> Array:
    """Latitudes and longitudes of N x 3 points in metres from the earth's centre (ECEF)."""
    from pyproj import Transformer

    return np.column_stack(Transformer.from_crs(4978, 4979).transform(*points.T)[:2])


def from_graticule(points: Array, origin: Datum) -> Array:
    """Latitudes and longitudes of points given in metres along parallels and meridians."""
    normal = _normal_radius(np.radians([origin.latitude]))
    meridian = normal**3 * (1.0 - _ECCENTRICITY_SQUARED) / _SEMI_MAJOR_AXIS**2
    latitude = np.radians(origin.latitude) + points[:, 1] / meridian
    turn = points[:, 0] / (_normal_radius(latitude) * np.cos(latitude))
    return np.column_stack([np.degrees(latitude), origin.longitude + np.degrees(turn)])


def ranges(degrees: Array, datum: Datum) -> Array:
    """Roughly how many metres each place is from the datum, also on the far side of the earth."""
    (latitude, longitude), (north, east) = np.radians(degrees).T, np.radians(datum[:2])
    across = np.cos(latitude) * np.cos(north) * np.sin((longitude - east) / 2) ** 2
    chords: Array = 2 * _SEMI_MAJOR_AXIS * np.sqrt(np.sin((latitude - north) / 2) ** 2 + across)
    return chords


@lru_cache(maxsize=8)
def _transformer(datum: Datum) -> Any:
    from pyproj import Proj, Transformer  # slow to import, and only geographic data needs it

    latitude, longitude, altitude = map(float, datum[:3])
    if datum.projection == "tangent":
        place = f"+lat_0={latitude} +lon_0={longitude} +h_0={altitude}"
        steps = ["+proj=cart +ellps=WGS84", f"+proj=topocentric +ellps=WGS84 {place}"]
    else:
        grid = Proj(definition := _utm_grid(latitude, longitude))
        convergence = grid.get_factors(longitude, latitude).meridian_convergence
        x, y = grid(longitude, latitude)
        cos, sin = np.cos(np.radians(convergence)), np.sin(np.radians(convergence))
        steps = [
            definition,
            f"+proj=affine +xoff={-x} +yoff={-y}",
            f"+proj=affine +s11={cos} +s12={sin} +s21={-sin} +s22={cos}",
        ]
    steps.insert(0, "+proj=unitconvert +xy_in=deg +xy_out=rad")
    return Transformer.from_pipeline(" +step ".join(["+proj=pipeline", *steps]))


def _utm_grid(latitude: float, longitude: float) -> str:
    """The standard zone, with the exceptions of Norway, Svalbard and the poles."""
    if not -80.0 <= latitude < 84.0:
        return f"+proj=ups +ellps=WGS84{' +south' * (latitude < 0.0)}"
    zone = int((longitude + 180.0) % 360.0 // 6) + 1
    if 56.0 <= latitude < 64.0 and 3.0 <= longitude < 6.0:
        zone = 32
    elif latitude >= 72.0 and 0.0 <= longitude < 42.0:
        zone = 31 + 2 * int((longitude + 3.0) // 12)
    return f"+proj=utm +zone={zone} +ellps=WGS84"


def _normal_radius(latitude: Array) -> Array:
    radius: Array = _SEMI_MAJOR_AXIS / np.sqrt(1.0 - _ECCENTRICITY_SQUARED * np.sin(latitude) ** 2)
    return radius
