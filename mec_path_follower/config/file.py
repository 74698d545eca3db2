"""How a path file is read, where the file itself leaves that open."""

from dataclasses import dataclass
from typing import Literal

from .keys import setting


@dataclass(frozen=True, slots=True)
class FileConfig:
    """Answers to what a file does not say."""

    columns: str = setting(
        "", "a table's columns in order (_,x,y,speed), or by name or number (x=east,y=3)"
    )
    signals: str = setting(
        "", "further columns whose values come out along the path, by name or number (lift,row=4)"
    )
    curve: str = setting("", "which of several curves in a file: its name, or its number from 1")
    topic: str = setting("", "which topic of a bag: a pose, a fix or a Path")
    speed_unit: Literal["auto", "m/s", "km/h", "mph", "knots", "ignore"] = setting(
        "auto", "of speeds for which the file gives no unit; ignore: use no speed from the file"
    )
    stops: Literal["auto", "obey", "ignore"] = setting(
        "auto", "at a file's waits and speeds of 0; auto: not at the zeros of a recorded drive"
    )
    boundary: bool = setting(True, "keep inside the field boundary or geofence of the file")
    datum_latitude: float | None = setting(
        None, "degrees north of x = y = 0; unset: the file's origin or first point", -90.0, 90.0
    )
    datum_longitude: float | None = setting(None, "degrees east of x = y = 0", -180.0, 180.0)
    datum_altitude: float = setting(
        0.0, "m above the WGS 84 ellipsoid, of the datum and the path", -1000.0, 10000.0
    )
    projection: Literal["tangent", "utm"] = setting(
        "tangent", "of degrees to metres about the datum; utm: as robot_localization by default"
    )
