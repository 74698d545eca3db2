"""Which zero speeds and waits are planned stops, in tables and in the stamps of a topic."""

import numpy as np
import pytest
from path_files import SAMPLES, read
from pytest import approx
from shapes import CAR

from mec_path_follower import InputError
from mec_path_follower.path.formats.stamps import plan_in
from mec_path_follower.path.path import fit_path
from mec_path_follower.path.raw import RawPath

X = np.arange(31.0)
STOP_AT_14 = np.where((X >= 14) & (X <= 16), 0.0, 2.0)


def table(x, speeds, header="x,y,speed_mps"):
    return header + "\n" + "".join(f"{a},0,{b}\n" for a, b in zip(x, speeds, strict=True))


def from_file(folder, text, **options):
    return fit_path(read(folder, text, **options), CAR)


def from_stamps(speeds):
    plan = plan_in(np.column_stack([np.full(len(X), 2147000001), speeds * 1e6]))
    raw = RawPath(np.column_stack([X, 0 * X]), plan.speeds, plan.directions, waits=plan.waits)
    return fit_path(raw, CAR)


@pytest.fixture(params=["file", "file without a unit", "topic"])
def planned(request, tmp_path):
    if request.param == "topic":
        return from_stamps
    header = "x,y,speed" + "_mps" * (request.param == "file")
    return lambda speeds: from_file(tmp_path, table(X, speeds, header))


def test_a_run_of_zeros_is_one_stop_at_its_first_point(planned):
    path = planned(STOP_AT_14)
    assert (path.stops, path.length) == ([approx((14, 0), abs=1e-3)], approx(30, abs=1e-3))


def test_zeros_to_the_end_end_the_drive(planned):
    path = planned(np.where(X < 15, 2.0, 0.0))
    assert (path.stops, path.length) == ([], approx(15, abs=1e-3))
    assert "the 15.0 m after it are left out" in path.notes[-1]


def test_starting_and_ending_at_rest_is_no_stop(planned):
    path = planned(np.minimum(X, 30 - X))
    assert (path.stops, path.length) == ([], approx(30, abs=1e-3))


def test_a_planned_crawl_is_a_limit():
    assert from_stamps(np.full(31, 0.02)).legs[0].speed_limits.max() == 0.05


def test_zero_throughout_holds_the_vehicle_on_the_topic_and_is_passed_over_in_a_file(tmp_path):
    with pytest.raises(InputError, match="nothing to drive"):
        from_stamps(0 * X)
    path = from_file(tmp_path, table(X, 0 * X))
    assert (path.length, path.notes) == (approx(30), ("speeds are not used: all are zero",))


MEASURED = np.where(X == 14, 0.0, 2 + np.random.default_rng(0).normal(0, 0.05, 31))
LOGS = {
    "it dwells": table(np.insert(X, 14, [14] * 5), np.insert(0 * X + 2, 14, [0] * 5)),
    "its speeds flicker": table(X, MEASURED),
    "it has times": "time,x,y,mps\n" + "".join(f"{x},{x},0,{STOP_AT_14[x]}\n" for x in range(31)),
}


@pytest.mark.parametrize("text", LOGS.values(), ids=LOGS)
def test_a_pause_in_a_log_is_passed_over_with_a_note_unless_the_user_says(tmp_path, text):
    path = from_file(tmp_path, text)
    assert (path.stops, path.length) == ([], approx(30, abs=1e-3))
    assert "first at line 16; file.stops=obey" in path.notes[0]
    assert from_file(tmp_path, text, stops="obey").stops == [approx((14, 0), abs=1e-3)]


def test_the_user_can_pass_over_planned_stops(tmp_path):
    path = from_file(tmp_path, table(X, STOP_AT_14), stops="ignore")
    assert (path.stops, len(path.notes)) == ([], 1)


def test_a_receivers_zero_speed_is_no_plan(tmp_path):
    raw = read(tmp_path, SAMPLES["RecPath.txt"].replace("7.2", "0"))
    assert np.isnan(raw.waits).all()
    assert "passed over" in raw.notes[0]


@pytest.mark.parametrize(
    "text",
    [
        "x,y,wait\n0,0,0\n10,0,90\n20,0,0\n",
        "x;y;Hold time (min)\n0;0;\n10;0;1,5\n20;0;\n",
        "x,y,wait_s\nm,m,s\n0,0,0\n10,0,90\n20,0,0\n",
        "x,y,dwell_ms\n0,0,\n10,0,90000\n20,0,\n",
        "x,y,wait_s\n0,0,\n10,0,90\n20,0,inf\n30,0,\n",
        "- {x: 0, y: 0}\n- {x: 10, y: 0, wait: 90}\n- {x: 20, y: 0}\n",
    ],
)
def test_a_waypoint_may_state_its_wait(tmp_path, text):
    path = from_file(tmp_path, text)
    assert (path.stops, path.length) == ([approx((10, 90), abs=1e-3)], approx(20, abs=1e-3))


@pytest.mark.parametrize(
    "text", ["x,y,stop\n0,0,0\n9,0,1\n", "- {x: 0, y: 0}\n- {x: 9, y: 0, stop: 1}"]
)
def test_a_column_about_stops_that_is_not_understood_has_a_note(tmp_path, text):
    assert read(tmp_path, text).notes[0].startswith("'stop' is not used")


@pytest.mark.parametrize("bad", ["-1", "long"])
def test_a_bad_wait_is_refused_rather_than_driven_through(tmp_path, bad):
    with pytest.raises(InputError, match="line 3: wait must"):
        read(tmp_path, f"x,y,wait\n0,0,0\n10,0,{bad}\n20,0,0\n")
