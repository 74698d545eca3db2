"""What the kit is told, step by step: the gate's command, or less."""

from math import nan, tan
from random import Random

import pytest
from driving import straight
from hypothesis import given, settings
from hypothesis import strategies as st

from mec_path_follower import Command, Follower, Measurement, State, load_config
from mec_path_follower.events import Code
from mec_path_follower.kit.adapter import Adapter
from mec_path_follower.kit.loading import load_mapping
from mec_path_follower.kit.schedule import Schedule
from mec_path_follower.kit.signals import PARK, Request
from mec_path_follower.safety.wording import describe

PERIOD = 0.02
RAPTOR = load_config("car", {"ros.adapter": "raptor_torque"})
AUTOWARE = load_config("car", {"ros.adapter": "autoware", "steering.interface": "angle"})
PACMOD = load_config(
    "car", {"ros.adapter": "pacmod3", "steering.interface": "angle", "speed.interface": "pedals"}
)
MAPPINGS = {config.ros.adapter: load_mapping(config) for config in (RAPTOR, AUTOWARE, PACMOD)}


def tracking(speed):
    return Command(1.5, 0.1, speed, State.TRACKING, throttle=0.3 if speed else 0.0)


IDLE = Command(0.0, 0.0, 0.0, State.IDLE, active=False, steering_enabled=False)
STOP = Command(0.0, 0.1, 0.0, State.FAULT, enabled=False)


class Bench:
    """An adapter whose kit reports whatever stands in ``kit``, or nothing if that is None."""

    def __init__(self, config=RAPTOR, speed=0.0, gear=1):
        self._mapping = MAPPINGS[config.ros.adapter]
        self.adapter, self.now = Adapter(self._mapping, config), 10.0
        self.kit = {"speed": speed, "gear": gear, "engaged": True}
        self.run(IDLE)

    def run(self, command, seconds=PERIOD):
        """The last request. Without a command the gate is silent."""
        for _ in range(round(seconds / PERIOD)):
            self.now += PERIOD
            for port in self._mapping.reports if self.kit else ():
                values = self.kit | {"abs_speed": abs(self.kit["speed"])}
                readings = [(link, values.get(link.signal, 0)) for link in port.links]
                self.adapter.status.add(port, readings, self.now)
            if command:
                self.adapter.command(command, self.now)
            request = self.adapter.request(self.now)
        return request

    @property
    def objection(self):
        return describe(self.adapter.report(self.now).objection)


@pytest.mark.parametrize("first", ["nothing", "estop", "silence"])
def test_an_override_lets_go_of_the_kits_steering_whatever_came_first(first):
    bench, follower = Bench(speed=3.0), Follower(straight(), RAPTOR)
    for step in range(100):
        now = step * PERIOD
        if step == 20 and first == "estop":
            follower._gate.estop(True, now)
        if step == 60:
            follower.override()
        silent = first == "silence" and step >= 20
        measurement = Measurement(now, 3.0 * now, 0.0, 0.0, 3.0, 0.0, 0.0)
        command = follower.tick(now) if silent else follower.step(measurement, now)
        assert bench.run(command).steering_enable == command.steering_enabled == (step < 60)
    assert command.fault == {"nothing": "override", "silence": "odometry_silent"}.get(first, first)


def test_a_healthy_drive_passes_unchanged():
    bench = Bench(speed=3.0)
    request = bench.run(tracking(3.0), 60.0)
    assert request[:4] == (0.1, 1.5, 3.0, 3.0)
    assert (request.gear, request.enable, request.steering_enable) == (1, True, True)
    assert request.curvature == pytest.approx(tan(0.1) / 2.55)
    assert request.yaw_rate == pytest.approx(3.0 * tan(0.1) / 2.55)
    assert not bench.objection


def test_a_driver_keeps_their_vehicle_and_their_gear():
    request = Bench(speed=-2.0, gear=-1).run(IDLE, 1.0)
    assert request == Request(gear=-1)


def test_a_silent_gate_means_a_stop_and_then_letting_go():
    bench = Bench(speed=6.0)
    bench.run(tracking(6.0), 1.0)
    assert bench.run(None, 0.36).speed == 6.0
    stop = bench.run(None, 0.08)
    assert (stop.speed, stop.effort, stop.steering, stop.enable) == (0.0, 0.0, 0.1, True)
    assert bench.run(None, 6.0 / 3.0).enable  # for as long as braking takes
    bench.kit["speed"] = 0.0
    assert bench.run(None, 1.5).gear == PARK
    bench.kit["gear"] = PARK
    assert not bench.run(None).enable
    assert not bench.run(tracking(6.0), 1.0).enable  # a gate that wakes moves nothing
    assert "silent" in bench.objection


def test_commands_that_are_not_finite_count_as_silence():
    bench = Bench(speed=3.0)
    bench.run(tracking(3.0))
    assert bench.run(tracking(nan), 0.46).speed == 0.0


