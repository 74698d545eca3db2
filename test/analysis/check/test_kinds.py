"""Articulated and four-wheel machines, described rightly and as front-steered."""

from functools import cache

import pytest
from by_hand import drive_by_hand

from mec_path_follower import load_config
from mec_path_follower.analysis.check.checkup import Checkup
from mec_path_follower.recording.log import Log

pytest.importorskip("rosbags")
from vehicle_messages import Heard, joints, odometry

KINDS = [("vehicle.joint_to_rear", 1.1), ("vehicle.rear_steering", -1.0)]


@cache
def drive(*keys):
    config = load_config("tractor", {"sim.odom_rate": 20, "sim.sensors": "rtk", **dict(keys)})
    return drive_by_hand(config, 40.0)


def problems(measurements, stated):
    heard = Heard.of(measurements, joint_states=joints, odom=odometry)
    checkup = Checkup(Log(None, heard, load_config("tractor", stated)), with_gate=False)
    return {each.subject: each.keys for each in checkup.problems}


@pytest.mark.parametrize(("key", "value"), KINDS)
def test_described_as_front_steered_it_is_recognised_and_nothing_else_is_blamed(key, value):
    found = problems(drive((key, value)), {})
    assert found == {"kind of steering": {key: pytest.approx(value, abs=0.15)}}


@pytest.mark.parametrize(("key", "value"), KINDS)
def test_described_rightly_it_passes(key, value):
    assert problems(drive((key, value)), {key: value}) == {}


def test_a_late_pose_or_a_misplaced_one_is_no_other_kind():
    late = drive(("sim.yaw_delay", 0.5), ("sim.position_delay", 0.5))
    assert "kind of steering" not in problems(late, {})
    misplaced = problems(drive(), {"vehicle.odom_offset": 1.2})
    assert list(misplaced) == ["pose's place"]
