"""What the kit is told, step by step: the gate's command, or less."""

from math import nan

import pytest
from driving import straight
from hypothesis import given, settings
from hypothesis import strategies as st

from mec_path_follower import Command, Follower, Measurement, State, load_config
from mec_path_follower.kit.adapter import Adapter
from mec_path_follower.kit.loading import load_mapping

PERIOD = 0.02
RAPTOR = load_config("car", {"ros.adapter": "raptor_torque"})
AUTOWARE = load_config("car", {"ros.adapter": "autoware", "steering.interface": "angle"})
MAPPINGS = {config.ros.adapter: load_mapping(config) for config in (RAPTOR, AUTOWARE)}


def tracking(speed):
    return Command(1.5, 0.1, speed, State.TRACKING)


IDLE = Command(0.0, 0.0, 0.0, State.IDLE, active=False)
STOP = Command(0.0, 0.1, 0.0, State.FAULT)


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
        return self.adapter.objection(self.now)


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
    assert request == (0.1, 1.5, 3.0, 3.0, 0.0, 1, True, True)
    assert not bench.objection


def test_a_driver_keeps_their_vehicle_and_their_gear():
    request = Bench(speed=-2.0, gear=-1).run(IDLE, 1.0)
    assert request == (0.0, 0.0, 0.0, 0.0, 0.0, -1, False, False)


def test_a_silent_gate_means_a_stop_and_then_letting_go():
    bench = Bench(speed=6.0)
    bench.run(tracking(6.0), 1.0)
    assert bench.run(None, 0.36).speed == 6.0
    stop = bench.run(None, 0.08)
    assert (stop.speed, stop.effort, stop.steering, stop.enable) == (0.0, 0.0, 0.1, True)
    assert bench.run(None, 6.0 / 3.0).enable  # for as long as braking takes
    assert not bench.run(None, 1.1).enable
    assert bench.run(tracking(6.0), 1.0) == bench.run(None)  # a gate that wakes moves nothing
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
    assert Bench(AUTOWARE, speed=-0.5, gear=-1).run(tracking(-1.0)).acceleration > 0.0
    assert Bench(AUTOWARE, speed=-1.0, gear=-1).run(tracking(-0.5)).acceleration < 0.0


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
            if request.enable and request.gear != gear:
                assert abs(kit["speed"]) < 0.05
            gear = request.gear
