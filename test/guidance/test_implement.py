"""An implement in the closed loop: its error, its slide, and sensors that fail."""

from dataclasses import replace
from math import nan, pi

import numpy as np
import pytest
from driving import configure, straight
from shapes import driven, fitted

from mec_path_follower import Measurement, State
from mec_path_follower.analysis.report.pictures import map_figure
from mec_path_follower.guidance.projector import Projector
from mec_path_follower.guidance.route import Route
from mec_path_follower.sensing.validator import Validator
from mec_path_follower.sim.runner import simulate
from mec_path_follower.sim.vehicle import SimulatedVehicle

TOWED = {"vehicle__tracked_point": "implement", "implement__hitch": 1.0, "implement__length": 4.0}
HILL = {"sim__hill_slope": 0.1, "sim__hill_direction": pi / 2, "sim__implement_tyres": 3.0}
BEND = driven((10, 0), (16, 1 / 9), (10, 0))[0]


def towing(**keys):
    return configure("tractor", **(TOWED | {"controller__rate": 10, "speed__cruise": 2.5} | keys))


class Tampered(SimulatedVehicle):
    """Its hitch angle goes through a function of that angle and the time."""

    def __init__(self, config, path, change):
        super().__init__(config, path)
        self._change = change

    def measure(self):
        m = super().measure()
        return replace(m, hitch_angle=self._change(m.hitch_angle, m.time))


def test_a_towed_implement_keeps_its_line_and_ends_at_its_end_and_is_drawn():
    config = towing(implement__left=0.5)
    run = simulate(fitted(BEND, config), config)
    assert run.summary().state is State.FINISHED
    assert run.summary().max_error < 0.05
    assert abs(complex(run.x[-1], run.y[-1]) - BEND[-1]) < 0.06
    lines = {
        line.get_label(): line for line in map_figure(run, np.empty((0, 2)), config).axes[0].lines
    }
    assert lines["tractor's rear axle"].get_xydata()[0] == pytest.approx([5.0, -0.5], abs=0.1)


def test_the_place_to_join_is_counted_along_the_implements_line():
    config, heading = towing(), 16 / 9
    path = fitted(BEND, config)
    projector, axle = Projector(config), BEND[-1] + 2.0 * np.exp(1j * heading)
    projector.set_route(Route.prepare(path, config))
    antenna = axle + config.vehicle.odom_offset * np.exp(1j * heading)
    checked = Validator(config).check(Measurement(0.0, antenna.real, antenna.imag, heading, 0.0))
    _, (station, _) = projector.step(checked.result).progress.joining
    assert station == pytest.approx(path.length - 3.0, abs=0.2)


@pytest.mark.parametrize(
    ("sensor", "low", "high"), [(None, 0.1, 0.2), ("hitch", 0, 0.025), ("position", 0, 0.025)]
)
def test_a_sensor_on_the_implement_takes_out_its_slide(sensor, low, high):
    run = simulate(straight(60.0), towing(sim__implement_sensor=sensor, **HILL))
    assert low <= np.abs(run.error[run.station > 50]).max() < high
    assert not run.warnings


@pytest.mark.parametrize(
    ("change", "warning"),
    [
        (lambda angle, _: -angle, "where it cannot be"),
        (lambda angle, _: 57.3 * angle, "where it cannot be"),
        (lambda angle, time: nan if time > 5 else angle, "no hitch angle"),
        (lambda angle, time: 1.0 if 6.0 < time < 6.15 else angle, None),
    ],
    ids=["inverted", "in degrees", "lost", "a glitch"],
)
def test_a_bad_hitch_angle_is_named_and_the_drive_goes_on(change, warning):
    config = towing(sim__implement_sensor="hitch")
    path = fitted(BEND, config)
    run = simulate(path, config, vehicle=Tampered(config, path, change))
    assert [warning in text for _, text in run.warnings] == [True] * bool(warning)
    assert run.summary().state is State.FINISHED
    assert run.summary().max_error < 0.1
