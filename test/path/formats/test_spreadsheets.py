"""Workbooks, and what people and their programs put into tables."""

import io
import zipfile
from datetime import datetime

import numpy as np
import pytest
from numpy.testing import assert_allclose
from openpyxl import Workbook
from path_files import DEGREES, METRES, SAMPLES, read, zipped

from mec_path_follower import InputError
from mec_path_follower.path.formats import bundle, workbook

ROWS = [["x", "y"], *METRES.tolist()]
SHEET = "xl/worksheets/sheet1.xml"


def book(**sheets):
    made, content = Workbook(), io.BytesIO()
    made.remove(made.active)
    for title, rows in sheets.items():
        sheet = made.create_sheet(title)
        for row in rows:
            sheet.append(row)
    made.save(content)
    return content.getvalue()


def edited(content, old, new):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    assert old in parts[SHEET]
    return zipped(parts | {SHEET: parts[SHEET].replace(old, new)})


def test_a_sheet_is_read_like_any_table(tmp_path):
    rows = [["Yard"], [], [None, "Time", "Latitude", "Longitude", "Wait (s)", "Note"]]
    rows += [[None, datetime(2024, 1, 1), *place] for place in DEGREES]
    rows[4] += [30, "gate\nleft post"]
    raw = read(tmp_path, book(About=[["Made by hand"]], Route=rows))
    assert_allclose(raw.points, METRES, atol=0.002)
    assert_allclose(raw.waits, [np.nan, 30, np.nan])


def test_a_sheet_with_a_bad_cell_is_not_passed_over_for_another(tmp_path):
    content = book(Bad=[*ROWS, [5, "#DIV/0!"], [6, 7]], Good=ROWS)
    assert_allclose(read(tmp_path, content, curve="good").points, METRES)
    for curve, message in ("", "2 curves"), ("Bad", "sheet 'Bad': line 5: y must be"):
        with pytest.raises(InputError, match=message):
            read(tmp_path, content, curve=curve)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("<sheetData>", "<a>" * 99 + "</a>" * 99 + "<sheetData>", "nested deeper than the limit"),
        ("<worksheet", '<!DOCTYPE a [<!ENTITY b "c">]><worksheet', "entities .* not expanded"),
        ('<row r="4"', '<row r="4000000000"', "limit of 2,000,000 points"),
        ("<v>0</v>", "<v>zero</v>", "cannot read the workbook"),
    ],
)
def test_the_limits_hold_within_a_workbook(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, edited(book(Route=ROWS), old, new))


def test_all_parts_of_an_archive_and_all_cells_share_one_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(bundle, "MAX_BYTES", 2**20)
    monkeypatch.setattr(workbook, "MAX_BYTES", 2**20)
    filler = "<a>" + " " * 600_000 + "</a>"
    for content in (
        zipped({workbook.PART: filler, SHEET: filler}),
        zipped({"TASKDATA.XML": filler * 2}),
        edited(book(Route=[*ROWS, *[[1, 2]] * 99]), '<c r="B', '<c r="XFD'),
    ):
        with pytest.raises(InputError, match="past the limit of 1 MiB"):
            read(tmp_path, content)


def test_what_cannot_be_unpacked_within_a_bound_is_refused(tmp_path):
    with pytest.raises(InputError, match="not compressed with Deflate"):
        read(tmp_path, zipped({"doc.kml": SAMPLES["line.kml"]}, zipfile.ZIP_BZIP2))
    with pytest.raises(InputError, match=r"save it as \.xlsx"):
        read(tmp_path, b"\xd0\xcf\x11\xe0" + bytes(99))


def test_a_quoted_cell_may_hold_line_breaks(tmp_path):
    text = 'x,y,"a\nnote"\n0,0,"gate\n\n""left"" post"\n10,0,a\n20,1,"b\n"\n'
    assert_allclose(read(tmp_path, text).points, [(0, 0), (10, 0), (20, 1)])
    with pytest.raises(InputError, match="line 6: y must"):
        read(tmp_path, text.replace("10,0", "10,?"))


