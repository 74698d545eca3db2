"""The paper's equations, against its printed numbers and against their own definitions."""

from dataclasses import astuple, replace
from math import atan2, cos, hypot, pi, sin

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from mec_path_follower.config import load_config
from mec_path_follower.control.paper.body import PlantState, advance, observe, steer_to
from mec_path_follower.control.paper.law import Gains, PaperLaw, PathState, state_rates
from mec_path_follower.path.frenet import frenet_rates, reference_exists
from mec_path_follower.vehicle.coefficients import Coefficients

CONFIG = load_config("paper")
A = Coefficients.of(CONFIG.vehicle)


def test_coefficients_round_to_the_printed_ones():
    assert astuple(A) == pytest.approx((-79.5, 22.6, 30.1, 15.4, -87.5, 26.8), abs=0.051)


def test_zero_dynamics_have_the_printed_eigenvalues():
    assert A.zero_dynamics_eigenvalues(3.0) == pytest.approx([-2.59, -33.3], rel=0.002)


@pytest.mark.parametrize("rear", [10_000.0, 74_406.0])  # oversteer, understeer
@pytest.mark.parametrize("v", [0.5, 3.0, 40.0])
def test_zero_dynamics_depend_on_the_rear_tyres_alone_and_are_stable(rear, v):
    car = replace(CONFIG.vehicle, cornering_rear=rear)
    stiffness = rear * car.wheelbase / car.yaw_inertia
    a = Coefficients.of(car)
    assert a.zero_dynamics(v)[0][1] == pytest.approx([stiffness, -stiffness * car.cg_to_rear / v])
    assert all(s.real < 0.0 for s in a.zero_dynamics_eigenvalues(v))


def test_frenet_rates_match_plane_geometry_round_a_circle():
    radius, v, kappa, z, theta, dt = 20.0, 3.0, 0.11, 2.5, 0.4, 1e-6
    # The path starts at the origin along x, and bends round (0, radius).
    x, y = v * cos(theta) * dt, z + v * sin(theta) * dt
    swept = atan2(x, radius - y)
    changes = (kappa * v * dt - swept, radius * swept, radius - hypot(x, radius - y) - z)
    assert frenet_rates(theta, z, v, kappa, 1 / radius) == pytest.approx(
        np.divide(changes, dt), rel=1e-5
    )


def test_the_reference_point_exists_only_short_of_the_centre_of_curvature():
    assert reference_exists(9.9, 0.1) and reference_exists(-50.0, 0.1)
    assert not reference_exists(10.0, 0.1) and not reference_exists(-11.0, -0.1)


def test_the_law_makes_the_offset_obey_its_polynomial_far_from_a_winding_path():
    law, v = replace(PaperLaw.of(CONFIG), alpha=Gains(3.0, 3.0, 1.0)), 3.0  # (s + 1)^3

    def rates(t, x):
        state, kappa_r = PathState(*x), 0.1 * sin(2 * t)
        u = law.command(state, v, kappa_r, 0.2 * cos(2 * t))
        return state_rates(law.a, law.resistance, state, u, v, kappa_r)

    start = [0.0, 0.0, 0.0, pi / 6, 3.0]  # z = 3, z' = 1.5, z'' = 0
    run = solve_ivp(rates, (0.0, 6.0), start, rtol=1e-10, atol=1e-12)
    t = run.t
    assert run.y[4] == pytest.approx((3.0 + 4.5 * t + 3.0 * t**2) * np.exp(-t), abs=1e-6)


def test_steering_by_acceleration_leaves_the_zero_dynamics():
    v, kappa, h = 3.0, 0.05, 1e-4
    matrix, column = A.zero_dynamics(v)
    exact = solve_ivp(lambda _, x: matrix @ x + column * kappa, (0.0, 0.3), [0, 0], rtol=1e-9)
    body = PlantState(0.0, 0.0, 0.0)
    for _ in range(3000):
        body = steer_to(A, body, kappa * v**2, v, h, -1.0, 1.0)
    assert body[:2] == pytest.approx(exact.y[:, -1], rel=1e-3)


def test_the_observer_finds_the_sideslip_from_a_wrong_start():
    truth, estimate = PlantState(0.0, 0.0, 0.0), PlantState(0.3, 0.0, 0.0)
    for _ in range(100):
        truth = advance(A, truth, 0.1, 3.0, 0.02)
        estimate = observe(A, estimate, 0.1, truth.yaw_rate, 3.0, 0.02)
    car, curvature = CONFIG.vehicle, truth.yaw_rate / 3.0
    rear_slip = car.mass * 3.0**2 * car.cg_to_front / (car.wheelbase * car.cornering_rear)
    assert estimate.sideslip == pytest.approx((car.cg_to_rear - rear_slip) * curvature)
