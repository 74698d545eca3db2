"""`mec path`, on our examples and on public files."""

import json

import numpy as np
import pytest
from shapes import TRACTOR, directions, distances, places

from mec_path_follower import load_path
from mec_path_follower.cli.main import main
from mec_path_follower.config import load_config
from mec_path_follower.resources import config_directory
from mec_path_follower.sim.runner import simulate

EXAMPLES = config_directory() / "paths"


def report(capsys, file, *options, status=0):
    assert main(["path", str(file), "--json", *map(str, options)]) == status
    return json.loads(capsys.readouterr().out)


@pytest.fixture
def hairpin(tmp_path):
    file = tmp_path / "hairpin.csv"
    file.write_text("x,y\n0,0\n300,0\n300,3\n0,3\n")
    return file


@pytest.mark.parametrize(
    ("name", "preset", "closed", "cusps"),
    [
        ("rows", "tractor", False, 0),
        ("three_point_turn", "tractor", False, 2),
        ("block", "car", True, 0),
        ("figure_eight", "f1tenth", True, 0),
    ],
)
def test_each_example_suits_its_preset(capsys, name, preset, closed, cusps):
    facts = report(capsys, EXAMPLES / f"{name}.csv", "--vehicle", preset)
    assert (facts["closed"], facts["cusps"], facts["refusal"]) == (closed, cusps, None)


def test_the_report_gives_the_figures_of_the_points_and_of_the_fit(capsys):
    facts = report(capsys, EXAMPLES / "block.csv")
    assert (facts["points"], facts["raw_length"]) == (5, 200.0)
    radius = facts["min_radius"]
    assert facts["max_deviation"] == pytest.approx((np.sqrt(2) - 1) * radius, rel=0.1)
    assert facts["length"] == pytest.approx(200 - 4 * (2 - np.pi / 2) * radius, abs=1.0)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "preset", "laps"),
    [("three_point_turn", "tractor", 1), ("figure_eight", "f1tenth", 2), ("stops", "car", 1)],
)
def test_the_expected_duration_is_near_a_simulated_drive(capsys, tmp_path, name, preset, laps):
    (tmp_path / "stops.csv").write_text("x,y,wait\n0,0,\n9,0,5\n12,0,1\n40,0,\n")
    file = (tmp_path if name == "stops" else EXAMPLES) / f"{name}.csv"
    facts = report(capsys, file, "--vehicle", preset, f"--set=path.laps={laps}")
    config = load_config(preset, {"path.laps": laps})
    run = simulate(load_path(file, config), config)
    assert facts["duration"] == pytest.approx(run.time[-1], rel=0.05)
    assert facts["max_speed"] == pytest.approx(np.abs(run.speed).max(), rel=0.05)


def test_each_further_lap_adds_its_length_over_the_speed_and_its_waits(capsys, tmp_path):
    file, turn = tmp_path / "ring.csv", np.linspace(0.0, 2 * np.pi, 201)
    ring = np.column_stack([20 * np.cos(turn), 20 * np.sin(turn), 7.0 * (turn == turn[80])])
    np.savetxt(file, ring, delimiter=",", header="x,y,wait", comments="")
    prompt = ["--set=speed.lag=0", "--set=steering.delay=0"]
    one, many = (report(capsys, file, *prompt, f"--set=path.laps={n}") for n in (1, 1001))
    lap = 2 * np.pi * 20 / 3.0 + 3.0 + 7.0  # at 3 m/s and 1 m/s^2, braking and starting lose 3 s
    assert many["duration"] - one["duration"] == pytest.approx(1000 * lap, rel=1e-3)


def test_the_expected_drive_begins_at_the_start_and_is_printed(capsys, tmp_path):
    file = tmp_path / "line.csv"
    file.write_text("x,y,wait\n0,0,\n100,0,500\n400,0,\n")
    options = ["--set=speed.lag=0", "--set=steering.delay=0", "--set=path.start=130"]
    assert main(["path", str(file), *options]) == 0
    text = capsys.readouterr().out
    assert "3.00 to 3.00 m/s" in text
    assert "about 0:01:33" in text  # 270 m at 3 m/s, and 3 s


def test_a_refused_path_has_no_duration(capsys, hairpin):
    assert report(capsys, hairpin, status=2)["duration"] is None


def test_laps_on_an_open_path_are_remarked_on(capsys):
    assert main(["path", "paper1", "--set", "path.laps=2"]) == 0
    assert "driven once" in capsys.readouterr().out


def test_the_written_path_loads_as_the_same_path(capsys, tmp_path):
    source, out = EXAMPLES / "three_point_turn.csv", tmp_path / "fitted.csv"
    report(capsys, source, "--vehicle", "tractor", "--out", out)
    assert out.read_text().startswith("x_m,y_m,yaw_rad,curvature_radpm,speed_mps\n")
    path, again = load_path(source, TRACTOR), load_path(out, TRACTOR)
    assert directions(again) == [1, -1, 1]
    assert distances(places(again), places(path)).max() < 0.003
    assert [leg.speed_limits.max() for leg in again.legs] == [2.0, 1.0, 2.0]


def test_stops_are_reported_plotted_and_written(capsys, tmp_path):
    source, out, plot = (tmp_path / name for name in ("plan.csv", "fitted.csv", "fit.svg"))
    source.write_text("x,y,wait\n0,0,\n14,0,30\n30,0,\n")
    (stop,) = report(capsys, source, "--out", out, "--plot", plot)["stops"]
    assert stop == pytest.approx({"station": 14, "wait": 30}, abs=1e-3)
    assert report(capsys, out)["stops"] == [pytest.approx(stop, abs=1e-3)]
    assert "30 s" in plot.read_text()


def test_a_refused_path_is_reported_and_plotted_but_not_written(capsys, tmp_path, hairpin):
    out, plot = tmp_path / "fitted.csv", tmp_path / "fit.png"
    facts = report(capsys, hairpin, "--out", out, "--plot", plot, status=2)
    assert "the vehicle needs 3.73 m" in facts["refusal"]
    assert plot.read_bytes().startswith(b"\x89PNG")
    assert not out.exists()


def test_the_source_is_never_overwritten(capsys, hairpin):
    before = hairpin.read_text()
    assert main(["path", str(hairpin), "--vehicle", "f1tenth", "--out", str(hairpin)]) == 2
    assert "overwrite" in capsys.readouterr().err
    assert hairpin.read_text() == before


@pytest.mark.parametrize(
    ("name", "preset", "closed", "cusps", "deviation"),
    [
        ("suzuka_track.csv", "car", True, 0, 0.02),
        ("spielberg_raceline.csv", "f1tenth", True, 0, 0.002),
        ("monaco.geojson", "car", True, 0, 1.0),
        ("zalazone_mps.csv", "car", True, 0, 0.05),
        ("ardurover_rover1.waypoints", "f1tenth", True, 0, 0.6),
        ("carma_tfhrc_0930.csv", "car", False, 0, 0.3),
        ("garage_raw.csv", "car", False, 0, 0.05),
        ("levine_logged.csv", "f1tenth", False, 0, 0.15),
        ("fira_hackathon_01.traj", "f1tenth", False, 0, 0.06),
        ("romea_fishtail_field.txt", "f1tenth", False, 2, 0.02),
    ],
)
def test_public_files_have_their_loops_and_cusps(
    capsys, shared_paths, name, preset, closed, cusps, deviation
):
    facts = report(capsys, shared_paths / name, "--vehicle", preset)
    assert (facts["closed"], facts["cusps"]) == (closed, cusps)
    assert facts["max_deviation"] < deviation