def test_the_last_word_before_an_exit_holds_no_torque():
    bench = Bench(speed=30.0)
    bench.run(tracking(30.0))
    bench.adapter.end(bench.now)
    assert bench.run(tracking(30.0), 3.0)[1:3] == (1.5, 0.0)
    bench.adapter.abandon()
    last = bench.run(None)
    assert (last.effort, last.speed, last.enable) == (0.0, 0.0, True)


def test_a_kit_without_an_enable_is_left_on_its_brakes():
    bench = Bench(AUTOWARE)
    bench.run(tracking(1.0))
    assert bench.run(IDLE).acceleration == -3.0


def test_acceleration_counts_in_the_direction_of_the_gear():
    assert Bench(AUTOWARE, speed=-0.5, gear=-1).run(tracking(-1.0), 0.5).acceleration > 0.0
    assert Bench(AUTOWARE, speed=-1.0, gear=-1).run(tracking(-0.5), 0.5).acceleration < 0.0


def test_the_gear_waits_for_rest_and_the_speed_for_the_gear():
    bench = Bench(speed=1.0)
    bench.run(tracking(1.0), 1.0)
    request = bench.run(tracking(-1.0), 1.0)
    assert (request.gear, request.speed) == (1, 0.0)
    bench.kit["speed"] = 0.0
    request = bench.run(tracking(-1.0), 1.0)
    assert (request.gear, request.speed) == (-1, 0.0)
    bench.kit["gear"] = -1
    assert -0.1 < bench.run(tracking(-1.0)).speed < 0.0
    assert bench.run(tracking(-1.0), 0.48).speed == pytest.approx(-0.5)  # at 1 m/s^2
    assert bench.run(tracking(-1.0), 0.6).speed == -1.0
    assert not bench.objection


@pytest.mark.parametrize(
    ("change", "seconds", "reason"),
    [
        (None, 0.5, "have stopped"),
        ({"speed": nan}, 0.5, "misc_report have stopped"),
        ({"fault": True}, PERIOD, "has a fault"),
        ({"override": True}, PERIOD, "override"),
        ({"engaged": False}, PERIOD, "has disengaged"),
        ({"gear": 0}, 3.6, "does not change gear"),
    ],
)
def test_trouble_stops_it_until_the_gate_starts_again(change, seconds, reason):
    bench = Bench(speed=3.0)
    bench.run(tracking(3.0), 1.0)
    healthy, bench.kit = bench.kit, change and bench.kit | change
    assert bench.run(tracking(3.0), seconds).speed == 0.0
    bench.kit = healthy
    assert bench.run(tracking(3.0), 1.0).speed == 0.0
    assert reason in bench.objection
    bench.run(STOP)
    assert not bench.objection
    assert bench.run(tracking(3.0), 2.0).speed == 3.0


def test_a_kit_that_never_engages_is_named():
    bench = Bench()
    bench.kit["engaged"] = False
    bench.run(tracking(1.0), 1.1)
    assert "does not engage" in bench.objection


def parking(config=PACMOD):
    """A drive that has been disabled, and a vehicle that has come to rest."""
    bench = Bench(config, speed=2.0)
    bench.run(tracking(2.0), 1.0)
    assert bench.run(IDLE, 5.0).gear == 1  # however long it takes to stop
    bench.kit["speed"] = 0.0
    return bench


@pytest.mark.parametrize("config", [RAPTOR, PACMOD], ids=["raptor", "pacmod"])
def test_enable_drops_only_once_the_kit_has_parked(config):
    bench = parking(config)
    request = bench.run(IDLE, 10.0)
    assert (request.gear, request.park, request.enable, request.brake) == (PARK, True, True, 0.6)
    assert Code.NOT_PARKED in [each.code for each in bench.adapter.report(bench.now).warnings]
    bench.kit["gear"] = PARK
    request = bench.run(IDLE)
    assert (request.enable, request.steering_enable, request.brake) == (False, False, 0.0)
    assert not bench.adapter.report(bench.now).warnings


@pytest.mark.parametrize("change", [{"override": True}, {"engaged": False}])
def test_a_driver_who_takes_over_is_not_parked(change):
    bench = parking()
    assert bench.run(IDLE, 1.0).gear == PARK
    bench.kit |= change
    request = bench.run(IDLE)
    assert (request.enable, request.park, request.gear) == (False, False, 1)


def test_an_estop_does_not_park_a_vehicle_that_its_driver_has_moved_off():
    bench = parking()
    bench.run(IDLE, 1.0)
    bench.kit["gear"] = PARK
    assert bench.run(IDLE, 1.0).park
    bench.kit |= {"gear": 1, "speed": 8.0}
    bench.run(IDLE)
    request = bench.run(Command(0.0, 0.0, 0.0, State.FAULT, steering_enabled=False))
    assert (request.park, request.gear, request.brake) == (False, 1, 0.6)


