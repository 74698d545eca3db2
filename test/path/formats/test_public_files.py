"""Files from other projects read to the lengths that their catalogue lists."""

import re

import pytest

from mec_path_follower import InputError, load_config, load_path
from mec_path_follower.path.formats import read_path

ANSWERS = {
    "garage_latlon.csv": ("file.columns", ["lat,lon"]),
    "aog_TrackLines.txt": ("file.curve", [1, 2, 3]),
}
EXTENSIONS = {"aog_TrackLines.txt": 3 * 2 * 99}  # points, a metre apart, that are left out


def test_each_public_file_reads_to_its_listed_points_and_length(shared_paths):
    catalogue = (shared_paths / "README.md").read_text()
    listed = re.findall(r"^\| `(.+?)` \| (\d+) \| ([\d.]+) \|", catalogue, re.MULTILINE)
    assert listed
    for name, points, length in listed:
        settings = [{}]
        if name in ANSWERS:
            key, values = ANSWERS[name]
            with pytest.raises(InputError, match=key):
                read_path(shared_paths / name, load_config())
            settings = [{key: value} for value in values]
        curves = [read_path(shared_paths / name, load_config("car", each)) for each in settings]
        added = EXTENSIONS.get(name, 0)
        assert sum(len(curve.points) for curve in curves) + added == int(points), name
        total = sum(curve.length for curve in curves) + added
        assert total == pytest.approx(float(length), rel=0.02), name


@pytest.mark.parametrize(
    ("name", "length", "reverse", "stops"),
    [
        ("west_default_yaw.csv", 10.0, 0.0, []),
        ("short_reverse.csv", 18.8, 0.8, []),
        ("stop_point.csv", 30.0, 0.0, [(14.0, 0.0)]),
        ("zero_tail.csv", 15.0, 0.0, []),
        ("hold.waypoints", 66.7, 0.0, [(44.5, 50.0)]),
        ("velocity_mps.csv", 25.5, 0.0, []),
        ("mixed_talkers.nmea", 206.6, 0.0, []),
        ("note_two_lines.csv", 20.0, 0.0, []),
        ("rtklib.pos", 16.1, 0.0, []),
        ("three.plan", 66.7, 0.0, []),
        ("ab_line_TASKDATA.XML", 111.2, 0.0, []),
        ("fix_only_bag", 21.1, 0.0, []),
    ],
)
def test_the_small_cases_beside_them_are_driven_as_meant(
    shared_paths, name, length, reverse, stops
):
    if not (file := shared_paths.parent / "cases" / name).exists():
        pytest.skip("the small cases are not beside the repository")
    path = load_path(file, load_config("car"))
    backwards = sum(leg.curve.length for leg in path.legs if leg.direction < 0)
    assert not path.refusal
    assert (path.length, backwards) == pytest.approx((length, reverse), abs=0.06)
    assert path.stops == [pytest.approx(stop, abs=0.05) for stop in stops]
