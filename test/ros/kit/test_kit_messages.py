"""Signals go into the fields of real message types and come back out, or the mapping is refused."""

import pytest
from rclpy.serialization import deserialize_message, serialize_message
from sensor_msgs.msg import Joy

from mec_path_follower import InputError, load_config
from mec_path_follower.kit.loading import load_mapping, shipped_mappings
from mec_path_follower.kit.signals import PARK, PathSignal, Request
from mec_path_follower.ros.io.any_type import is_installed
from mec_path_follower.ros.kit.ports import Layout

CAR = load_config("car")
STEERS = "commands: {a: {type: std_msgs/Float64, fields: {data: {signal: effort}}}"


@pytest.fixture
def layout(tmp_path):
    def layout(kind, *fields, report=False):
        port = f"b: {{type: {kind}, fields: {{{', '.join(fields)}}}}}"
        file = tmp_path / "kit.yaml"
        file.write_text(f"{STEERS}}}\nreports: {{{port}}}" if report else f"{STEERS}, {port}}}")
        mapping = load_mapping(load_config("car", {"ros.adapter": str(file)}))
        return Layout(mapping.reports[0], None) if report else Layout(mapping.commands[1], CAR)

    return layout


def sent(layout, **signals):
    message = layout.encode(Request(**signals), 12.5)
    return deserialize_message(serialize_message(message), type(message))


def test_numbers_are_scaled_limited_and_cast(layout):
    joy = layout(
        "sensor_msgs/Joy",
        "'axes[1]': {signal: steering, scale: -10, offset: 1, min: -3}",
        "'axes[2]': 7",
        "'buttons[0]': {signal: speed, scale: 100}",
        "'buttons[1]': 0x1F",
        "header.stamp: {signal: stamp}",
    )
    message = sent(joy, steering=0.25, speed=-0.996)
    assert (list(message.axes), list(message.buttons)) == ([0.0, -1.5, 7.0], [-100, 31])
    assert (message.header.stamp.sec, message.header.stamp.nanosec) == (12, 500_000_000)
    assert sent(joy, steering=0.6).axes[1] == -3.0


def test_a_counter_rolls_over(layout):
    counter = layout("std_msgs/UInt8", "data: {signal: counter, modulo: 3}")
    assert [sent(counter).data for _ in range(5)] == [0, 1, 2, 0, 1]


def test_a_pulse_marks_each_rise_of_its_flag(layout):
    flag = layout("std_msgs/Bool", "data: {signal: enable, pulse: 0.25}")
    levels = [False, True, True, True, True, False, True]
    pulses = [flag.encode(Request(enable=on), 0.1 * step).data for step, on in enumerate(levels)]
    assert pulses == [False, True, True, True, False, False, True]


@pytest.mark.parametrize(("park", "value"), [("park: 1,", 1), ("", 7)])
def test_park_is_no_change_for_a_kit_without_that_gear(layout, park, value):
    gear = layout(
        "std_msgs/Int8", f"data: {{signal: gear, forward: 3, reverse: 2, {park} none: 7}}"
    )
    assert sent(gear, gear=PARK).data == value


def test_states_take_the_messages_own_constants_within_arrays_of_messages(layout):
    array = layout(
        "diagnostic_msgs/DiagnosticArray",
        "'status[1].level': {signal: gear, forward: WARN, reverse: ERROR, none: OK}",
        "'status[0].name': {signal: enable, on: go, off: halt}",
    )
    first, second = sent(array, gear=-1, enable=True).status
    assert (first.name, second.level) == ("go", b"\x02")
    assert sent(array).status[0].name == "halt"


def test_reports_are_read_back_and_any_code_but_off_is_a_fault(layout):
    joy = layout(
        "sensor_msgs/Joy",
        "'axes[0]': {signal: steering, scale: 4, offset: 1}",
        "'buttons[0]': {signal: fault, off: [0, 1]}",
        "'buttons[1]': {signal: gear, forward: [4, 5], reverse: 2}",
        report=True,
    )

    def read(*buttons):
        return [value for _, value in joy.decode(Joy(axes=[2.0], buttons=buttons)).values]

    assert read(1, 5) == [0.25, False, 1]
    assert read(9, 3) == [0.25, True, 0]
    assert joy.decode(Joy()) is None


@pytest.mark.parametrize(
    ("kind", "field", "complaint"),
    [
        ("no_such_msgs/Cmd", "data: 1", "no_such_msgs are not installed"),
        ("os/Path", "data: 1", "os are not installed"),
        ("std_msgs/Float", "data: 1", "std_msgs has no message Float"),
        ("std_msgs/Float64", "date: 1", "did you mean 'data'"),
        ("std_msgs/Float64", "data.__class__: 1", "unknown field"),
        ("std_msgs/Float64", "'data[0]': 1", "not an array"),
        ("std_msgs/Float64", "data: {signal: stamp}", "a stamp needs"),
        ("std_msgs/UInt8", "data: 256", "255"),
        ("std_msgs/UInt8", "data: {signal: speed, scale: 10}", "runs from -10 to 30"),
        ("std_msgs/UInt8", "data: {signal: counter, modulo: 300}", "does not fit"),
        ("std_msgs/Int16", "data: {signal: steering}", "too coarse"),
        ("std_msgs/UInt8", "data: {signal: enable, on: 1, off: 1}", "two states"),
        ("std_msgs/Bool", "data: {signal: speed}", "is a number, but"),
        ("sensor_msgs/Joy", "axes: 1", "is an array"),
        ("sensor_msgs/Joy", "header: 1", "name one of its fields"),
        ("sensor_msgs/Imu", "'orientation_covariance[9]': 1", "has 9 places"),
        ("sensor_msgs/NavSatStatus", "status: STATUS_FIXED", "did you mean 'STATUS_FIX'"),
    ],
)
def test_a_wrong_type_or_field_is_refused(layout, kind, field, complaint):
    with pytest.raises(InputError, match=f"line 1: .*{complaint}"):
        layout(kind, field)


@pytest.mark.parametrize("name", shipped_mappings())
def test_a_shipped_mapping_fits_its_messages(name):
    interface = "effort" if name.endswith(("effort", "torque")) else "angle"
    keys = {"ros.adapter": name, "speed.interface": "pedals" if name == "pacmod3" else "speed"}
    config = load_config("car", keys | {"steering.interface": interface})
    mapping = load_mapping(config)
    if not all(is_installed(port.kind) for port in mapping.commands):
        pytest.skip("the kit's messages are not installed")
    for port in mapping.reports:
        report = Layout(port, None)
        assert report.decode(report.kind())
    for port in mapping.commands:
        assert (
            sent(Layout(port, config), steering=0.1, effort=1.0, speed=1.0, gear=PARK) is not None
        )


def test_a_signal_of_the_path_goes_into_a_number_or_a_flag(layout):
    path = {PathSignal("Lift"): 0.5, PathSignal("spray", 0.0): 1.0}
    lift = layout("std_msgs/UInt8", "data: {signal: path.Lift, scale: 100, offset: 1}")
    spray = layout("std_msgs/Bool", "data: {signal: path.spray, stopped: 0}")
    assert (sent(lift, path=path).data, sent(spray, path=path).data) == (51, True)
