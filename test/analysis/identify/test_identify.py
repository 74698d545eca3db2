"""Identification finds the simulator's true values, and says when it cannot."""

from functools import cache

import numpy as np
import pytest

from benchmarks.identification import CASES, Case, identify_case, record
from mec_path_follower import InputError, Path, State, load_config, load_path
from mec_path_follower.analysis.identify import samples as identify_signals
from mec_path_follower.analysis.identify.estimation import identify
from mec_path_follower.cli.main import main
from mec_path_follower.config.schema import with_values
from mec_path_follower.recording.reader import Recording
from mec_path_follower.recording.signals import Signal
from mec_path_follower.sim.run import StateChange

CONFIG = load_config("car", {"sim.resistance": 300, "sim.delay": 0.14, "sim.steering_offset": 0.01})
TOLERANCES = {"delay": {"abs": 0.02}, "lag": {"abs": 0.02}, "offset": {"abs": 0.002}}


@cache
def drive():
    return record(load_path("paper2", CONFIG), CONFIG)


def assert_near(estimate, truth):
    assert estimate.determined, estimate
    assert estimate.value == pytest.approx(truth, **TOLERANCES.get(estimate.name, {"rel": 0.05}))


def assert_finds_the_truth(result, names=("resistance", "delay", "offset", "wheelbase")):
    truth = {"resistance": 300.0, "delay": 0.14, "offset": 0.01, "wheelbase": 2.55}
    found = {estimate.name: estimate for estimate in result.estimates if estimate.determined}
    assert set(found) == set(names)
    for name in names:
        assert_near(found[name], truth[name])


@pytest.mark.parametrize(
    "name", ["car, multi-body plant", "car, angle servo", "tractor", "f1tenth, no steering sensor"]
)
@pytest.mark.slow
def test_field_data_gives_the_true_values(name):
    case = next(case for case in CASES if case.name == name)
    if case.plant:
        pytest.importorskip("vehiclemodels")
    results = identify_case(case, seed=0)
    assert {"delay", "offset"} < set(results)
    for estimate, truth in results.values():
        assert_near(estimate, truth)
        assert abs(estimate.value - truth) <= 2 * estimate.uncertainty


def test_neither_a_bad_first_guess_nor_the_simulators_keys_matter():
    guess = {"steering.resistance": 2, "steering.delay": 0.6, "vehicle.cg_to_front": 2.0}
    config = load_config("car", {**guess, "sim.resistance": 50, "sim.delay": 0.5})
    result = identify(*drive(), config)
    assert_finds_the_truth(result)
    preset = result.preset
    assert preset.steering.resistance == pytest.approx(300.0, rel=0.05)
    assert preset.vehicle.wheelbase == pytest.approx(2.55, rel=0.05)


@pytest.mark.slow
def test_a_servo_with_hardly_any_lag_or_delay_is_found():
    quick = {
        "steering.interface": "angle",
        "sim.lag": 0.03,
        "sim.delay": 0.0,
        "sim.servo_gain": 1.0,
    }
    results = identify_case(Case("", "car", quick | {"sim.steering_offset": 0.0}), seed=0)
    for estimate, truth in results.values():
        assert_near(estimate, truth)


def test_gyro_bias_outliers_and_a_gap_do_not_mislead():
    signals, events = drive()
    time, angle = signals.steering_angle
    kept = (time < 30.0) | (time > 34.0)
    spiked = np.where(np.arange(len(time)) % 400 == 0, 1.0, angle)
    signals = signals._replace(
        yaw_rate=Signal(signals.yaw_rate.time, signals.yaw_rate.values + 0.01),
        steering_angle=Signal(time[kept], spiked[kept]),
    )
    assert_finds_the_truth(identify(signals, events, CONFIG))


