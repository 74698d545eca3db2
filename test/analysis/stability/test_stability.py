"""The predicted edges of stability, against the nonlinear simulator on either side of them."""

import json
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from mec_path_follower.analysis.stability.circle import continuous_factor, sampled_factor
from mec_path_follower.analysis.stability.loop import SampledLoop
from mec_path_follower.analysis.stability.margins import (
    MODES,
    continuous_range,
    continuous_varying_range,
    margins,
)
from mec_path_follower.analysis.stability.probe import SETTLING_TIME, OperatingPoint, linearise
from mec_path_follower.cli.main import main
from mec_path_follower.config import load_config
from mec_path_follower.config.sensor_profiles import sensor_profile
from mec_path_follower.control.paper.law import PaperLaw
from mec_path_follower.path.curve import Curve
from mec_path_follower.path.leg import Leg
from mec_path_follower.path.path import Path
from mec_path_follower.sim.runner import simulate
from mec_path_follower.sim.steering import SimulatedSteering
from mec_path_follower.sim.vehicle import SimulatedVehicle

NOISES = ("position", "yaw", "yaw_rate", "steering")
SMALL_SIGNALS = {f"sim.{name}_noise": 0.0 for name in NOISES} | {
    "sim.friction": 0.0,
    "steering.dead_band": 0.0,
    "sim.start_offset": 1e-9,
}
CLOSE = 1.05  # the simulations lie this factor inside and outside each edge


@cache
def predicted(preset, mode, speed, *keys):
    return margins(load_config(preset, dict(keys)), mode, speed)


class LatePose:
    """Sideways only: along the path a lag shows at the start, and the law would learn it there."""

    def __init__(self, lag):
        self._lag, self._past = lag, []

    def inject(self, m, *_):
        self._past = [*self._past[-60:], (m.time, m.y, m.yaw)]
        times, *signals = np.transpose(self._past)
        y, yaw = (np.interp(m.time - self._lag, times, signal) for signal in signals)
        return replace(m, y=y, yaw=yaw)


class Nudge:
    """Shifts the pose a little, once the law has settled for as long as it does for the probe."""

    def __init__(self, size):
        self._size = size

    def inject(self, m, *_):
        return replace(m, y=m.y + self._size) if m.time > SETTLING_TIME else m


class SwitchedSteering(SimulatedSteering):
    """Its C jumps between two values, at any of the simulator's two steps in a period."""

    def __init__(self, config, ratios, is_high):
        super().__init__(config)
        self._ends = [ratio * config.steering.resistance for ratio in ratios]
        self._is_high, self._steps, self._outwards = is_high, 0, False

    @property
    def resistance(self):
        return self._ends[self._is_high(self._steps, self._outwards)]

    def advance(self, *arguments):
        before, wheel = self.angle, super().advance(*arguments)
        self._steps, self._outwards = self._steps + 1, abs(self.angle) > abs(before)
        return wheel


SWITCHES = {
    "low at each sample": lambda step, _: step % 2 == 0,
    "high at each sample": lambda step, _: step % 2 == 1,
    "low while turning outwards": lambda _, outwards: not outwards,
    "every 0.3 s": lambda step, _: step // 30 % 2,
}


def drive_straight(preset, mode, speed, truth, faults, duration, switching=None):
    """The size of the steering angle at each sample."""
    nominal = {"controller.mode": mode, "sim.resistance": load_config(preset).steering.resistance}
    moving = {"speed.cruise": abs(speed), "sim.start_speed": abs(speed)}
    config = load_config(preset, SMALL_SIGNALS | nominal | moving | truth)
    straight = Curve.from_curvature(np.zeros_like, 100 * abs(speed), spacing=1.0)
    path = Path((Leg(straight, int(np.sign(speed))),))
    vehicle = SimulatedVehicle(config, path)
    if switching:
        vehicle.steering = SwitchedSteering(config, *switching)
    run = simulate(path, config, vehicle=vehicle, faults=faults, duration=duration)
    return np.abs(run.steering_angle)


def grows(preset, mode, speed, truth, faults=(), switching=None):
    """Whether a tiny offset from a straight is larger after 48 s than after 24 s, or runs away."""
    angles = drive_straight(preset, mode, speed, truth, faults, 48.0, switching)
    _, early, _, late = (part.max() for part in np.array_split(angles, 4))
    return late > max(early, 1e-14) or late > 1e-6


def grows_once_settled(preset, speed, truth, seconds=18.0):
    """For a filter whose gains still move the edges. Any larger nudge would teach it something."""
    nudge, truth = Nudge(1e-13 if speed > 0.0 else 1e-10), truth | {"sim.start_offset": 0.0}
    angles = drive_straight(preset, "adaptive", speed, truth, [nudge], SETTLING_TIME + seconds)
    _, early, late = np.array_split(angles[-round(50 * seconds) :], 3)
    return late.max() > early.max() or late.max() > 1e-6


