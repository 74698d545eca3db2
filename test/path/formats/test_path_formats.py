"""The rules of each format other than tables and bags."""

import json
from functools import partial

import numpy as np
import pytest
import yaml
from numpy.testing import assert_allclose, assert_array_equal
from path_files import (
    AOG_POINTS,
    DEGREES,
    FIXES,
    KML_LINE,
    LINE_STRING,
    METRES,
    SAMPLES,
    TRACK_POINTS,
    each,
    item,
    read,
    sentence,
    zipped,
)

from mec_path_follower import InputError

RING = "<LinearRing><coordinates>0,0 1,0 1,1 0,0</coordinates></LinearRing>"
POSITIONS = LINE_STRING["coordinates"]


def assert_sample(raw):
    assert_allclose(raw.points, METRES, atol=0.002)


def in_metres(template):
    return "".join(template.format(x=x, y=y, n=n) + "\n" for n, (x, y) in enumerate(METRES))


def features(*geometries):
    entries = [
        {"type": "Feature", "properties": {"Name": f"row {n}"}, "geometry": geometry}
        for n, geometry in enumerate(geometries)
    ]
    return json.dumps({"type": "FeatureCollection", "features": entries})


@pytest.mark.parametrize("name", SAMPLES)
@pytest.mark.parametrize(
    ("encoding", "line_end"),
    [
        ("utf-8", "\n"),
        ("utf-8-sig", "\r\n"),
        ("utf-16", "\r\n"),
        ("utf-16-be", "\n"),
        ("utf-32", "\n"),
        ("cp1252", "\r"),
    ],
)
def test_every_format_reads_in_any_encoding_and_under_any_name(tmp_path, name, encoding, line_end):
    assert_sample(read(tmp_path, SAMPLES[name].replace("\n", line_end).encode(encoding), "path"))


@pytest.mark.parametrize(
    "text",
    [
        "<gpx><wpt lat='1' lon='1'/><rte>"
        + each("<rtept lat='{lat}' lon='{lon}'/>")
        + "</rte></gpx>",
        "<gpx><trk/>" + each("<wpt lat='{lat}' lon='{lon}'/>") + "</gpx>",
        f"<gpx><trk><trkseg>{TRACK_POINTS}</trkseg></trk></gpx>".replace("\n", "</trkseg><trkseg>"),
        f"<kml><Placemark><Polygon>{RING}</Polygon></Placemark><Placemark>{KML_LINE}</Placemark></kml>",
        f"<kml><Placemark>{KML_LINE.replace(',', ', ')}</Placemark></kml>",
        "<kml><Placemark><gx:Track>"
        + each("<when>0</when><gx:coord>{lon} {lat} 9</gx:coord>")
        + "</gx:Track></Placemark></kml>",
        "<kml>"
        + each("<Placemark><Point><coordinates>{lon},{lat}</coordinates></Point></Placemark>")
        + "</kml>",
        json.dumps(LINE_STRING),
        features(None, {"type": "Point", "coordinates": [1, 1]}, LINE_STRING),
        features({"type": "MultiLineString", "coordinates": [POSITIONS]}),
        features({"type": "Polygon", "coordinates": [POSITIONS]}),
        features(*({"type": "Point", "coordinates": position} for position in POSITIONS)),
        "".join(sentence(f"GPGLL,{fix},120000,A") for fix in FIXES),
        "".join(f"12:00:00 $GPRMC,120000,A,{fix},,,010124,,\n" for fix in FIXES),
        "".join("\xb5b\x01\0\x07" + sentence(f"GNGNS,120000,{fix},RN,9") for fix in FIXES),
        in_metres("- [{x}, {y}]"),
        "name: yard\nroute:\n" + in_metres("  - {{y: {y}, x: {x}, label: a}}"),
        "poses:\n"
        + in_metres("- pose:\n    orientation: {{x: 0, y: 0}}\n    position: {{x: {x}, y: {y}}}")
        + "---\n",
        "waypoints:\n" + in_metres("  waypoint{n}:\n    pose: [{x}, {y}, 0]"),
        f"x: {METRES[:, 0].tolist()}\ny: {METRES[:, 1].tolist()}\n",
        json.dumps([{"lat": lat, "lng": lon} for lat, lon in DEGREES]),
        "ENU\n2\n1 2\n0 0\n2 2\n0 111.132\n78.846 111.132\n",
        f"$CurveLines\nHedge\nFalse\nFalse\n1.57\n{AOG_POINTS}",
        f"$TwolTracks\nHedge\n1.57\n5,5\n9,9\n0\n4\nTrue\n{AOG_POINTS}True\n1.5\n",
    ],
)
def test_other_shapes_of_each_format_give_the_same_points(tmp_path, text):
    assert_sample(read(tmp_path, text))


