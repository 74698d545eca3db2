"""The simulated machines, against circles that are worked out by plane geometry."""

from math import atan, cos, hypot, sin, sqrt, tan

import pytest

from mec_path_follower import load_config
from mec_path_follower.sim.body import Motion, SingleTrackBody
from mec_path_follower.sim.machines import SimulatedImplement, TwoAxleBody

START = Motion(0.0, 0.0, 0.0, 0.0, 0.0)


def tractor(**keys):
    return load_config("tractor", {name.replace("__", "."): value for name, value in keys.items()})


def held(body, angle, speed, seconds=3.0):
    for _ in range(round(100 * seconds)):
        body.advance(angle, speed, speed, 0.01)
    return body.motion


@pytest.mark.parametrize("speed", [0.2, -0.2])
@pytest.mark.parametrize(
    ("keys", "radius"),  # from the centre of the turn to the rear body's axis
    [
        ({"vehicle__joint_to_rear": 1.0}, (1.5 + 1.0 * cos(0.5)) / sin(0.5)),
        ({"vehicle__rear_steering": -1.0}, 1.25 / tan(0.5)),
        ({"vehicle__rear_steering": 0.4}, 2.5 / (tan(0.5) - tan(0.2))),
    ],
)
def test_slowly_it_turns_about_the_point_where_its_axles_meet(keys, radius, speed):
    motion = held(TwoAxleBody(tractor(**keys), START), 0.5, speed)
    assert speed / motion.yaw_rate == pytest.approx(radius, rel=0.002)


def test_bending_a_standing_machine_swings_its_rear_body_the_other_way():
    body = TwoAxleBody(tractor(vehicle__joint_to_rear=1.25), START)
    for step in range(101):
        body.advance(0.002 * step, 0.0, 0.0, 0.01)
    assert body.motion.yaw == pytest.approx(-0.1, abs=0.001)
    assert hypot(body.motion.x, body.motion.y) < 0.001


def test_with_fixed_rear_wheels_it_slips_as_the_single_track_model_does():
    config, start = tractor(sim__side_slope=0.1), START._replace(speed=6.0)
    ours, theirs = (held(kind(config, start), 0.05, 6.0) for kind in (TwoAxleBody, SingleTrackBody))
    assert ours.yaw_rate == pytest.approx(theirs.yaw_rate, rel=0.01)
    assert ours[:2] == pytest.approx(theirs[:2], abs=0.05)


def test_a_trailer_cuts_a_bend():
    config = tractor(implement__hitch=1.0, implement__length=4.0, sim__implement_tyres=1e3)
    trailer = SimulatedImplement(config, START)
    for step in range(1, 3000):
        yaw = 0.002 * step
        trailer.advance(Motion(10 * sin(yaw), 10 - 10 * cos(yaw), yaw, 1.0, 0.1), 0.02)
    x, y = trailer.point
    assert hypot(x, y - 10) == pytest.approx(sqrt(10**2 + 1**2 - 4**2), abs=0.005)


def test_a_trailer_hangs_downhill_by_its_slip_angle():
    trailer = SimulatedImplement(tractor(implement__length=4.0, sim__side_slope=0.1), START)
    for step in range(1, 2000):
        trailer.advance(Motion(0.02 * step, 0.0, 0.0, 1.0, 0.0), 0.02)
    assert trailer.point[1] == pytest.approx(4.0 * sin(atan(0.1)) / 6.0, abs=0.001)