@pytest.mark.parametrize(("ratio", "warned"), [(1.0, False), (1.2, True)])
def test_a_wrong_steering_ratio_is_suspected(ratio, warned, tmp_path, monkeypatch, capsys):
    signals, _ = drive()
    time, angle = signals.steering_angle
    signals = signals._replace(steering_angle=Signal(time, ratio * angle))
    recording = Recording(tmp_path, CONFIG, signals, (StateChange(0.0, State.IDLE, ""),))
    monkeypatch.setattr("mec_path_follower.cli.identify.load_log", lambda *_: recording)
    assert main(["identify", "log", "--out", str(tmp_path / "out.yaml")]) == 0
    printed = capsys.readouterr().out
    assert ("ros.steering_ratio" in printed) == warned
    assert "The follower never steered" in printed


def test_a_drive_by_hand_gives_the_body_and_leaves_the_actuator_alone():
    signals, _ = drive()
    result = identify(signals._replace(effort=Signal.of([])), [], CONFIG)
    assert_finds_the_truth(result, ["offset", "wheelbase"])
    preset = result.preset
    assert (preset.steering.resistance, preset.steering.delay) == (200.0, 0.1)


def test_commands_that_did_not_move_the_wheels_determine_nothing_of_the_actuator():
    signals, events = drive()
    noise = np.random.default_rng(0).normal(0.0, 50.0, len(signals.effort.time))
    signals = signals._replace(effort=Signal(signals.effort.time, noise))
    assert_finds_the_truth(identify(signals, events, CONFIG), ["offset", "wheelbase"])


@pytest.mark.slow
def test_noise_on_the_speed_does_not_shorten_the_delay():
    config = with_values(CONFIG, {"sim.speed_noise": 0.1})
    assert_finds_the_truth(identify(*record(load_path("paper2", config), config), config))


@pytest.mark.parametrize("speed", [0.0, 1.0], ids=["waiting", "driving by hand"])
@pytest.mark.slow
def test_the_time_before_the_drive_does_not_crowd_it_out(speed, monkeypatch):
    monkeypatch.setattr(identify_signals, "_MOST_SAMPLES", 5000)  # 100 s, to be quick
    signals, events = drive()
    time = np.arange(-120.0, -10.0, 0.02)
    earlier = {"speed": np.where(time < -115.0, 1.0, speed), "steering_angle": -0.01}
    longer = {}
    for name in ("yaw", "yaw_rate", "speed", "steering_angle"):
        values = np.broadcast_to(earlier.get(name, 0.0), time.shape)
        longer[name] = Signal(*np.hstack([(time, values), getattr(signals, name)]))
    assert_finds_the_truth(identify(signals._replace(**longer), events, CONFIG))


@pytest.mark.parametrize(
    ("name", "factor", "every", "complaint"),
    [
        ("steering_angle", -1.0, 1, r"ros\.steering_inverted"),
        ("steering_angle", 0.0, 1, r"moved 0 times.*ros\.steering_joint"),
        ("steering_angle", 16.0, 1, r"moved 16 times.*ros\.steering_ratio"),
        ("steering_angle", 1.0, 25, "more than 4 Hz"),
        ("yaw_rate", -1.0, 1, "positive to the left"),
        ("yaw_rate", 57.3, 1, "in rad/s"),
    ],
)
def test_a_sensor_that_cannot_be_right_is_named(name, factor, every, complaint):
    signals, events = drive()
    time, values = getattr(signals, name)
    wrong = Signal(time[::every], factor * values[::every])
    with pytest.raises(InputError, match=complaint):
        identify(signals._replace(**{name: wrong}), events, CONFIG)


@pytest.mark.parametrize(("duration", "complaint"), [(5.0, "too short"), (60.0, "stayed within")])
def test_a_straight_does_not_excite_enough(duration, complaint):
    straight = Path.from_points([(0.0, 0.0), (300.0, 0.0)], CONFIG)
    with pytest.raises(InputError, match=f"did not excite.*{complaint}"):
        identify(*record(straight, CONFIG, duration=duration), CONFIG)
