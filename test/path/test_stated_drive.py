"""Legs and stops that a source states are driven, or a note says that they are not."""

import struct
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from shapes import CAR, SMALL, TRACTOR, directions, distances, driven, fitted, noise, places

from mec_path_follower import InputError, load_config, load_path
from mec_path_follower.cli.main import main
from mec_path_follower.path.path import fit_path
from mec_path_follower.path.sampling import sample_path
from mec_path_follower.ros.io.path_message import decode_path, encode_path

PRESETS = {"car": CAR, "tractor": TRACTOR, "f1tenth": SMALL}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("stated")


def saved(folder, points, decimals=5, **columns):
    file, table = (
        folder / "plan.csv",
        np.column_stack([points.real, points.imag, *columns.values()]),
    )
    np.savetxt(file, table, f"%.{decimals}f", ",", header=",".join(["x_m", "y_m", *columns]))
    return file


def over_the_topic(path, config):
    raw, closed = decode_path(encode_path(path, "map", 0.0))
    return fit_path(raw, replace(config, path=replace(config.path, closed=closed)))


def from_a_planner(points, yaws, config):
    """Through a nav_msgs/Path whose stamps and frames are empty."""
    header = struct.pack("<iII", 0, 0, 1) + bytes(4)
    body = header + struct.pack("<I", len(points))
    for point, yaw in zip(points, yaws, strict=True):
        body += header[:13] + bytes(-(len(body) + 13) % 8)
        body += struct.pack(
            "<7d", point.real, point.imag, 0, 0, 0, np.sin(yaw / 2), np.cos(yaw / 2)
        )
    return fit_path(decode_path(b"\0\1\0\0" + body).raw, config)


@st.composite
def plans(draw):
    """A preset, and the points, headings and gears of one to four legs of 1 cm and more."""
    preset, sign = draw(st.sampled_from(list(PRESETS))), draw(st.sampled_from([1, -1]))
    size = PRESETS[preset].vehicle.wheelbase
    spacing = size * draw(st.sampled_from([0.04, 0.15]))
    points, headings, gears, lengths = [0j], [draw(st.floats(0.1, 6.0))], [sign], []
    for _ in range(draw(st.integers(1, 4))):
        lengths.append(length := size * draw(st.sampled_from([0.03, 0.1, 0.3, 0.8, 2.0, 5.0])))
        bend = draw(st.sampled_from([0.0, 0.1, -0.25, 0.3])) / size
        leg, turns, _ = driven((sign * length, bend), spacing=min(spacing, length))
        points += list(points[-1] + leg[1:] * np.exp(1j * headings[-1]))
        headings += list(headings[-1] + turns[1:])
        gears += [sign] * (len(leg) - 1)
        sign = -sign
    return preset, np.array(points), np.array(headings), np.array(gears, float), np.array(lengths)


def assert_legs(path, first, lengths):
    assert not path.refusal
    assert directions(path) == [first * (-1) ** n for n in range(len(lengths))]
    assert [leg.curve.length for leg in path.legs] == pytest.approx(lengths, abs=0.01)


@settings(max_examples=40, phases=[Phase.generate])
@given(plans(), st.lists(st.tuples(st.floats(0, 1), st.sampled_from([0.0, 0.25, 30])), max_size=3))
def test_legs_and_stops_survive_the_file_the_fitted_file_and_the_topic(folder, plan, marks):
    preset, points, headings, gears, lengths = plan
    config, out = PRESETS[preset], folder / "fitted.csv"
    inner = np.flatnonzero(np.diff(gears) == 0)[1:]
    rows = {inner[int(at * (len(inner) - 1))]: wait for at, wait in marks if len(inner)}
    speeds, waits = 0.5 * gears, np.zeros(len(gears))
    for row, wait in rows.items():
        if speeds[row - 1 : row + 2].all():
            speeds[row], waits[row] = 0.0, wait
    file = saved(folder, points, yaw=headings, speed_mps=speeds, wait_s=waits)
    stations = np.append(0, np.cumsum(np.abs(np.diff(points))))
    expected = np.column_stack([stations, waits])[speeds == 0]

    path = load_path(file, config)
    assert main(["path", str(file), "--vehicle", preset, "--out", str(out)]) == 0
    for each in path, load_path(out, config), over_the_topic(path, config):
        assert_legs(each, gears[0], lengths)
        assert np.reshape(each.stops, (-1, 2)) == pytest.approx(expected, abs=0.02)
        assert distances(points, places(each)).max() < 0.03


