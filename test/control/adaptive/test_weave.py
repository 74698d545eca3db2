"""A weave never lasts, and what is none is left alone."""

from math import exp, sin

import numpy as np
import pytest
from driving import Drive, configure, straight
from hypothesis import given
from hypothesis import strategies as st

from mec_path_follower import State
from mec_path_follower.control.adaptive.weave import HOPELESS, WeaveGuard

DT, BANDWIDTH, AUTHORITY = 0.02, 4.0, 50.0


def watched(offset, correction, duration, guard=None):
    guard = guard or WeaveGuard()
    for time in np.arange(0.0, duration, DT):
        guard.watch(correction(time), offset(time), AUTHORITY, BANDWIDTH, DT)
    return guard


@given(st.floats(0.1, 1.0), st.floats(2.0, 10.0), st.floats(-1.0, 1.0))
def test_a_lasting_swing_of_any_size_and_pace_ends_in_a_stop(size, pace, middle):
    guard = watched(lambda t: middle + size * sin(pace * t), lambda t: 0.0, 45.0)
    assert guard.caution >= HOPELESS


@given(st.floats(0.0, 0.5), st.floats(1.0, 10.0))
def test_a_disturbance_that_dies_down_is_no_weave(size, pace):
    def ringing(t):
        return size * exp(-0.4 * pace * t) * sin(pace * t)

    assert watched(ringing, lambda t: 0.05 * ringing(t), 15.0).caution == 0.0


def test_a_steering_that_swings_alone_never_slows_the_vehicle_and_is_forgiven():
    guard = watched(lambda t: 0.02 * sin(6 * t), lambda t: 0.02 * sin(6 * t), 60.0)
    assert guard.gentleness < 1.0
    assert guard.pace == 1.0
    assert watched(lambda t: 0.0, lambda t: 0.0, 130.0, guard).caution == 0.0


@pytest.mark.parametrize(
    "flaw", [{"sim__delay": 0.5}, {"sim__delay": 0.7, "safety__max_steering_error": 1}], ids=str
)
def test_a_vehicle_beyond_what_the_law_models_does_not_go_on_weaving(flaw):
    keys = {"speed__cruise": 10, "sim__start_speed": 10, "sim__start_offset": 0.2}
    drive = Drive(
        straight(600), configure(steering__interface="angle", **keys, **flaw), duration=45
    )
    assert drive.term("caution").any()
    if drive.summary.state is State.FAULT:
        assert "weave" in drive.summary.reason
    else:
        assert drive.worst(38) < 0.05
