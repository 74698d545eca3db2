"""Lags that the simulator plants are found again."""

import numpy as np
import pytest
from by_hand import drive_by_hand
from hypothesis import given, settings
from hypothesis import strategies as st

from mec_path_follower import load_config
from mec_path_follower.analysis.lags import Timeline, lags_in
from mec_path_follower.recording.signals import Signal, Signals

NAMES = "speed", "yaw_rate", "steering_angle"


def lags_with(keys, preset="car", kept=lambda time: True):
    config = load_config(preset, keys)
    drive = [m for m in drive_by_hand(config) if kept(m.time)]
    fields = "x", "y", "yaw", *NAMES
    samples = {name: [(m.time, getattr(m, name)) for m in drive] for name in fields}
    return lags_in(Signals.of(samples), config.vehicle)


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({}, (0.0, 0.0, 0.0)),
        ({"sim.yaw_rate_delay": 0.2, "sim.speed_delay": 0.1}, (0.1, 0.2, 0.0)),
        ({"sim.yaw_rate_filter": 0.1, "sim.steering_delay": 0.15}, (0.0, 0.1, 0.15)),
        ({"sim.position_delay": 0.2, "sim.yaw_delay": 0.2, "speed.cruise": 8}, (-0.2, -0.2, -0.2)),
        ({"sim.sensors": "lidar", "sim.odom_rate": 10, "sim.odom_jitter": 0.2}, (-0.05, 0, -0.05)),
    ],
)
def test_planted_lags_are_found(keys, expected):
    found = lags_with(keys)
    assert [found[name].value for name in NAMES] == pytest.approx(expected, abs=0.02)
    assert max(found[name].uncertainty for name in NAMES) < 0.04


def test_a_gap_is_left_out():
    found = lags_with({"sim.yaw_rate_delay": 0.1}, kept=lambda time: not 120 < time < 127)
    assert found["yaw_rate"].value == pytest.approx(0.1, abs=0.01)


def test_a_signal_that_was_not_recorded_has_no_lag():
    assert set(lags_with({"sim.steering_sensor": False})) == {"speed", "yaw_rate"}
    assert lags_in(Signals.of({}), load_config().vehicle) == {}


def test_a_steady_signal_shows_its_scale_but_no_lag():
    time, random = np.arange(0.0, 30.0, 0.02), np.random.default_rng(1)
    line = Timeline(time)
    rate = line.rate(Signal(time, 2.0 * time + random.normal(0.0, 0.01, len(time))))
    speed = Signal(time, 7.2 + random.normal(0.0, 0.01, len(time)))
    found = line.match(rate, speed, rate > 0.0, biased=False)
    assert found.scale.value == pytest.approx(1 / 3.6, rel=0.002)
    assert found.lag.uncertainty > 0.2


@settings(max_examples=15)
@given(st.floats(-0.6, 0.6), st.floats(-3.0, 3.0), st.sampled_from([-1, 1]), st.floats(-0.1, 0.1))
def test_any_scale_bias_and_lag_are_recovered(lag, exponent, sign, bias):
    scale, time = sign * 10.0**exponent, np.arange(0.0, 40.0, 0.05)
    total = Signal(1.8e9 + time, np.sin(0.5 * time) + 0.3 * np.sin(1.7 * time))
    true_rate = 0.5 * np.cos(0.5 * (time - lag)) + 0.51 * np.cos(1.7 * (time - lag))
    line = Timeline(total.time)
    found = line.match(
        line.rate(total), Signal(total.time, (true_rate + bias) / scale), line.time > 0
    )
    assert found.scale.value == pytest.approx(scale, rel=0.005)
    assert (found.lag.value, found.bias.value) == pytest.approx((lag, bias), abs=0.003)
