"""Every transition that the gate can make."""

from enum import Enum, auto

from ...records import State


class Mode(Enum):
    """The vehicle moves only in TRACKING."""

    OFF = auto()
    ARMED = auto()  # it has the operator's consent, and starts as soon as it can
    TRACKING = auto()
    PAUSED = auto()  # it holds the vehicle, and waits for the pose to recover
    FINISHED = auto()  # as ARMED, but it holds the vehicle at the end of the path
    FAULT = auto()


class Trigger(Enum):
    """What can happen to the gate."""

    ENABLE = auto()  # by the operator, and nothing stands in the way
    DISABLE = auto()  # by the operator, or by a driver who takes the vehicle away
    START = auto()  # the inputs are sound, and there is a path that can be joined
    WITHDRAW = auto()  # the path is taken away
    ARRIVE = auto()
    POSE_LOST = auto()  # only with `safety.resume_within`
    POSE_BACK = auto()
    FAIL = auto()


_STOPS = {Trigger.DISABLE: Mode.OFF, Trigger.FAIL: Mode.FAULT}

# A trigger that is not listed changes nothing, so a fault keeps its first cause.
TRANSITIONS = {
    Mode.OFF: {Trigger.ENABLE: Mode.ARMED, **_STOPS},
    Mode.ARMED: {Trigger.START: Mode.TRACKING, **_STOPS},
    Mode.TRACKING: {
        Trigger.ARRIVE: Mode.FINISHED,
        Trigger.WITHDRAW: Mode.ARMED,
        Trigger.POSE_LOST: Mode.PAUSED,
        **_STOPS,
    },
    Mode.PAUSED: {Trigger.POSE_BACK: Mode.ARMED, Trigger.ENABLE: Mode.ARMED, **_STOPS},
    Mode.FINISHED: {Trigger.START: Mode.TRACKING, Trigger.ENABLE: Mode.ARMED, **_STOPS},
    Mode.FAULT: {Trigger.ENABLE: Mode.ARMED},
}

ENABLED = (Mode.ARMED, Mode.TRACKING, Mode.PAUSED, Mode.FINISHED)
STATES = {
    Mode.OFF: State.IDLE,
    Mode.ARMED: State.IDLE,
    Mode.TRACKING: State.TRACKING,
    Mode.PAUSED: State.IDLE,
    Mode.FINISHED: State.FINISHED,
    Mode.FAULT: State.FAULT,
}
