"""A model that has run into a limit which the vehicle has not must still find its way back."""

import pytest

from mec_path_follower import Command, State, load_config
from mec_path_follower.estimation.estimator import Estimator
from mec_path_follower.records import Sample


@pytest.mark.parametrize("bias", [-4.0, 4.0])
def test_a_speed_bias_that_saturates_the_acceleration_is_unlearnt(bias):
    estimator = Estimator(load_config("car"))
    for step in range(500):
        time = step / 50
        if step == 100:
            wrong = {"speed_bias": bias, "speed_lag": 0.25, "position_lag": 0.25}
            estimator.estimate = estimator.estimate._replace(**wrong)
        estimator.update(Sample(time, 4.0 * time, 0.0, 0.0, 4.0, 0.0, 0.0), 0.0)
        estimator.commands.sent(Command(0.0, 0.0, 4.0, State.TRACKING, time=time, active=True))
    assert estimator.estimate.speed == pytest.approx(4.0, abs=0.05)
    assert estimator.estimate.speed_bias == pytest.approx(0.0, abs=0.1)
