"""Identification finds the kind of load, and is not misled by sensors that lag."""

import json
from collections import defaultdict
from dataclasses import replace
from math import sin

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.identification import SteeringOnSurfaces
from mec_path_follower import Path, State, load_config
from mec_path_follower.analysis.identify.estimation import identify
from mec_path_follower.analysis.identify.replay import blurred
from mec_path_follower.cli.main import main
from mec_path_follower.config.schema import with_values
from mec_path_follower.recording.reader import Recording
from mec_path_follower.recording.signals import Signal, Signals
from mec_path_follower.sim.run import StateChange
from mec_path_follower.sim.sensors import sample_times
from mec_path_follower.sim.vehicle import SimulatedVehicle

EVENTS = (StateChange(0.0, State.TRACKING, ""),)
TRUTH = {"sim.delay": 0.14, "sim.odom_rate": 25, "controller.rate": 25}
BY_RESISTANCE = {"steering.torque_factor": None, "steering.torque_friction": 0.0}


def slalom(config, size, slowest, fastest, surfaces=()):
    """40 s of commands up to ``size``, whatever comes of them, while the speed rises."""
    vehicle = SimulatedVehicle(with_values(config, {"sim.start_speed": slowest}), Path(()))
    if surfaces:
        vehicle.steering = SteeringOnSurfaces(config, surfaces, 20 * (slowest + fastest))
    samples = defaultdict(list)
    for time in sample_times(config):
        vehicle.advance_to(time)
        if time > 40.0:
            break
        seen = vehicle.measure()
        for name in ("x", "y", "yaw", "speed", "yaw_rate", "steering_angle"):
            if getattr(seen, name) is not None:
                samples[name].append((time, getattr(seen, name)))
        command = size * (0.6 * sin(0.7 * time) + 0.25 * sin(1.9 * time) + 0.15 * sin(5.0 * time))
        samples["effort"].append((time, command))
        samples["target_angle"].append((time, command))
        vehicle.command(command, command, slowest + (fastest - slowest) * time / 40.0, time)
    return Signals.of(samples)


def determined(result):
    return {each.name: each.value for each in result.estimates if each.determined}


@pytest.mark.slow
def test_a_rack_that_was_described_by_a_resistance_gets_its_two_figures(
    tmp_path, monkeypatch, capsys
):
    off = {"sim.cornering_scale": 0.75, "sim.side_slope": 0.02, "sim.steering_delay": 0.1}
    signals = slalom(load_config("sedan", TRUTH | off), 0.45, 8.0, 20.0)
    stated = load_config("sedan", TRUTH | BY_RESISTANCE)
    recording = Recording(tmp_path, stated, signals, EVENTS)
    monkeypatch.setattr("mec_path_follower.cli.identify.load_log", lambda *_: recording)
    assert main(["identify", "log", "--json", "--out", str(tmp_path / "out.yaml")]) == 0
    printed = capsys.readouterr()
    found = json.loads(printed.out)
    assert "torque_factor replaces the resistance" in printed.err
    assert found["lags"]["yaw_rate"]["value"] == pytest.approx(0.03, abs=0.015)
    assert found["lags"]["steering_angle"]["value"] == pytest.approx(0.1, abs=0.025)
    preset = load_config(found["preset"])
    assert preset.steering.torque_factor == pytest.approx(2.6, rel=0.05)
    assert preset.steering.torque_friction == pytest.approx(0.115, rel=0.15)
    assert preset.steering.delay == pytest.approx(0.14, abs=0.03)
    assert preset.vehicle.wheelbase == pytest.approx(2.75, rel=0.02)


def test_the_papers_load_replaces_a_torque_that_was_stated_wrongly():
    truth = TRUTH | BY_RESISTANCE | {"sim.torque_factor": None, "sim.resistance": 1.5}
    signals = slalom(load_config("sedan", truth), 0.45, 4.0, 14.0)
    stated = load_config("sedan", TRUTH)
    steering = identify(signals, EVENTS, stated).preset.steering
    assert (steering.torque_factor, steering.torque_friction) == (None, 0.0)
    assert steering.resistance == pytest.approx(1.5, rel=0.05)


