"""The heading and the speed of a whole drive, from an antenna's positions alone."""

import numpy as np
import pytest
from shapes import THREE_POINT_TURN, bends, driven, noise

from mec_path_follower import Measurement
from mec_path_follower.config.vehicle import VehicleConfig
from mec_path_follower.sensing.motion import motion_of, table_of


def motion_from(places, offset=0.0):
    """At 10 Hz."""
    measurements = [Measurement(row / 10, z.real, z.imag) for row, z in enumerate(places)]
    return motion_of(table_of(measurements), VehicleConfig(odom_offset=offset))


@pytest.mark.parametrize("offset", [1.2, -0.8, 3.0])
def test_a_noisy_antenna_off_the_rear_axle_still_places_that_axle(offset):
    axle = bends()[::20] @ [1, 1j]
    facing = np.exp(1j * np.angle(np.gradient(axle)))
    motion = motion_from(axle + offset * facing + noise(len(axle), 0.01), offset)
    errors = np.abs(motion.x + 1j * motion.y - offset * np.exp(1j * motion.yaw) - axle)
    assert np.sqrt(np.mean(errors**2)) < 0.02  # the noise alone is 0.014


@pytest.mark.parametrize("offset", [0.0, 1.2, -0.8])
def test_at_a_cusp_the_speed_turns_and_the_heading_does_not(offset):
    places, headings, gears = driven(*THREE_POINT_TURN)
    motion = motion_from(places + offset * np.exp(1j * headings), offset)
    assert motion.yaw == pytest.approx(headings, abs=0.1)
    assert np.mean(np.abs(motion.speed - gears) < 0.05) > 0.95
