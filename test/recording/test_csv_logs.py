"""CSV logs as loggers and spreadsheets write them give the same signals, or a message."""

from math import pi

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mec_path_follower import InputError
from mec_path_follower.recording import csv_cells
from mec_path_follower.recording.log import LogOptions, open_log
from mec_path_follower.recording.reader import read_log

# Ten seconds at 2 m/s round a circle of 5 m, which takes the heading across its seam.
TIME = np.arange(200) * 0.05
YAW = 0.4 * TIME
X, Y = 5 * np.sin(YAW), 5 - 5 * np.cos(YAW)
WRAPPED = (YAW + pi) % (2 * pi) - pi
SPEED, STEERING = 2 + 1e-3 * np.sin(TIME), 0.4 + 0.01 * TIME
PLAIN = {"time": TIME, "x": X, "y": Y, "yaw": WRAPPED, "speed": SPEED, "steering": STEERING}


def text_of(columns, separator=","):
    rows = zip(*columns.values(), strict=True)
    cells = ([each if isinstance(each, str) else f"{each:.9f}" for each in row] for row in rows)
    return "".join(f"{separator.join(row)}\n" for row in [columns, *cells])


def renamed(**changes):
    """``time=("t_ms", values)`` replaces a column in its place."""
    return dict(changes.get(name, (name, values)) for name, values in PLAIN.items())


def read(folder, text, columns="", **keys):
    if text is not None:
        folder /= "log.csv"
        folder.write_bytes(text if isinstance(text, bytes) else text.encode())
    with open_log(folder, LogOptions(None, keys, columns)) as log:
        return read_log(log, log.config)


def assert_is_the_circle(recording, tolerance=1e-3):
    signals = recording.signals
    times = signals.x.time[0] + TIME[:-4]
    expected = {"x": X, "y": Y, "yaw": YAW, "speed": SPEED, "steering_angle": STEERING}
    for name, values in expected.items():
        assert getattr(signals, name).at(times) == pytest.approx(values[:-4], abs=tolerance), name


