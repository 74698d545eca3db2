"""Runs the stages of the check in their order."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np
from scipy.ndimage import maximum_filter1d

from ...config import Config
from ...config.schema import with_values
from ...errors import InputError
from ...recording.csv_log import CsvLog
from ...recording.log import Log
from ...recording.reader import Recording, read_log
from ...recording.signals import Signal, Signals
from ..lags import MOVING, ROW_TIME, Movement
from .findings import Finding
from .gate import check_gate
from .kind import check_kind
from .mounting import check_mounting
from .pedals import check_pedals
from .pose import check_heading, check_noise, movement_of
from .rates import check_speed, check_turns, check_yaw_rate
from .steering import check_steering
from .timing import check_stamps, check_stream
from .topics import Survey, survey
from .wiring import check_other_sources, check_pose_source

_LEAST_POSES = 10
_LEAST_DRIVING = 2.0  # s of motion, clear of gaps and ends, from which signals are compared
_ENOUGH = 8.0  # s of motion, without which a pass means little
_LEAST_STEERING = 0.02  # rad: the standard deviation of the angle that the turns needed
_LEAST_CORNERING = 0.25  # m/s^2, likewise: at speed that needs less steering, and will do
_LONGEST = 1800  # s over which signals are compared
_FASTEST = 100.0  # m/s
_ADVICE = "Drive forwards for a minute, through curves to both sides and at a changing speed"
_UNPLACED = Finding(
    "pose",
    True,
    "none. The speed, and the sense of the yaw, are taken as they are; the pose's rate, noise and "
    "lag and the gate's objections cannot be told",
)


class Checkup:
    """What a log shows of a vehicle, and its configuration with the findings' keys."""

    def __init__(self, log: Log, with_gate: bool = True) -> None:
        self.config, self.survey, self._log = log.config, Survey(), log
        self.findings: list[Finding] = []
        starts: list[float] = []
        if isinstance(log.source, CsvLog):
            starts = log.source.starts
        else:
            self.survey = survey(log.source)
            self._add(check_pose_source(self.survey, self.config))
            self._add(check_other_sources(self.survey, self.config))
            self._add(check_stamps(self.survey, self.config))
            self._add(check_mounting(log.source, self.survey, self.config))
        self._drive: Recording | None = None
        drive = self._read()
        with_gate &= drive.has_position
        self._add(check_stream(drive, starts, self.config) if drive.has_position else [_UNPLACED])
        unmended = self.config
        objections = list(check_gate("gate", drive, starts, unmended)) if with_gate else []
        del drive  # hours of it must not be held twice
        count = len(self.findings)
        self._check_signals()
        if kind := self._find_kind(unmended):  # all that was found assumed the wrong one
            self.config, self.findings = unmended, self.findings[:count]
            self._add(kind)
            self._check_signals()
        self._add([*_judge_mirror(unmended, self.config), *objections])
        if with_gate and self.config != unmended:
            self._add(check_gate("gate, with the keys", self._read(), starts, self.config))

    @property
    def problems(self) -> list[Finding]:
        """The findings that are not passes."""
        return [finding for finding in self.findings if not finding.ok]

    def _check_signals(self) -> None:
        course = movement_of(self._excerpt().signals._replace(yaw=Signal.of([])), self.config)
        if (pace := float(np.percentile(np.abs(course.speed), 75))) > _FASTEST:
            text = f"the pose moves at {pace:.0f} m/s: it is not in metres, or its stamps are wrong"
            self._add([Finding("drive", False, text)])
            return
        moves, turns = _excitation(self._excerpt().signals, course, self.config)
        self._add(_judge_drive(course, moves, turns))
        if moves and self._excerpt().has_position:
            self._add(list(check_heading(self._excerpt().signals, self.config)))
        drive = self._excerpt()
        signals, movement = drive.signals, movement_of(drive.signals, self.config)
        if drive.has_position:
            self._add(check_noise(signals, drive.table[:, -1], movement, self.config))
        if moves and drive.has_position:
            self._add(check_speed(signals, movement, self.config))
        self._add(check_pedals(signals, self.config))
        if turns:
            self._add(check_yaw_rate(signals, movement, self.config))
            self._add(check_steering(drive, movement, self.config))
            self._add(check_turns(signals, movement, self.config))

    def _find_kind(self, stated: Config) -> list[Finding]:
        signals = self._excerpt().signals
        movement = movement_of(signals, self.config)
        return list(check_kind(signals.steering_angle, movement, stated, self.config))

    def _excerpt(self) -> Recording:
        """Of a long log, the first motion: more would only take time and memory."""
        drive = self._read()
        x, y = drive.signals[:2]
        seconds = np.unique(np.floor(x.time))
        steps = np.hypot(*(each.at(seconds + 1.0) - each.at(seconds) for each in (x, y)))
        if len(seconds) <= _LONGEST:
            return drive
        kept = seconds[np.argsort(~maximum_filter1d(steps > MOVING, 5), kind="stable")[:_LONGEST]]
        signals = Signals(*(each.during(kept) for each in drive.signals))
        joints = {name: each.during(kept) for name, each in drive.joints.items()}
        return replace(drive, signals=signals, joints=joints)

    def _read(self) -> Recording:
        """The log under the keys so far."""
        read = self._drive and (self._drive.config.ros, self._drive.config.vehicle)
        if self._drive is None or read != (self.config.ros, self.config.vehicle):
            self._drive = None
            self._drive = read_log(self._log, self.config, every_joint=True)
        if (usable := len(self._drive.signals.x.time)) < _LEAST_POSES:
            roles = self.survey.roles(self.config)
            raise InputError(
                f"{roles.get('odom') or roles.get('tf', 'it')} holds {usable} usable poses among "
                f"{len(self._drive.table)}: the others lack a fix, a finite position or a newer "
                "stamp. Wait for a fix, or set ros.odom_topic"
            )
        return self._drive

    def _add(self, findings: Iterable[Finding]) -> None:
        for finding in findings:
            try:
                self.config = with_values(self.config, finding.keys)
            except InputError as error:  # a measure that no vehicle can have
                finding = Finding(finding.subject, False, f"{finding.text}; but {error}")
            self.findings.append(finding)


