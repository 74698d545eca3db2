"""Yaw to and from quaternions, against SciPy's."""

from math import isnan, pi

import pytest
from geometry_msgs.msg import Pose, Quaternion
from hypothesis import given
from hypothesis.strategies import floats
from scipy.spatial.transform import Rotation

from mec_path_follower.ros.io.messages import set_pose, yaw_of

YAWS, TILTS = floats(-3.14, 3.14), floats(-1.2, 1.2)


@given(YAWS, TILTS, floats(-pi, pi), floats(0.8, 1.2))
def test_the_yaw_of_a_tilted_and_unnormalised_rotation(yaw, pitch, roll, length):
    x, y, z, w = map(float, length * Rotation.from_euler("ZYX", [yaw, pitch, roll]).as_quat())
    assert yaw_of(Quaternion(x=x, y=y, z=z, w=w)) == pytest.approx(yaw, abs=1e-9)


@given(YAWS)
def test_a_pose_is_turned_about_z_alone(yaw):
    pose = Pose()
    set_pose(pose, 1, 2, yaw)
    turn = pose.orientation
    vector = Rotation.from_quat([turn.x, turn.y, turn.z, turn.w]).as_rotvec()
    assert vector == pytest.approx([0.0, 0.0, yaw], abs=1e-9)


def test_zeros_are_no_rotation():
    assert isnan(yaw_of(Quaternion(w=0.0)))