def clock(form, start):
    times = [divmod(round((start + each) % 86400, 3), 60) for each in TIME]
    return [form.format(int(minutes // 60), int(minutes % 60), rest) for minutes, rest in times]


def with_units_below(text):
    header, rest = text.split("\n", 1)
    return f"{header}\nms,m,m,rad,km/h,deg\n{rest}"


IN_OTHER_UNITS = {"time": 1e3 * TIME, "speed": 3.6 * SPEED, "steering": np.degrees(STEERING)}
FORMS = {
    "plain": text_of(PLAIN),
    "decimal commas": text_of(PLAIN, ";").replace(".", ","),
    "UTF-16": text_of(PLAIN, "\t").encode("utf-16"),
    "a title": "Field test\n\n" + text_of(PLAIN),
    "newest first": text_of({name: values[::-1] for name, values in PLAIN.items()}),
    "nanoseconds": text_of(renamed(time=("stamp", 1.7e18 + 1e9 * TIME))),
    "days": text_of(renamed(time=("time", [f"{45000 + t / 86400:.11f}" for t in TIME]))),
    "over midnight": text_of(renamed(time=("time", clock("2026-01-02T{:02}:{:02}:{:06.3f}Z", -3)))),
    "a local date": text_of(renamed(time=("Time", clock("01/02/26 {}:{:02}:{:06.3f} PM", 3655)))),
    "units in names": text_of(
        renamed(speed=("speed [km/h]", 3.6 * SPEED), steering=("steer_deg", np.degrees(STEERING)))
    ),
    "units below": with_units_below(text_of(PLAIN | IN_OTHER_UNITS)),
    "a compass": text_of(renamed(yaw=("heading", (90 - np.degrees(YAW)) % 360))),
    "a compass called yaw": text_of(renamed(yaw=("yaw", (pi / 2 - YAW) % (2 * pi)))),
    "a yaw called heading": text_of(renamed(yaw=("heading", np.degrees(WRAPPED)))),
    "averaged across the seam": text_of(PLAIN | {"yaw": np.where(TIME[157] == TIME, 0, WRAPPED)}),
    "empty cells": text_of(PLAIN | {"speed": ["" if i % 3 else v for i, v in enumerate(SPEED)]}),
    "an empty column": text_of(PLAIN | {"effort": [""] * 200}),
    "a planner's list": text_of(PLAIN | {"pos_x": ['"[1, 2]"'] * 200}),
    "killed": text_of(PLAIN)[:-30],
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_drive(tmp_path, form):
    assert_is_the_circle(read(tmp_path, FORMS[form]))


@settings(max_examples=10, deadline=None)
@given(st.integers(1500, 9000))
def test_blocks_of_any_size_give_the_same_rows_and_lines(tmp_path_factory, size):
    folder, text = tmp_path_factory.mktemp("log"), FORMS["units below"]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(csv_cells, "_BLOCK", size)
        assert_is_the_circle(read(folder, text))
        with pytest.raises(InputError, match="line 183: time"):
            read(folder, text.replace("\n9000.", "\nabc."))


def test_columns_are_named_or_numbered_and_the_ros_keys_apply(tmp_path):
    table = renamed(time=("when", TIME), steering=("pot", 435 - 385 * STEERING))
    keys = {"ros.steering_zero": 435, "ros.steering_ratio": 385, "ros.steering_inverted": True}
    assert_is_the_circle(read(tmp_path, text_of(table), "time=1,steering_angle=Pot", **keys))


def test_a_slow_receiver_is_not_taken_to_stand_between_its_fixes(tmp_path):
    held = {name: np.repeat(PLAIN[name][::4], 4) for name in ("x", "y", "yaw")}
    assert_is_the_circle(read(tmp_path, text_of(PLAIN | held)), tolerance=0.005)


def test_degrees_with_their_hemispheres_are_not_mirrored(tmp_path):
    place = {"lat": 45 + Y / 111_132, "ns": ["N"] * 200, "lon": 7 - X / 78_847, "ew": ["W"] * 200}
    rest = {name: PLAIN[name] for name in ("yaw", "speed", "steering")}
    assert_is_the_circle(read(tmp_path, text_of({"time": TIME} | place | rest)))


def test_without_a_position_it_is_reckoned_and_only_engaged_commands_count(tmp_path):
    table = {name: PLAIN[name] for name in PLAIN if name not in "xy"}
    table |= {"effort": TIME, "engaged": [str(4 < each < 6) for each in TIME]}
    recording = read(tmp_path, text_of(table))
    assert_is_the_circle(recording, tolerance=0.01)
    assert not recording.has_position
    assert recording.signals.effort.values[[0, -1]] == pytest.approx([4.05, 5.95])


def test_the_files_of_a_folder_follow_one_another(tmp_path):
    for number in (10, 9):
        (tmp_path / f"day_{number}").mkdir()
        (tmp_path / f"day_{number}" / "a.csv").write_text(text_of(PLAIN | {"x": X + number}))
    time, x = read(tmp_path, None).signals.x
    assert x[[0, 200]] == pytest.approx([9, 10])
    assert time[200] - time[199] == pytest.approx(10.0)


@pytest.mark.parametrize(
    ("text", "columns", "complaint"),
    [
        ("", "", "empty"),
        ("time,x,y\n", "", "no rows"),
        (text_of(renamed(time=("when", TIME))), "", "needs a time.*--columns"),
        (FORMS["plain"], "speed=v", "no column 'v'"),
        (FORMS["plain"], "throttle=speed", "'throttle' is none of"),
        (text_of(PLAIN | {"velocity": SPEED}), "", "could both be speed"),
        (text_of(renamed(speed=("speed (fps)", SPEED))), "", "no unit known"),
        (text_of(PLAIN | {"time": TIME % 6}), "", "line 122: the time goes back"),
        (text_of(PLAIN | {"time": np.floor(TIME)}), "", "too coarse"),
        (text_of(renamed(x=("lat", 4807 + X), y=("lon", Y))), "", "decimal degrees"),
        (text_of(PLAIN | {"steering": ['"1,435"'] * 200}), "", "one decimal mark"),
        (text_of({"": TIME} | PLAIN)[1:], "", "name every column"),
    ],
    ids=lambda each: each[:12],
)
def test_what_cannot_be_read_for_certain_is_refused(tmp_path, text, columns, complaint):
    with pytest.raises(InputError, match=f"log.csv: .*{complaint}"):
        read(tmp_path, text, columns)