def test_a_rack_that_is_slower_than_stated_keeps_its_full_torque():
    signals = slalom(load_config("sedan", TRUTH | {"steering.max_effort": 0.15}), 0.11, 8.0, 20.0)
    time, efforts = signals.effort
    stated = load_config("sedan", TRUTH)  # the same shares of the full torque, in its unit
    preset = identify(signals._replace(effort=Signal(time, 4 * efforts)), EVENTS, stated).preset
    assert preset.steering.max_effort == pytest.approx(0.15, rel=0.15)
    assert preset.steering.max_effort * preset.ros.effort_scale == pytest.approx(0.6)
    assert preset.steering.torque_factor == pytest.approx(2.6, rel=0.1)


def test_each_of_three_surfaces_gets_its_resistance(tmp_path, monkeypatch, capsys):
    config, truth = load_config("car", TRUTH), [120.0, 400.0, 230.0]
    recording = Recording(tmp_path, config, slalom(config, 150.0, 3.0, 3.0, truth), EVENTS)
    monkeypatch.setattr("mec_path_follower.cli.identify.load_log", lambda *_: recording)
    files = ["--out", str(tmp_path / "out.yaml"), "--plot", str(tmp_path / "c.svg")]
    assert main(["identify", "log", "--json", *files]) == 0
    found = json.loads(capsys.readouterr().out)
    assert [each["value"] for each in found["surfaces"]] == pytest.approx(truth, rel=0.05)
    assert [each["start"] for each in found["surfaces"][1:]] == pytest.approx([40, 80], abs=4)
    assert found["delay"]["value"] == pytest.approx(0.14, abs=0.03)
    assert found["resistance"]["value"] == pytest.approx((120 * 400 * 230) ** (1 / 3), rel=0.05)
    assert (tmp_path / "c.svg").exists()


def test_a_fit_with_one_vague_figure_is_not_written_in_part():
    config = load_config("car", TRUTH | {"steering.interface": "angle", "sim.servo_gain": 0.97})
    signals = slalom(with_values(config, {"sim.steering_noise": 0.01}), 0.05, 3.0, 4.0)
    result = identify(signals, EVENTS, config)
    assert {each.determined for each in result.fits["actuator"].estimates} == {True, False}
    assert replace(result.preset.steering, offset=0.0) == config.steering


def test_a_preset_that_would_explain_the_drive_worse_is_not_written():
    """No key states this friction, and the stated C, which is too high, makes up for it."""
    config = load_config("car", TRUTH | {"sim.resistance": 200, "sim.friction": 20})
    stated = with_values(config, {"steering.resistance": 240, "steering.delay": 0.16})
    result = identify(slalom(config, 150.0, 3.0, 4.0), EVENTS, stated)
    assert determined(result)["resistance"] == pytest.approx(200.0, rel=0.03)
    assert result.preset.steering.resistance == 240.0


def test_a_valve_stays_a_valve():
    config = load_config("tractor", TRUTH | {"steering.resistance": 0, "steering.max_effort": 100})
    found = determined(identify(slalom(config, 0.2, 2.0, 2.0), EVENTS, config))
    assert found["resistance"] == 0.0
    assert found["delay"] == pytest.approx(0.14, abs=0.03)


@pytest.mark.parametrize(
    "flaw",
    [
        {"sim.steering_delay": 0.2},
        {"sim.steering_filter": 0.15},
        {"sim.yaw_rate_filter": 0.2},
        {"sim.yaw_rate_delay": 0.15, "sim.steering_sensor": False},
        {"sim.position_delay": 0.2, "sim.yaw_delay": 0.2},
    ],
    ids=str,
)
@pytest.mark.slow
def test_a_late_sensor_does_not_pass_for_a_late_actuator(flaw):
    config = load_config("car", TRUTH | flaw)
    found = determined(identify(slalom(config, 150.0, 3.0, 4.0), EVENTS, config))
    assert found["delay"] == pytest.approx(0.14, abs=0.025)
    assert found["resistance"] == pytest.approx(230.0, rel=0.03)
    assert found.get("wheelbase", 2.55) == pytest.approx(2.55, rel=0.02)


@settings(max_examples=20, deadline=None, derandomize=True)
@given(st.floats(0.01, 0.3), st.floats(0.5, 4.0))
def test_a_blurred_sine_shrinks_and_shifts_as_its_transfer_function_says(lag, rate):
    time = np.arange(0.0, 10.0, 0.01)
    response = np.exp(1j * rate * (time + lag)) / (1.0 + 1j * rate * lag)
    found = blurred(np.sin(rate * time), time, lag)
    assert found[300:-50] == pytest.approx(response.imag[300:-50], abs=0.002)
