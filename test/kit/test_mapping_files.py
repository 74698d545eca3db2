"""A mapping is read as data, and whatever is wrong with it is named with its line."""

from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mec_path_follower import InputError, load_config
from mec_path_follower.kit.loading import load_mapping, shipped_mappings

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
    _, (command,), (report,) = load(GOOD)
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
    assert load_mapping(load_config("car", {"ros.adapter": name, "steering.interface": right}))
    with pytest.raises(InputError, match=f"set steering.interface to {right}"):
        load_mapping(load_config("car", {"ros.adapter": name, "steering.interface": wrong}))


def test_an_unknown_name_lists_the_shipped_ones():
    with pytest.raises(InputError, match=r"no shipped mapping \(autoware, raptor_angle"):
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


def test_a_python_tag_runs_nothing(load, tmp_path):
    with suppress(InputError):
        load(GOOD.replace("[0]: 3", f"[0]: !!python/object/apply:os.mkdir [{tmp_path}/made]"))
    assert not (tmp_path / "made").exists()


@settings(max_examples=40)
@given(st.integers(0, len(GOOD)), st.integers(0, 30), st.text(" \n:-[]{},&*!'a0", max_size=5))
def test_a_damaged_file_loads_or_is_refused(load, start, length, inserted):
    with suppress(InputError):
        assert load(GOOD[:start] + inserted + GOOD[start + length :]).commands
