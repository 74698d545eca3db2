"""What the name of a column, or of a waypoint's key, means."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from math import degrees, radians

from ...errors import InputError
from ...text import excerpt
from .track import SPEED_UNITS


def _by_word(meanings: dict[str, str]) -> dict[str, str]:
    return {word: meaning for meaning, words in meanings.items() for word in words.split()}


_ROLES = _by_word(
    {
        "x": "x tx px posx xpos east easting eastings utme utmx",
        "y": "y ty py posy ypos north northing northings utmn utmy",
        "lat": "lat latitude",
        "lon": "lon long lng longitude",
        "speed": "speed velocity vel v vx",
        "yaw": "yaw",
        "direction": "direction",
        "wait": "wait hold dwell pause delay",
    }
)
_UNITS = _by_word(
    {
        "m": "m meter meters metre metres",
        "mm": "mm",
        "cm": "cm",
        "km": "km",
        "ft": "ft feet",
        "deg": "deg degree degrees ° º dd",
        "rad": "rad radian radians",
        "m/s": "mps ms ms1",
        "km/h": "kmh kph kmph kmh1",
        "mph": "mph",
        "knots": "knots knot kn kt kts",
        "s": "s sec secs second seconds",
        "min": "min minutes",
    }
)
# Words that leave the meaning of a name as it is. Any other (x_error, wheel_speed) changes it.
_QUALIFIERS = re.compile(
    "gps|gnss|rtk|fix|wgs84|utm|enu|map|world|global|local|odom|field|pose|pos|position|point|"
    "location|translation|coords?|coordinates?|waypoints?|wp|path|ref|reference|target|vehicle|"
    "ground|decimal|in"
)
LENGTHS = {"m": 1.0, "mm": 0.001, "cm": 0.01, "km": 1000.0, "ft": 0.3048}
_ANGLES = {"deg": 1.0, "rad": degrees(1.0)}
_SCALES = {
    "x": LENGTHS,
    "y": LENGTHS,
    "lat": _ANGLES,
    "lon": _ANGLES,
    "yaw": {"rad": 1.0, "deg": radians(1.0)},
    "speed": SPEED_UNITS,
    "wait": {"s": 1.0, "min": 60.0, "m/s": 0.001},  # "ms" is taken for the latter
}
_WAIT_NAMES = [
    [verb, noun]
    for verb in ("wait", "waiting", "hold", "dwell", "pause", "stop")
    for noun in ("time", "duration")
]
_ABOUT_MOTION = {"stop", "wait", "hold", "dwell", "pause", "gear", "reverse"}
_MAX_NAME = 200  # characters; anything longer is prose

COORDINATES = (("x", "y"), ("lat", "lon"))


@dataclass(frozen=True, slots=True)
class Column:
    """A column whose meaning is known."""

    role: str  # x, y, lat, lon, speed, yaw, direction or wait
    index: int
    name: str
    unit: str | None
    rank: int  # the lowest wins a role: the user's word, a plain name, a qualified name

    @property
    def scale(self) -> float | None:
        """To metres, degrees of latitude, radians of yaw, m/s or s; None for a strange unit."""
        return 1.0 if self.unit is None else _SCALES.get(self.role, {}).get(self.unit)


def columns_in(names: Sequence[str]) -> list[Column]:
    """The columns that a header names."""
    columns = [column for entry in enumerate(names) if (column := _column(*entry))]
    if any(words_of(name)[:1] == ["vy"] for name in names):
        # Beside vy, vx may be a component along the map's axis and not the speed.
        return [column for column in columns if words_of(column.name)[0] != "vx"]
    return columns


def unheeded(names: Sequence[str], used: Iterable[Column]) -> list[str]:
    """Notes on the columns that seem to be about stops or gears, and are not used."""
    taken = {column.index for column in used}
    return [
        f"{excerpt(name)} is not used; file.columns can name it as wait, in seconds, or direction"
        for index, name in enumerate(names)
        if index not in taken and _ABOUT_MOTION.intersection(words_of(name))
    ]


def with_units(names: Sequence[str], row: Sequence[str]) -> list[str] | None:
    """The names with the units in the row below them, if that is a row of units."""
    units = [cell.strip(" ()[]-") for cell in row] + [""] * len(names)
    merged = [
        f"{name} ({unit})" if unit else name for name, unit in zip(names, units, strict=False)
    ]
    known = [c for c in columns_in(merged) if c.unit is None or c.unit in _UNITS.values()]
    return merged if has_coordinates(known) else None


def has_coordinates(columns: Sequence[Column]) -> bool:
    """Whether there is a pair among them that gives a position."""
    return any({column.role for column in columns}.issuperset(pair) for pair in COORDINATES)


def assign_roles(names: Sequence[str], option: str, prefer_degrees: bool) -> dict[str, Column]:
    """The column for each role, with one pair of coordinates; ``option`` is ``file.columns``."""
    stated = _stated_columns(option, names)
    taken = {column.index for column in stated}
    columns = stated + [column for column in columns_in(names) if column.index not in taken]
    if not has_coordinates(columns):
        raise InputError(
            f"no x and y, or latitude and longitude, among {excerpt(option or ', '.join(names))}; "
            "name the columns in order with file.columns, such as _,x,y or lat,lon"
        )
    roles = {column.role: column for column in sorted(columns, key=lambda c: -c.rank)}
    pairs = [pair for pair in COORDINATES if roles.keys() >= set(pair)]
    pair = min(pairs[:: -1 if prefer_degrees else 1], key=lambda pair: roles[pair[0]].rank > 0)
    for role in pair:
        rivals = [c for c in columns if c.role == role and c.rank == roles[role].rank]
        if len(rivals) > 1:
            raise InputError(
                f"columns {rivals[0].index + 1} and {rivals[1].index + 1} could both be {role}; "
                f"choose with file.columns, such as {pair[0]}=1,{pair[1]}=2"
            )
    return {
        role: roles[role] for role in (*pair, "speed", "yaw", "direction", "wait") if role in roles
    }


def _stated_columns(option: str, names: Sequence[str]) -> list[Column]:
    columns = []
    lowered = [name.strip().lower() for name in names]
    for index, entry in enumerate(option.split(",") if option.strip() else []):
        meaning, by_name, target = (part.strip().lower() for part in entry.partition("="))
        if by_name and target in lowered:
            index = lowered.index(target)
        elif by_name and re.fullmatch("[1-9][0-9]{0,5}", target):
            index = int(target) - 1
        elif by_name:
            raise InputError(f"file.columns: there is no column {excerpt(target)}")
        if column := _column(index, meaning):
            # The header keeps its say on the unit: x=east_mm is in millimetres.
            unit = unit_in(words_of(names[index])) if index < len(names) else None
            unit = column.unit or (unit if unit in _SCALES.get(column.role, ()) else None)
            columns.append(replace(column, unit=unit, rank=0))
        elif by_name:
            raise InputError(f"file.columns: {excerpt(meaning)} is none of {', '.join(_SCALES)}")
    return columns


def words_of(name: str) -> list[str]:
    """In lower case, with a unit of speed as one word."""
    name = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name[:_MAX_NAME]).lower()
    name = re.sub(r"(°|\bdeg\w*) ?[ne]\b", "deg", name).replace("gps", "gps ")  # °N; gpslat
    name = re.sub(
        r"(?<![a-z])(k?m)[ _/]*(?:per[ _]|p[ _])?([sh])(?:ec|r)?\b(?:\^?-1)?", r"\1\2", name
    )
    return re.findall(r"[^\W_º]+|[°º]", name)


def unit_in(words: list[str]) -> str | None:
    """The unit that the last of a name's words stands for."""
    return _UNITS.get(words[-1]) if words else None


