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

from mec_path_follower import InputError, bags, load_config, load_path
from mec_path_follower.path.formats import read_path
from mec_path_follower.ros.io.path_message import encode_path

rosbag2 = pytest.importorskip("rosbags.rosbag2")
rosbag1 = pytest.importorskip("rosbags.rosbag1")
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


def stamped(angle):
    return make("geometry_msgs/PoseStamped", header(), pose(angle))


def estimate(angle):
    return make("geometry_msgs/PoseWithCovarianceStamped", header(), odometry(angle).pose)


def fix(latitude, status=2):
    state = make("sensor_msgs/NavSatStatus", status, 1)
    return make("sensor_msgs/NavSatFix", header(), state, latitude, 7.0, 0.0, np.zeros(9), 0)


def plan(angles):
    return make("nav_msgs/Path", header(), list(map(stamped, angles)))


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
    towed = {"vehicle.tracked_point": "implement", "implement.hitch": 1, "implement.length": 3}
    assert_allclose(read(tmp_path / "bag", towed).points[0], [-4.0, 0.0])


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


def test_a_recorded_path_of_ours_keeps_its_stops_signals_and_frame(tmp_path):
    waits = np.where(np.arange(31) == 14, 7.5, np.nan)
    lift = {"lift": np.arange(31) // 20.0}
    sent = encode_path(fitted(np.arange(31), waits=waits, signals=lift), "map", 0.0)
    bag = record(tmp_path / "bag", {"/path": [STORE.deserialize_cdr(sent, "nav_msgs/msg/Path")]})
    assert load_path(bag, load_config("car")).stops == [pytest.approx((14, 7.5), abs=1e-3)]
    assert load_path(bag, load_config("car")).signals.stations == pytest.approx([0, 20], abs=0.01)
    assert read(bag).frame == "map"


@pytest.mark.parametrize("message", [stamped, estimate])
def test_poses_of_any_type_are_a_drive_and_rvizs_goal_is_none(tmp_path, message):
    topics = {"/pose": list(map(message, ANGLES)), "/goal_pose": [stamped(1.0)]}
    raw = read(record(tmp_path / "bag", topics))
    assert_allclose(raw.points, ARC, atol=1e-9)
    assert_allclose(raw.headings, ANGLES)
    assert (raw.speeds, raw.frame) == (None, "map")


def test_poses_whose_orientation_was_never_filled_in_are_driven_forwards(tmp_path):
    poses = [stamped(0.0) for _ in range(20)]
    for step, each in enumerate(poses):
        each.pose.position.x = -0.5 * step
    config = load_config("car", {"vehicle.odom_offset": 1.5})
    path = load_path(record(tmp_path / "bag", {"/pose": poses}), config)
    assert directions(path) == [1]
    assert_allclose(path.legs[0].curve.points[0], [1.5, 0.0], atol=1e-6)
    assert "orientation is not used" in path.notes[-1]


def test_fixes_are_a_drive_in_the_plane_of_the_datum(tmp_path):
    fixes = [fix(nan, -1), *(fix(45 + 1e-5 * step) for step in range(20))]
    bag = record(tmp_path / "bag", {"/fix": fixes})
    raw = read(bag)
    assert_allclose(raw.points[[0, -1]], [(0, 0), (0, 21.115)], atol=0.002)
    assert (raw.frame, raw.notes[1]) == ("", "messages without a fix are left out (1)")
    keys = {"file.datum_latitude": 45.001, "file.datum_longitude": 7, "vehicle.odom_offset": 1}
    assert_allclose(read(bag, keys).points[0], [0, -112.132], atol=0.002)


@pytest.mark.parametrize("compression", [None, "BZ2", "LZ4"])
def test_a_ros_1_bag_is_read_and_unpacked_within_the_limit(tmp_path, monkeypatch, compression):
    store, writer = (
        typesys.get_typestore(typesys.Stores.ROS1_NOETIC),
        rosbag1.Writer(tmp_path / "a"),
    )
    if compression:
        writer.set_compression(writer.CompressionFormat[compression])
    with writer:
        connection = writer.add_connection("/odom", "nav_msgs/msg/Odometry", typestore=store)
        for time, angle in enumerate(ANGLES):
            message = odometry(angle)
            message.header = store.types["std_msgs/msg/Header"](time, message.header.stamp, "map")
            writer.write(connection, time, store.serialize_ros1(message, connection.msgtype))
    monkeypatch.setattr(bags, "_PIECE", 1000)
    assert_allclose(read(tmp_path / "a").points, ARC)
    if compression:
        monkeypatch.setattr(bags, "MAX_CHUNK", 5000)
        with pytest.raises(InputError, match="unpacks past the limit"):
            read(tmp_path / "a")


def test_an_mcap_chunk_past_the_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(bags, "MAX_CHUNK", 5000)
    with pytest.raises(InputError, match="unpacks past the limit"):
        read(record(tmp_path / "bag", drive(), "MCAP", "STORAGE"))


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
