"""A path in the map's frame, with real tf2 between the localiser and the projector's process."""

from cmath import rect
from math import cos, pi, radians, sin

import numpy as np
import pytest
from geometry_msgs.msg import TransformStamped
from nav_msgs.msg import Path
from rclpy.time import Time
from ros_stack import Launch, PlayedVehicle, path_message

tf2_ros = pytest.importorskip("tf2_ros")

RADIUS = 5.0


class LocalisedVehicle(PlayedVehicle):
    """Odometry's x is the map's y. The transform is sent ten times a second."""

    def __init__(self):
        super().__init__()
        self.shift, self.turn, self.localising = 100.0 + 0j, pi / 2, True
        self._broadcaster, self._sent = tf2_ros.TransformBroadcaster(self.node), 0.0
        self._planner = self.node.create_publisher(Path, "path", 10)

    def idle(self):
        if self.localising and self.time - self._sent > 0.09:
            link, self._sent = TransformStamped(child_frame_id="odom"), self.time
            link.header.frame_id, link.header.stamp = "map", Time(seconds=self.time).to_msg()
            place, turn = link.transform.translation, link.transform.rotation
            place.x, place.y = self.shift.real, self.shift.imag
            turn.z, turn.w = sin(self.turn / 2), cos(self.turn / 2)
            self._broadcaster.sendTransform(link)
        super().idle()

    def follow(self, points):
        """``points`` are complex, and relative to the vehicle."""
        in_odometry = complex(self.x, self.y) + rect(1.0, self.yaw) * np.asarray(points)
        in_map = self.shift + rect(1.0, self.turn) * in_odometry
        self.until(self._planner.get_subscription_count)
        self._planner.publish(path_message(zip(in_map.real, in_map.imag, strict=True), "map"))
        self.get_going()

    def comes_to(self, state):
        self.until(lambda: self.status["state"] == state and self.speed < 0.01)
        return self.status["reason"]


@pytest.fixture(scope="module")
def vehicle():
    with Launch(*PlayedVehicle.ARGUMENTS, "path.laps:=2"), LocalisedVehicle() as played:
        yield played


def test_a_correction_is_followed_and_a_jump_is_not(vehicle):
    vehicle.follow([-2.0, 300.0])
    vehicle.shift += 0.2
    vehicle.drive(6.0)
    assert vehicle.y == pytest.approx(0.2, abs=0.03)
    vehicle.shift += 8.0
    assert vehicle.seconds_to_stop() < 0.7
    assert "the transform to 'map' moved it by 8.0 m" in vehicle.comes_to("fault")
    assert vehicle.y == pytest.approx(0.2, abs=0.03)
    vehicle.shift -= 8.0
    vehicle.drive(1.5)


def test_a_localiser_that_dies_stops_the_vehicle(vehicle):
    vehicle.follow([-2.0, 200.0])
    vehicle.localising = False
    assert vehicle.seconds_to_stop() < 0.7
    assert "localisation is silent" in vehicle.comes_to("fault")
    assert "localisation is silent" in vehicle.enable().message
    vehicle.localising = True


def test_corrections_keep_the_laps_and_the_arrival(vehicle):
    start, here = vehicle.yaw, complex(vehicle.x, vehicle.y)
    vehicle.enable(False)
    vehicle.follow(1j * RADIUS * (1 - np.exp(1j * np.linspace(0, 2 * pi, 100))))
    vehicle.until(lambda: vehicle.yaw > start + 2.5 * pi)
    vehicle.shift += here * (rect(1.0, vehicle.turn) - rect(1.0, vehicle.turn + radians(0.5)))
    vehicle.turn += radians(0.5)
    vehicle.comes_to("finished")
    assert vehicle.yaw - start == pytest.approx(4 * pi, abs=0.1)
    count = len(vehicle.twists)
    for step in -0.1j, -0.1j, -0.2j, 0.4:
        vehicle.shift += step
        vehicle.drive(1.0)
    assert vehicle.status["state"] == "finished"
    assert not any(twist.twist.linear.x for twist in vehicle.twists[count:])
