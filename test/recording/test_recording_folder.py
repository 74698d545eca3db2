"""What a recording's folder holds, and what is read from it."""

import math
import sqlite3
from contextlib import closing

import numpy as np
import pytest

from mec_path_follower import InputError, State, load_config
from mec_path_follower.cli.main import main
from mec_path_follower.recording.folder import create_folder, open_folder
from mec_path_follower.recording.reader import read_recording
from mec_path_follower.recording.writer import BagWriter, Topic

rosbag2 = pytest.importorskip("rosbags.rosbag2")
typesys = pytest.importorskip("rosbags.typesys")
TYPES = typesys.get_typestore(typesys.Stores.ROS2_HUMBLE)

# Format 1, spelt out. Recordings like this exist, so it has to stay readable as it is.
MANIFEST = """
format: 1
gate: /car/command_gate
topics:
  odom: /ekf/odom
  joint_states: /car/joint_states
  joint_command: /car/joint_command
  cmd_vel: /car/cmd_vel
  frenet: /car/frenet
  controller_terms: /car/controller_terms
  diagnostics: /diagnostics
  path: /car/path
"""
CONFIG = """
/**:
  ros__parameters:
    vehicle: {odom_offset: 0.5}
    ros: {steering_joint: "left,right", steering_inverted: true, steering_ratio: 10.0,
          steering_zero: 1.0, effort_scale: 2.0, cmd_vel_stamped: false}
"""
START = 1_700_000_000


def message(kind, **fields):
    package, name = kind.split("/")
    return TYPES.types[f"{package}/msg/{name}"](**fields)


def header(time):
    stamp = message("builtin_interfaces/Time", sec=START + int(time), nanosec=round(time % 1 * 1e9))
    return message("std_msgs/Header", stamp=stamp, frame_id="map")


def twist(speed):
    linear, angular = (message("geometry_msgs/Vector3", x=x, y=0.0, z=0.0) for x in (speed, 0.0))
    return message("geometry_msgs/Twist", linear=linear, angular=angular)


def odometry(time, x, y, yaw=0.0, speed=0.0):
    pose = message(
        "geometry_msgs/Pose",
        position=message("geometry_msgs/Point", x=x, y=y, z=0.0),
        orientation=message(
            "geometry_msgs/Quaternion", x=0.0, y=0.0, z=math.sin(yaw / 2), w=math.cos(yaw / 2)
        ),
    )
    unknown = {"covariance": np.zeros(36)}
    return message(
        "nav_msgs/Odometry",
        header=header(time),
        child_frame_id="base_link",
        pose=message("geometry_msgs/PoseWithCovariance", pose=pose, **unknown),
        twist=message("geometry_msgs/TwistWithCovariance", twist=twist(speed), **unknown),
    )


def joints(time, positions, efforts=()):
    return message(
        "sensor_msgs/JointState",
        header=header(time),
        name=list(positions),
        position=np.array(list(positions.values())),
        velocity=np.array([]),
        effort=np.array(efforts, dtype=float),
    )


def diagnostics(time, gate, state, reason="", **others):
    pairs = {"state": state, "reason": reason, **others}.items()
    values = [message("diagnostic_msgs/KeyValue", key=key, value=value) for key, value in pairs]
    status = message(
        "diagnostic_msgs/DiagnosticStatus", level=0, name=gate, message="", hardware_id="",
        values=values,
    )  # fmt: skip
    return message("diagnostic_msgs/DiagnosticArray", header=header(time), status=[status])