def test_a_garmin_route_follows_the_road_between_its_points(tmp_path):
    start, *road = each('lat="{lat}" lon="{lon}"').split("\n")
    shape = "".join(f"<gpxx:rpt {point}/>" for point in road)
    text = f"<gpx><rte><rtept {start}><extensions>{shape}</extensions></rtept></rte></gpx>"
    assert_sample(read(tmp_path, text))


@pytest.mark.parametrize("point", [lambda x: {"x": x, "y": 0}, lambda x: [x, 0]])
@pytest.mark.parametrize("write", [yaml.safe_dump, partial(json.dumps, sort_keys=True)])
def test_numbered_waypoints_that_a_writer_sorted_as_text_keep_their_order(tmp_path, write, point):
    text = write({f"wp{x}": point(x) for x in range(12)})
    assert_array_equal(read(tmp_path, text, "route.yaml").points[:, 0], range(12))


def test_the_pieces_of_one_line_are_joined(tmp_path):
    points = LINE_STRING["coordinates"]
    text = json.dumps({"type": "MultiLineString", "coordinates": [points[:2], points[1:]]})
    assert_allclose(read(tmp_path, text).points[[0, 1, -1]], METRES, atol=0.005)


def test_geojson_in_metres_without_a_crs_names_the_way_out(tmp_path):
    text = json.dumps({"type": "LineString", "coordinates": (METRES + 1).tolist()})
    with pytest.raises(InputError, match=r"if these are metres, set file\.columns=x,y"):
        read(tmp_path, text)


def test_a_kmz_archive_is_unpacked(tmp_path):
    archive = zipped({"doc.kml": SAMPLES["line.kml"]})
    assert_sample(read(tmp_path, archive))
    with pytest.raises(InputError, match="cut off"):
        read(tmp_path, archive[:-30])


@pytest.mark.parametrize(
    "text",
    [
        SAMPLES["track.gpx"].replace("<trk>", "<rte><rtept lat='1' lon='1'/></rte><trk>"),
        features({"type": "LineString", "coordinates": [[1, 1]]}, LINE_STRING).replace(
            "row 1", "Süd"
        ),
        "north:\n- [0, 0]\n- [5, 5]\nSüd:\n" + in_metres("- [{x}, {y}]"),
        f"$CurveLines\nnorth\n0\n1\n0,0,0\nSüd\n0\n{AOG_POINTS}",
    ],
)
def test_one_of_several_curves_is_chosen_by_number_or_name(tmp_path, text):
    for wrong in ("", "3", "east"):
        with pytest.raises(InputError, match=r"set file\.curve .* 2 \('Süd', 3 points\)"):
            read(tmp_path, text, curve=wrong)
    assert_sample(read(tmp_path, text, curve=2))
    assert_sample(read(tmp_path, text, curve="süd"))


@pytest.mark.parametrize(
    ("version", "speed", "known"),
    [
        ("1.0", "<speed>2.5</speed>", True),
        ("1.1", "<g:TrackPointExtension><g:speed>2.5</g:speed></g:TrackPointExtension>", True),
        ("1.1", "<speed>2.5</speed>", False),
    ],
)
def test_a_gpx_speed_counts_only_where_a_schema_gives_its_unit(tmp_path, version, speed, known):
    points = TRACK_POINTS.replace("<ele>3</ele>", speed)
    raw = read(tmp_path, f'<gpx version="{version}"><trk><trkseg>{points}</trkseg></trk></gpx>')
    assert list(raw.speeds) == [2.5] * 3 if known else raw.speeds is None


def test_projected_geojson_is_not_taken_for_degrees(tmp_path):
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::32632"}}
    text = json.dumps({"type": "LineString", "crs": crs, "coordinates": METRES.tolist()})
    with pytest.raises(InputError, match=r"file\.columns=x,y"):
        read(tmp_path, text)
    assert_sample(read(tmp_path, text, columns="x,y"))


def test_nmea_takes_each_fix_once_with_its_speed_in_knots(tmp_path):
    raw = read(tmp_path, SAMPLES["log.nmea"])
    assert_allclose(raw.speeds, [5.1444, 5.6589, 6.1733], atol=1e-4)


def test_nmea_south_and_west_are_negative(tmp_path):
    raw = read(tmp_path, sentence("GPGGA,120000,3330.000,S,07045.000,W,1,9") * 2)
    assert raw.datum == (-33.5, -70.75)


def test_nmea_leaves_out_void_and_damaged_sentences_and_says_so(tmp_path):
    void = sentence("GNGGA,115959.00,4400.000,N,00700.000,E,0,00,,,M,,M,,")
    flipped = sentence(f"GNGGA,120003.00,{FIXES[0]},4,12").replace("4500", "4501")
    raw = read(tmp_path, void + SAMPLES["log.nmea"] + flipped + f"$GNGGA,120004.00,{FIXES[0]},4")
    assert_sample(raw)
    assert raw.notes[0].startswith("line 8: ")
    assert raw.notes[0].endswith("(2)")
    assert "without a fix" in raw.notes[1]