def test_the_conventional_law_as_printed_is_unstable_below_c_179_4():
    stable = continuous_range(PaperLaw.of(load_config("paper")), "conventional", 3.0)
    assert 200.0 * stable.low == pytest.approx(179.4, abs=0.05)


@pytest.mark.parametrize(
    ("preset", "mode", "speed", "edge"),
    [
        ("paper", "conventional", 3.0, "low"),
        ("car", "mec", 3.0, "low"),
        ("car", "adaptive", 15.0, "low"),
        ("car", "adaptive", 20.0, "high"),
        ("tractor", "mec", 2.0, "high"),
    ],
)
def test_the_simulator_turns_unstable_at_the_predicted_resistance(preset, mode, speed, edge):
    ratio = getattr(predicted(preset, mode, speed).resistance_ratio, edge)
    limit, outwards = ratio * load_config(preset).steering.resistance, CLOSE ** np.sign(ratio - 1)
    assert not grows(preset, mode, speed, {"sim.resistance": limit / outwards})
    assert grows(preset, mode, speed, {"sim.resistance": limit * outwards})


@pytest.mark.parametrize(("factor", "unstable"), [(CLOSE, False), (1 / CLOSE, True)])
def test_the_predicted_resistance_at_low_speed_holds_once_the_filter_has_settled(factor, unstable):
    resistance = factor * 200.0 * predicted("car", "adaptive", 3.0).resistance_ratio.low
    assert grows_once_settled("car", 3.0, {"sim.resistance": resistance}) == unstable


@pytest.mark.parametrize(("factor", "unstable"), [(CLOSE, False), (CLOSE**-3, True)])
def test_the_predicted_resistance_in_reverse_holds_once_the_filter_has_settled(factor, unstable):
    """At a crawl its gains go on shrinking, so the edge moves outwards during the test."""
    resistance = factor * 200.0 * predicted("car", "adaptive", -1.0).resistance_ratio.low
    assert grows_once_settled("car", -1.0, {"sim.resistance": resistance}, 9.0) == unstable


@pytest.mark.slow
@pytest.mark.parametrize(("factor", "unstable"), [(CLOSE**-2, False), (CLOSE**2, True)])
def test_an_articulated_tractor_turns_unstable_at_the_predicted_delay(factor, unstable):
    body = "vehicle.joint_to_rear", 1.25
    delay = 0.1 + factor * predicted("tractor", "adaptive", 2.0, body).delay
    assert grows_once_settled("tractor", 2.0, dict([body, ("sim.delay", delay)])) == unstable


@pytest.mark.slow
@pytest.mark.parametrize(("factor", "unstable"), [(CLOSE**-2, False), (CLOSE**2, True)])
def test_a_four_wheel_steered_tractor_turns_unstable_at_the_predicted_gain(factor, unstable):
    body = "vehicle.rear_steering", -1.0
    gain = factor * predicted("tractor", "adaptive", 2.0, body).gain.high
    assert grows_once_settled("tractor", 2.0, dict([body, ("sim.effort_gain", gain)])) == unstable


def test_the_mec_as_printed_bears_any_c_from_50_to_800():
    """The range of a separate trial of the circle criterion, which did not look for the edge."""
    low, high = continuous_varying_range(PaperLaw.of(load_config("paper")), "mec", 3.0)
    assert 200.0 * low < 50.0 < 800.0 < 200.0 * high


@pytest.mark.parametrize("damping", [0.1, 0.3, 1.0])
def test_the_criterion_gives_the_known_bound_for_a_varying_spring(damping):
    """x'' + 2 d x' + k(t) x = 0 passes while sqrt(highest k) - sqrt(lowest k) < 2 d."""
    nominal, doubled = (np.array([[0.0, 1.0], [-k, -2 * damping]]) for k in (1.0, 2.0))
    root = np.sqrt(continuous_factor(nominal, doubled))
    assert root - 1 / root == pytest.approx(2 * damping, rel=0.01)


def test_finer_slices_of_a_period_do_not_change_the_range_of_a_stiff_steering():
    point = OperatingPoint(load_config("paper"), 3.0)
    loop = SampledLoop(point, linearise(point))
    assert sampled_factor(loop) == pytest.approx(sampled_factor(loop, slices=28), rel=0.003)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("preset", "mode", "speed"), [*(("car", mode, 3.0) for mode in MODES), ("tractor", "mec", 2.0)]
)
def test_switching_c_between_the_ends_of_its_varying_range_stays_stable(preset, mode, speed):
    row = predicted(preset, mode, speed)
    (low, high), constant = row.varying_ratio, row.resistance_ratio
    assert (constant.low or 0.0) < low < 1.0 < high < (constant.high or np.inf)
    for name, is_high in SWITCHES.items():
        angles = drive_straight(preset, mode, speed, {}, (), 24.0, ((low, high), is_high))
        early, _, late = (part.max() for part in np.array_split(angles, 3))
        assert late < early / 2 < 1e-6, name


