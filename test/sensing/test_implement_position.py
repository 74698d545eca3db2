"""An implement's own position, beside the tractor's pose."""

from dataclasses import replace

import pytest
import vehicle_messages as sent

from mec_path_follower import Config, Measurement
from mec_path_follower.sensing.sensors import Sensors

TRACTOR = Measurement(10.0, 3.0, 4.0, yaw=0.0)
TOOL = replace(TRACTOR, x=-2.0, y=4.5)


def heard(tool, form):
    sensors = Sensors(Config())
    sensors.add("implement", tool, 9.9)  # before any pose, which must not become the datum
    first = sensors.add("odom", form(replace(TRACTOR, time=9.95)), 9.95)
    assert first.implement_x is None
    sensors.add("implement", tool, 10.0)
    return sensors.add("odom", form(TRACTOR), 10.0)


@pytest.mark.parametrize("form", [sent.pose_stamped, sent.fix])
def test_it_lies_in_the_plane_of_the_tractors_pose(form):
    m = heard(form(TOOL), form)
    assert (m.implement_x - m.x, m.implement_y - m.y) == pytest.approx((-5.0, 0.5), abs=0.01)


def test_one_that_is_old_in_another_frame_or_without_a_fix_is_left_out():
    old, elsewhere = sent.pose_stamped(replace(TOOL, time=9.0)), sent.pose_stamped(TOOL)
    elsewhere.header.frame_id = "tool_odom"
    lost = sent.fix(TOOL)
    lost.status.status = -1
    for tool, form in (old, sent.pose_stamped), (elsewhere, sent.pose_stamped), (lost, sent.fix):
        assert heard(tool, form).implement_x is None
