"""Every fault has a code, and one `enable` clears it. The nodes get the same faults elsewhere."""

import re
from pathlib import Path as File

import pytest
from driving import circle_points
from fault_cases import FAULT_CASES, FaultCase
from misbehaving import servo

from mec_path_follower import Follower, Path, State
from mec_path_follower.events import Code
from mec_path_follower.safety import wording
from mec_path_follower.safety.gate.modes import TRANSITIONS, Mode, Trigger
from mec_path_follower.sim.vehicle import SimulatedVehicle

CONFIG = servo(sim__start_speed=3.0, controller__rate=25.0)
CIRCLE = Path.from_points(circle_points(20.0), CONFIG)
HEALTHY = FaultCase("")


class Loop:
    def __init__(self, path=CIRCLE, config=CONFIG):
        self.vehicle, self.follower = SimulatedVehicle(config, path), Follower(path, config)
        self.first = None

    def run(self, seconds, case=HEALTHY, until=None, by_hand=None):
        vehicle, follower = self.vehicle, self.follower
        for _ in range(round(seconds * 25)):
            vehicle.advance_to(now := vehicle.time + 0.04)
            true = vehicle.measure()
            self.first = true if case is HEALTHY else self.first
            if case.signal:
                getattr(follower, case.signal)()
            m = case.sense(true, self.first)
            command = follower.step(m, now) if m else follower.tick(now)
            angle, speed = by_hand or case.act(command.steering_angle, command.speed)
            vehicle.command(command.effort, angle, speed, now)
            assert bool(command.fault) == (command.state is State.FAULT)
            if command.state is until:
                break
        return command


@pytest.mark.parametrize("case", FAULT_CASES, ids=lambda case: case.code)
def test_a_fault_has_its_code_and_one_enable_clears_it(case):
    loop = Loop()
    loop.run(1.5)
    assert loop.run(6.0, case, until=State.FAULT).fault == case.code
    assert loop.run(1.0, case).fault == case.code
    if case.proven_by_hand:
        loop.run(3.0, by_hand=(0.13, 3.0))
    assert loop.run(2.5).fault == case.code
    assert loop.follower.enable() == ""
    assert loop.run(2.0).state is State.TRACKING
    assert loop.vehicle.truth.speed > 0.5


def test_every_code_has_words():
    assert set(wording._WORDS) == set(Code)


def test_the_manual_names_only_codes_that_exist():
    manual = (File(__file__).parents[2] / "docs" / "safety.md").read_text(encoding="utf-8")
    cells = re.findall(r"^\|[^|]*\|[^|]*\|[^|]*\|([^|]*)\|[^|]*\|$", manual, re.MULTILINE)
    named = set(re.findall(r"`(\w+)`", " ".join(cells)))
    assert {case.code for case in FAULT_CASES} <= named <= {code.value for code in Code}


def test_the_gate_is_plain_python():
    files = (File(wording.__file__).parent / "gate").glob("*.py")
    assert [file.name for file in files if "numpy" in file.read_text(encoding="utf-8")] == []


def test_only_enable_leads_out_of_a_fault_or_into_consent():
    for mode in Mode.OFF, Mode.FAULT:
        ways_out = {t for t, to in TRANSITIONS[mode].items() if to not in (Mode.OFF, Mode.FAULT)}
        assert ways_out == {Trigger.ENABLE}
    assert all(Trigger.FAIL in TRANSITIONS[mode] for mode in Mode if mode is not Mode.FAULT)