@pytest.mark.parametrize("speed", [0.5, 35.0])
def test_a_loop_that_settles_is_called_stable(speed):
    assert not grows("car", "adaptive", speed, {})
    assert predicted("car", "adaptive", speed).stable


def test_the_simulator_turns_unstable_at_the_predicted_gain():
    gain = predicted("f1tenth", "adaptive", 2.0).gain.high
    assert not grows("f1tenth", "adaptive", 2.0, {"sim.servo_gain": gain / CLOSE})
    assert grows("f1tenth", "adaptive", 2.0, {"sim.servo_gain": gain * CLOSE})


@pytest.mark.parametrize("mode", ["adaptive", "mec"])
def test_the_simulator_turns_unstable_at_the_predicted_delay(mode):
    extra = predicted("f1tenth", mode, 2.0).delay
    assert not grows("f1tenth", mode, 2.0, {"sim.delay": 0.1 + extra / CLOSE})
    assert grows("f1tenth", mode, 2.0, {"sim.delay": 0.1 + extra * CLOSE})


def test_the_simulator_turns_unstable_at_the_predicted_lag_of_the_pose():
    lag = predicted("car", "adaptive", 15.0).pose_lag
    assert not grows("car", "adaptive", 15.0, {}, [LatePose(lag / CLOSE)])
    assert grows("car", "adaptive", 15.0, {}, [LatePose(lag * CLOSE)])


def test_the_simulator_turns_unstable_at_the_predicted_lag_of_the_yaw_rate():
    lag = predicted("car", "adaptive", 15.0).yaw_rate_lag
    assert not grows("car", "adaptive", 15.0, {"sim.yaw_rate_delay": lag / CLOSE})
    assert grows("car", "adaptive", 15.0, {"sim.yaw_rate_delay": lag * CLOSE})


def test_the_simulator_turns_unstable_at_the_predicted_torque_of_a_rack():
    ratio = predicted("sedan", "adaptive", 15.0).resistance_ratio.low
    flaws = (*sensor_profile("rtk"), "rack_inertia", "torque_friction")
    ideal = {f"sim.{flaw}": 0.0 for flaw in flaws}
    ideal |= {"sim.resistance": None, "steering.torque_friction": 0.0}
    assert not grows("sedan", "adaptive", 15.0, ideal | {"sim.torque_factor": 2.9 / ratio / CLOSE})
    assert grows("sedan", "adaptive", 15.0, ideal | {"sim.torque_factor": 2.9 / ratio * CLOSE})


def test_a_valve_is_analysed_in_the_one_mode_that_can_steer_it(capsys):
    valve = ["--vehicle=tractor", "--set=steering.resistance=0", "--set=sim.yaw_rate_sensor=false"]
    assert main(["analyze", *valve, "--speeds=2", "--json"]) == 0
    (row,) = json.loads(capsys.readouterr().out)["margins"]
    assert (row["mode"], row["stable"], row["yaw_rate_lag"]) == ("adaptive", True, None)


def test_an_unstable_loop_is_reported_and_has_no_margins(capsys):
    late = {"steering.delay": 0.8}
    assert grows("tractor", "mec", 2.0, late)
    assert main(["analyze", "--vehicle=tractor", "--speeds=2", "--set=steering.delay=0.8"]) == 0
    rows = [line.split() for line in capsys.readouterr().out.splitlines()]
    assert next(row for row in rows if row[:1] == ["mec"])[2:] == ["unstable"] * 2 + ["none"] * 4


def test_analyze_prints_json_and_draws(tmp_path, capsys):
    plot = tmp_path / "margins.svg"
    assert main(["analyze", "--vehicle=paper", "--speeds=3", "--json", f"--plot={plot}"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert np.ravel(result["zero_dynamics"]) == pytest.approx([-2.59, 0, -33.3, 0], rel=0.002)
    assert result["continuous"]["conventional"] == [pytest.approx(179.4 / 200, abs=3e-4), None]
    assert [(row["mode"], row["stable"]) for row in result["margins"]] == [(m, True) for m in MODES]
    for low, high in (
        *result["continuous_varying"].values(),
        result["margins"][0]["varying_ratio"],
    ):
        assert low < 1.0 < high
    assert "Delay margin" in plot.read_text()


def test_a_loop_that_the_gate_will_not_close_is_not_called_stable(capsys):
    assert main(["analyze", "--speeds=3", "--set=sim.odom_age=2"]) == 2
    assert "the gate will not drive" in capsys.readouterr().err


@pytest.mark.parametrize("speed", ["0", "nan", "500"])
def test_a_speed_that_cannot_be_driven_is_refused(speed, capsys):
    assert main(["analyze", "--speeds", speed]) == 2
    assert "--speeds" in capsys.readouterr().err
