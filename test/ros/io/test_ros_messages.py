"""Records and paths survive their messages."""

import numpy as np
import pytest
from nav_msgs.msg import Path as PathMessage
from rclpy.serialization import deserialize_message, serialize_message
from ros_stack import ROOT, path_message

from mec_path_follower import Command, State, load_config, load_path
from mec_path_follower.events import Code, Event
from mec_path_follower.path.path import fit_path
from mec_path_follower.path.raw import RawPath
from mec_path_follower.records import (
    FrenetState,
    Preview,
    Progress,
    Proposal,
    Sample,
    StopPlan,
    Terms,
    Tracking,
)
from mec_path_follower.ros.io import internal
from mec_path_follower.ros.io.path_message import decode_path, encode_path, read_header
from mec_path_follower.ros.io.path_worker import PathWorker

CONFIG = load_config("car")
REFUSAL = Event(Code.PATH_REFUSED, ("café", np.float32(2.5)))
PROGRESS = Progress(
    FrenetState(1.0, 2.0, 3.0), -1, 7, True, REFUSAL, False, 4.0, 5.0, 2**32 - 1, True
)._replace(signals={"lift": 1.0})
PREVIEW = Preview(0.5, [0.1, 0.2, 0.3])


@pytest.fixture(scope="module")
def worker():
    worker = PathWorker(CONFIG)
    yield worker
    worker.close()


def over_the_topic(worker, path):
    return worker.prepare(encode_path(path, "odom", 0.0)).path


@pytest.mark.parametrize("steering", [0.7, None])
def test_records_survive_serialisation(steering):
    measurement = Sample(1.8e9, 0.2, 0.3, 0.4, 0.5, 0.6, steering)
    terms = Terms(*range(len(Terms._fields)))
    records = {
        "tracking": Tracking(measurement, PROGRESS, -2.0, PREVIEW, Preview(2.0, [0.4])),
        "proposal": Proposal(0.5, 1.0, 2.0, 3.0, StopPlan(PREVIEW, 4.0), terms, None, (REFUSAL,)),
        "command": Command(1.0, np.float32(2.0), 3, State.FAULT, "why", 4.0, False, False, "estop"),
    }
    for record in records.values():
        sent = serialize_message(internal.pack(record))
        received = deserialize_message(sent, internal.Record)
        assert internal.unpack(type(record), received) == record


@pytest.mark.parametrize("frame", ["", "map", "odom", "a/much/longer_frame"])
def test_our_bytes_and_the_middlewares_agree(frame):
    path = load_path("paper1", CONFIG)
    message = deserialize_message(encode_path(path, frame, 12.5), PathMessage)
    assert (message.header.frame_id, message.header.stamp.nanosec) == (frame, 500_000_000)
    points = [(pose.pose.position.x, pose.pose.position.y) for pose in message.poses]
    assert np.array_equal(points, path.legs[0].curve.points)

    planned = path_message([(1.0, 2.0), (1.0, 3.0), (1.0, 5.0)], frame)
    planned.poses[1].header.frame_id = "of another length"
    assert read_header(serialize_message(planned))[:2] == (frame, 3)
    raw, closed = decode_path(serialize_message(planned))
    assert raw.points.tolist() == [[1.0, 2.0], [1.0, 3.0], [1.0, 5.0]]
    assert raw.speeds is raw.directions is raw.headings is closed is None


def test_a_planners_orientations_say_reverse(worker):
    message = path_message([(0.0, -y) for y in range(10)])
    for pose in message.poses:
        pose.pose.orientation.z = pose.pose.orientation.w = 0.5**0.5  # nose north, going south
    (leg,) = worker.prepare(serialize_message(message)).path.legs
    assert leg.direction == -1


def test_speed_limits_survive_the_topic(worker):
    x = np.arange(41.0)
    raw = RawPath(np.column_stack([x, 0 * x]), speeds=np.where(x < 20, 2.5, 0.75))
    (leg,) = over_the_topic(worker, fit_path(raw, CONFIG)).legs
    limits = np.interp([10.0, 30.0], leg.curve.stations, leg.speed_limits)
    assert limits == pytest.approx([2.5, 0.75], abs=1e-5)


@pytest.mark.parametrize("source", ["paper1", "paper2", ROOT / "config/paths/three_point_turn.csv"])
def test_the_curve_and_its_cusps_survive_the_topic(worker, source):
    sent = load_path(source, CONFIG)
    received = over_the_topic(worker, sent)
    assert (received.closed, received.refusal) == (sent.closed, sent.refusal)
    for before, after in zip(sent.legs, received.legs, strict=True):
        assert after.direction == before.direction
        for station in np.linspace(0.0, before.curve.length, 50):
            point, expected = after.curve.at(station), before.curve.at(station)
            assert point[:3] == pytest.approx(expected[:3], abs=0.002)
            assert point.curvature == pytest.approx(expected.curvature, abs=0.01)


def test_a_route_stays_in_its_own_frame(worker):
    route = worker.prepare(encode_path(load_path("paper1", CONFIG), "/map", 0.0))
    assert route.frame == "map"
    assert route.path.legs[0].curve.at(1.0)[:3] == pytest.approx((1.0, 0.0, 0.0), abs=1e-3)


def test_a_message_that_kills_the_worker_is_refused_and_the_next_is_served(worker):
    path = load_path("paper1", CONFIG)
    cut_short = encode_path(path, "odom", 0.0)[:200]
    assert "died" in worker.prepare(cut_short).path.refusal
    assert over_the_topic(worker, path).length == pytest.approx(path.length, abs=1e-3)
