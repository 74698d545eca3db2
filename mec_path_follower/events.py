"""What can be amiss, as typed events. `safety.wording` puts them into words."""

from enum import Enum
from typing import Any, NamedTuple


class Code(str, Enum):
    """The kind of an event. A fault's value is `Command.fault`, and stays the same in future."""

    # Why the vehicle stands although nothing is wrong
    NOT_ENABLED = "not_enabled"
    NO_ODOMETRY_YET = "no_odometry_yet"
    NO_PATH = "no_path"
    EMPTY_PATH = "empty_path"
    SPEED_CAP_ZERO = "speed_cap_zero"
    OBSTACLE = "obstacle"
    PLANNED_STOP = "planned_stop"
    JOINING = "joining"
    POSE_PAUSE = "pose_pause"
    DRIVEN_AWAY = "driven_away"
    ARRIVED = "arrived"
    INTERRUPTED = "interrupted"

    # The operator, the kit and the nodes
    ESTOP = "estop"
    OVERRIDE = "override"
    STILL_ON = "still_on"
    NO_HEARTBEAT = "no_heartbeat"
    SIGNAL_UNKNOWN = "signal_unknown"
    NO_ADAPTER = "no_adapter"
    GATE_SILENT = "gate_silent"
    KIT_SILENT = "kit_silent"
    KIT_FAULT = "kit_fault"
    KIT_NOT_ENGAGED = "kit_not_engaged"
    KIT_DISENGAGED = "kit_disengaged"
    GEAR_STUCK = "gear_stuck"
    NO_PATH_SIGNAL = "no_path_signal"
    NO_REVERSE_GEAR = "no_reverse_gear"
    SHUTDOWN = "shutdown"

    # The inputs
    ODOMETRY_SILENT = "odometry_silent"
    STEERING_SILENT = "steering_silent"
    PROJECTOR_SILENT = "projector_silent"
    LOCALISATION_SILENT = "localisation_silent"
    NO_TRANSFORM = "no_transform"
    FROZEN_STAMPS = "frozen_stamps"
    STALE_STAMPS = "stale_stamps"
    FUTURE_STAMPS = "future_stamps"
    TIME_BACKWARDS = "time_backwards"
    CLOCK_STALLED = "clock_stalled"
    NON_FINITE_INPUT = "non_finite_input"
    FROZEN_POSE = "frozen_pose"
    POSITION_JUMP = "position_jump"
    HEADING_JUMP = "heading_jump"
    TRANSFORM_JUMP = "transform_jump"
    UNCERTAIN_POSE = "uncertain_pose"
    NO_FIX = "no_fix"
    NO_HEADING = "no_heading"
    NO_SPEED = "no_speed"
    BAD_SPEED = "bad_speed"
    BAD_HEADING = "bad_heading"
    BAD_YAW_RATE = "bad_yaw_rate"
    BAD_STEERING_ANGLE = "bad_steering_angle"

    # The path
    PATH_REFUSED = "path_refused"
    PATH_DONE = "path_done"
    JOB_FORGOTTEN = "job_forgotten"
    FAR_FROM_PATH = "far_from_path"
    FACING_AWAY = "facing_away"
    TWO_PLACES = "two_places"
    ROW_IN_THE_WAY = "row_in_the_way"
    FAR_FROM_START = "far_from_start"
    START_BEYOND_END = "start_beyond_end"
    LEFT_PATH = "left_path"
    MISSED_END = "missed_end"
    PAST_THE_END = "past_the_end"

    # The controller
    CONTROLLER_SILENT = "controller_silent"
    NON_FINITE_COMMAND = "non_finite_command"
    OSCILLATION = "oscillation"
    LAW_FAILED = "law_failed"
    NO_REVERSE = "no_reverse"

    # The vehicle
    STEERING_STUCK = "steering_stuck"
    NO_PROGRESS = "no_progress"
    TOO_FAST = "too_fast"
    WRONG_WAY = "wrong_way"
    NOT_STOPPING = "not_stopping"

    # Warnings
    OTHER_PUBLISHER = "other_publisher"
    NO_PARK_STATE = "no_park_state"
    NOT_PARKED = "not_parked"
    KIT_CLIPS = "kit_clips"
    KIT_NEEDS = "kit_needs"
    NO_COLLISION_MONITOR = "no_collision_monitor"
    JOB_RESUMED = "job_resumed"
    JOB_NOT_RESUMED = "job_not_resumed"
    PATH_LEFT_OUT = "path_left_out"
    STATE_SET_ASIDE = "state_set_aside"
    POSE_DEGRADED = "pose_degraded"
    POSE_ELSEWHERE = "pose_elsewhere"
    IMU_UPSIDE_DOWN = "imu_upside_down"
    UNSET_FIELD = "unset_field"
    IMPLEMENT_SILENT = "implement_silent"
    IMPLEMENT_MISPLACED = "implement_misplaced"
    SPEED_CAP_IGNORED = "speed_cap_ignored"
    SPEED_CAP_INVALID = "speed_cap_invalid"
    STEERING_LIMITED = "steering_limited"
    STEERING_SATURATED = "steering_saturated"
    WEAK_STEERING = "weak_steering"
    NEAR_GRIP = "near_grip"
    LARGE_CRAB = "large_crab"
    CALIBRATION_SET_ASIDE = "calibration_set_aside"
    GAINS_REDUCED = "gains_reduced"

    def __str__(self) -> str:
        return self.value


class Event(NamedTuple):
    """Decisions read the code. The figures, numbers or names, are only for its wording."""

    code: Code
    figures: tuple[Any, ...] = ()
