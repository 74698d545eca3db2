"""The library's records as Float64MultiArray, for the topics under ``internal/``.

An ament_python package cannot define messages. Numbers go in ``data``, text in the labels.
"""

from array import array
from math import isnan, nan
from typing import Any

from std_msgs.msg import Float64MultiArray as Record
from std_msgs.msg import MultiArrayDimension

from ...records import (
    Command,
    FrenetState,
    Preview,
    Progress,
    Proposal,
    Sample,
    State,
    Terms,
    Tracking,
)

__all__ = [
    "Record",
    "pack_command",
    "pack_proposal",
    "pack_tracking",
    "unpack_command",
    "unpack_proposal",
    "unpack_tracking",
]

_STATES = tuple(State)


def pack_tracking(tracking: Tracking) -> Record:
    """From the projector to the controller."""
    numbers = _sample(tracking.measurement, tracking.progress)
    near, far = tracking.curvature, tracking.far_curvature
    numbers += [tracking.speed, near.spacing, far.spacing, len(near.values)]
    return _record([*numbers, *near.values, *far.values], tracking.progress.problem)


def unpack_tracking(record: Record) -> Tracking:
    """The inverse of `pack_tracking`."""
    measurement, progress, (speed, near, far, count, *values) = _split_sample(record)
    split = int(count)
    previews = Preview(near, values[:split]), Preview(far, values[split:])
    return Tracking(measurement, progress, speed, *previews)


def pack_proposal(proposal: Proposal) -> Record:
    """From the controller to the gate."""
    numbers = _sample(proposal.measurement, proposal.progress)
    numbers += [proposal.effort, proposal.steering_angle, proposal.speed]
    numbers += [proposal.steering_estimate, proposal.plan.spacing]
    return _record(
        [*numbers, *proposal.terms, *proposal.plan.values],
        proposal.progress.problem,
        proposal.fault,
    )


def unpack_proposal(record: Record) -> Proposal:
    """The inverse of `pack_proposal`."""
    measurement, progress, (effort, angle, speed, estimate, spacing, *rest) = _split_sample(record)
    split = len(Terms._fields)
    plan, terms = Preview(spacing, rest[split:]), Terms(*rest[:split])
    return Proposal(
        measurement, progress, effort, angle, speed, estimate, plan, terms, _text(record, 1)
    )


def pack_command(command: Command) -> Record:
    """From the gate back to the controller."""
    numbers = [command.effort, command.steering_angle, command.speed]
    numbers += [_STATES.index(command.state), command.time, command.active]
    return _record(numbers, command.reason)


def unpack_command(record: Record) -> Command:
    """The inverse of `pack_command`."""
    effort, angle, speed, state, time, active = record.data
    return Command(effort, angle, speed, _STATES[int(state)], _text(record), time, bool(active))


def _sample(measurement: Sample, progress: Progress) -> list[float]:
    m, steering = measurement, measurement.steering_angle
    return [
        *(m.time, m.x, m.y, m.yaw, m.speed, m.yaw_rate, nan if steering is None else steering),
        *progress.frenet,
        progress.distance,
        *(progress.direction, progress.revision, progress.arrived, progress.refused),
        *(m.has_yaw, m.has_speed, m.has_yaw_rate),
        *(progress.remaining, progress.path_id, progress.waiting),
    ]


def _split_sample(record: Record) -> tuple[Sample, Progress, list[float]]:
    numbers = record.data.tolist()
    time, x, y, yaw, speed, yaw_rate, steering = numbers[:7]
    direction, revision, arrived, refused = map(int, numbers[11:15])
    frenet, distance, problem = FrenetState(*numbers[7:10]), numbers[10], _text(record)
    return (
        Sample(
            time,
            x,
            y,
            yaw,
            speed,
            yaw_rate,
            None if isnan(steering) else steering,
            *map(bool, numbers[15:18]),
        ),
        Progress(
            *(frenet, direction, revision, bool(arrived), problem, bool(refused), distance),
            remaining=numbers[18],
            path_id=int(numbers[19]),
            waiting=bool(numbers[20]),
        ),
        numbers[21:],
    )


def _record(numbers: list[float], *texts: str) -> Record:
    record = Record()
    record.data = array("d", numbers)
    if any(texts):
        record.layout.dim = [MultiArrayDimension(label=text) for text in texts]
    return record


def _text(record: Any, index: int = 0) -> str:
    return str(record.layout.dim[index].label) if record.layout.dim else ""
