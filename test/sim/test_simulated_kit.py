"""The simulator's kit obeys only while enabled and in gear, and then lets the vehicle roll."""

from pathlib import Path

import numpy as np
import pytest

from mec_path_follower import Follower, State, load_config, load_path
from mec_path_follower import Path as Line
from mec_path_follower.kit.adapter import Adapter
from mec_path_follower.kit.loading import load_mapping, shipped_mappings
from mec_path_follower.kit.signals import PARK
from mec_path_follower.sim.kit import SimulatedKit
from mec_path_follower.sim.vehicle import SimulatedVehicle

PERIOD = 0.02


def kit_of(name):
    keys = {"ros.adapter": name, "steering.interface": "angle", "ros.steering_ratio": 10.0}
    config = load_config("car", keys)
    return SimulatedKit(load_mapping(config), config)


def test_it_obeys_once_enabled_and_in_gear():
    kit = kit_of("raptor_angle")
    effort, angle, drive = kit.take({"steering": 2.0, "abs_speed": 1.0, "gear": -1})
    assert (effort, angle, drive.parked) == (0.0, 0.0, True)
    assert not kit.report(0.0, 0.0, time=0.0).engaged
    assert kit.take({"enable": True, "steering_enable": True}) == (0.0, 0.2, 0.0)
    assert [kit.report(0.0, 0.2, time).gear for time in (1.0, 2.0)] == [0, -1]
    assert kit.take({})[2] == -1.0
    assert kit.report(-1.0, 0.2, time=3.0)[:5] == pytest.approx((2.0, -1.0, 1.0, -1, True))


@pytest.mark.parametrize("gear", [-1, PARK])
def test_it_does_not_shift_against_the_motion(gear):
    kit = kit_of("autoware")
    kit.take({"speed": -1.0, "gear": gear})
    assert [kit.report(2.0, 0.0, time).gear for time in (1.0, 9.0)] == [0, 0]


def test_without_a_gear_the_speed_has_its_sign():
    assert kit_of("ros2_control_position").take({"speed": -1.0})[2] == -1.0


class Chain:
    """Follower, adapter, simulated kit and vehicle, on a straight line up a slope."""

    def __init__(self, mapping, slope, length=30.0, path=None, **keys):
        keys |= {"ros.adapter": str(mapping), "steering.interface": "angle"}
        config = load_config("car", keys | {"sim.hill_slope": slope, "sim.creep": 0.4})
        path = path or Line.from_points([(x, 0.0) for x in np.linspace(0.0, length, 11)], config)
        self._mapping = load_mapping(config)
        self.follower, self.vehicle = Follower(path, config), SimulatedVehicle(config, path)
        self._adapter, self.kit = (
            Adapter(self._mapping, config),
            SimulatedKit(self._mapping, config),
        )

    def run(self, seconds):
        """The true x in each period."""
        vehicle, adapter, places = self.vehicle, self._adapter, []
        for _ in range(round(seconds / PERIOD)):
            now, measured = vehicle.time, vehicle.measure()
            self.report = self.kit.report(measured.speed, measured.steering_angle, now)
            for port in self._mapping.reports:
                readings = [(link, getattr(self.report, link.signal, 0)) for link in port.links]
                adapter.status.add(port, readings, now)
            self.command = self.follower.step(measured)
            adapter.command(self.command, now)
            request = adapter.request(now)._asdict()
            sent = {name: request[name] for name in request.keys() & self._mapping.commanded}
            vehicle.command(*self.kit.take(sent), now)
            vehicle.advance_to(now + PERIOD)
            places.append(vehicle.truth.x)
        return np.array(places)


@pytest.mark.parametrize("slope", [0.0, 0.12], ids=["creeps", "rolls"])
@pytest.mark.parametrize("can_park", [True, False])
def test_after_disable_only_a_park_state_keeps_raptor_where_it_is(tmp_path, slope, can_park):
    text = Path(shipped_mappings()["raptor_angle"]).read_text()
    (tmp_path / "kit.yaml").write_text(text if can_park else text.replace(", park: PARK", ""))
    chain = Chain(tmp_path / "kit.yaml", slope)
    chain.run(3.0)
    chain.follower.disable()
    chain.run(4.0)
    assert not chain.kit.is_enabled
    assert (chain.report.gear == PARK) is can_park
    moved = np.ptp(chain.run(3.0))
    assert moved == 0.0 if can_park else moved > 1.0


@pytest.mark.parametrize("slope", [0.12, -0.12])
def test_an_autoware_vehicle_that_takes_only_the_acceleration_manages_a_slope(slope):
    chain = Chain("autoware", slope, length=15.0)
    places = chain.run(18.0)
    assert chain.command.state is State.FINISHED, chain.command.reason
    assert places[-1] == pytest.approx(15.0, abs=0.15)
    assert np.max(np.maximum.accumulate(places) - places) < 0.05


@pytest.mark.slow
def test_the_wheels_turn_before_it_moves_off_from_a_firm_stop_at_a_cusp():
    file = Path(__file__).parents[2] / "config" / "paths" / "three_point_turn.csv"
    chain = Chain("autoware", 0.0, path=load_path(file, load_config("car")))
    offsets = []
    for _ in range(90):
        chain.run(0.5)
        offsets.append(chain.follower._gate.watchdog.progress.frenet.offset)
    assert chain.follower._gate.watchdog.progress.frenet.station > 55.0  # past both cusps
    assert np.abs(offsets).max() < 0.1
