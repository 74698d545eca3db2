"""NMEA from several talkers, and RTKLIB's solutions."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from path_files import DEGREES, FIXES, METRES, SAMPLES, read, sentence


def gga(second, talker="GN", quality=4):
    return sentence(f"{talker}GGA,12000{second}.00,{FIXES[second]},{quality},12")


def rmc(second, mode="R"):
    return sentence(f"GNRMC,12000{second},A,{FIXES[second]},1,0,010124,,,{mode}")


@pytest.mark.parametrize(
    "text",
    [
        gga(0) + gga(1, "GP") + gga(2),
        "".join(gga(second) + gga(second, "GP") for second in range(3)),
        gga(0) + rmc(0) + rmc(1) + gga(2),
        gga(0) + gga(1, quality=0) + gga(1, "GP") + gga(2),
    ],
    ids=["the talker changes", "two talk at once", "a GGA is lost", "only one has a fix"],
)
def test_each_fix_counts_once_whoever_says_it(tmp_path, text):
    assert_allclose(read(tmp_path, text).points, METRES, atol=0.002)


@pytest.mark.parametrize(
    ("text", "fact"),
    [
        (gga(0) + gga(1, quality=6) + gga(2), "are dead-reckoned, not measured"),
        (rmc(0) + rmc(1, "E") + rmc(2), "are dead-reckoned, not measured"),
        (gga(0) + gga(1, quality=5) + gga(2), "have no RTK fix"),
    ],
)
def test_lesser_fixes_are_kept_with_a_note(tmp_path, text, fact):
    raw = read(tmp_path, text)
    assert (len(raw.points), raw.notes[0]) == (3, f"positions {fact} (1 of 3), first at line 2")


def earth_centred(latitude, longitude):
    north, east = np.radians([latitude, longitude])
    normal = 6378137 / np.sqrt(1 - 0.00669437999 * np.sin(north) ** 2)
    across = normal * np.cos(north)
    return across * np.cos(east), across * np.sin(east), normal * 0.99330562001 * np.sin(north)


FORMS = {
    "latitude(deg) longitude(deg) height(m)": [(*place, 0) for place in DEGREES],
    """latitude(d'") longitude(d'") height(m)""": [
        (45, 0, north, 7, 0, east, 0) for north, east in [(0, 0), (3.6, 0), (3.6, 3.6)]
    ],
    "x-ecef(m) y-ecef(m) z-ecef(m)": [earth_centred(*place) for place in DEGREES],
    "e-baseline(m) n-baseline(m) u-baseline(m)": [(*point, 0) for point in METRES],
}


@pytest.mark.parametrize("names", FORMS)
@pytest.mark.parametrize("separator", ["  ", ","])
@pytest.mark.parametrize("order", [1, -1], ids=["forwards", "solved backwards"])
def test_rtklib_is_read_in_each_of_its_forms(tmp_path, names, separator, order):
    rows = [(2137, 99 + second, *values, 1, 14) for second, values in enumerate(FORMS[names])]
    lines = [["%  GPST", *names.split(), "Q", "ns"], *rows[::order]]
    text = "% ref pos : 45.0 7.0 0.0\n"
    raw = read(tmp_path, text + "".join(separator.join(map(str, row)) + "\n" for row in lines))
    assert_allclose(raw.points, METRES, atol=0.002)
    assert raw.datum == pytest.approx((45, 7))


def test_rtklib_says_which_positions_are_not_fixed(tmp_path):
    raw = read(tmp_path, SAMPLES["solution.pos"].replace(" 1 14", " 2 14", 1))
    assert raw.notes[0] == "positions have no RTK fix (1 of 3), first at line 3"
