"""Files that an earlier version wrote open whole, with the values that it gave."""

import json
import lzma
import re
import tarfile
from operator import attrgetter

import numpy as np
import pytest
import yaml
from released import FOLDER, NAMES, missing

from mec_path_follower import State, load_config, load_path
from mec_path_follower.cli.main import main
from mec_path_follower.sim.runner import simulate


@pytest.fixture
def recording(tmp_path):
    with lzma.open(FOLDER / "recording.tar.xz") as packed, tarfile.open(fileobj=packed) as archive:
        for member in filter(tarfile.TarInfo.isfile, archive):
            (tmp_path / member.name.split("/")[-1]).write_bytes(archive.extractfile(member).read())
    return tmp_path


def test_a_recording_is_reported(recording):
    assert main(["report", str(recording)]) == 0
    page = (recording / "report.html").read_text(encoding="utf-8")
    figures = dict(re.findall(r"<dt>(.*?)</dt><dd>([\d.]+)", page))
    assert (figures["Largest error"], figures["RMS error"]) == ("0.029", "0.010")
    assert (figures["Distance"], figures["Duration"]) == ("65.5", "27.3")
    assert "reached the end of the path" in page


def test_a_recording_is_identified(recording, capsys):
    assert main(["identify", str(recording), "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert missing(NAMES["json"]["identify"], found) == []
    assert found["resistance"]["value"] == pytest.approx(300.0, rel=0.02)
    assert found["delay"]["value"] == pytest.approx(0.14, abs=0.03)
    assert found["offset"]["value"] == pytest.approx(0.01, abs=0.001)
    assert found["wheelbase"]["value"] == pytest.approx(2.55, rel=0.02)


def test_a_recording_teaches_its_drive(recording):
    config = load_config("car", {"file.topic": "/odom"})
    assert load_path(recording, config).length == pytest.approx(65.5, abs=0.2)


def test_a_preset_keeps_every_value_and_drives():
    file = FOLDER / "identified.yaml"
    config = load_config(file)
    sections = yaml.safe_load(file.read_text(encoding="utf-8"))["/**"]["ros__parameters"]
    stored = {f"{name}.{key}": value for name in sections for key, value in sections[name].items()}
    assert stored["steering.resistance"] == pytest.approx(299.2)
    assert {key: attrgetter(key)(config) for key in stored} == stored
    summary = simulate(load_path("paper1", config), config, duration=12).summary()
    assert summary.state is State.TRACKING
    assert summary.max_error < 0.05


def test_a_fitted_path_keeps_its_place_and_its_reversing():
    path = load_path(FOLDER / "fitted.csv", load_config("car"))
    assert not path.refusal
    assert [leg.direction for leg in path.legs] == [1, -1, 1]
    assert (path.length, path.legs[1].curve.length) == pytest.approx((95.708, 3.047), abs=0.01)
    ends = path.legs[0].curve.points[0], path.legs[-1].curve.points[-1]
    assert np.array(ends) == pytest.approx(np.array([[0.0, 0.0], [0.0, 4.0]]), abs=0.002)