def _excitation(drive: Signals, course: Movement, config: Config) -> tuple[bool, bool]:
    """Whether the vehicle moved, and whether it turned, enough to compare signals by."""
    rows = course.line.rows(drive.x, course.moving)
    if len(rows) * ROW_TIME < _LEAST_DRIVING:
        return False, False
    steering = np.arctan(config.vehicle.wheelbase * course.yaw_rate[rows] / course.speed[rows])
    cornering = (course.yaw_rate * course.speed)[rows]
    return True, bool(np.std(steering) > _LEAST_STEERING or np.std(cornering) > _LEAST_CORNERING)


def _judge_mirror(before: Config, after: Config) -> Iterator[Finding]:
    """Two signals against the pose: in a mirrored world, the keys would steer the wrong way."""
    old, new = before.ros, after.ros
    if old.yaw_rate_scale * new.yaw_rate_scale < 0.0 and old.position_gain * new.position_gain < 0:
        text = (
            "yaw rate and steering both turn against it, so it may be the one that is mirrored, "
            "with x north and y east. Unless a left turn goes anticlockwise in RViz, mend the "
            "pose, and drop the keys above"
        )
        yield Finding("pose's sense", False, text)


def _judge_drive(course: Movement, moves: bool, turns: bool) -> Iterator[Finding]:
    time, speed = course.line.time, np.abs(course.speed)
    seconds = len(np.unique(np.floor(time - time[0]))) - 1  # without the gaps
    text = f"{seconds} s at up to {np.percentile(speed, 98):.1f} m/s"
    is_short = not moves or np.ptp(time[course.moving]) < _ENOUGH
    if is_short or not turns:
        text += f": too little {'motion' if is_short else 'steering'} to judge by. {_ADVICE}"
    yield Finding("drive", turns and not is_short, text)