def test_a_goal_that_comes_while_parking_waits_on_the_brake_for_both_shifts():
    bench = parking()
    bench.run(IDLE, 1.0)
    for reported, asked in ((1, PARK), (PARK, 1)):
        bench.kit["gear"] = reported
        request = bench.run(tracking(1.0), 2.0)
        assert (request.gear, request.throttle, request.brake) == (asked, 0.0, 0.6)
        assert bench.adapter.report(bench.now) == (None, (), False)
    bench.kit["gear"] = 1
    request = bench.run(tracking(1.0))
    assert (request.throttle, request.brake, request.park) == (0.3, 0.0, False)


def test_a_noisy_speed_does_not_keep_it_from_parking():
    bench, noise = parking(AUTOWARE), Random(1)
    for _ in range(75):
        bench.kit["speed"] = noise.gauss(0.0, 0.05)
        request = bench.run(IDLE)
    assert request.gear == PARK


def test_an_exit_before_the_vehicle_stands_leaves_it_braking():
    bench = Bench(PACMOD, speed=3.0)
    bench.run(tracking(3.0), 1.0)
    bench.adapter.end(bench.now)
    bench.run(None, 9.0)
    bench.adapter.abandon()
    request = bench.run(None)
    assert (request.enable, request.brake, request.gear) == (True, 0.6, 1)


def test_a_kit_that_disengages_between_two_paths_ends_the_consent():
    bench = Bench()
    bench.run(tracking(1.0), 0.1)
    finished = Command(0.0, 0.0, 0.0, State.FINISHED)
    bench.run(finished)
    bench.kit["engaged"] = False
    bench.run(finished)
    assert "disengaged" in bench.objection
    bench.run(STOP)
    assert not bench.objection


def test_without_the_gate_it_brakes_by_itself():
    bench = Bench(PACMOD, speed=3.0)
    assert bench.run(tracking(3.0), 1.0).throttle == 0.3
    request = bench.run(None, 0.46)
    assert (request.throttle, request.brake, request.enable) == (0.0, 0.6, True)


def test_a_latched_override_stops_the_drive_but_not_the_enable_that_clears_it():
    bench = Bench(PACMOD, speed=3.0)
    bench.run(tracking(3.0), 1.0)
    bench.kit |= {"override": True, "engaged": False}
    assert not bench.run(tracking(3.0)).enable
    assert "override" in bench.objection
    bench.run(IDLE, 0.1)
    assert not bench.adapter.is_overridden
    assert bench.run(tracking(3.0), 0.1).enable
    bench.kit |= {"override": False, "engaged": True}
    assert bench.run(tracking(3.0), 2.0).throttle == 0.3


def test_raptor_is_armed_once_for_each_enable():
    schedule = Schedule(MAPPINGS["raptor_torque"])
    enables = [False, True, True, False, False, True]
    armed = [sum(port.topic.endswith("/enable") for port in schedule.due(on, on)) for on in enables]
    assert armed == [0, 1, 0, 0, 0, 1]


SPEEDS = st.sampled_from([-1.0, 0.0, 0.02, 2.0])
STEPS = st.tuples(
    st.one_of(st.sampled_from([None, IDLE, STOP]), SPEEDS.map(tracking)),
    st.fixed_dictionaries({"speed": SPEEDS, "gear": st.sampled_from([-1, 0, 1])}),
    st.sampled_from([PERIOD, 0.6]),
)


@settings(max_examples=40)
@given(st.lists(STEPS, max_size=10))
def test_it_never_asks_for_more_than_the_gate_nor_shifts_on_the_move(steps):
    bench, asked, gear = Bench(), 0.0, 1
    for command, kit, seconds in steps:
        bench.kit |= kit
        asked = command.speed if command else asked
        for _ in range(round(seconds / PERIOD)):
            request = bench.run(command)
            assert min(asked, 0.0) <= request.speed <= max(asked, 0.0)
            assert not request.speed or request.speed * kit["gear"] > 0.0
            if request.enable and request.gear not in (gear, 0):
                assert abs(kit["speed"]) < 0.05
            gear = request.gear


def test_the_paths_signals_hold_at_a_fault_unless_the_mapping_says_otherwise(tmp_path):
    fields = "{x: {signal: path.lift}, y: {signal: path.spray, stopped: 0}}"
    file = tmp_path / "tool.yaml"
    file.write_text(f"commands: {{tool: {{type: geometry_msgs/Point, fields: {fields}}}}}")
    config = load_config("car", {"ros.adapter": str(file)})
    adapter, signals = Adapter(load_mapping(config), config), {"lift": 1.0, "spray": 2.0}
    for state, values in (State.TRACKING, [1.0, 2.0]), (State.FAULT, [1.0, 0.0]):
        adapter.command(Command(0.0, 0.0, 0.0, state, signals=signals), 0.0)
        assert list(adapter.request(0.0).path.values()) == values
    adapter.command(tracking(1.0), 0.0)
    assert adapter.request(0.0).speed == 0.0
    assert adapter.report(0.0).objection == (Code.NO_PATH_SIGNAL, ("lift",))
