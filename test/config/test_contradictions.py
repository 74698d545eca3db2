"""Keys that contradict each other are settled on the safe side, with a warning."""

import subprocess
import sys

import pytest

from mec_path_follower import load_config
from mec_path_follower.config.loading import presets
from mec_path_follower.config.schema import values_of

PLANNED, LIMIT = "speed.max_lateral_acceleration", "safety.max_lateral_acceleration"


@pytest.mark.parametrize(
    ("preset", "keys", "changed", "value", "other"),
    [
        ("car", {PLANNED: 9}, PLANNED, 4.8, LIMIT),
        ("tractor", {LIMIT: 0.5}, PLANNED, 0.4, LIMIT),
        ("sedan", {"steering.torque_factor": 1.5}, PLANNED, 1.2, "steering.torque_factor"),
        ("car", {"speed.max_deceleration": 5}, "speed.max_deceleration", 3, "stop_deceleration"),
        ("car", {"controller.rate": 5, "safety.timeout": 0.1}, "controller.rate", 20, "timeout"),
    ],
)
def test_the_warning_names_both_keys(preset, keys, changed, value, other):
    with pytest.warns(UserWarning, match=f"{changed}.*{other}"):
        config = load_config(preset, keys)
    assert values_of(config)[changed] == pytest.approx(value)


@pytest.mark.filterwarnings("error")
def test_presets_agree_with_themselves_and_an_override_can_complete_a_file(tmp_path):
    for preset in presets():
        load_config(preset)
    (tmp_path / "fast.yaml").write_text(f"{PLANNED}: 8\n")
    assert load_config(tmp_path / "fast.yaml", {LIMIT: 9}).speed.max_lateral_acceleration == 8


def test_the_command_line_warns_in_one_line():
    command = [sys.executable, "-m", "mec_path_follower", "path", "paper1", "--set", f"{PLANNED}=9"]
    (line,) = subprocess.run(command, capture_output=True, text=True).stderr.splitlines()
    assert line.startswith(f"mec: warning: {PLANNED} = 9 ")
