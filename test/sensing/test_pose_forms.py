"""Measurements out of each form of pose, with a twist and an IMU beside it."""

from dataclasses import replace
from math import cos, inf, isnan, pi, radians, sin

import numpy as np
import pytest
import vehicle_messages as sent
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation
from vehicle_messages import header, make, vector

from mec_path_follower import Config, Measurement
from mec_path_follower.config.schema import with_values
from mec_path_follower.sensing.sensors import Sensors

HERE = Measurement(10.0, 3.0, 4.0, yaw=0.5, speed=2.0, yaw_rate=0.1)
DATUM = {"file.datum_latitude": 48.0, "file.datum_longitude": 11.0}
MAST = {"ros.imu_topic": "imu", "vehicle.odom_height": 3.0}


def sensors(keys=None):
    """A function that takes a role and a message, and returns the measurement if there is one."""
    made = Sensors(with_values(Config(), keys or {}))
    return lambda role, message: made.add(role, message, 10.0)


def quaternion(rotation):
    return make("geometry_msgs/Quaternion", *rotation.as_quat().tolist())


def imu(m, body, mounting=None):
    mounting = Rotation.identity() if mounting is None else mounting
    rate = vector(*mounting.inv().apply([0.02, -0.03, m.yaw_rate]))
    return replace(sent.imu(m), orientation=quaternion(body * mounting), angular_velocity=rate)


def link(parent, child, time=10.0, x=0.0, y=0.0, angles=(0.0, 0.0, 0.0)):
    turn = quaternion(Rotation.from_euler("xyz", angles))
    placed = make("geometry_msgs/Transform", vector(x, y), turn)
    entry = make("geometry_msgs/TransformStamped", header(time, parent), child, placed)
    return make("tf2_msgs/TFMessage", [entry])


def values(m):
    return m.time, m.x, m.y, m.yaw, m.speed, m.yaw_rate


def test_a_pose_gives_what_it_holds_and_no_more():
    assert values(sensors()("odom", sent.odometry(HERE))) == pytest.approx(values(HERE))
    alone = sensors()("odom", sent.pose_stamped(HERE))
    assert values(alone) == pytest.approx((10.0, 3.0, 4.0, 0.5, None, None))


def test_a_twist_topic_is_read_at_the_poses_stamp_and_its_silence_shows():
    add = sensors({"ros.twist_topic": "twist", "ros.speed_scale": 0.5})
    for time, speed in ((9.9, 2.0), (10.3, 6.0)):
        add("twist", sent.twist_stamped(replace(HERE, time=time, speed=speed)))
    assert add("odom", sent.pose_stamped(HERE)).speed == pytest.approx(1.5)
    assert isnan(add("odom", sent.pose_stamped(replace(HERE, time=11.0))).speed)


def test_a_pose_in_tf_is_the_product_of_its_links():
    add = sensors({"ros.pose_frame": "map"})
    add("tf_static", link("footprint", "base_link", x=0.5))
    assert add("tf", link("odom", "footprint", x=2.0)) is None
    assert add("tf", link("map", "odom", 10.5, x=1.0, angles=(0, 0, pi / 2))) is None
    assert add("tf", link("base_link", "wheel")) is None
    found = add("tf", link("odom", "footprint", 10.1, x=2.0))
    assert values(found)[:4] == pytest.approx((10.1, 1.0, 2.5, pi / 2))
    assert add("tf", link("odom", "footprint", 13.0)) is None  # the localiser has died


@pytest.mark.parametrize(
    ("odom", "base"),
    [
        ("mapper/odom", "mapper/base_link"),
        ("odom_rover/odom", "odom_rover/chassis"),
        ("mapper_odom", "mapper_base_link"),
        ("odom_combined", "map_sensor"),
    ],
)
def test_a_frame_moves_whatever_its_vehicle_is_called(odom, base):
    add = sensors({"ros.pose_frame": "map", "ros.base_frame": base})
    add("tf", link("map", odom, 10.0))
    poses = [add("tf", link(odom, base, 10.0 + step / 50, x=float(step))) for step in range(50)]
    assert [pose.x for pose in poses] == list(range(50))
    assert add("tf", link("map", odom, 11.0)) is None  # a correction is no new pose


