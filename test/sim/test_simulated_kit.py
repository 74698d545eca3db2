"""The simulator's kit obeys only while enabled and in gear, and reports in the joint's units."""

import pytest

from mec_path_follower import load_config
from mec_path_follower.kit.loading import load_mapping
from mec_path_follower.sim.kit import SimulatedKit


def kit_of(name):
    keys = {"ros.adapter": name, "steering.interface": "angle", "ros.steering_ratio": 10.0}
    config = load_config("car", keys)
    return SimulatedKit(load_mapping(config), config)


def test_it_obeys_once_enabled_and_in_gear():
    kit = kit_of("raptor_angle")
    assert kit.take({"steering": 2.0, "abs_speed": 1.0, "gear": -1}) == (0.0, 0.0, 0.0)
    assert not kit.report(0.0, 0.0, time=0.0).engaged
    assert kit.take({"enable": True, "steering_enable": True}) == (0.0, 0.2, 0.0)
    assert [kit.report(0.0, 0.2, time).gear for time in (1.0, 2.0)] == [0, -1]
    assert kit.take({})[2] == -1.0
    assert kit.report(-1.0, 0.2, time=3.0)[:5] == pytest.approx((2.0, -1.0, 1.0, -1, True))


def test_it_does_not_shift_against_the_motion():
    kit = kit_of("autoware")
    kit.take({"speed": -1.0, "gear": -1})
    assert [kit.report(2.0, 0.0, time).gear for time in (1.0, 9.0)] == [0, 0]
    assert kit.take({})[2] == 0.0


def test_without_a_gear_the_speed_has_its_sign():
    assert kit_of("ros2_control_position").take({"speed": -1.0})[2] == -1.0
