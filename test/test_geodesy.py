"""Degrees to metres, against published values and the projections' own properties."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from mec_path_follower.geodesy import Datum, to_degrees, to_local


def test_east_and_north_match_the_worked_example_of_epsg_method_9837():
    """East and north do not depend on the height of the origin, so it is put at the point's."""
    (point,) = to_local(np.array([[53.809394444, 2.12955]]), Datum(55.0, 5.0, 73.0))
    assert_allclose(point, [-189013.869, -128642.040], atol=0.001)


@pytest.mark.parametrize(
    ("latitude", "longitude", "meridian"),
    [(48.1, 11.5, 9), (-33.9, -70.7, -69), (0.1, 5.9, 3), (60.4, 5.3, 9), (78.2, 20.0, 15)],
)
def test_the_utm_world_has_the_grids_scale_and_points_to_true_east(latitude, longitude, meridian):
    step = np.array([[latitude, longitude + 1e-4]])
    (east, north), (ground, _) = (
        to_local(step, Datum(latitude, longitude, 0.0, name))[0] for name in ("utm", "tangent")
    )
    off_centre = np.radians(longitude - meridian) * np.cos(np.radians(latitude))
    assert east / ground == pytest.approx(0.9996 * (1 + off_centre**2 / 2), abs=2e-5)
    assert north / east == pytest.approx(0.0, abs=1e-5)


@pytest.mark.parametrize("projection", ["tangent", "utm"])
@pytest.mark.parametrize("latitude", [-85.0, 0.0, 48.0, 86.0])
def test_metres_come_back_from_degrees(projection, latitude):
    datum, points = Datum(latitude, 179.99, 500.0, projection), np.array([[0.0, 0], [3e3, -2e3]])
    assert_allclose(to_local(to_degrees(points, datum), datum), points, atol=0.001)