def test_the_first_fix_is_the_datum_unless_one_is_given():
    add = sensors()
    add("odom", sent.fix(replace(HERE, x=-7.0, y=0.0)))
    assert values(add("odom", sent.fix(HERE)))[1:4] == pytest.approx((10.0, 4.0, None), abs=1e-3)
    assert values(sensors(DATUM)("odom", sent.fix(HERE)))[1:3] == pytest.approx((3, 4), abs=1e-3)


def test_a_fixes_status_and_covariance_are_its_uncertainty():
    add, fix = sensors(), sent.fix(HERE)
    stated = replace(fix, position_covariance=np.diag([0.01, 0.04, 9.0]).ravel())

    def sigma(status, kind=2, **more):
        status = make("sensor_msgs/NavSatStatus", status, 1)
        message = replace(stated, status=status, position_covariance_type=kind, **more)
        return add("odom", message).position_sigma

    assert sigma(0, latitude=0.0, longitude=0.0) == inf
    assert sigma(0) == pytest.approx(0.2)  # some drivers never say more than "fix"
    assert sigma(2, kind=0) is None
    assert sigma(0) > 1.0  # it has lost its corrections, whatever the covariance says
    assert sigma(-1) == inf


def test_four_degrees_under_a_mast_of_three_metres():
    add = sensors(MAST | DATUM)
    north = replace(HERE, yaw=pi / 2)
    add("imu", imu(north, Rotation.from_euler("xz", [radians(4.0), pi / 2])))  # leans to the east
    found = add("odom", sent.fix(north))
    assert (found.x, found.y, found.yaw) == pytest.approx((3.0 - 0.209, 4.0, pi / 2), abs=1e-3)


TILT, TURN = st.floats(-0.3, 0.3), st.floats(-3.0, 3.0)


@settings(max_examples=40)
@given(st.tuples(TILT, TILT, TURN), st.tuples(TURN, TURN, TURN), st.sampled_from(["keys", "tf"]))
def test_any_tilt_and_mounting_bring_the_antenna_to_the_ground(attitude, angles, told_by):
    body, mounting = Rotation.from_euler("xyz", attitude), Rotation.from_euler("xyz", angles)
    keys = dict(
        zip(("vehicle.imu_roll", "vehicle.imu_pitch", "vehicle.imu_yaw"), angles, strict=True)
    )
    add = sensors(MAST | DATUM | (keys if told_by == "keys" else {}))
    add("tf_static", link("base_link", "imu", angles=angles if told_by == "tf" else (1, 1, 1)))
    add("imu", imu(HERE, body, mounting))
    x, y, _ = body.apply([0.0, 0.0, 3.0])
    found = add("odom", sent.fix(replace(HERE, x=3.0 + x, y=4.0 + y)))
    assert values(found)[1:] == pytest.approx((3.0, 4.0, attitude[2], None, 0.1), abs=1e-3)


def test_roll_and_pitch_may_come_from_the_pose():
    message = sent.pose_stamped(HERE)
    message.pose.orientation = quaternion(Rotation.from_euler("y", 0.1))  # nose down
    found = sensors({"vehicle.odom_height": 2.0})("odom", message)
    assert (found.x, found.y) == pytest.approx((3.0 - 2.0 * sin(0.1), 4.0))


def test_an_imu_without_a_compass_still_gives_the_tilt():
    add, course = sensors(MAST | DATUM | {"ros.imu_heading": False}), 2.0
    lean = Rotation.from_euler("xz", [0.07, course]).apply([0.0, 0.0, 3.0])
    for step in range(30):
        m = replace(
            HERE, time=10 + step / 10, x=0.3 * step * cos(course), y=0.3 * step * sin(course)
        )
        add("imu", imu(m, Rotation.from_euler("xz", [0.07, -1.0])))
        found = add("odom", sent.fix(replace(m, x=m.x + lean[0], y=m.y + lean[1])))
    assert (found.x, found.y, found.yaw) == pytest.approx((m.x, m.y, None), abs=2e-3)


def test_without_its_imu_a_high_antenna_gives_no_position():
    add = sensors(MAST)
    add("imu", imu(HERE, Rotation.from_euler("x", 0.07)))
    assert isnan(add("odom", sent.fix(replace(HERE, time=11.0))).x)
