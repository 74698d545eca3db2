"""Small path files of every text format, and a way to read them."""

import io
import json
import zipfile
from functools import cache, reduce
from operator import xor

import numpy as np

from mec_path_follower import load_config
from mec_path_follower.config.schema import with_values
from mec_path_follower.path.formats import read_path

DEGREES = [(45.0, 7.0), (45.001, 7.0), (45.001, 7.001)]
# At 45 degrees north, a degree of latitude is 111,132 m and one of longitude 78,847 m.
METRES = np.array([(0.0, 0.0), (0.0, 111.132), (78.846, 111.132)])


@cache
def _car():
    return load_config("car")


def read(folder, content, name="path.txt", **options):
    """Read ``content`` as a file, with the ``file.*`` keys in ``options``."""
    file = folder / name
    file.write_bytes(content.encode() if isinstance(content, str) else content)
    return read_path(file, with_values(_car(), {f"file.{k}": v for k, v in options.items()}))


def zipped(files, compression=zipfile.ZIP_DEFLATED):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", compression) as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return content.getvalue()


def each(template, separator="\n"):
    return separator.join(template.format(lat=lat, lon=lon) for lat, lon in DEGREES)


def sentence(body):
    return f"${body}*{reduce(xor, body.encode()):02X}\n"


def item(command, lat=0, lon=0, first=0, second=0, frame=3):
    return f"0\t0\t{frame}\t{command}\t{first}\t{second}\t0\t0\t{lat}\t{lon}\t100\t1\n"


FIXES = ["4500.000,N,00700.000,E", "4500.060,N,00700.000,E", "4500.060,N,00700.060,E"]
TRACK_POINTS = each('<trkpt lat="{lat}" lon="{lon}"><ele>3</ele></trkpt>')
KML_LINE = f"<LineString><coordinates>\n{each('{lon},{lat},0')}\n</coordinates></LineString>"
LINE_STRING = {"type": "LineString", "coordinates": [[lon, lat] for lat, lon in DEGREES]}
AOG_POINTS = "3\n0,0,0\n0,111.132,0\n78.846,111.132,1.571\n"

# Each holds the points in METRES.
SAMPLES = {
    "metres.csv": "x,y,speed_mps\n0,0,1\n0,111.132,2\n78.846,111.132,1\n",
    "degrees.csv": "GPS Latitude;GPS Longitude\n" + each("{lat};{lon}") + "\n",
    "poses.tum": "".join(f"{t}.5 {x} {y} 0 0 0 0.6 0.8\n" for t, (x, y) in enumerate(METRES)),
    "track.gpx": '<?xml version="1.0" encoding="UTF-8"?>\n'
    '<gpx version="1.1" xmlns="http://www.topografix.com/GPX/1/1">\n'
    f"<trk><name>Süd</name><trkseg>\n{TRACK_POINTS}\n</trkseg></trk></gpx>\n",
    "line.kml": f"<kml><Document><Placemark>{KML_LINE}</Placemark></Document></kml>\n",
    "line.geojson": json.dumps({"type": "Feature", "geometry": LINE_STRING}, indent=1),
    "log.nmea": "".join(
        sentence(f"GNGGA,12000{second}.00,{fix},4,12,0.8,300.0,M,47.0,M,,")
        + sentence(f"GNRMC,12000{second}.00,A,{fix},{10 + second},0.0,010124,,,R")
        for second, fix in enumerate(FIXES)
    ),
    "waypoints.yaml": "waypoints:\n" + each("- latitude: {lat}\n  longitude: {lon}") + "\n",
    "mission.waypoints": "QGC WPL 110\n" + "".join(item(16, *point) for point in DEGREES),
    "TASKDATA.XML": '<ISO11783_TaskData><PFD><GGP><GPN B="Süd" C="3"><LSG A="5">\n'
    + each('<PNT A="9" C="{lat}" D="{lon}"/>')
    + "\n</LSG></GPN></GGP></PFD></ISO11783_TaskData>\n",
    "solution.pos": "% pos mode: kinematic\n% GPST latitude(deg) longitude(deg) height(m) Q ns\n"
    + each("2026/05/14 10:00:00.000 {lat} {lon} 512.3 1 14")
    + "\n",
    "romea.txt": "WGS84\n45 7 0\n1\n3 3\n0 0 1\n0 111.132 1\n78.846 111.132 1\n",
    "romea.traj": json.dumps(
        {
            "version": "2",
            "origin": {"type": "WGS84", "coordinates": [45, 7, 0]},
            "points": {"columns": ["speed", "x", "y"], "values": [[1, *xy] for xy in METRES]},
            "sections": [0],
        },
        indent=1,
    ),
    "TrackLines.txt": f"$TrackLines\nCu 90°\n1.57\n5,5\n9,9\n0\n4\nTrue\n{AOG_POINTS}",
    "CurveLines.txt": f"$CurveLines\nHedge\n1.57\n{AOG_POINTS}",
    "RecPath.txt": "$RecPath\n3\n0,0,0,3.6,True\n0,111.132,1.571,7.2,True\n"
    "78.846,111.132,1.571,3.6,False\n",
}