def test_a_mission_may_have_the_empty_rows_of_a_spreadsheet(tmp_path):
    assert_sample(read(tmp_path, SAMPLES["mission.waypoints"] + ",,,\n"))


def test_a_mission_keeps_its_speeds_reversals_and_return(tmp_path):
    home, first, second = DEGREES
    items = [item(16, *home, frame=0), item(178, second=4), item(16, *first), item(201, 46, 8)]
    items += [item(178, second=1), item(194, first=1), item(16, *second), item(194), item(20)]
    raw = read(tmp_path, "QGC WPL 110\n" + "".join(items) + item(16, 45.1, 7))
    assert_allclose(raw.points, [*METRES, (0, 0)], atol=0.002)
    assert_array_equal(raw.speeds, [4, 1, 1, 1])
    assert_array_equal(raw.directions, [1, 1, -1, 1])
    assert "line 5: command 201" in raw.notes[0]


def test_romea_sections_of_negative_speed_are_driven_in_reverse(tmp_path):
    raw = read(tmp_path, "WGS84\n45 7 300\n2\n2 3\n0 0 1\n5 0 1\n2 4\n5 0 -0.5 0\n2 1 -0.5 1\n")
    assert_array_equal(raw.speeds, [1, 1, 0.5, 0.5])
    assert_array_equal(raw.directions, [1, 1, -1, -1])
    assert raw.datum == (45, 7)


def test_an_agopengps_recording_has_compass_headings_and_kilometres_per_hour(tmp_path):
    raw = read(tmp_path, SAMPLES["RecPath.txt"])
    assert_allclose(raw.speeds, [1, 2, 1])
    assert_allclose(raw.headings, [np.pi / 2, 0, 0], atol=0.001)


def test_an_ab_line_runs_from_a_to_b(tmp_path):
    raw = read(tmp_path, "$TrackLines\nAB 45°\n0.785\n5,5\n9,9\n0.2\n2\nTrue\n0\n")
    assert_array_equal(raw.points, [(5, 5), (9, 9)])
    assert "nudge of 0.2 m" in raw.notes[1]


@pytest.mark.parametrize(
    "name", ["degrees.csv", "track.gpx", "romea.txt", "romea.traj", "TrackLines.txt"]
)
def test_the_users_datum_becomes_the_origin(tmp_path, name):
    (tmp_path / "Field.txt").write_text("$Offsets\n0,0\nConvergence\n0\nStartFix\n45.0,7.0\n")
    raw = read(tmp_path, SAMPLES[name], datum_latitude=45.001, datum_longitude=7)
    assert_allclose(raw.points, METRES - METRES[1], atol=0.002)
    assert raw.datum == (45.001, 7)


def test_a_distant_datum_is_refused(tmp_path):
    with pytest.raises(InputError, match="more than 200 km from the datum"):
        read(tmp_path, SAMPLES["degrees.csv"], datum_latitude=7, datum_longitude=45)


def test_the_grid_of_utm_is_shorter_than_the_ground_on_its_central_meridian(tmp_path):
    text = "lat,lon\n48,9\n48.01,9\n"
    plane, grid = (read(tmp_path, text, projection=name) for name in ("tangent", "utm"))
    assert grid.length / plane.length == pytest.approx(0.9996, abs=1e-7)


def test_a_high_datum_stretches_the_plane(tmp_path):
    low, high = (read(tmp_path, SAMPLES["degrees.csv"], datum_altitude=h) for h in (0, 3185))
    assert high.length / low.length == pytest.approx(1.0005, abs=2e-6)  # 3185 m of 6370 km


def test_a_path_may_cross_the_date_line(tmp_path):
    raw = read(tmp_path, "lat,lon\n0,179.9995\n0,-179.9995\n")
    assert_allclose(raw.points[1], [111.319, 0], atol=0.001)


def test_positions_before_the_first_fix_are_left_out_unless_the_path_is_there(tmp_path):
    assert_sample(read(tmp_path, "lat,lon\n0,0\n" + each("{lat},{lon}")))
    assert len(read(tmp_path, "lat,lon\n0,0\n0,0.001\n0,0.002\n").points) == 3


def test_half_a_datum_is_refused_and_an_unusable_one_is_mentioned(tmp_path):
    with pytest.raises(InputError, match="set both"):
        read(tmp_path, SAMPLES["degrees.csv"], datum_latitude=45)
    raw = read(tmp_path, SAMPLES["metres.csv"], datum_latitude=45, datum_longitude=7)
    assert "datum is not used" in raw.notes[0]
