"""Plans of QGroundControl (.plan): a MAVLink mission and its geofence, in JSON."""

from collections.abc import Iterator
from typing import Any

from ...config.file import FileConfig
from ...errors import InputError
from ...geodesy import Datum, circle
from ...text import excerpt
from ..raw import Fence
from .json_tree import member, number_rows
from .mission import INVENTED_HOME, WAYPOINT, Item, follow
from .track import Track, check_count, number

_PARAMETERS = 7
_MOST_CIRCLES = 100
_DEGREES = {"latitude": 0, "longitude": 1}


def read(document: dict[str, Any], text: str, options: FileConfig) -> list[Track]:
    """From the planned home through the items, with the rows of surveys and corridor scans."""
    mission = member(document, "mission", dict)
    items: list[Item] = []
    for index, entry in enumerate(member(mission, "items", list), 1):
        items += _items(entry, f"item {index}")
        check_count(len(items))
    home = mission.get("plannedHomePosition")
    notes = []
    if isinstance(home, list) and any(home[:2]):
        notes.append("the path starts at the planned home")
        items.insert(0, Item("the home position", WAYPOINT, 0, [0, 0, 0, 0, *home, "", ""]))
    tracks = follow(items, options)
    for track in tracks:
        track.notes += notes * (INVENTED_HOME not in track.notes)
        track.fences = list(_fences(document.get("geoFence"), text)) if options.boundary else []
    return tracks


def _items(entry: Any, where: str) -> Iterator[Item]:
    if not isinstance(entry, dict):
        raise InputError(f"{where} is not an object")
    if "TransectStyleComplexItem" in entry:
        for inner in member(entry["TransectStyleComplexItem"], "Items", list):
            yield from _items(inner, where)
    elif entry.get("type") == "ComplexItem":
        raise InputError(
            f"{where}: the plan holds no waypoints for its {excerpt(entry.get('complexItemType'))}"
            "; replace it with a survey or with waypoints"
        )
    else:
        values = member(entry, "params", list)
        if "coordinate" in entry:  # as QGroundControl 3.2 wrote it
            values = values[:4] + member(entry, "coordinate", list)
        if len(values) != _PARAMETERS:
            raise InputError(f'{where}: "params" must hold {_PARAMETERS} values')
        yield Item(where, entry.get("command"), entry.get("frame"), values)


def _fences(tree: Any, text: str) -> Iterator[Fence]:
    if not isinstance(tree, dict):
        return
    tree = {"polygons": [tree] if "polygon" in tree else [], "circles": []} | tree  # one, of old
    for entry in member(tree, "polygons", list):
        corners = number_rows(member(entry, "polygon", list), _DEGREES, text)
        yield Fence(corners, bool(entry.get("inclusion", True)))
    if len(circles := member(tree, "circles", list)) > _MOST_CIRCLES:
        raise InputError(f"its geofence has more than the limit of {_MOST_CIRCLES} circles")
    for entry in circles:
        shape = member(entry, "circle", dict)
        ((latitude, longitude),) = number_rows([shape.get("center")], _DEGREES, text)
        radius = number(shape.get("radius"), "the radius", "the geofence")
        if abs(latitude) > 90.0:
            raise InputError("the geofence: latitude must be within ±90 degrees")
        yield Fence(circle(Datum(latitude, longitude), radius), bool(entry.get("inclusion", True)))