def drive_north():
    """Idle for 1 s, 0.04 m left of the path at 2 m/s for 2 s, and then at rest with a fault."""
    for time in np.arange(0.0, 4.0, 0.125).tolist():
        state = "idle" if time < 1 else "tracking" if time < 3 else "fault"
        speed, station = 2.0 * (state == "tracking"), 2.0 * min(max(time - 1, 0.0), 2.0)
        y = math.nan if time == 2 else station + 0.5
        reason = "estop <b>" if state == "fault" else ""
        messages = [
            ("/diagnostics", diagnostics(time, "/car/command_gate", state, reason)),
            ("/diagnostics", diagnostics(time, "/other/command_gate", "finished")),
            ("/ekf/odom", odometry(time, 7.0, y, math.pi / 2, speed)),
            ("/car/frenet", odometry(time, station, 0.04 if speed else 5.0)),
            ("/car/joint_states", joints(time, {"wheel": 9.0})),
            ("/car/joint_states", joints(time, {"right": 0.1, "left": -0.1})),
            ("/car/joint_command", joints(time, {"left": -1.0, "right": -1.0}, [6.0, 6.0])),
            ("/car/cmd_vel", twist(2.5)),
            ("/car/controller_terms", joints(time, {"servo_gain": 1.0, "resistance": 230.0})),
        ]
        yield from ((topic, time, content) for topic, content in messages)


def write_format_1(folder, messages):
    with rosbag2.Writer(folder, version=8) as writer:
        connections = {}
        for topic, time, content in messages:
            kind = content.__msgtype__
            if topic not in connections:
                connections[topic] = writer.add_connection(topic, kind, typestore=TYPES)
            nanoseconds = START * 10**9 + round(time * 1e9)
            writer.write(connections[topic], nanoseconds, TYPES.serialize_cdr(content, kind))
    (folder / "recording.yaml").write_text(MANIFEST)
    (folder / "config.yaml").write_text(CONFIG)
    return folder


@pytest.fixture
def recording(tmp_path):
    return write_format_1(tmp_path / "run", drive_north())


def test_format_1_reads_in_road_wheel_units_at_the_tracked_point(recording):
    run = read_recording(recording).run()
    assert run.time - START == pytest.approx(np.arange(1.0, 3.0, 0.125))
    assert run.y == pytest.approx(run.station)  # the sample that is NaN included
    expected = {"x": 7.0, "speed": 2.0, "error": 0.04, "steering_angle": 0.1, "target_angle": 0.2}
    expected |= {"effort": -3.0, "target_speed": 2.5, "resistance": 230.0}
    for name, value in expected.items():
        assert getattr(run, name) == pytest.approx(value), name


def test_events_are_those_of_the_recorded_gate_alone(recording):
    events = [(time - START, *rest) for time, *rest in read_recording(recording).events]
    assert events == [(0, State.IDLE, ""), (1, State.TRACKING, ""), (3, State.FAULT, "estop <b>")]


def test_one_stamp_from_the_future_does_not_hide_the_rest(tmp_path):
    messages = list(drive_north())
    for topic, time, content in messages:
        if (topic, time) == ("/ekf/odom", 1.5):
            content.header.stamp.sec += 3600
    recording = read_recording(write_format_1(tmp_path / "run", messages))
    assert recording.run().y == pytest.approx(recording.run().station)
    assert ["/ekf/odom has wrong stamps" in note for note in recording.notes] == [True]


def test_a_path_that_was_withdrawn_stays_on_the_map(tmp_path):
    def path(time, ys):
        poses = [odometry(time, 7.0, y).pose.pose for y in ys]
        poses = [message("geometry_msgs/PoseStamped", header=header(time), pose=p) for p in poses]
        return "/car/path", time, message("nav_msgs/Path", header=header(time), poses=poses)

    messages = [path(0.0, [0.0, 4.0]), *drive_north(), path(4.0, [])]
    reference = read_recording(write_format_1(tmp_path / "run", messages)).reference
    assert reference.tolist() == [[7.0, 0.0], [7.0, 4.0]]


def test_two_drives_add_up_without_the_wait_between_them(tmp_path):
    messages = []
    for start in (0, 100):
        for topic, time, content in drive_north():
            if hasattr(content, "header"):
                content.header.stamp.sec += start
            messages.append((topic, time + start, content))
    folder = write_format_1(tmp_path / "run", messages)
    assert main(["report", str(folder)]) == 0
    page = (folder / "report.html").read_text()
    assert "<dd>7.5 m</dd>" in page  # twice 15 steps of 0.125 s at 2 m/s
    assert "<dd>3.8 s</dd>" in page


