"""Each kind of body against its geometry."""

from math import cos, sin, tan

import pytest
from hypothesis import given
from hypothesis import strategies as st

from mec_path_follower import InputError, load_config
from mec_path_follower.vehicle.body import body_of

KINDS = {}, {"vehicle.joint_to_rear": 1.0}, {"vehicle.rear_steering": -1.0}
FRONT, ARTICULATED, FOUR_WHEEL = BODIES = [body_of(load_config("tractor", keys)) for keys in KINDS]


def test_each_turns_about_the_point_where_its_axles_meet():
    angle = 0.5
    assert 1 / FRONT.curvature(angle) == pytest.approx(2.5 / tan(angle))
    assert 1 / ARTICULATED.curvature(angle) == pytest.approx((1.5 + cos(angle)) / sin(angle))
    assert 1 / FOUR_WHEEL.curvature(angle) == pytest.approx(1.25 / sin(angle))


def test_the_rear_axle_first_moves_the_wrong_way_unless_only_the_front_is_steered():
    assert [body.lead for body in BODIES] == pytest.approx([0.0, 1.5, 1.25])


@given(st.sampled_from(BODIES), st.floats(-0.6, 0.6))
def test_the_inverses_give_the_angle_back(body, angle):
    assert body.angle_for(body.steer(angle)) == pytest.approx(angle, abs=1e-9)
    assert body.angle_for_curvature(body.curvature(angle)) == pytest.approx(angle, abs=1e-4)


@pytest.mark.parametrize("keys", KINDS[1:])
def test_the_papers_modes_refuse_other_bodies(keys):
    with pytest.raises(InputError, match=f"front wheels; with {next(iter(keys))}"):
        load_config("tractor", {**keys, "controller.mode": "mec"})