@lru_cache(maxsize=1024)
def _column(index: int, name: str) -> Column | None:
    words = words_of(name)
    unit = unit_in(words)
    if unit:
        words = words[: -2 if words[2:] and unit_in(words[:-1]) == unit else -1]  # wait_s (s)
    elif bracket := re.fullmatch(r"(.+)[(\[](.+)[)\]]\s*", name[:_MAX_NAME]):
        words = words_of(bracket[1])
        unit = None if _QUALIFIERS.fullmatch(bracket[2].lower()) else bracket[2]
    if words[-2:-1] in (["position"], ["fix"]):  # a message's field: /robot/odom/pose/position/x
        words = words[-2:]
    core = [word for word in words if not _QUALIFIERS.fullmatch(word)]
    if core in _WAIT_NAMES:
        core = ["wait"]
    if not words and unit in SPEED_UNITS and name.strip().lower() != "ms":
        core = ["speed"]  # a column named only mps or km/h
    if len(core) != 1 or core[0] not in _ROLES:
        return None
    if unit in _SCALES["wait"] and unit not in SPEED_UNITS and _ROLES[core[0]] != "wait":
        return None  # x_min, speed_min
    return Column(_ROLES[core[0]], index, name.strip(), unit, rank=1 if len(words) < 2 else 2)
