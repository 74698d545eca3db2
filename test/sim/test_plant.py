"""The simulated vehicle against the equations that it claims to solve."""

import json
from itertools import islice
from math import cos, pi, sin, tan

import numpy as np
import pytest
from driving import configure, straight
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

from mec_path_follower.cli.main import main
from mec_path_follower.sim.sensors import sample_times
from mec_path_follower.sim.vehicle import SimulatedVehicle
from mec_path_follower.vehicle.actuators import relax


def held(config, seconds, effort=0.0, angle=0.0, speed=3.0):
    vehicle = SimulatedVehicle(config, straight())
    for step in range(round(seconds * 50)):
        vehicle.command(effort, angle, speed, step / 50)
        vehicle.advance_to((step + 1) / 50)
    return vehicle


@given(st.floats(-1, 1), st.floats(-50, 50), st.floats(0, 200), st.floats(0.1, 5))
def test_the_rate_limited_lag_is_solved_exactly(start, drive, decay, max_rate):
    value, area = start, 0.0
    for _ in range(2000):
        value += 1e-5 * np.clip(drive - decay * value, -max_rate, max_rate)
        area += 1e-5 * value
    final, mean, _ = relax(start, drive, decay, max_rate, 0.02)
    assert (final, mean) == pytest.approx((value, area / 0.02), abs=2e-4)


def test_the_paper_model_follows_the_papers_printed_equations():
    def slopes(_, state, v=3.0):
        beta, r, delta, yaw, _, _ = state
        return [
            -79.5 / v * beta + (-1 + 22.6 / v**2) * r + 30.1 / v * delta,
            15.4 * beta - 87.5 / v * r + 26.8 * delta,
            60.0 - 230.0 * v * delta,
            r,
            v * cos(yaw + beta),
            v * sin(yaw + beta),
        ]

    exact = solve_ivp(slopes, (0, 4), [0, 0, 0, 0, 0, 3], method="LSODA", rtol=1e-9).y[:, -1]
    truth = held(configure("paper"), 4.0, effort=60.0).truth
    assert (truth.x, truth.y) == pytest.approx(exact[4:], abs=0.01)  # the a_ij are rounded


@pytest.mark.parametrize("speed", [0.2, -0.2])
def test_at_walking_pace_the_motion_is_kinematic_either_way(speed):
    truth = held(configure(steering__interface="angle"), 5.0, angle=0.5, speed=speed).truth
    assert truth.yaw_rate == pytest.approx(speed * tan(0.5) / 2.55, rel=1e-3)


def test_a_command_acts_after_the_delay_and_at_the_rate_limit():
    assert held(configure(), 0.1, effort=5.0, speed=0.0).truth.steering_angle == 0.0
    assert held(configure(), 0.3, effort=5.0, speed=0.0).truth.steering_angle == pytest.approx(0.16)
    assert held(configure(), 2.0, effort=5.0, speed=0.0).truth.steering_angle == 0.6


def test_dead_band_and_friction_each_take_their_share_of_the_effort():
    config = configure(steering__delay=0, sim__dead_band=0.1, sim__friction=0.05)
    assert held(config, 1.0, effort=0.14, speed=0.0).truth.steering_angle == 0.0
    assert held(config, 1.0, effort=0.4, speed=0.0).truth.steering_angle == pytest.approx(0.25)


def test_saturating_tyres_give_no_more_than_their_grip():
    config = configure(steering__interface="angle", sim__grip=0.3, sim__start_speed=15)
    truth = held(config, 8.0, angle=0.3, speed=15.0).truth
    assert 0.2 * 9.81 < truth.yaw_rate * truth.speed < 0.31 * 9.81


def test_a_side_slope_carries_the_vehicle_downhill():
    assert held(configure(sim__side_slope=0.1, sim__start_speed=3), 3.0).truth.y > 0.1


@pytest.mark.parametrize("heading", [0.0, pi])
def test_a_hillside_carries_the_vehicle_the_same_way_on_either_heading(heading):
    hill = {"sim__hill_slope": 0.1, "sim__hill_direction": pi / 2, "sim__start_speed": 3}
    drift = held(configure(sim__start_heading=heading, **hill), 3.0).truth.y
    on_camber = held(configure(sim__side_slope=0.1, sim__start_speed=3), 3.0).truth.y
    assert drift == pytest.approx(-on_camber, rel=0.01)


def test_bumps_shake_the_true_yaw_and_the_gyro_feels_it():
    config = configure(sim__bumps=0.01, sim__start_speed=3, sim__command_timeout=99)
    vehicle, truths = SimulatedVehicle(config, straight()), []
    for step in range(1, 3000):
        vehicle.advance_to(step * 0.01)
        truths.append(vehicle.truth)
    _, _, yaw, _, yaw_rate, _ = np.transpose(truths)
    assert yaw.std() == pytest.approx(
        0.01 * 2**0.5 / 2.55, rel=0.25
    )  # two axles, a wheelbase apart
    assert np.diff(yaw) / 0.01 == pytest.approx(yaw_rate[1:], abs=1e-9)


def test_the_surface_changes_along_the_way():
    config = configure(sim__resistance=150, sim__other_resistance=350, sim__start_speed=3)
    resistances = [held(config, metres / 3).steering.resistance for metres in (24, 25.5, 30, 54)]
    assert resistances == pytest.approx([150, 250, 350, 150], abs=1)


def test_a_vehicle_that_hears_nothing_stops_itself():
    vehicle = held(configure(sim__start_speed=3), 1.0)
    vehicle.advance_to(6.0)
    assert vehicle.truth.speed < 1e-3


def test_noise_is_seeded_and_as_large_as_stated():
    def samples(seed):
        vehicle = SimulatedVehicle(configure(sim__seed=seed), straight())
        return [vehicle.measure().y for _ in range(2000)]

    assert samples(1) == samples(1) != samples(2)
    assert np.std(samples(1)) == pytest.approx(0.01, rel=0.06)


def test_jitter_never_reorders_samples():
    times = list(islice(sample_times(configure(sim__odom_rate=10, sim__odom_jitter=0.45)), 500))
    assert np.diff(times).min() > 0.0
    assert np.diff(times).std() > 0.02


def test_mec_simulate_prints_figures_and_draws(tmp_path, capsys):
    (tmp_path / "line.csv").write_text("x,y\n0,0\n20,0\n")
    words = ["--path", str(tmp_path / "line.csv"), "--json", "--plot", str(tmp_path / "run.png")]
    assert main(["simulate", *words]) == 0
    result = json.loads(capsys.readouterr().out)
    assert (result["state"], result["distance"]) == ("finished", pytest.approx(20, abs=0.1))
    assert result["rms_error"] < result["max_error"] < 0.03
    assert (tmp_path / "run.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        (["--set", "sim.start_heading=3"], 1, "faces away"),
        (["--path", "nowhere.csv"], 2, "nowhere.csv"),
        (["--set", "vehicle.mas=1"], 2, "vehicle.mass"),
        (["--set", "vehicle.mass"], 2, "KEY=VALUE"),
    ],
)
def test_mec_simulate_exits_with_the_cause(words, status, message, capsys):
    assert main(["simulate", *words]) == status
    assert message in "".join(capsys.readouterr())
