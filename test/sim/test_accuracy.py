"""A quick subset of the accuracy table: the last variant of each row, on one path and seed."""

import numpy as np
import pytest
from driving import configure
from scipy.integrate import solve_ivp

from benchmarks.scenarios import MISMATCH, cases, score
from mec_path_follower.sim.body import Motion

QUICK = [s for s in MISMATCH if s.name not in ("matched", "mass", "suzuka", "f1tenth", "turns")]


@pytest.mark.parametrize("scenario", QUICK, ids=lambda scenario: scenario.name)
def test_the_row_meets_its_target(scenario):
    if scenario.plant:
        pytest.importorskip("vehiclemodels")
    drives = list(cases(scenario, None, most_seeds=1))
    result = score(drives[-1] if scenario.rows_only else drives[-2])
    assert result.finished, result.reason
    assert result.max_error < scenario.target
    if scenario.name == "field":
        assert result.rms_steering_rate < 0.08


def test_the_multi_body_plant_is_integrated_as_well_as_by_a_stiff_solver():
    pytest.importorskip("vehiclemodels")
    from benchmarks.plants import multibody

    car = multibody.parameters()
    body = multibody.MultiBody(configure(), Motion(-car.b, 0.0, 0.0, 10.0, 0.0))
    for _ in range(200):
        body.advance(0.05, body.motion.speed, body.motion.speed, 0.01)
    exact = solve_ivp(
        lambda _, state: multibody.vehicle_dynamics_mb(list(state), [0.0, 0.0], car),
        (0.0, 2.0),
        multibody.init_mb([0, 0, 0.05, 10.0, 0, 0, 0], car),
        method="LSODA",
        rtol=1e-6,
    ).y[:, -1]
    assert np.hypot(*(exact[:2] - body.motion.point(car.b))) < 0.01