@settings(max_examples=60, phases=[Phase.generate])
@given(
    plans(),
    st.sampled_from(
        [("file", "yaw"), ("file", "speed_mps"), ("file", ""), ("topic", "yaw"), ("topic", "")]
    ),
    st.sampled_from([0.0, 0.002, 0.02]),
)
def test_no_leg_is_dropped_or_inferred_without_a_note(folder, plan, source, sigma):
    (preset, points, headings, gears, lengths), (carrier, column) = plan, source
    config = PRESETS[preset]
    sigma *= config.vehicle.wheelbase / 2.5
    points = points + noise(len(points), sigma)
    columns = {column: {"yaw": headings, "speed_mps": gears}[column]} if column else {}
    try:
        if carrier == "topic":
            path = from_a_planner(points, columns.get("yaw", 0 * headings), config)
        else:
            path = load_path(saved(folder, points, **columns), config)
    except InputError:
        assert sigma
        return
    starts_with_one_step = gears[0] != gears[min(2, len(gears) - 1)]  # as a vehicle's own pose may
    if column and not sigma and (column == "speed_mps" or not starts_with_one_step):
        assert_legs(path, gears[0], lengths)
    elif not column and -1 in directions(path):
        assert any("inferred" in note for note in path.notes)
    if not path.refusal and abs(path.length - lengths.sum()) > 0.05 + 30 * sigma:
        assert path.notes


def grid_plan(*corners, goal, turn=0.0):
    """As NavFn's and Theta*'s: 5 cm steps, and default orientations but for the goal's."""
    points = driven(*corners, spacing=0.05)[0]
    yaws = np.append(np.zeros(len(points) - 1), goal) + turn
    return points * np.exp(1j * turn), yaws


@pytest.mark.parametrize("goal", [0.0, 1.0, np.pi])
@pytest.mark.parametrize("turn", [0.0, 0.3], ids=["as planned", "in another frame"])
@pytest.mark.parametrize("way", [1, -1], ids=["east", "west"])
def test_a_grid_planners_u_turn_has_no_cusp(folder, goal, turn, way):
    points, yaws = grid_plan((60, 0), (5 * np.pi, 0.2), (60, 0), goal=goal, turn=turn)
    path = load_path(saved(folder, way * points, yaw=yaws), CAR)
    assert (directions(path), path.refusal) == ([1], "")
    assert path.notes[0].startswith("yaw is not used")


@pytest.mark.parametrize("goal", [0.0, 1.0, np.pi])
@pytest.mark.parametrize("count", [2, 3, 21])
def test_a_grid_planners_line_to_the_west_is_driven_forwards(folder, goal, count):
    yaws = np.append(np.zeros(count - 1), goal)
    assert directions(load_path(saved(folder, np.linspace(0j, -10, count), yaw=yaws), CAR)) == [1]


def test_the_goals_that_a_plan_passes_through_do_not_make_its_defaults_meant(folder):
    points, yaws = grid_plan((20, 0.01), goal=np.pi)
    yaws[[0, 150]] = np.pi
    assert directions(load_path(saved(folder, -points, yaw=yaws), CAR)) == [1]


@pytest.mark.parametrize("turn", [0.0, 2.0])
@pytest.mark.parametrize("back", [0.2, 0.8, 4.0])
def test_a_hybrid_planners_shunt_keeps_its_legs_though_its_yaws_come_in_bins(turn, back):
    points, yaws, _ = driven((9, 0), (4, 0.2), (-back, -0.2), (4, 0.2), (3, 0), spacing=0.1)
    step = np.radians(5.0)
    path = from_a_planner(points * np.exp(1j * turn), np.round((yaws + turn) / step) * step, CAR)
    assert (directions(path), path.refusal) == ([1, -1, 1], "")
    assert distances(points * np.exp(1j * turn), places(path)).max() < 0.03


