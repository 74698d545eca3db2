"""Damaged, oversized and hostile files end in one clear message, never in a traceback."""

import json
import os
import re
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from path_files import DEGREES, SAMPLES, read

from mec_path_follower import InputError, load_config
from mec_path_follower.path.formats import read_path

TOKENS = [
    *"\n\t \"',;:#$*-.<>[]{}&|%=\0\\é²",
    *["", "nan", "1e999", "-1", "0", "1e308", "null", "true", "[]", "{}", "9" * 400, "\n\n", "x"],
]
OPTIONS = st.fixed_dictionaries(
    {},
    optional={
        "columns": st.sampled_from(["x,y", "lat,lon", "_,_,_,x,y,speed", "x=1,y=1", "x=,y", ","]),
        "curve": st.sampled_from(["1", "2", "Süd"]),
        "speed_unit": st.sampled_from(["km/h", "ignore"]),
        "datum_latitude": st.just(45.0),
        "datum_longitude": st.just(7.0),
    },
)
KEYS = "type coordinates features geometry points origin columns values x y lat lon pose speed"
TREES = st.recursive(
    st.none()
    | st.booleans()
    | st.floats()
    | st.integers(-3, 3)
    | st.sampled_from(["LineString", "Polygon", "Feature", "FeatureCollection", "WGS84", "x", "y"]),
    lambda trees: (
        st.lists(trees, max_size=4)
        | st.dictionaries(st.sampled_from(KEYS.split()), trees, max_size=4)
    ),
    max_leaves=20,
)
PLAN = json.dumps(
    {
        "fileType": "Plan",
        "mission": {
            "plannedHomePosition": [45, 7, 0],
            "items": [{"command": 16, "frame": 3, "params": [1, 0, 0, None, 45.001, 7, 0]}],
        },
        "geoFence": {
            "polygons": [{"polygon": DEGREES}],
            "circles": [{"circle": {"center": [45, 7], "radius": 9}}],
        },
    }
)
FUZZED = SAMPLES | {"mission.plan": PLAN, "angles.csv": "lat,lon\n" + "45°0'3.6\"N,7°0'0\"E\n" * 2}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("bad")


def assert_sound_or_refused(folder, content, name="path", **options):
    with suppress(InputError):
        raw = read(folder, content, name, **options)
        assert raw.points.shape == (len(raw.points), 2)
        assert len(raw.points) > 0
        assert np.isfinite(raw.points).all()
        for values in (raw.speeds, raw.directions, raw.headings):
            assert values is None or np.isfinite(values).sum() == len(values) == len(raw.points)
        assert raw.speeds is None or raw.speeds.min() >= 0.0


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", FUZZED)
@settings(max_examples=80)
@given(
    edits=st.lists(st.tuples(st.integers(0, 999), st.sampled_from(TOKENS)), min_size=1, max_size=4),
    options=OPTIONS,
)
def test_no_edit_of_a_sample_ends_in_a_traceback(folder, name, edits, options):
    pieces = re.findall(r"[\w.]+|\W", FUZZED[name])
    for position, token in edits:
        pieces[position % len(pieces)] = token
    assert_sound_or_refused(folder, "".join(pieces), name, **options)


@pytest.mark.parametrize("name", SAMPLES)
def test_no_cut_of_a_sample_ends_in_a_traceback(folder, name):
    for end in range(len(SAMPLES[name])):
        assert_sound_or_refused(folder, SAMPLES[name][:end])


@settings(max_examples=200)
@given(tree=TREES, name=st.sampled_from(["path.json", "path.yaml"]), options=OPTIONS)
def test_no_document_ends_in_a_traceback(folder, tree, name, options):
    assert_sound_or_refused(folder, json.dumps(tree), name, **options)


@settings(max_examples=200)
@given(
    start=st.sampled_from([b"", b"\xff\xfe", b"PK\x03\x04", b"<", b"$GPGGA,", b"\x89MCAP0\r\n"]),
    rest=st.binary(),
    name=st.sampled_from(["path", "path.yaml", "path.mcap", "path.db3"]),
)
def test_no_bytes_end_in_a_traceback(folder, start, rest, name):
    assert_sound_or_refused(folder, start + rest, name)


@pytest.mark.parametrize("bad", ["NaN", "abc"])
@pytest.mark.parametrize("name", [name for name in SAMPLES if name != "log.nmea"])
def test_a_bad_coordinate_is_reported_with_its_line(tmp_path, name, bad):
    found = re.search(r"78\.846|7\.001", SAMPLES[name])
    before, after = SAMPLES[name][: found.start()], SAMPLES[name][found.end() :]
    line = before.count("\n") + 1
    with pytest.raises(InputError, match=rf"{name}: line {line}\b"):
        read(tmp_path, before + bad + after, name)


@pytest.mark.parametrize("name", [name for name in SAMPLES if name != "log.nmea"])
def test_a_file_that_stops_inside_its_last_point_is_reported_with_its_line(tmp_path, name):
    text = SAMPLES[name][: list(re.finditer(r"78\.846|7\.001", SAMPLES[name]))[-1].start()]
    line = text.count("\n") + 1
    with pytest.raises(InputError, match=rf"{name}: line ({line}|{line - 1})\b"):
        read(tmp_path, text + ("7" if text.endswith("\n") else ""), name)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("<gpx>" + "<a>" * 100_000, "nested deeper than the limit of 64"),
        ("[" * 100_000, "nested deeper than the limit of 64"),
        ("a: " + "[" * 100, "nested deeper than the limit of 64"),
        ('<!DOCTYPE gpx [<!ENTITY a "aaaa">]><gpx>&a;</gpx>', "entities .* are not expanded"),
        (
            "a0: &a0 [0, 0]\n"
            + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(50)),
            "aliases expand past the limit",
        ),
        ("a: &a [*a]\nb: [1]\n", r"\*a refers to nothing"),
        ("1,2\n" * 2_100_000, "limit of 2,000,000 points"),
        ("$RecPath\n1e15\n", "limit of 2,000,000 points"),
        ("1," * 100_000, "line 1 is too long"),
        (" \n", "empty"),
        ("\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a text file"),
        ("<html></html>", "neither GPX nor KML"),
        ("<gpx></gpx>", "no points"),
        ("#ROSBAG V2.0\n", "ROS 1 bag"),
    ],
    ids=lambda value: ascii(value[:20]),
)
def test_what_is_past_a_limit_or_not_a_path_is_refused_by_name(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)


def test_a_huge_file_is_refused_by_its_size(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as stream:
        stream.truncate(2**28 + 1)
    with pytest.raises(InputError, match="limit of 256 MiB"):
        read_path(tmp_path / "huge.csv", load_config())


def test_what_is_no_file_is_refused(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    for name, message in {"pipe": "not a regular", "gone.csv": "no such", "": "not a bag"}.items():
        with pytest.raises(InputError, match=message):
            read_path(tmp_path / name, load_config())
