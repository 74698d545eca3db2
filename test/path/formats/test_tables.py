"""Tables, as people and programs write them."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from path_files import METRES, each, read

from mec_path_follower import InputError

POINTS = [(1.5, -2.25), (130.25, 400.5), (-5.75, 6.125)]
ANGLES = np.linspace(0.0, 3.0, 30)
ARC = np.column_stack([10 * np.sin(ANGLES), 10 - 10 * np.cos(ANGLES)])  # its heading is ANGLES


def rows(template, mark="."):
    cells = [[str(value).replace(".", mark) for value in point] for point in POINTS]
    return "".join(template.format(x=x, y=y, n=n) + "\n" for n, (x, y) in enumerate(cells))


def table(header, *columns):
    return header + "".join(",".join(map(str, row)) + "\n" for row in np.column_stack(columns))


@pytest.mark.parametrize(
    "text",
    [
        rows("{x},{y}"),
        rows("{x}, {y}"),
        rows("  {x}   {y}  "),
        rows("{x}\t{y}\t"),
        rows("{x};{y};;", ","),
        rows("{x} {y}", ","),
        rows('"{x}","{y}"', ","),
        rows("{x},{y} # a remark"),
        rows("{x},{y}").replace("-", "\u2212"),
        rows("{x},{y}").rstrip(),
        "3\n" + rows("{x} {y}"),
        "# x and y in metres\n" + rows("{x} {y}"),
        "Y,X\n" + rows("{y},{x}"),
        ",x,y\n" + rows("{n},{x},{y}"),
        "#,x,y\n" + rows("{n},{x},{y}"),
        "# id\n# s_m; x_m; y_m\n" + rows("{n};{x};{y}"),
        "# t,x,y\n" + rows("{n} {x} {y}"),
        "t [s] x [m] y [m]\n" + rows("{n} {x} {y}"),
        "sep=;\nLap 3 of 5\n\nNorthing;Easting\n(m);(m)\n;\n" + rows("{y};{x}\n", ","),
        "Name\tEast\tNorth (m)\n" + rows("Post {n}\t{x}\t{y}"),
        "name,x,y\n" + rows('"gate, {n}, left",{x},{y}') + "Total,126,404.375\n",
        "x_error,posX,posY,x2\n" + rows("9,{x},{y},9"),
        "%time,field.twist.linear.x,field.pose.position.x,field.pose.position.y\n"
        + rows("{n},9,{x},{y}"),
        "x,y,z,\n" + rows("{x},{y},0.0,0.0,0.0"),
        "x_cm,y [mm]\n150,-2250\n13025,400500\n-575,6125\n",
        "0,1\n" + rows("{x},{y}"),
        "name,lat,lon,easting,northing\n" + rows("P{n},,,{x},{y}"),
        "t,x,y\n0,,\n" + rows("{n},{x},{y}"),
        "```csv\nx,y\n" + rows("{x},{y}") + "```\n",
    ],
)
def test_every_spelling_gives_the_same_points(tmp_path, text):
    assert_allclose(read(tmp_path, text).points, POINTS, rtol=1e-15)


@pytest.mark.parametrize(
    "row",
    ["458074.6043;5429380.1721", "458.074,6043;5.429.380,1721", "458 074,6043;5 429 380,1721"],
)
def test_utm_coordinates_keep_every_digit(tmp_path, row):
    points = read(tmp_path, f"easting;northing\n{row}\n{row}\n").points
    assert_array_equal(points[0], [458074.6043, 5429380.1721])


@pytest.mark.parametrize(
    ("text", "question", "columns"),
    [
        ("x,y\n45,7\n45.001,7\n45.001,7.001\n", "may be degrees", "lat,lon"),
        ("7 45 300\n7 45.001 300\n7.001 45.001 300\n", "may be degrees", "lon,lat"),
        ("t,x,y\n0,45,7\n1,45.001,7\n2,45.001,7.001\n", "lat=2,lon=3", "lat=2,lon=3"),
        (table("", [0, 1, 2], METRES), "first column rises", "_,x,y"),
        (table("", [1.5, 0.5, 0.0], METRES), "an angle", "_,x,y"),
        (table("a,b\n", METRES[:, ::-1]), "no x and y", "x=B,y=a"),
        (table("gps_x,gps_y,ref_x,ref_y\n", METRES + 9, METRES), "both be x", "x=ref_x,y=ref_y"),
        (table("x (chains),y (chains)\n", METRES), "no unit known", "x_m,y_m"),
        (
            "".join(f"{t} {x} 0.1 {z} 0 0 0 1\n" for t, (x, z) in enumerate(METRES)),
            "camera",
            "_,x,_,y",
        ),
    ],
)
def test_an_ambiguous_table_names_the_option_that_settles_it(tmp_path, text, question, columns):
    with pytest.raises(InputError, match=question) as error:
        read(tmp_path, text)
    assert "file.columns" in str(error.value)
    assert_allclose(read(tmp_path, text, columns=columns).points, METRES, atol=0.002)


@pytest.mark.parametrize(
    ("text", "question"),
    [
        ("x,y\n1,5,2,25\n3,5,4,75\n", "both separators and decimal marks"),
        ("5429380.1 458074.6\n5429390.1 458075.6\n", "northing before an easting"),
    ],
)
def test_layouts_that_would_distort_the_path_are_questioned(tmp_path, text, question):
    with pytest.raises(InputError, match=question):
        read(tmp_path, text)


@pytest.mark.parametrize(
    "text",
    [
        "Lat (°N),Long (°E)\n-33.5,-70.75\n",
        "gpslatitude,gpslongitude\n-33.5°,-70.75°\n",
        "lat;lon\n33,5° S;70,75° W\n",
        "lat,N/S,lon,E/W\n33.5,S,70.75,W\n",
    ],
)
def test_south_and_west_are_negative_however_they_are_written(tmp_path, text):
    assert read(tmp_path, text).datum == (-33.5, -70.75)


def test_empty_eastings_give_way_to_latitude_and_longitude(tmp_path):
    text = "Name,Easting,Northing,Longitude,Latitude\n" + each("A,,,{lon},{lat}") + "\n"
    assert_allclose(read(tmp_path, text).points, METRES, atol=0.005)


@pytest.mark.parametrize(
    "text", ['"x" "y"\n' + rows('"{n}" {x} {y}'), "x,y\n" + rows("{n},{x},{y}")]
)
def test_row_numbers_without_a_name_are_not_taken_for_x(tmp_path, text):
    with pytest.raises(InputError, match="one name short"):
        read(tmp_path, text)
    assert_allclose(read(tmp_path, text, columns="_,x,y").points, POINTS)


def test_a_named_z_that_is_level_is_questioned(tmp_path):
    text = "# timestamp tx ty tz\n" + rows("{n} {x} 0.{n} {y}")
    with pytest.raises(InputError, match=r"set file\.columns=x=2,y=4 if z is level"):
        read(tmp_path, text)
    assert_allclose(read(tmp_path, text, columns="x=2,y=4").points, POINTS)


def test_a_yaw_that_follows_a_bend_shows_a_rising_column_to_be_x(tmp_path):
    assert_allclose(read(tmp_path, table("", ARC[:15], ANGLES[:15])).points, ARC[:15])


def test_a_phones_unknown_speed_is_no_reversal(tmp_path):
    speeds = np.where(np.arange(30) < 5, -1.0, 1 + ANGLES)
    raw = read(tmp_path, table("lat,lon,speed_mps\n", 45 + ARC / 1e5, speeds))
    assert raw.directions is None
    assert "-1 is taken for unknown" in raw.notes[0]


def test_a_tiny_path_is_in_metres_once_its_header_says_so(tmp_path):
    assert read(tmp_path, "x_m,y_m\n45,7\n45.5,7\n").length == 0.5


def test_a_headerless_log_is_read_with_its_yaw_and_the_user_is_told(tmp_path):
    raw = read(tmp_path, table("", ARC, 0 * ANGLES, ANGLES))
    assert_allclose(raw.points, ARC)
    assert_allclose(raw.headings, ANGLES)
    assert "file.columns=x,y,_,yaw" in raw.notes[0]


@pytest.mark.parametrize(
    ("name", "values", "used"),
    [
        ("yaw", ANGLES, True),
        ("yaw_deg", np.degrees(ANGLES), True),
        ("yaw", np.degrees(ANGLES), False),
        ("yaw", np.pi / 2 - ANGLES, False),
        ("yaw", 0 * ANGLES, False),
    ],
)
def test_yaw_is_used_only_if_it_points_along_the_path(tmp_path, name, values, used):
    raw = read(tmp_path, table(f"x,y,{name}\n", ARC, values))
    if used:
        assert_allclose(raw.headings, ANGLES)
    else:
        assert raw.headings is None
        assert "yaw is not used" in raw.notes[0]


@pytest.mark.parametrize(
    ("name", "unit", "expected"),
    [
        ("vx_mps", "auto", 36.0),
        ("Speed (m/s)", "km/h", 36.0),
        ("Speed [km/h]", "auto", 10.0),
        ("speed_kmh", "auto", 10.0),
        ("mph", "auto", 16.09344),
        ("velocity", "knots", 18.52),
        ("velocity,change_flag", "auto", 10.0),
        ("velocity,change_flag", "m/s", 36.0),
    ],
)
def test_speeds_of_a_known_unit_become_metres_per_second(tmp_path, name, unit, expected):
    raw = read(tmp_path, f"x,y,{name}\n" + rows("{x},{y},36,0"), speed_unit=unit)
    assert_allclose(raw.speeds, expected)


def test_a_speed_without_a_unit_is_not_used_and_the_user_is_told(tmp_path):
    raw = read(tmp_path, "x,y,speed\n" + rows("{x},{y},25"))
    assert raw.speeds is None
    assert "file.speed_unit" in raw.notes[0]


def test_a_velocity_component_is_not_a_speed(tmp_path):
    raw = read(tmp_path, "x,y,vx_mps,vy_mps\n" + rows("{x},{y},-1,2"))
    assert raw.speeds is None
    assert raw.directions is None


def test_our_own_export_reads_back_with_its_reversal(tmp_path):
    x, speed = [0, 1, 2, 1, 0], [0, 1, 0, -0.5, 0]
    header = "x_m,y_m,yaw_rad,curvature_radpm,speed_mps\n"
    text = table(header, x, x, [np.pi / 4] * 5, [0] * 5, speed)
    raw = read(tmp_path, text)
    assert_array_equal(raw.speeds, [0, 1, 0, 0.5, 0])
    assert_array_equal(raw.directions, [1, 1, 1, -1, -1])
    assert_allclose(raw.headings, np.pi / 4)
    assert raw.notes == ()
    ignored = read(tmp_path, text, speed_unit="ignore")
    assert ignored.speeds is None
    assert_array_equal(ignored.directions, raw.directions)


def test_noise_on_the_speed_at_a_standstill_is_no_reversal(tmp_path):
    raw = read(tmp_path, table("x,y,speed_mps\n", METRES, [-0.01, 2.0, -0.02]))
    assert raw.directions is None


@pytest.mark.parametrize("bad", ["nan", "inf", "1e999", "n/a", "#DIV/0!", "", "1.2.3"])
@pytest.mark.parametrize("header", ["", "x,y\n"])
@pytest.mark.parametrize("index", [0, 2, 4])
def test_a_bad_number_is_reported_with_its_line(tmp_path, bad, header, index):
    lines = [f"{bad if n == index else n + 0.5},{n}.5\n" for n in range(5)]
    line = index + 2 + bool(header)
    with pytest.raises(InputError, match=rf"path\.txt: line {line}: "):
        read(tmp_path, "# remark\n" + header + "".join(lines))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x,y,z\n" + rows("{x},{y},0") + "7.5,8", "line 5: .* 2 of 3 columns"),
        ("x,y\n" + "".join(f"{n}.000,{n}0.125\n" for n in range(9)) + "9.000,9", "line 11: .*cut"),
        ("x y z\n1 2 3\n4 6\n7 8 9\n8 9 9\n", "line 3: .* 2 of 3 columns"),
        ("x,y\n999.5,2\n1,000.5,3\n998.5,4\n", "line 3: .* more numbers than the header"),
        ("x,y\nabc,def\n0,0\n5,5\n", "line 2: x must be"),
        ("x,y\n" + "1.5,2.5\n" * 2000 + "\0" * 9, "line 2002: zero bytes"),
        ("x;y\n1,5;2\n2.500;3\n3,5;4\n", "line 3: .* one decimal mark"),
        ("x,y,mps\n1,2,1\n4,6,fast\n7,8,1\n", "line 3: .*file.speed_unit=ignore"),
        ("lat,lon\n45,7\n4500.06,7\n", "line 3 .*latitude must be within"),
        ("x,y\n0,0\n1e300,0\n", "line 3 .*must be within"),
    ],
    ids=lambda value: ascii(value[:20]),
)
def test_a_damaged_table_is_reported_with_its_line(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)


@pytest.mark.parametrize(
    ("column", "names"), [("track_fid", ["0", "14"]), ("Route name", ["out", "back"])]
)
def test_curves_that_share_a_table_are_not_joined_silently(tmp_path, column, names):
    text = table(f"{column},x,y\n", np.repeat(names, 15), *ARC.T)
    with pytest.raises(InputError, match=r"2 curves; set file\.curve"):
        read(tmp_path, text)
    assert_allclose(read(tmp_path, text, curve=names[1]).points, ARC[15:])
    assert_allclose(read(tmp_path, text, columns="_,x,y").points, ARC)


def test_earth_centred_coordinates_are_refused_and_utm_is_not(tmp_path):
    with pytest.raises(InputError, match="ECEF"):
        read(tmp_path, table("x,y,z\n", *(ARC + np.array([4.1e6, 6e5])).T, 4.83e6 + ANGLES))
    utm = ARC + np.array([5e5, 6.35e6])
    assert_allclose(read(tmp_path, table("x,y,z\n", *utm.T, 80 + ANGLES / 9)).points, utm)
