"""The paper's laws under conditions that the paper leaves out."""

from math import isfinite, pi

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mec_path_follower.config import load_config
from mec_path_follower.control.modes import make_controller
from mec_path_follower.path.curve import Curve
from mec_path_follower.path.leg import Leg
from mec_path_follower.path.path import Path
from mec_path_follower.records import (
    Command,
    FrenetState,
    Preview,
    Progress,
    Sample,
    State,
    Tracking,
)
from mec_path_follower.sim.runner import simulate

both_modes = pytest.mark.parametrize("mode", ["mec", "conventional"])


def bend(length=40.0, direction=1):
    """Eases into a circle of 15 m radius, and ends on it."""
    curve = Curve.from_curvature(lambda s: (1 + np.tanh((s - 12.0) / 4)) / 30, length)
    return Path((Leg(curve, direction),))


def matched(preset, mode):
    resistance = load_config(preset).steering.resistance
    return {"controller.mode": mode, "sim.resistance": resistance}


def drive(preset, mode, changes, path=None, **options):
    config = load_config(preset, matched(preset, mode) | changes)
    return simulate(path or bend(), config, **options)


@both_modes
@pytest.mark.parametrize(
    ("preset", "changes"),
    [
        ("car", {}),
        ("car", {"sim.steering_sensor": False}),
        ("car", {"sim.odom_rate": 10, "sim.odom_jitter": 0.3, "sim.odom_age": 0.05}),
        ("car", {"steering.offset": 0.03}),
        ("car", {"steering.interface": "angle", "steering.lag": 0.27, "steering.gain": 1.3}),
        ("tractor", {}),
        ("f1tenth", {}),
    ],
)
def test_drives_from_rest_to_rest_in_the_field(mode, preset, changes):
    run = drive(preset, mode, changes)
    summary = run.summary()
    assert summary.state is State.FINISHED
    assert summary.max_error < 0.1
    assert summary.rms_steering_rate < 0.08
    assert np.ptp(run.steering_angle[run.station > 39.0]) < 0.03, "the wheels twitch at the stop"


def test_with_delay_and_noise_the_compensator_still_leaves_the_papers_static_error():
    run = drive("car", "mec", {"sim.resistance": 100}, bend(70.0))
    settled = (run.station > 50.0) & (run.station < 60.0)
    # k_3 z / a_13 = (C_M - C) v delta
    expected = 30.1 / 3600 * 100 * 3.0 * run.steering_angle[settled].mean()
    assert run.error[settled].mean() == pytest.approx(expected, rel=0.05)


@both_modes
def test_joins_from_10_m_while_facing_away(mode):
    straight = Path((Leg(Curve.from_curvature(np.zeros_like, 70.0)),))
    run = drive("car", mode, {"sim.start_offset": 10.0, "sim.start_heading": 1.4}, straight)
    assert run.summary().state is State.FINISHED
    assert run.error.min() > -0.3
    assert np.abs(run.error[run.station > 50.0]).max() < 0.05


@both_modes
def test_a_path_revised_at_10_hz_is_followed_like_the_original(mode):
    paths, samples = (bend(40.0), bend(40.5)), []

    def replan(follower, measurement, _):
        samples.append(measurement)
        if len(samples) % 5 == 0:
            follower.set_path(paths[len(samples) // 5 % 2])

    plain, revised = (
        drive("car", mode, {"sim.resistance": 210}, duration=12.0, watch=watch)
        for watch in (None, replan)
    )
    assert revised.error == pytest.approx(plain.error, abs=0.01)
    assert revised.steering_angle == pytest.approx(plain.steering_angle, abs=0.005)


@both_modes
def test_a_change_of_lane_is_taken_with_little_overshoot(mode):
    curve = Curve.from_curvature(np.zeros_like, 60.0)
    beside = Curve(curve.table + np.array([0.0, 3.0, 0.0, 0.0, 0.0]), curve.length)

    def replan(follower, measurement, _):
        if 5.0 < measurement.time < 5.1:
            follower.set_path(Path((Leg(beside),)))

    run = drive("car", mode, {}, Path((Leg(curve),)), watch=replan)
    assert run.summary().state is State.FINISHED
    assert run.y[-1] == pytest.approx(3.0, abs=0.02)
    assert run.y.max() < 3.15


@both_modes
def test_reversing_is_refused_with_the_way_out(mode):
    summary = drive("car", mode, {}, bend(direction=-1)).summary()
    assert summary.state is State.FAULT
    assert "controller.mode" in summary.reason
    assert summary.distance < 0.01


def tracking(time, offset, heading, curvature, speed, yaw_rate, angle, revision=0):
    progress = Progress(FrenetState(0.0, offset, heading), 1, revision, False, None, False, 0.0)
    preview = Preview(0.1, (curvature, curvature))
    measurement = Sample(time, 0.0, 0.0, 0.0, speed, yaw_rate, angle)
    return Tracking(measurement, progress, speed, preview, preview)


@both_modes
def test_while_a_driver_steers_the_law_starts_from_the_wheels(mode):
    config = load_config("car", {"controller.mode": mode})
    controller = make_controller(config)
    for step, angle in enumerate(np.linspace(-0.3, 0.3, 50)):
        proposal = controller.step(tracking(step / 50, 2.0, 0.2, 0.0, 3.0, 0.1, angle), step / 50)
        controller.applied(Command(0.0, 0.0, 0.0, State.IDLE, time=step / 50, active=False))
        assert abs(proposal.steering_angle - angle) <= config.steering.max_rate / 50 + 1e-12


def among(bound, *special):
    return st.floats(-bound, bound) | st.sampled_from([0.0, *special])


SAMPLES = st.tuples(
    st.sampled_from([0.02, 0.0, 1e-9, 0.3, 60.0, -1.0]),  # time step
    among(50.0, 10.0),  # offset; with the curvature, exactly at the centre
    among(pi, pi / 2, -pi / 2),
    among(2.0, 0.1),
    among(40.0, 1e-300),
    among(3.0),
    st.none() | among(1.5),
    st.integers(0, 1),
)


@both_modes
@pytest.mark.parametrize("preset", ["paper", "f1tenth"])
@settings(max_examples=20)
@given(samples=st.lists(SAMPLES, min_size=10, max_size=30))
def test_no_singularity_reaches_the_output(mode, preset, samples):
    controller, time = make_controller(load_config(preset, {"controller.mode": mode})), 0.0
    for dt, *sample in samples:
        time += dt
        proposal = controller.step(tracking(time, *sample), time)
        asked = (proposal.effort, proposal.steering_angle, proposal.speed)
        assert all(map(isfinite, [*asked, *proposal.terms, *proposal.plan.angles.values]))
        controller.applied(Command(*asked, State.TRACKING, time=time))
