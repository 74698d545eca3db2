"""Every entry of the filter's two Jacobians, against finite differences of the plain equations."""

import numpy as np
import pytest
from driving import configure

from mec_path_follower.estimation.command_buffer import Inputs
from mec_path_follower.estimation.history import MotionHistory
from mec_path_follower.estimation.model import Evidence, Past, model_of
from mec_path_follower.estimation.sensors import MeasurementModel
from mec_path_follower.estimation.state import MOVING, NAMES, SIZE, Estimate
from mec_path_follower.records import Sample
from mec_path_follower.symbolic import compiled, exp, where

DT, NUDGE = 0.02, 1e-5
VEHICLES = {
    "paper's": configure("car", vehicle__odom_offset=1.2, steering__resistance=5),
    "valve": configure("tractor", steering__resistance=0),
    "rack": configure("sedan"),
    "servo": configure("f1tenth"),
    "articulated": configure("tractor", vehicle__joint_to_rear=1.0),
    "four-wheel": configure("tractor", vehicle__rear_steering=-0.8),
}


def differences(function, state):
    def nudged(name, by):
        return np.array(function(state._replace(**{name: getattr(state, name) + by})))

    columns = [nudged(name, NUDGE) - nudged(name, -NUDGE) for name in NAMES[:SIZE]]
    return np.transpose(columns) / (2 * NUDGE)


@pytest.mark.parametrize("speed", [-1.0, 0.7, 8.0])
@pytest.mark.parametrize("vehicle", VEHICLES)
def test_the_step(vehicle, speed):
    model, random = model_of(VEHICLES[vehicle]), np.random.default_rng(1)
    for _ in range(3):
        state = Estimate(*(np.array(Estimate()) + random.uniform(0.01, 0.04, len(NAMES))).tolist())
        state = state._replace(speed=speed, yaw=0.7, contact=float(random.choice([-1, 1])))
        inputs = Inputs(random.uniform(0.0, 0.3), speed + 0.1, True)
        past = Past(state.position_lag, 0.1, *random.uniform(-0.1, 0.1, 6).tolist())

        def step(state, inputs=inputs, past=past):
            return model.filter_step(state, inputs, past, Evidence(), DT)[:MOVING]

        generated = model.linearised(*state, *inputs, *past, *Evidence(), DT)
        assert generated[:MOVING] == pytest.approx(step(state), abs=1e-9)
        jacobian = np.reshape(generated[-MOVING * SIZE :], (MOVING, SIZE))
        assert np.count_nonzero(jacobian) > 70
        assert jacobian == pytest.approx(differences(step, state), rel=0.01, abs=1e-8)


def test_the_sensors():
    history = MotionHistory()
    for _ in range(40):
        history.add(DT, 1.0 * DT, 0.1 * DT, 0.05 * DT, 0.0)
    lags = {name: 0.13 for name in NAMES if name.endswith("_lag")}
    state = Estimate(1.0, 2.0, 0.7, 3.0, 0.3, 0.2, **lags)
    sample, covariance = Sample(0.0, 1.0, 2.0, 0.66, 2.9, 0.29, 0.19), np.zeros((SIZE, SIZE))

    def expected(state):
        return np.negative(MeasurementModel(history).compare(sample, state, covariance, 1.0))

    sensors = MeasurementModel(history)
    sensors.compare(sample, state, covariance, 1.0)
    assert sensors.jacobian == pytest.approx(differences(expected, state), abs=1e-7)


def test_generated_code_takes_the_branch_and_its_slopes():
    function = compiled(lambda x, y: [where(x > y, x * x / y, exp(-y))], 2, by=2)
    assert function(4.0, 2.0) == pytest.approx((8.0, 4.0, -4.0))
    assert function(-1.0, 1.0) == pytest.approx((exp(-1.0), 0.0, -exp(-1.0)))


def test_a_model_that_branches_with_if_is_refused():
    with pytest.raises(TypeError, match="where"):
        compiled(lambda x: [x if x > 0 else -x], 1)
