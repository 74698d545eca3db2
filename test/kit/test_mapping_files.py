"""A mapping is read as data, and whatever is wrong with it is named with its line."""

from contextlib import suppress
from math import radians

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mec_path_follower import InputError, load_config
from mec_path_follower.events import Code
from mec_path_follower.kit.loading import load_mapping, shipped_mappings
from mec_path_follower.kit.mapping import mapping_warnings

GOOD = """\
commands:
  out:
    type: sensor_msgs/msg/Joy
    fields:
      axes[0]: {signal: effort, scale: 2, offset: 1, min: -5, max: 5}
      axes[1]: {signal: speed}
      buttons[0]: 3
reports:
  in:
    type: sensor_msgs/msg/Joy
    timeout: 2
    fields:
      axes[0]: {signal: speed}
"""
PEDALS = "{signal: throttle}\n      buttons[0]: {signal: brake}"


@pytest.fixture(scope="module")
def load(tmp_path_factory):
    file = tmp_path_factory.mktemp("mappings") / "kit.yaml"
    config = load_config("car", {"ros.adapter": str(file)})

    def load(text, **keys):
        file.write_bytes(text if isinstance(text, bytes) else text.encode())
        return load_mapping(
            load_config("car", {"ros.adapter": str(file), **keys}) if keys else config
        )

    return load


def test_each_entry_arrives(load):
    _, (command,), (report,), _ = load(GOOD)
    effort, _, constant = command.links
    assert (command.topic, command.kind, command.line) == ("out", "sensor_msgs/msg/Joy", 2)
    assert (effort.scale, effort.offset, effort.min, effort.max) == (2.0, 1.0, -5.0, 5.0)
    assert (constant.field, constant.constant) == ("buttons[0]", "3")
    assert report.timeout == 2.0


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_on_windows_is_the_same(load, encoding):
    assert load(GOOD.replace("\n", "\r\n").encode(encoding)) == load(GOOD)


@pytest.mark.parametrize("name", shipped_mappings())
def test_a_shipped_mapping_loads_for_its_interface_only(name):
    by_effort = name.endswith(("effort", "torque"))
    right, wrong = ("effort", "angle") if by_effort else ("angle", "effort")
    keys = {"ros.adapter": name, "speed.interface": "pedals" if name == "pacmod3" else "speed"}
    assert load_mapping(load_config("car", keys | {"steering.interface": right}))
    with pytest.raises(InputError, match=f"set steering.interface to {right}"):
        load_mapping(load_config("car", keys | {"steering.interface": wrong}))


def test_an_unknown_name_lists_the_shipped_ones():
    with pytest.raises(InputError, match=r"no shipped mapping \(autoware, pacmod3, raptor_angle"):
        load_mapping(load_config("car", {"ros.adapter": "raptor"}))


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        ("commands:", "command:", "line 1: unknown key 'command'; did you mean 'commands'"),
        ("signal: effort", "signal: efort", "line 5: .*did you mean 'effort'"),
        ("scale: 2", "scale: 180 / pi", "line 5: .*scale"),
        ("scale: 2", "scale: .nan", "line 5: .*scale"),
        ("scale: 2", "scale: 0", "line 5: scale must not be 0"),
        ("scale: 2", "scale: 2,5", "line 5: unknown key '5'"),
        ("min: -5", "min: 2", "line 5: .*must let .* of 0 pass"),
        ("[0]: 3", "[0]: [3]", "line 7: .*takes a constant or"),
        ("buttons[0]: 3", "axes[1]: 3", "line 7: .*axes"),
        ("[0]: 3", "[0]: {signal: counter}", "line 7: a counter needs a modulo"),
        ("[0]: 3", "[0]: {signal: gear, forward: 1, none: 0}", "line 7: gear needs 'reverse:'"),
        ("[1]: {signal: speed}", "[1]: {signal: abs_speed}", "command the gear as well"),
        ("[0]: {signal: speed}", "[0]: {signal: abs_speed}", "needs a reported gear"),
        ("[0]: {signal: speed}", "[0]: {signal: enable}", "line 13: unknown signal of reports"),
        ("  out:\n", "  out:\n    always: true\n", "line 2: .*while a driver has the vehicle"),
        ("timeout: 2", "timeout: -1", "line 11: .*timeout"),
        ("[0]: 3", "[0]: {signal: throttle}", "command the brake as well"),
        ("{signal: speed}\n      buttons[0]: 3", PEDALS, "set speed.interface to pedals"),
        ("signal: effort", "signal: curvature", "set steering.interface to angle"),
        ("[0]: {signal: speed}", "[0]: {signal: yaw_rate}", "report that as well"),
        ("[0]: 3", "[0]: {signal: enable, pulse: 0}", "line 7: .*pulse"),
        ("[0]: 3", "[0]: {signal: enable, latched: true}", "line 7: unknown key 'latched'"),
        ("  out:\n", "  out:\n    once: start\n", "line 3: once must be one of enable, disable"),
        ("  out:\n", "  out:\n    once: enable\n", "line 2: .*is sent once"),
        ("reports:", "needs: odom\nreports:", "line 8: needs takes a list"),
        (GOOD, "commands:", "neither commands nor reports"),
        (GOOD, "", "not a mapping"),
    ],
)
def test_a_mistake_is_named(load, old, new, complaint):
    with pytest.raises(InputError, match=f"kit.yaml: .*{complaint}"):
        load(GOOD.replace(old, new))


