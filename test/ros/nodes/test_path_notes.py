"""A launched stack keeps a bag's frame, and logs what it assumed about a path."""

import numpy as np
import pytest
from nav_msgs.msg import Path
from ros_stack import Launch, PlayedVehicle, path_message

from mec_path_follower.ros.runtime.topics import LATCHED

rosbag2 = pytest.importorskip("rosbags.rosbag2")
typesys = pytest.importorskip("rosbags.typesys")
serialization = pytest.importorskip("rclpy.serialization")

WESTWARDS = [(-x, 0.0) for x in np.arange(0.0, 10.0, 0.5)]


@pytest.mark.slow
def test_the_frame_and_the_notes_of_a_bag_and_then_of_a_planner(tmp_path):
    store = typesys.get_typestore(typesys.Stores.LATEST)
    with rosbag2.Writer(tmp_path / "bag", version=8) as writer:
        topic = writer.add_connection("/plan", "nav_msgs/msg/Path", typestore=store)
        writer.write(topic, 0, serialization.serialize_message(path_message(WESTWARDS, "map")))
    arguments = *PlayedVehicle.ARGUMENTS, f"path:={tmp_path / 'bag'}"
    with Launch(*arguments) as launch, PlayedVehicle() as vehicle:
        paths = vehicle.keep(Path, "path", LATCHED)
        vehicle.until(lambda: paths and "yaw is not used" in launch.output)
        vehicle.drive(0.5)
        assert {path.header.frame_id for path in paths} == {"map"}

        vehicle.publisher(Path, "path", LATCHED).publish(path_message(WESTWARDS))
        vehicle.until(lambda: "orientation is not used" in launch.output)
