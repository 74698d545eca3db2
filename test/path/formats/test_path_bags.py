"""Paths from bags, whole or as a killed recorder leaves them."""

import shutil
import sqlite3
import sys
from contextlib import closing
from math import cos, nan, sin

import numpy as np
import pytest
from numpy.testing import assert_allclose
from shapes import THREE_POINT_TURN, directions, driven, fitted

from mec_path_follower import InputError, load_config, load_path
from mec_path_follower.path.formats import read_path
from mec_path_follower.ros.io.path_message import encode_path

rosbag2 = pytest.importorskip("rosbags.rosbag2")
typesys = pytest.importorskip("rosbags.typesys")

STORE = typesys.get_typestore(typesys.Stores.ROS2_HUMBLE)
ANGLES = np.linspace(0.0, 1.5, 20)
ARC = np.column_stack([10 * np.sin(ANGLES), 10 - 10 * np.cos(ANGLES)])


def make(name, *fields):
    return STORE.types[name.replace("/", "/msg/")](*fields)


def header():
    return make("std_msgs/Header", make("builtin_interfaces/Time", 0, 0), "map")


def pose(angle):
    point = make("geometry_msgs/Point", 10 * sin(angle), 10 - 10 * cos(angle), 0.0)
    turn = make("geometry_msgs/Quaternion", 0.0, 0.0, sin(angle / 2), cos(angle / 2))
    return make("geometry_msgs/Pose", point, turn)


def odometry(angle, speed=2.0):
    vectors = [make("geometry_msgs/Vector3", x, 0.0, 0.0) for x in (speed, 0.0)]
    twist = make("geometry_msgs/Twist", *vectors)
    return make(
        "nav_msgs/Odometry",
        header(),
        "base_link",
        make("geometry_msgs/PoseWithCovariance", pose(angle), np.zeros(36)),
        make("geometry_msgs/TwistWithCovariance", twist, np.zeros(36)),
    )


def plan(angles):
    poses = [make("geometry_msgs/PoseStamped", header(), pose(angle)) for angle in angles]
    return make("nav_msgs/Path", header(), poses)


def record(folder, topics, storage="MCAP", compression=None):
    writer = rosbag2.Writer(folder, version=8, storage_plugin=rosbag2.StoragePlugin[storage])
    if compression:
        writer.set_compression(rosbag2.CompressionMode[compression], rosbag2.CompressionFormat.ZSTD)
    with writer:
        for topic, messages in topics.items():
            kind = messages[0].__msgtype__
            connection = writer.add_connection(topic, kind, typestore=STORE)
            for time, message in enumerate(messages):
                writer.write(connection, time, STORE.serialize_cdr(message, kind))
    return folder


def drive(angles=ANGLES):
    return {"/odom": [odometry(angle) for angle in angles]}


def read(bag, overrides=None):
    return read_path(bag, load_config("car", overrides))


@pytest.mark.parametrize(
    ("storage", "compression"),
    [
        ("MCAP", None),
        ("MCAP", "STORAGE"),
        ("SQLITE3", None),
        ("SQLITE3", "MESSAGE"),
        ("MCAP", "FILE"),
    ],
)
def test_a_recorded_drive_is_a_path(tmp_path, storage, compression):
    raw = read(record(tmp_path / "bag", drive(), storage, compression))
    assert_allclose(raw.points, ARC)
    assert_allclose(raw.headings, ANGLES)
    assert_allclose(raw.speeds, 2.0)


def test_a_drive_in_reverse_is_repeated_in_reverse(tmp_path):
    bag = record(tmp_path / "bag", {"/odom": [odometry(angle, -1.0) for angle in ANGLES[::-1]]})
    assert_allclose(read(bag).directions, -1.0)


def test_the_path_is_that_of_the_tracked_point_not_of_the_sensor(tmp_path):
    raw = read(record(tmp_path / "bag", drive()), {"vehicle.odom_offset": 1.5})
    assert_allclose(raw.points[0], [-1.5, 0.0])


