"""The worked set-ups in the manual are configurations that load."""

import re
from pathlib import Path
from textwrap import indent

import pytest
from driving import bend

from mec_path_follower import Config, State, load_config
from mec_path_follower.kit.loading import load_mapping
from mec_path_follower.sim.runner import simulate
from mec_path_follower.sim.vehicle import SimulatedVehicle

DOCS = Path(__file__).resolve().parents[2] / "docs"


def examples_in(page):
    return re.findall(r"```yaml\n(.*?)```", (DOCS / page).read_text(encoding="utf-8"), re.DOTALL)


def test_the_example_mapping_loads(tmp_path):
    (tmp_path / "kit.yaml").write_text(examples_in("connecting/adapter.md")[0])
    keys = {"ros.adapter": str(tmp_path / "kit.yaml"), "steering.interface": "angle"}
    assert {"gear", "override", "fault"} < load_mapping(load_config("car", keys)).reported


def test_each_set_up_loads(tmp_path):
    examples = examples_in("connecting/setups.md") + examples_in("connecting/pose.md")
    assert examples
    for example in examples:
        (tmp_path / "my.yaml").write_text("/**:\n  ros__parameters:\n" + indent(example, "    "))
        assert load_config(tmp_path / "my.yaml").ros != Config().ros


def test_the_first_run_takes_under_a_thousand_words():
    assert len((DOCS / "deployment.md").read_text(encoding="utf-8").split()) < 1000


@pytest.mark.parametrize(("index", "preset"), [(0, "cart"), (1, "tractor")])
def test_the_first_runs_files_drive_a_vehicle_of_which_they_know_little(tmp_path, index, preset):
    (tmp_path / "my.yaml").write_text(examples_in("deployment.md")[index])
    stated, path = load_config(tmp_path / "my.yaml"), bend(30.0)
    antenna = {
        f"vehicle.{key}": getattr(stated.vehicle, key) for key in ("odom_offset", "odom_left")
    }
    true = load_config(preset, antenna)
    summary = simulate(path, stated, vehicle=SimulatedVehicle(true, path)).summary()
    assert summary.state is State.FINISHED
    assert summary.max_error < 0.1
