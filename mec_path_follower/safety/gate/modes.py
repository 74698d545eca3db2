"""Every transition that the gate can make."""

from enum import Enum, auto

from ...records import State


class Mode(Enum):
    """The vehicle moves only in TRACKING."""

    OFF = auto()
    ARMED = auto()  # it has the operator's consent, and starts as soon as it can
    TRACKING = auto()
    FINISHED = auto()  # as ARMED, but it holds the vehicle at the end of the path
    FAULT = auto()


class Trigger(Enum):
    """What can happen to the gate."""

    ENABLE = auto()  # by the operator, and nothing stands in the way
    DISABLE = auto()
    START = auto()  # the inputs are sound, and there is a path that can be joined
    WITHDRAW = auto()  # the path is taken away
    ARRIVE = auto()
    FAIL = auto()


_STOPS = {Trigger.DISABLE: Mode.OFF, Trigger.FAIL: Mode.FAULT}

# A trigger that is not listed changes nothing, so a fault keeps its first cause.
TRANSITIONS = {
    Mode.OFF: {Trigger.ENABLE: Mode.ARMED, **_STOPS},
    Mode.ARMED: {Trigger.START: Mode.TRACKING, **_STOPS},
    Mode.TRACKING: {Trigger.ARRIVE: Mode.FINISHED, Trigger.WITHDRAW: Mode.ARMED, **_STOPS},
    Mode.FINISHED: {Trigger.START: Mode.TRACKING, Trigger.ENABLE: Mode.ARMED, **_STOPS},
    Mode.FAULT: {Trigger.ENABLE: Mode.ARMED},
}

ENABLED = (Mode.ARMED, Mode.TRACKING, Mode.FINISHED)
STATES = {
    Mode.OFF: State.IDLE,
    Mode.ARMED: State.IDLE,
    Mode.TRACKING: State.TRACKING,
    Mode.FINISHED: State.FINISHED,
    Mode.FAULT: State.FAULT,
}
