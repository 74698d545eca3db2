"""Files from other projects read to the lengths that their catalogue lists."""

import re

import pytest

from mec_path_follower import InputError, load_config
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
