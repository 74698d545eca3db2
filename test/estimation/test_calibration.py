"""What has been learnt outlasts stops and restarts, and does no harm when it is wrong."""

import json
from copy import deepcopy

import numpy as np
import pytest
from driving import Drive, configure, curve_path
from hypothesis import given
from hypothesis import strategies as st

from mec_path_follower import Follower, Measurement, State
from mec_path_follower.control.modes import make_controller
from mec_path_follower.sim.injection import FaultKind, InjectedFault

WRONG = {"sim__resistance": 400, "sim__steering_ratio": 0.8, "sim__start_speed": 3}
CONFIG, PATH = configure(**WRONG), curve_path(lambda s: np.clip(s / 15 - 0.1, 0.0, 0.12), 40)


def driven(config=CONFIG, calibration=None, **options):
    """A drive, and what it has learnt."""
    controller = make_controller(config, calibration=calibration)
    drive = Drive(PATH, config, controller=controller, **{"duration": 10, **options})
    return drive, json.loads(json.dumps(controller.calibration()))


@pytest.fixture(scope="module")
def first():
    return driven()


def test_the_second_drive_starts_with_what_the_first_learnt(first):
    again, _ = driven(calibration=first[1])
    assert again.terms[0].resistance == pytest.approx(400, rel=0.05)
    assert again.worst(0) < 0.5 * first[0].worst(0)


def test_a_stale_calibration_is_unlearnt_about_as_fast_as_a_wrong_description(first):
    changed = configure(sim__resistance=200, sim__start_speed=3)
    stale, learnt = driven(changed, first[1])
    assert learnt["learnt"]["ratio"][0] == pytest.approx(1.0, abs=0.06)
    assert stale.terms[-1].resistance == pytest.approx(200, rel=0.05)
    assert stale.worst(0) < 1.5 * first[0].worst(0)


@pytest.mark.parametrize("stop", [Follower.estop, Follower.override, Follower.disable])
def test_a_stop_forgets_nothing(stop):
    drive, _ = driven(actions={6: stop, 6.2: Follower.enable}, duration=6.4)
    assert drive.summary.state is State.TRACKING
    assert drive.terms[-1].resistance == pytest.approx(400, rel=0.1)


def test_what_jammed_steering_taught_is_not_saved(first):
    jam = InjectedFault(FaultKind.JAMMED_STEERING, 2.5)
    drive, saved = driven(calibration=first[1], faults=[jam])
    assert drive.commands[-1].fault == "steering_stuck"
    assert saved == first[1]


def warnings_of(calibration, config=CONFIG):
    follower = Follower(PATH, config, saved={**Follower(PATH, config).save(), **calibration})
    assert follower.step(Measurement(0.0, 0.0, 0.0, 0.0, 0.0, 0.0)).state is State.TRACKING
    return follower.warnings


def test_another_vehicles_is_set_aside(first):
    assert warnings_of({"calibration": first[1]}) == []
    (warning,) = warnings_of({"calibration": first[1]}, configure(steering__delay=0.2))
    assert "another steering.delay" in warning


@given(
    st.sampled_from(["ratio", "delay", "log_gain", "yaw_lag"]),
    st.sampled_from([[9.0, 0.1], [float("nan"), 0.1], [1.0], "1", None, [0.6, -1.0]]),
)
def test_one_that_is_damaged_or_out_of_range_is_set_aside(first, name, value):
    damaged = deepcopy(first[1])
    damaged["learnt"][name] = value
    (warning,) = warnings_of({"calibration": damaged})
    assert "calibration is set aside" in warning


def test_the_filter_is_not_surprised_by_a_healthy_vehicle(first):
    assert 0.1 < first[0].terms[-1].nis < 1.5