def test_a_quote_that_swallows_rows_is_remarked_on(tmp_path):
    raw = read(tmp_path, 'x,y,note\n0,0,"\n5,0,a\n9,0,"\n20,1,b\n')
    assert raw.notes == ("line 2: a quoted cell goes on over lines that hold numbers",)


SOUTH_WEST = -(33 + 30 / 60 + 36 / 3600), -(70 + 45 / 60 + 4.5 / 3600)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("lat,lon", """33°30'36"S,70°45'04.5"W"""),
        ("", """33°30'36.0"S 70°45'04.5"W"""),
        ("", "W 70° 45\u2032 4.5\u2033\tS 33° 30\u2032 36\u2033"),
        ("lat,lon", '''"33°30'36""S","70°45'04.5""W"'''),
        ("lat,lon", '''"-33°30'36""","-70°45'04.5"""'''),
        ("Breite;Länge", "33°30'36''S;70°45'4,5''W"),
        ("lat,lon", "S33°30.6',W070°45.075'"),
        ("", "S 33° 30.600 W 070° 45.075"),
        ("lat,lon", "33 30 36 S,70 45 4.5 W"),
        ("time,lat,lon", "12:00:00,-33:30:36,-70:45:04.5"),
        ("lat,ns,lon,ew", """33°30'36",S,70°45'4.5",W"""),
        ("lat_deg,lat_min,lat_sec,lon_deg,lon_min,lon_sec", "-33,30,36,-70,45,4.5"),
        ("route:", """  - {lat: 33°30'36"S, lon: 70°45'04.5"W}"""),
    ],
)
def test_degrees_minutes_and_seconds(tmp_path, header, row):
    assert read(tmp_path, f"{header}\n{row}\n{row}\n").datum == pytest.approx(SOUTH_WEST, abs=1e-9)


def test_less_than_a_degree_keeps_its_sign_and_a_61st_minute_is_refused(tmp_path):
    text = "lat,lon\n51°30',-0°30'\n51°30',-0°31'\n51°30',-0°32'\n"
    assert read(tmp_path, text).datum == (51.5, -0.5)
    with pytest.raises(InputError, match="line 3: lon must"):
        read(tmp_path, text.replace("31", "61"))


@pytest.mark.parametrize(("start", "count"), [((5, 7), 20), ((0, 0), 20), ((0.5, 1), 21)])
def test_a_row_of_0_and_1_is_pandas_header_unless_it_leads_into_the_path(tmp_path, start, count):
    rows = "".join(f"{start[0] + 0.5 * n:.1f},{start[1]:.1f}\n" for n in range(20))
    raw = read(tmp_path, "0.0,1.0\n" + rows)
    assert len(raw.points) == count
    assert raw.notes[0].endswith("a point" if count == 21 else "as pandas writes them")


def autoware(yaw, stop=0):
    header = "x,y,z,yaw,velocity,change_flag,steering_flag,accel_flag,stop_flag,event_flag\n"
    rows = (f"{2 * n},{2 * n},0,{yaw},2.5,0,3,0,{stop * (n == 4)},0\n" for n in range(10))
    return header + "".join(rows)


@pytest.mark.parametrize(
    ("yaw", "speed", "unit"), [(45.0, 2.5, "m/s"), (0.7854, 2.5 / 3.6, "km/h")]
)
def test_the_unit_of_yaw_tells_autoware_mini_from_autoware(tmp_path, yaw, speed, unit):
    raw = read(tmp_path, autoware(yaw))
    assert_allclose(raw.speeds, speed)
    assert_allclose(raw.headings, np.pi / 4, atol=1e-4)
    assert f"read as {unit}" in raw.notes[0]


@pytest.mark.parametrize(("flag", "wait"), [(1, 0.0), (2, np.inf)])
def test_autowares_stop_flag_is_a_stop(tmp_path, flag, wait):
    assert_allclose(read(tmp_path, autoware(45, flag)).waits, [np.nan] * 4 + [wait] + [np.nan] * 5)