@pytest.mark.parametrize("name", ["run #2?", "100%41", "<b>&'$x^$"])
def test_any_folder_name_is_read(recording, name):
    assert len(read_recording(recording.rename(recording.with_name(name))).events) == 3


def test_report_takes_the_latest_recording_in_a_folder(tmp_path, capsys):
    for name in ("2025-01-31_23-59-59", "2025-02-01_00-00-00", "a good one"):
        write_format_1(tmp_path / name, drive_north())
    assert main(["report", str(tmp_path)]) == 0
    (page,) = tmp_path.glob("*/report.html")
    assert page.parent.name == "2025-02-01_00-00-00"
    assert str(page) in capsys.readouterr().out
    assert "0.040 m" in page.read_text()


def test_each_warning_is_kept_as_it_was_first_given(tmp_path):
    said = ["", "a delay", "the speed: 1.5 m/s. a delay", "the speed: 1.6 m/s"]
    messages = [
        ("/diagnostics", time, diagnostics(time, "/car/command_gate", "idle", warnings=text))
        for time, text in enumerate(said)
    ]
    warnings = read_recording(write_format_1(tmp_path / "run", messages)).warnings
    assert [text for _, text in warnings] == ["a delay", "the speed: 1.5 m/s"]


def test_a_stack_that_never_drove_is_explained_by_its_gate(tmp_path):
    waiting = diagnostics(0.0, "/car/command_gate", "idle", "no odometry")
    folder = write_format_1(tmp_path / "run", [("/diagnostics", 0.0, waiting)])
    with pytest.raises(InputError, match=r"no drive.*no odometry"):
        read_recording(folder).run()


@pytest.mark.parametrize("command", ["report", "identify"])
@pytest.mark.parametrize(
    ("file", "content", "complaint"),
    [
        ("recording.yaml", "format: 2", "newer release"),
        ("recording.yaml", "format: 1\ntopics: 3", "damaged"),
        ("recording.yaml", "{format: 1, gate: g, topics: {odom: /car/cmd_vel}}", "wrong type"),
        ("recording.yaml", "[", "not valid YAML"),
        ("config.yaml", None, "config.yaml"),
        ("run.db3", "not a database", "cannot read the bag"),
    ],
)
def test_a_damaged_folder_gets_one_message(recording, capsys, command, file, content, complaint):
    (recording / file).unlink()
    if content:
        (recording / file).write_text(content)
    assert main([command, str(recording)]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert complaint in line
    assert str(recording) in line


def test_runs_within_one_second_get_folders_of_their_own(tmp_path):
    configs = [load_config("car", {"sim.seed": seed}) for seed in range(4)]
    folders = [create_folder(tmp_path / "new" / "runs", config, "/gate", {}) for config in configs]
    assert [open_folder(folder).config for folder in folders] == configs


def test_a_bag_is_complete_after_each_flush(tmp_path):
    topics = [Topic("/estop", "std_msgs/msg/Bool"), Topic("/path", "nav_msgs/msg/Path", True)]
    with closing(BagWriter(tmp_path, topics)) as writer:
        for count in range(1, 4):
            writer.add("/estop", 1000 * count, b"\0\1\0\0\1")
            writer.flush()
            with rosbag2.Reader(tmp_path) as reader:  # not our reader, which would mend it
                assert (reader.message_count, reader.start_time) == (count, 1000)
                assert [time for _, time, _ in reader.messages()] == [1000, 2000, 3000][:count]
                (offered,) = reader.connections[1].ext.offered_qos_profiles
                assert offered.durability.name == "TRANSIENT_LOCAL"
    with closing(sqlite3.connect(next(tmp_path.glob("*.db3")))) as database:
        assert database.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
