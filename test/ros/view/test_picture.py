"""What the markers hold, read the way RViz reads them."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pictures import group, places_of, text_of
from rclpy.serialization import serialize_message
from shapes import CAR, SMALL, THREE_POINT_TURN, arc, distances, driven, fitted, noise, places
from visualization_msgs.msg import Marker

from mec_path_follower import Command, Path, State, load_config
from mec_path_follower.events import Code, Event
from mec_path_follower.path.curve import Curve
from mec_path_follower.path.leg import Leg, Stop
from mec_path_follower.records import FrenetState, Progress, Sample, Terms
from mec_path_follower.ros.io.route_message import Followed, pack_followed, unpack_followed
from mec_path_follower.ros.view.scene import Scene
from mec_path_follower.ros.view.vehicle import Snapshot

UTM = 691_000.3 + 5_334_000.7j
TRACKING = Command(0.0, 0.0, 0.0, State.TRACKING)


def snapshot_at(place, offset=0.0, station=0.0):
    sample = Sample(100.0, place.real, place.imag, 0.0, 3.0, 0.0, 0.0)
    progress = Progress(FrenetState(station, offset, 0.0), 1, 0, False, None, False)
    terms = Terms(resistance=0.731, steering_offset=0.01)
    return Snapshot(sample, progress, terms)


def scene_of(path, vehicle=0j, config=CAR, frame=""):
    """With the path as it arrives from the projector."""
    scene, points = Scene(config, "odom"), path.source.raw.points if path.source else []
    followed = Followed(path, np.array(points), frame)
    scene.followed = unpack_followed(pack_followed(followed, config.vehicle.wheelbase))
    scene.gate = TRACKING
    scene.move(snapshot_at(vehicle))
    return scene


def picture_of(scene):
    return scene.markers(0.0, scenery=[])


def waves(length):
    curve = Curve.from_curvature(lambda s: 0.03 * np.cos(s / 20), length, 0.5)
    return Path((Leg(curve, 1),))


@settings(max_examples=5)
@given(st.complex_numbers(max_magnitude=1e7))
def test_the_path_is_exact_in_float32_at_any_coordinates(origin):
    path = fitted(origin + arc(20, 1.5, 60))
    picture = picture_of(scene_of(path, origin))
    line, _ = group(picture, "path")
    assert distances(places(path)[::10], places_of(line)).max() < 0.01
    (dots,) = group(picture, "points")
    assert np.abs(places_of(dots) - origin - arc(20, 1.5, 60)).max() < 1e-4


def test_markers_have_no_stamps_and_no_name_twice_and_replace_all_before_them():
    wipe, *markers = picture_of(scene_of(fitted(arc(20, 1.5, 60)))).markers
    assert (wipe.action, wipe.ns) == (Marker.DELETEALL, "")
    assert {(each.header.stamp.sec, each.header.stamp.nanosec) for each in markers} == {(0, 0)}
    assert len({(each.ns, each.id) for each in markers}) == len(markers)


def test_a_path_in_another_frame_follows_that_frame():
    picture = picture_of(scene_of(fitted(UTM + arc(20, 1.5, 60)), frame="map"))
    for name, frame in (("path", "map"), ("vehicle", "odom")):
        kinds = {(each.header.frame_id, each.frame_locked) for each in group(picture, name)}
        assert kinds == {(frame, frame == "map")}
    assert max(abs(point.x) for point in group(picture, "path")[0].points) < 30


def test_everything_is_drawn_to_the_vehicles_scale():
    def sizes(config):
        wheelbase = config.vehicle.wheelbase
        picture = picture_of(scene_of(fitted(arc(8 * wheelbase, 1.5, 60), config), 0j, config))
        named = ("vehicle", "path", "status", "error")
        return [each.scale.x / wheelbase for name in named for each in group(picture, name)]

    assert sizes(SMALL) == pytest.approx(sizes(CAR))


def test_cusps_stops_and_the_end_are_signed_and_reverse_has_its_own_colour():
    points, _, gears = driven(*THREE_POINT_TURN)
    path = fitted(points, speeds=gears)
    first = replace(path.legs[0], stops=(Stop(10.0, 3.0),))
    picture = picture_of(scene_of(replace(path, legs=(first, *path.legs[1:]))))
    signs = group(picture, "signs")
    found = {label.text: places_of(disc)[0] for disc, label in zip(*[iter(signs)] * 2, strict=True)}
    cusps = points[np.flatnonzero(np.diff(gears))]
    expected = {"stop 3 s": 10, "reverse": cusps[0], "forward": cusps[1], "end": points[-1]}
    assert found == pytest.approx(expected, abs=0.05)
    line, _ = group(picture, "path")
    reds = np.array([colour.r for colour in line.colors])
    assert distances(places_of(line)[reds != reds[0]], points[gears < 0]).max() < 0.15


def test_arrows_point_in_the_direction_of_travel():
    _, arrows = group(picture_of(scene_of(fitted(-np.arange(40.0)))), "path")
    tips, tails = places_of(arrows).reshape(-1, 2).T
    assert len(tips) > 8
    assert (tips.real < tails.real).all()


def test_a_files_own_points_are_shown_only_while_its_path_is_followed():
    points = arc(20, 1.5, 60) + noise(60, 0.02)
    path = fitted(points)
    for sent, shown in ((places(path), points), (places(path) + 3j, places(path) + 3j)):
        scene = scene_of(fitted(sent))
        scene.from_file = Followed(path, path.source.raw.points)
        (dots,) = group(picture_of(scene), "points")
        assert places_of(dots) == pytest.approx(shown, abs=1e-4)


def test_a_refused_path_is_marked_where_it_is_too_tight_and_the_card_says_why():
    points, _, _ = driven((20, 0), (3, 1.0), (20, 0))
    picture = picture_of(scene_of(fitted(UTM + points), UTM))
    assert abs(places_of(group(picture, "refusal")[0])[0] - (UTM + 20.5 + 1j)) < 2
    assert "radius" in text_of(picture)


def test_the_card_gives_speed_error_progress_and_what_was_learnt():
    scene = scene_of(fitted(np.arange(41.0)))
    scene.move(snapshot_at(12 - 0.034j, -0.034, 12.0))
    for words in ("tracking", "3.00 m/s", "-0.034 m", "12.0 of 40.0 m", "0.731", "+0.6 deg"):
        assert words in text_of(picture_of(scene))


def test_a_new_state_is_shown_at_once_and_before_there_is_a_pose():
    scene = Scene(CAR, "odom")
    for state, reason in ((State.IDLE, "waiting for odometry"), (State.FAULT, "estop")):
        scene.gate = Command(0.0, 0.0, 0.0, state, reason)
        assert f"{state}: {reason}" in text_of(scene.markers(0.0))


def test_the_trail_turns_from_green_to_red_with_the_error():
    scene = scene_of(fitted(np.arange(41.0)))
    for x in range(1, 30):
        scene.move(snapshot_at(complex(x), offset=-x / 50))
    (trail,) = group(picture_of(scene), "trail")
    first, last = trail.colors[0], trail.colors[-1]
    assert first.g > 2 * first.r
    assert last.r > 2 * last.g


def test_the_picture_of_100_km_is_small_and_does_not_grow_with_the_drive():
    path = waves(100_000)
    scene, sizes = scene_of(path), []
    for stretch in np.split(places(path)[:42_000:10], 2):  # each more than the trail holds
        for place in stretch.tolist():
            scene.move(snapshot_at(place))
        sizes.append([len(serialize_message(m)) for m in (picture_of(scene), scene.markers(0.0))])
    early, late = sizes
    assert late == pytest.approx(early, rel=0.15)
    assert late[0] < 250_000
    assert late[1] < 12_000


def facing(yaw):
    snapshot = snapshot_at(0j)
    return snapshot._replace(measurement=snapshot.measurement._replace(yaw=yaw))


@pytest.mark.parametrize("yaw", np.linspace(-3.0, 3.0, 9))
def test_the_card_keeps_off_the_road_ahead_and_lies_under_the_path(yaw):
    ahead = np.exp(1j * yaw) * np.arange(9.0)
    scene = scene_of(fitted(ahead))
    scene.move(facing(yaw))
    picture = picture_of(scene)
    card, _ = group(picture, "status")
    assert np.abs((ahead - places_of(card)).imag).min() > card.scale.y / 2
    assert card.pose.position.z < group(picture, "path")[0].pose.position.z


def test_the_vehicle_has_a_visible_front():
    scene = scene_of(fitted(np.arange(9.0)))
    scene.move(facing(np.pi / 2))
    parts = group(picture_of(scene), "vehicle")
    tallest = [each for each in parts if each.scale.z == max(part.scale.z for part in parts)]
    assert min(places_of(each)[0].imag for each in tallest) > 0.9 * CAR.vehicle.wheelbase


@pytest.mark.parametrize(("offset", "words"), [(1.1, "joins the path at 7.0 m"), (12, "bring it")])
def test_before_enable_it_shows_where_the_path_would_be_joined(offset, words):
    scene, snapshot = scene_of(waves(50)), snapshot_at(7 + offset * 1j, offset, 7.0)
    assert group(picture_of(scene), "joining")[0].action == Marker.DELETE
    joining = {"joining": Event(Code.JOINING, (7.0, offset)), "distance": offset}
    scene.gate = Command(0.0, 0.0, 0.0, State.IDLE)
    scene.move(snapshot._replace(progress=snapshot.progress._replace(**joining)))
    (disc,) = group(picture := picture_of(scene), "joining")
    assert (disc.action, places_of(disc)[0]) == (Marker.ADD, pytest.approx(7.0))
    assert words in text_of(picture)
    assert disc.pose.position.z > max(part.scale.z for part in group(picture, "vehicle"))


def test_the_ghost_of_a_four_wheel_machine_that_is_on_the_path_lies_on_the_machine():
    config, angle = load_config("tractor", {"vehicle.rear_steering": -1.0}), 0.2
    scene, snapshot = scene_of(waves(50), config=config), facing(angle)
    scene.move(
        Snapshot(
            snapshot.measurement._replace(steering_angle=angle),
            snapshot.progress._replace(frenet=FrenetState(0.0, 0.0, angle)),
            Terms(model_steering_angle=angle),
        )
    )
    machine, ghost = (
        np.concatenate([places_of(part) for part in group(picture_of(scene), name)])
        for name in ("vehicle", "nominal_model")
    )
    assert ghost == pytest.approx(machine, abs=1e-4)
