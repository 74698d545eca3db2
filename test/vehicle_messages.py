"""The messages that a vehicle's drivers would send for a drive, with a mistake if one is asked."""

from dataclasses import dataclass, field
from math import cos, degrees, sin

import numpy as np
from rosbags.rosbag2 import Writer
from rosbags.typesys import Stores, get_typestore
from scipy.spatial.transform import Rotation

STORE = get_typestore(Stores.ROS2_HUMBLE)
METRES_NORTH, METRES_EAST = 111_200.0, 74_625.0  # in a degree at 48 degrees north


def make(name, *fields):
    return STORE.types[name.replace("/", "/msg/")](*fields)


def clock(time):
    return make("builtin_interfaces/Time", *divmod(round(time * 1e9), 10**9))


def header(time, frame):
    return make("std_msgs/Header", clock(time), frame)


def vector(x=0.0, y=0.0, z=0.0):
    return make("geometry_msgs/Vector3", x, y, z)


def heading(yaw):
    return make("geometry_msgs/Quaternion", 0.0, 0.0, sin(yaw / 2), cos(yaw / 2))


def pose(m):
    return make("geometry_msgs/Pose", make("geometry_msgs/Point", m.x, m.y, 0.0), heading(m.yaw))


def twist(m):
    return make("geometry_msgs/Twist", vector(m.speed), vector(z=m.yaw_rate or 0.0))


def odometry(m, frame="map"):
    return make(
        "nav_msgs/Odometry",
        header(m.time, frame),
        "base_link",
        make("geometry_msgs/PoseWithCovariance", pose(m), np.zeros(36)),
        make("geometry_msgs/TwistWithCovariance", twist(m), np.zeros(36)),
    )


def pose_stamped(m):
    return make("geometry_msgs/PoseStamped", header(m.time, "map"), pose(m))


def twist_stamped(m):
    return make("geometry_msgs/TwistStamped", header(m.time, "base_link"), twist(m))


def transform(m):
    placed = make("geometry_msgs/Transform", vector(m.x, m.y), heading(m.yaw))
    link = make("geometry_msgs/TransformStamped", header(m.time, "map"), "base_link", placed)
    return make("tf2_msgs/TFMessage", [link])


def fix(m):
    status = make("sensor_msgs/NavSatStatus", 2, 1)
    place = 48.0 + m.y / METRES_NORTH, 11.0 + m.x / METRES_EAST, 0.0
    return make("sensor_msgs/NavSatFix", header(m.time, "gps"), status, *place, np.zeros(9), 0)


def imu(m, roll=0.0, has_orientation=True):
    """Of one that is mounted with that roll."""
    turn = Rotation.from_euler("xyz", [roll, 0.0, m.yaw]).as_quat()
    rate, force = (vector(0.0, z * sin(roll), z * cos(roll)) for z in (m.yaw_rate, 9.81))
    stated = np.full(9, 0.0 if has_orientation else -1.0)
    orientation = make("geometry_msgs/Quaternion", *turn.tolist())
    fields = orientation, stated, rate, np.zeros(9), force, np.zeros(9)
    return make("sensor_msgs/Imu", header(m.time, "imu"), *fields)


def joints(m, **positions):
    positions = {"axle": m.x / 0.3, **(positions or {"steering": m.steering_angle})}
    values = np.array(list(positions.values()))
    fields = list(positions), values, np.zeros(0), np.zeros(0)
    return make("sensor_msgs/JointState", header(m.time, ""), *fields)


def column(m):
    """A steering wheel, geared 16:1, that counts degrees to the right from 25."""
    return joints(m, steering=25.0 - 16.0 * degrees(m.steering_angle))


@dataclass
class Heard:
    """A `MessageSource`. A function makes each topic from each measurement, 5 ms late."""

    topics: dict = field(default_factory=dict)
    records: list = field(default_factory=list)

    @classmethod
    def of(cls, measurements, **makers):
        heard = cls()
        for m in measurements:
            for name, maker in makers.items():
                if (message := maker(m)) is not None:
                    heard.topics[f"/{name}"] = message.__msgtype__
                    heard.records.append((f"/{name}", m.time + 0.005, message))
        return heard

    def messages(self, topics):
        return (record for record in self.records if record[0] in topics)

    def write(self, folder):
        with Writer(folder, version=8) as bag:
            links = {
                name: bag.add_connection(name, kind, typestore=STORE)
                for name, kind in self.topics.items()
            }
            for name, arrival, message in self.records:
                data = STORE.serialize_cdr(message, self.topics[name])
                bag.write(links[name], round(arrival * 1e9), data)
        return folder