def test_the_steerings_enable_does_not_guard_the_speed(load):
    text = GOOD.replace("  out:\n", "  out:\n    always: true\n")
    assert load(text.replace("[0]: 3", "[0]: {signal: enable}"))
    with pytest.raises(InputError, match="while a driver has the vehicle"):
        load(text.replace("[0]: 3", "[0]: {signal: steering_enable}"))


def test_a_driver_who_sets_the_speed_keeps_the_pedals(load):
    assert load(GOOD.replace("[1]: {signal: speed}", "[1]: 0"), **{"speed.control": "driver"})
    with pytest.raises(InputError, match="no command may carry speed"):
        load(GOOD, **{"speed.control": "driver"})


def test_reports_need_no_commands(load):
    mapping = load(GOOD[GOOD.index("reports:") :])
    assert (mapping.commanded, mapping.reported) == (set(), {"speed"})


def test_a_kit_that_is_handed_back_without_a_park_state_is_warned_of(load):
    def warned(text):
        return [each.code for each in mapping_warnings(load(text), load_config("car"))]

    enabled = GOOD.replace("[0]: 3", "[0]: {signal: enable}")
    assert warned(enabled) == [Code.NO_PARK_STATE]
    assert warned(enabled.replace("reports:", "      buttons[1]: {signal: park}\nreports:")) == []
    assert warned(GOOD) == []  # its last command, zero speed, stands


@pytest.mark.parametrize(("ratio", "locks"), [(13.0, []), (16.0, [radians(470) / 16])])
def test_a_lock_beyond_raptors_470_degrees_is_warned_of(ratio, locks):
    keys = {"steering.interface": "angle", "steering.max_angle": 0.6, "ros.steering_ratio": ratio}
    config = load_config("car", keys | {"ros.adapter": "raptor_angle"})
    warnings = mapping_warnings(load_mapping(config), config)
    assert [each.figures[1] for each in warnings] == pytest.approx(locks)


def test_a_python_tag_runs_nothing(load, tmp_path):
    with suppress(InputError):
        load(GOOD.replace("[0]: 3", f"[0]: !!python/object/apply:os.mkdir [{tmp_path}/made]"))
    assert not (tmp_path / "made").exists()


@settings(max_examples=40)
@given(st.integers(0, len(GOOD)), st.integers(0, 30), st.text(" \n:-[]{},&*!'a0", max_size=5))
def test_a_damaged_file_loads_or_is_refused(load, start, length, inserted):
    with suppress(InputError):
        mapping = load(GOOD[:start] + inserted + GOOD[start + length :])
        assert mapping.commands or mapping.reports
