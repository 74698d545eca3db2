"""Runs the stages of the check in their order."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from ...config import Config
from ...config.schema import with_values
from ...errors import InputError
from ...recording.signals import Signal
from ..lags import ROW_TIME, Movement
from .findings import Finding
from .gate import check_gate
from .mounting import check_mounting
from .pose import check_heading, check_noise, movement_of
from .rates import check_speed, check_turns, check_yaw_rate
from .replay import Drive, replay
from .steering import check_steering
from .timing import check_stamps, check_stream
from .topics import Source, survey
from .wiring import check_other_sources, check_pose_source

_LEAST_DRIVING = 2.0  # s of motion, clear of gaps and ends, from which signals are compared
_ENOUGH = 8.0  # s of motion, without which a pass means little
_LEAST_STEERING = 0.02  # rad: the standard deviation of the angle that the turns needed
_FASTEST = 100.0  # m/s
_ADVICE = "Drive forwards for a minute, through curves to both sides and at a changing speed"


class Checkup:
    """What ``source`` shows of a vehicle, and its configuration with the findings' keys."""

    def __init__(self, source: Source, config: Config) -> None:
        self.config, self.survey = config, survey(source)
        self.findings: list[Finding] = []
        self._source = source
        self._add(check_pose_source(self.survey, self.config))
        self._add(check_other_sources(self.survey, self.config))
        self._add(check_stamps(self.survey, self.config))
        self._add(check_mounting(source, self.survey, self.config))
        drive = self._replay()
        self._add(check_stream(drive, self.config))
        unmended = self.config
        self._check_signals(drive)
        self._add(_judge_mirror(unmended, self.config))
        self._add(check_gate("gate", drive, unmended))
        if self.config != unmended:
            self._add(check_gate("gate, with the keys", self._replay(), self.config))

    @property
    def problems(self) -> list[Finding]:
        """The findings that are not passes."""
        return [finding for finding in self.findings if not finding.ok]

    def _check_signals(self, drive: Drive) -> None:
        course = movement_of(replace(drive, yaw=Signal.of([])), self.config)
        if (pace := float(np.percentile(np.abs(course.speed), 75))) > _FASTEST:
            text = f"the pose moves at {pace:.0f} m/s: it is not in metres, or its stamps are wrong"
            self._add([Finding("drive", False, text)])
            return
        moves, turns = _excitation(drive, course, self.config)
        self._add(_judge_drive(course, moves, turns))
        if moves:
            before = self.config
            self._add(check_heading(drive, self.config))
            drive = drive if self.config == before else self._replay()
        movement = movement_of(drive, self.config)
        self._add(check_noise(drive, movement, self.config))
        if moves:
            self._add(check_speed(drive, movement, self.config))
        if turns:
            self._add(check_yaw_rate(drive, movement, self.config))
            self._add(check_steering(drive, movement, self.config))
            self._add(check_turns(drive, movement, self.config))

    def _replay(self) -> Drive:
        return replay(self._source, self.survey, self.config)

    def _add(self, findings: Iterable[Finding]) -> None:
        for finding in findings:
            try:
                self.config = with_values(self.config, finding.keys)
            except InputError as error:  # a measure that no vehicle can have
                finding = Finding(finding.subject, False, f"{finding.text}; but {error}")
            self.findings.append(finding)


def _excitation(drive: Drive, course: Movement, config: Config) -> tuple[bool, bool]:
    """Whether the vehicle moved, and whether it turned, enough to compare signals by."""
    rows = course.line.rows(drive.x, course.moving)
    if len(rows) * ROW_TIME < _LEAST_DRIVING:
        return False, False
    steering = np.arctan(config.vehicle.wheelbase * course.yaw_rate[rows] / course.speed[rows])
    return True, bool(np.std(steering) > _LEAST_STEERING)


def _judge_mirror(before: Config, after: Config) -> Iterator[Finding]:
    """Two witnesses against the pose: in a mirrored world, the keys would steer the wrong way."""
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
    text = f"{time[-1] - time[0]:.0f} s at up to {np.percentile(speed, 98):.1f} m/s"
    is_short = not moves or np.ptp(time[course.moving]) < _ENOUGH
    if is_short or not turns:
        text += f": too little {'motion' if is_short else 'steering'} to judge by. {_ADVICE}"
    yield Finding("drive", turns and not is_short, text)