def test_one_of_several_topics_and_plans_is_chosen(tmp_path):
    plans = [plan(ANGLES), plan(ANGLES), plan([]), plan(ANGLES[5:])]
    bag = record(tmp_path / "bag", drive() | {"/plan": plans})
    for topic in ("", "/scan"):
        with pytest.raises(InputError, match=r"set file\.topic to one of /odom, /plan"):
            read(bag, {"file.topic": topic})
    with pytest.raises(InputError, match=r"2 curves; set file\.curve"):
        read(bag, {"file.topic": "plan"})
    assert_allclose(read(bag, {"file.topic": "/plan", "file.curve": 2}).points, ARC[5:])


def test_a_recorded_path_of_ours_keeps_its_limits_and_directions(tmp_path):
    points, _, gears = driven(*THREE_POINT_TURN)
    sent = fitted(points, directions=gears, speeds=np.where(gears < 0, 0.3, np.inf))
    message = STORE.deserialize_cdr(encode_path(sent, "map", 0.0), "nav_msgs/msg/Path")
    path = load_path(record(tmp_path / "bag", {"/path": [message, message]}), load_config("car"))
    assert directions(path) == [1, -1, 1]
    assert path.legs[0].speed_limits is None
    assert_allclose(path.legs[1].speed_limits, 0.3, atol=1e-5)


def test_split_files_without_metadata_are_read_in_order(tmp_path):
    (tmp_path / "bag").mkdir()
    for index, angles in {9: ANGLES[:8], 10: ANGLES[8:]}.items():
        (part,) = record(tmp_path / str(index), drive(angles)).glob("*.mcap")
        part.rename(tmp_path / "bag" / f"bag_{index}.mcap")
    (tmp_path / "bag" / "bag_11.mcap").touch()
    assert_allclose(read(tmp_path / "bag").points, ARC)
    assert_allclose(read(tmp_path / "bag" / "bag_9.mcap").points, ARC[:8])


def test_an_mcap_cut_anywhere_gives_its_whole_records_or_a_message(tmp_path):
    bag = record(tmp_path / "bag", drive() | {"/note": [make("std_msgs/String", "earlier")]})
    (bag / "metadata.yaml").unlink()
    (file,) = bag.iterdir()
    content, recovered = file.read_bytes(), 0
    for end in range(len(content) - 1, 0, -397):
        file.write_bytes(content[:end])
        try:
            raw = read(bag)
        except InputError:
            continue
        recovered += 1
        assert_allclose(raw.points, ARC)
        assert "was not closed" in raw.notes[-1]
        assert file.read_bytes() == content[:end]
    assert recovered > 1


def test_changes_that_are_still_in_the_log_of_sqlite_count(tmp_path):
    (file,) = record(tmp_path / "bag", drive(), "SQLITE3").glob("*.db3")
    with closing(sqlite3.connect(file, isolation_level=None)) as database:
        database.execute("PRAGMA journal_mode = WAL")
        database.execute("DELETE FROM messages WHERE timestamp >= 10")
        shutil.copytree(file.parent, tmp_path / "killed")
    assert_allclose(read(tmp_path / "killed").points, ARC[:10])


@pytest.mark.parametrize(
    ("topics", "message"),
    [
        (lambda: drive([0.0, 0.1, nan]), "message 3 holds a number that is not finite"),
        (lambda: {"/note": [make("std_msgs/String", "")]}, "holds no nav_msgs/msg/Odometry"),
    ],
)
def test_a_bag_without_a_usable_path_is_refused(tmp_path, topics, message):
    with pytest.raises(InputError, match=message):
        read(record(tmp_path / "bag", topics()))


def test_without_rosbags_the_message_says_how_to_get_it(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "rosbags.rosbag2", None)
    with pytest.raises(InputError, match="pip install rosbags"):
        read(tmp_path)
