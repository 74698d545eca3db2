"""The pedals' figures are found again in a drive, and too weak a stop is raised."""

import numpy as np
import pytest
from driving import configure

from mec_path_follower.analysis.check.pedals import check_pedals
from mec_path_follower.analysis.pedals import fit_pedals
from mec_path_follower.recording.signals import Signals

CONFIG = configure(speed__interface="pedals", speed__stop_deceleration=2.5, speed__lag=0.4)
TIME = np.arange(0.0, 40.0, 0.02)


def drive(brake_gain=8.0, delay=0.2, braking=1.0):
    """Throttle of 4 m/s^2, dead travels of 0.1, and 0.3 m/s^2 of drag."""

    def pedals(time):
        push = np.sin(0.9 * time) * (1 + 0.5 * np.sin(0.37 * time))
        return np.maximum(0.5 * push, 0.0), np.maximum(-braking * 2.2 / brake_gain * push, 0.0)

    throttle, brake = np.maximum(np.array(pedals(TIME - delay)) - 0.1, 0.0)
    speed = 20.0 + np.cumsum(4.0 * throttle - brake_gain * brake - 0.3) * 0.02
    speed += np.random.default_rng(0).normal(0.0, 0.02, len(TIME))
    columns = zip(("speed", "target_throttle", "target_brake"), (speed, *pedals(TIME)), strict=True)
    return Signals.of({name: np.column_stack([TIME, values]) for name, values in columns})


def test_gains_dead_travel_and_response_time_are_found():
    found = [each.value for each in fit_pedals(drive(), CONFIG)]
    assert found == pytest.approx([4.0, 8.0, 0.1, 0.1, 0.2], rel=0.1)


@pytest.mark.parametrize(
    ("flaw", "keys"),
    [
        ({}, {}),
        ({"brake_gain": 3.5}, {"speed.stop_brake": 0.1 + 2.5 / 3.5}),
        ({"delay": 0.5}, {"speed.lag": 0.8}),
    ],
)
def test_the_check_raises_what_is_stated_too_low(flaw, keys):
    [finding] = check_pedals(drive(**flaw), CONFIG)
    assert (finding.ok, finding.keys) == (not keys, pytest.approx(keys, abs=0.04))


def test_a_drive_without_braking_tells_nothing_of_the_brake_and_other_drives_are_not_asked():
    [finding] = check_pedals(drive(braking=0.0), CONFIG)
    assert finding.ok
    assert "the brake is not measured" in finding.text
    assert list(check_pedals(drive(), configure("car"))) == []
