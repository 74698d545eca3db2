"""Files that an earlier version wrote open whole, with the values that it gave."""

import json
import lzma
import re
import tarfile
from operator import attrgetter

import numpy as np
import pytest
import yaml
from released import NAMES, V1, V2, missing

from mec_path_follower import State, load_config, load_path
from mec_path_follower.cli.main import main
from mec_path_follower.kit.loading import load_mapping
from mec_path_follower.sim.runner import simulate

# Largest and RMS error, distance and duration, as each version's own report gave them
FIGURES = {V1: ["0.029", "0.010", "65.5", "27.3"], V2: ["0.038", "0.012", "61.4", "31.7"]}


@pytest.fixture(params=[V1, V2], ids=lambda folder: folder.name)
def version(request):
    return request.param


@pytest.fixture
def recording(version, tmp_path):
    with lzma.open(version / "recording.tar.xz") as packed, tarfile.open(fileobj=packed) as archive:
        for member in filter(tarfile.TarInfo.isfile, archive):
            (tmp_path / member.name.split("/")[-1]).write_bytes(archive.extractfile(member).read())
    return tmp_path


def test_a_recording_is_reported(recording, version):
    assert main(["report", str(recording)]) == 0
    page = (recording / "report.html").read_text(encoding="utf-8")
    figures = dict(re.findall(r"<dt>(.*?)</dt><dd>([\d.]+)", page))
    names = "Largest error", "RMS error", "Distance", "Duration"
    assert [figures[name] for name in names] == FIGURES[version]
    assert "reached the end of the path" in page


def test_a_recording_is_identified(recording, capsys):
    assert main(["identify", str(recording), "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert missing(NAMES["json"]["identify"], found) == []
    assert found["resistance"]["value"] == pytest.approx(300.0, rel=0.02)
    assert found["delay"]["value"] == pytest.approx(0.14, abs=0.03)
    assert found["offset"]["value"] == pytest.approx(0.01, abs=0.001)
    assert found["wheelbase"]["value"] == pytest.approx(2.55, rel=0.02)


@pytest.mark.parametrize("version", [V2], ids=["v0_2_0"])
def test_a_recording_is_checked(recording, capsys):
    assert main(["check", str(recording), "--json", "--out", str(recording / "out.yaml")]) == 0
    assert missing(NAMES["json"]["check"], json.loads(capsys.readouterr().out)) == []
    assert load_config(recording / "out.yaml").ros.steering_zero == pytest.approx(-0.01, abs=0.002)


def test_a_recording_teaches_its_drive(recording, version):
    config = load_config("car", {"file.topic": "/odom"})
    assert load_path(recording, config).length == pytest.approx(float(FIGURES[version][2]), abs=0.2)


@pytest.mark.parametrize(
    ("file", "found", "value"),
    [
        (V1 / "identified.yaml", "steering.resistance", 299.2),
        (V2 / "identified.yaml", "steering.resistance", 300.0),
        (V2 / "checked.yaml", "ros.steering_zero", -0.0098),
    ],
)
def test_a_preset_keeps_every_value_and_drives(file, found, value):
    config = load_config(file)
    sections = yaml.safe_load(file.read_text(encoding="utf-8"))["/**"]["ros__parameters"]
    stored = {f"{name}.{key}": value for name in sections for key, value in sections[name].items()}
    assert stored[found] == pytest.approx(value)
    assert {key: attrgetter(key)(config) for key in stored} == stored
    summary = simulate(load_path("paper1", config), config, duration=12).summary()
    assert summary.state is State.TRACKING
    assert summary.max_error < 0.05


def test_a_fitted_path_keeps_its_place_and_its_reversing():
    path = load_path(V1 / "fitted.csv", load_config("car"))
    assert not path.refusal
    assert [leg.direction for leg in path.legs] == [1, -1, 1]
    assert (path.length, path.legs[1].curve.length) == pytest.approx((95.708, 3.047), abs=0.01)
    ends = path.legs[0].curve.points[0], path.legs[-1].curve.points[-1]
    assert np.array(ends) == pytest.approx(np.array([[0.0, 0.0], [0.0, 4.0]]), abs=0.002)


def test_a_fitted_path_keeps_its_stop():
    path = load_path(V2 / "fitted.csv", load_config("car"))
    assert not path.refusal
    assert path.length == pytest.approx(61.454, abs=0.01)
    assert [(stop.station, stop.wait) for stop in path.stops] == [
        pytest.approx((46.091, 1.5), abs=0.01)
    ]


def test_a_mapping_keeps_every_field():
    file = V2 / "mapping.yaml"
    mapping = load_mapping(load_config("car", {"ros.adapter": str(file)}))
    stored = yaml.load(file.read_bytes(), yaml.BaseLoader)
    for section, ports in (("commands", mapping.commands), ("reports", mapping.reports)):
        fields = {port.topic: [link.field for link in port.links] for port in ports}
        assert fields == {topic: list(port["fields"]) for topic, port in stored[section].items()}
    (command,), (report, engaged) = mapping.commands, mapping.reports
    assert (command.always, report.timeout, engaged.latched) == (True, 1.0, True)
    links = {link.signal: link for link in command.links}
    steering, effort = links["steering"], links["effort"]
    assert (steering.scale, steering.min, steering.max, effort.offset) == (57.296, -500, 500, 5)
    assert links["gear"].states == {1: ("4",), -1: ("2",), 0: ("0",)}
