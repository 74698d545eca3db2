"""The reasons for which the gate stops a vehicle."""

from enum import Enum

NOT_ENABLED = "not enabled"  # the reason for being idle without the operator's consent


class Fault(str, Enum):
    """Each value opens the ``reason`` of the commands that follow it."""

    ODOMETRY_SILENT = "odometry is silent"
    CONTROLLER_SILENT = "the controller is silent"
    STEERING_SILENT = "the steering sensor is silent"
    FROZEN_STAMPS = "odometry stamps are frozen"
    STALE_STAMPS = "odometry stamps are stale"
    FUTURE_STAMPS = "odometry stamps lie in the future"
    FROZEN_POSE = "the pose is frozen although the vehicle moves"
    NO_HEADING = "the pose has no heading yet; drive a few metres forwards, so that it is learnt"
    NO_SPEED = "the speed is not reported, and not yet known from the pose"
    NON_FINITE_INPUT = "the input is non-finite"
    NON_FINITE_COMMAND = "the controller's command is non-finite"
    POSITION_JUMP = "the position has jumped"
    HEADING_JUMP = "the position has jumped: its heading, which may be in degrees, has leapt"
    UNCERTAIN_POSE = "the pose's stated uncertainty is above safety.max_position_sigma"
    NO_FIX = "the receiver has no fix, so the pose is uncertain"
    TIME_BACKWARDS = "time runs backwards"
    LEFT_PATH = "the vehicle has left the path"
    MISSED_END = "the path ended before the vehicle had joined it"
    STEERING_STUCK = "the steering does not follow its command"
    PAST_THE_END = "the vehicle has run past the end"
    NO_PROGRESS = "the vehicle makes no progress"
    TOO_FAST = "the vehicle is too fast"
    WRONG_WAY = "the vehicle moves the wrong way"
    NOT_STOPPING = "the vehicle does not stop"
    JOB_FORGOTTEN = "the projector has restarted, and would drive the finished path again"
    NO_HEARTBEAT = "the heartbeat on estop is missing (ros.estop_heartbeat)"
    ESTOP = "estop"
    OVERRIDE = "override by the driver"

    def __str__(self) -> str:
        return self.value


JUMPS = (Fault.POSITION_JUMP, Fault.HEADING_JUMP)
