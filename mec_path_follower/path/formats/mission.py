"""MAVLink missions, and the "QGC WPL" text of Mission Planner and QGroundControl."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from math import inf, isnan, nan
from typing import Any, NamedTuple

import numpy as np

from ...config.file import FileConfig
from ...errors import InputError
from .cursor import Cursor
from .track import Track, check_count, number, pairs

HEADER = "QGC WPL"
INVENTED_HOME = (
    "home is left out: it lies 30 m north of the first waypoint, where QGroundControl puts it "
    "when none was set"
)

WAYPOINT, _LOITER, _LOITER_TIME, _RETURN_HOME, _SPLINE, _DELAY = 16, 17, 19, 20, 82, 93  # MAV_CMD
_JUMP, _CHANGE_SPEED, _SET_REVERSE = 177, 178, 194
_HOLDING = {WAYPOINT, _LOITER_TIME, _SPLINE}  # their first parameter is a wait
_CIRCLING = {18, 31}  # for some turns, or to an altitude
_GO_TO = {*_HOLDING, *_CIRCLING, _LOITER, 21, 22}  # land and take off too

_FIELDS = 12  # seq, current, frame, command, four parameters, lat, lon, alt, autocontinue
_GLOBAL_FRAMES = {0, 3, 5, 6, 10, 11}  # MAV_FRAME; they differ in altitude only
_SAME_SPEED, _DEFAULT_SPEED = -1.0, -2.0  # as a parameter of _CHANGE_SPEED
_NO_LIMIT = 100.0  # m/s, above any cruise speed
_INVENTED_NORTH, _SAME_DEGREE = 2.69796e-4, 3e-7  # degrees: 30 m on a sphere, and 3 cm
_LISTED = 3  # commands that are not carried out


class Item(NamedTuple):
    """One command, with its values as the file has them."""

    where: str
    command: Any
    frame: Any
    parameters: list[Any]  # the fifth and sixth are latitude and longitude
    line: int = 0

    def parameter(self, index: int, what: str) -> float:
        """Counted from 1, as MAVLink does. One that is left unset is 0."""
        value = self.parameters[index - 1]
        unset = value is None or (index < 5 and str(value).lower() == "nan")
        return 0.0 if unset else number(value, what, self.where)


@dataclass(slots=True)
class _Waypoint:
    line: int
    position: tuple[float, float]
    speed: float  # of the leg that ends here
    direction: float
    wait: float = nan


def read(text: str, options: FileConfig) -> list[Track]:
    """The first item of the text is home."""
    check_count(text.count("\n") - 1)
    return follow(_items(text), options)


def follow(items: Iterable[Item], options: FileConfig) -> list[Track]:
    """From the first place through the others, at the commanded speeds and with their holds."""
    waypoints: list[_Waypoint] = []
    speed, direction, waited, items = _NO_LIMIT, 1.0, nan, iter(items)
    ignored, changes = list[str](), list[str]()  # those that leave the way as it is, and not
    row = 0  # of the places
    for item in items:
        command = number(item.command, "the command", item.where)
        if command in _GO_TO and any(position := _position(item)):  # 0, 0 means "here"
            waypoints.append(_Waypoint(item.line, position, speed, direction, waited))
            waited = nan
            if row == 1 and _is_invented(*(each.position for each in waypoints)):
                waypoints[1].wait = waypoints[0].wait
                del waypoints[0]
                changes.append(INVENTED_HOME)
            row += 1
        if not isnan(wait := _wait(command, item, options)):
            if waypoints:
                waypoints[-1].wait = float(np.nansum([waypoints[-1].wait, wait]))
            else:
                waited = float(np.nansum([waited, wait]))
        elif command == _RETURN_HOME and waypoints:
            waypoints.append(_Waypoint(item.line, waypoints[0].position, speed, direction))
            if next(items, None):
                changes.append(f"{item.where}: the mission returns home; the rest is left out")
            break
        elif command == _CHANGE_SPEED and (wanted := _speed(item, speed)):
            speed = wanted
        elif command == _SET_REVERSE:
            direction = -1.0 if item.parameter(1, "the direction") == 1.0 else 1.0
        elif command == _JUMP:
            changes.append(f"{item.where}: the jump is not followed; path.laps repeats a loop")
        elif command in _CIRCLING:
            changes.append(f"{item.where}: the loiter is driven through, without its circles")
        elif command not in _GO_TO:
            ignored.append(f"{item.where}: command {command:g} is not carried out")
    if ignored[_LISTED:]:
        ignored[_LISTED:] = [f"{len(ignored[_LISTED:])} more commands are not carried out"]
    return [_track(waypoints, ignored + changes)] if len(waypoints) > 1 else []


def _items(text: str) -> Iterator[Item]:
    cursor = Cursor(text, None)
    cursor.text("the header")
    while cursor.peek():
        cells, line = cursor.text("an item").replace(",", " ").split(), cursor.line
        if not cells or cells[0].startswith("#"):
            continue
        if len(cells) != _FIELDS:
            raise InputError(f"line {line}: an item has {_FIELDS} fields, this has {len(cells)}")
        yield Item(f"line {line}", cells[3], cells[2], cells[4:11], line)


def _is_invented(home: tuple[float, float], first: tuple[float, float]) -> bool:
    north, east = home[0] - first[0], home[1] - first[1]
    return abs(north - _INVENTED_NORTH) < _SAME_DEGREE and abs(east) < _SAME_DEGREE


def _position(item: Item) -> tuple[float, float]:
    if item.parameters[4:6].count(None) == 1:
        raise InputError(f"{item.where}: latitude or longitude is missing")
    position = item.parameter(5, "latitude"), item.parameter(6, "longitude")
    frame = number(item.frame, "the frame", item.where)
    if frame not in _GLOBAL_FRAMES:
        raise InputError(f"{item.where}: frame {frame:g} is not one of latitude and longitude")
    return position


def _wait(command: float, item: Item, options: FileConfig) -> float:
    """Seconds for which the command stops the vehicle, as ArduPilot's Rover does; else NaN."""
    if command == _LOITER:
        return inf
    if command not in (*_HOLDING, _DELAY):
        return nan
    seconds = item.parameter(1, "the wait")
    if command == _DELAY and seconds < 0.0 and options.stops != "ignore":
        raise InputError(
            f"{item.where}: a delay until a time of day cannot be kept; give it in seconds, or "
            "set file.stops=ignore"
        )
    return max(seconds, 0.0) if seconds > 0.0 or command in (_LOITER_TIME, _DELAY) else nan


def _speed(item: Item, speed: float) -> float | None:
    """The limit from here on; None if it is a rate of climb, or no speed."""
    wanted = item.parameter(2, "the speed")
    if item.parameter(1, "the kind of speed") > 1.0:
        return None
    return wanted if wanted > 0.0 else {_SAME_SPEED: speed, _DEFAULT_SPEED: _NO_LIMIT}.get(wanted)


def _track(waypoints: list[_Waypoint], notes: list[str]) -> Track:
    lines = [point.line for point in waypoints if point.line]
    track = Track(pairs([point.position for point in waypoints]), True, lines=lines, notes=notes)
    speeds, directions = np.array([(leg.speed, leg.direction) for leg in waypoints[1:]]).T
    if speeds.min() < _NO_LIMIT:
        # A waypoint belongs to two legs, and keeps the limit of both.
        track.speeds = np.minimum(np.r_[speeds[0], speeds], np.r_[speeds, speeds[-1]])
    if directions.min() < 0.0:
        track.directions = np.r_[directions[0], directions]
    track.waits = np.array([point.wait for point in waypoints])
    return track