@pytest.mark.parametrize("way", [1, -1], ids=["east", "west"])
def test_an_any_angle_planners_straights_are_driven_forwards(way):
    """Theta* fills in each straight at the map's resolution, which leaves a longer last step."""
    corners = way * np.array([0, 8.03, 15.01 + 4j, 22.2 + 3.1j])
    points = np.concatenate(
        [
            a + (b - a) / abs(b - a) * 0.05 * np.arange(abs(b - a) // 0.05)
            for a, b in pairwise(corners)
        ]
    )
    path = from_a_planner(points, np.append(np.zeros(len(points) - 1), 2.0), CAR)
    assert (directions(path), path.refusal) == ([1], "")
    assert path.notes[0].startswith("orientation is not used")


def test_a_goal_that_faces_the_way_it_came_adds_no_leg(folder):
    points, yaws, _ = driven((20, 0.05))
    yaws[-1] += np.pi
    assert directions(load_path(saved(folder, points, yaw=yaws), CAR)) == [1]


def test_straight_reversing_is_read_from_yaws_that_agree_with_it_exactly(folder):
    points, yaws, _ = driven((-5, 0))
    assert directions(load_path(saved(folder, points * np.exp(2j), yaw=yaws + 2), CAR)) == [-1]
    points, yaws, _ = driven((10, 0), (-0.3, 0))
    assert_legs(load_path(saved(folder, points, yaw=yaws), CAR), 1, [10, 0.3])


def test_the_end_of_a_shunt_is_kept_at_a_planners_spacing_and_rounding(folder):
    points, yaws, _ = driven((13.5, 0), (4.5, 1 / 4.5), (-0.8, -1 / 4.5), spacing=0.4)
    for decimals in 2, 3:
        path = load_path(saved(folder, points, decimals, yaw=yaws), CAR)
        assert (directions(path), path.refusal) == ([1, -1], "")
        assert distances(points, places(path)).max() < 0.03
        assert path.legs[1].curve.length == pytest.approx(0.8, abs=0.02)


@pytest.mark.parametrize("own", [0.04, 0.04 + 0.02j, 0.1 - 0.01j])
def test_the_vehicles_pose_ahead_of_the_second_is_no_leg(own):
    points, yaws, _ = driven((10, 0.05), spacing=0.15)
    path = fitted(np.append(own, points), headings=np.append(0.01, yaws))
    assert (directions(path), path.refusal) == ([1], "")


def test_a_gear_that_changes_where_the_points_go_on_is_remarked_on():
    points, _, gears = driven((20, 0))
    gears[100] = -1
    (note,) = fitted(points, directions=gears).notes
    assert "is not followed" in note


def test_a_spur_is_refused_with_its_place_unless_the_reversing_is_stated_or_allowed():
    route = [0, 600, 600 + 300j, 100 + 300j, 100 + 350j, 100 + 300j, -300 + 300j]
    refusal = fitted(route).refusal
    assert "(x = 100.0, y = 350.0) the points turn back" in refusal
    assert "path.max_inferred_reverse" in refusal
    assert not fitted(route, load_config("car", {"path.max_inferred_reverse": 500})).refusal
    assert not fitted(route, directions=np.array([1, 1, 1, 1, 1, -1, -1])).refusal


def test_cut_corners_and_a_closed_gap_are_remarked_on():
    assert "corners are cut" in fitted([0, 40, 40 + 40j]).notes[0]
    assert "taken for a loop" in fitted(driven((39.5 * np.pi, 0.05), spacing=1.0)[0]).notes[0]
    assert fitted(driven((30, 0.05))[0]).notes == ()
    assert "taken for noise" in fitted(np.arange(99) + noise(99, 0.1)).notes[-1]


def test_a_stop_at_the_seam_of_a_loop_leaves_it_a_loop_on_the_topic():
    points = driven((40 * np.pi, 0.05), spacing=0.5)[0]
    waits = np.append(np.full(len(points) - 1, np.nan), 4.0)
    path = over_the_topic(fitted(points, waits=waits), CAR)
    assert path.closed
    assert np.nansum(sample_path(path).waits) == 4.0
