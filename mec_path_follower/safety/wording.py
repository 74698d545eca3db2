"""The words for each event. Nothing is decided here, and nothing is decided from them."""

from collections.abc import Callable

from ..events import Code, Event
from . import diagnosis

_DRIVER = "if someone else sets the speed, set speed.control to driver"
_SPEEDS = "its speed is {:.2f} m/s, not {:.2f}"

# A format for the event's figures, or a function of them.
_WORDS: dict[Code, str | Callable[..., str]] = {
    Code.NOT_ENABLED: "not enabled",
    Code.NO_ODOMETRY_YET: "waiting for odometry",
    Code.NO_PATH: "no path has been given",
    Code.EMPTY_PATH: "the path is empty",
    Code.SPEED_CAP_ZERO: "paused: max_speed is 0",
    Code.OBSTACLE: "paused: held by the collision monitor",
    Code.PLANNED_STOP: "waiting at a planned stop",
    Code.POSE_PAUSE: "paused, and will go on by itself if the pose recovers (safety.resume_within)",
    Code.DRIVEN_AWAY: "not enabled any more, since someone else has driven the vehicle away",
    Code.ARRIVED: "reached the end of the path",
    Code.INTERRUPTED: "interrupted",
    Code.ESTOP: "estop",
    Code.OVERRIDE: "override by the driver",
    Code.STILL_ON: lambda code: f"{describe(Event(code))} is still on",
    Code.NO_HEARTBEAT: "the heartbeat on estop is missing (ros.estop_heartbeat)",
    Code.SIGNAL_UNKNOWN: "{} may be on: it is latched with best effort, which hides what was sent "
    "before the gate started; publish it again, or make its publisher reliable",
    Code.NO_ADAPTER: "the adapter has not started",
    Code.GATE_SILENT: "the gate has fallen silent",
    Code.KIT_SILENT: lambda topic, kind=None: (
        "the kit is silent: "
        + (
            f"no usable {kind} has come on {topic}"
            if kind
            else f"its reports on {topic} have stopped"
        )
    ),
    Code.KIT_FAULT: "the kit has a fault: {}",
    Code.KIT_NOT_ENGAGED: "the kit does not engage; switch it to autonomous driving first",
    Code.KIT_DISENGAGED: "the kit has disengaged",
    Code.GEAR_STUCK: "the kit does not change gear or release its parking brake, or the vehicle "
    "does not come to rest for it",
    Code.NO_PATH_SIGNAL: "the mapping needs the signal {!r}, which the path lacks; name it in "
    "file.signals, or give its field a value for 'stopped'",
    Code.NO_REVERSE_GEAR: "the path goes in reverse, but the mapping commands no gear",
    Code.SHUTDOWN: "the gate is shutting down",
    Code.ODOMETRY_SILENT: "odometry is silent",
    Code.STEERING_SILENT: "the steering sensor is silent",
    Code.PROJECTOR_SILENT: "the projector is silent",
    Code.LOCALISATION_SILENT: "localisation is silent or late: the transform to {!r} is overdue "
    "by more than {:g} s (safety.timeout)",
    Code.NO_TRANSFORM: "{}",
    Code.FROZEN_STAMPS: "odometry stamps are frozen",
    Code.STALE_STAMPS: "odometry stamps are stale",
    Code.FUTURE_STAMPS: "odometry stamps lie in the future",
    Code.TIME_BACKWARDS: "time runs backwards",
    Code.CLOCK_STALLED: "/clock has stalled",
    Code.NON_FINITE_INPUT: lambda frame=None: (
        "the input is non-finite" + ("" if frame is None else f": the transform to {frame!r}")
    ),
    Code.FROZEN_POSE: "the pose is frozen although the vehicle moves",
    Code.POSITION_JUMP: "the position has jumped",
    Code.HEADING_JUMP: "the position has jumped: its heading, which may be in degrees, has leapt",
    Code.TRANSFORM_JUMP: "the position has jumped: the transform to {!r} moved it by {:.1f} m and "
    "{:.0f} degrees (safety.max_jump)",
    Code.UNCERTAIN_POSE: "the pose's stated uncertainty is above safety.max_position_sigma",
    Code.NO_FIX: "the receiver has no fix, so the pose is uncertain",
    Code.NO_HEADING: "the pose has no heading yet; drive a few metres forwards, so that it is "
    "learnt",
    Code.NO_SPEED: "the speed is not reported, and not yet known from the pose",
    Code.BAD_SPEED: diagnosis.of_speed,
    Code.BAD_HEADING: diagnosis.of_heading,
    Code.BAD_YAW_RATE: diagnosis.of_yaw_rate,
    Code.BAD_STEERING_ANGLE: diagnosis.of_steering_angle,
    Code.PATH_REFUSED: "{}",
    Code.PATH_DONE: "the end of the path has been reached; send a new path",
    Code.JOB_FORGOTTEN: "the projector has restarted, and would drive the finished path again",
    Code.FAR_FROM_PATH: "the vehicle is {:.1f} m from the path; bring it within {:g} m "
    "(safety.max_start_offset)",
    Code.FACING_AWAY: "the vehicle faces away from the path, by {:.0f} degrees; turn it to within "
    "{:.0f} (safety.max_start_heading)",
    Code.JOINING: "joins the path at {:.1f} m, {:.2f} m from here",
    Code.TWO_PLACES: "the path could be joined at {:.1f} m or at {:.1f} m; drive nearer to one, or "
    "set path.start to it",
    Code.ROW_IN_THE_WAY: "to join the path at {:.1f} m, the vehicle would cross its row at "
    "{:.1f} m; line the vehicle up with a row, or set path.start",
    Code.FAR_FROM_START: "the vehicle is {:.1f} m from path.start; bring it within "
    "safety.max_start_offset, or unset path.start",
    Code.START_BEYOND_END: "path.start is {:g} m, but the path ends at {:.1f} m",
    Code.LEFT_PATH: "the vehicle has left the path: {:.2f} m off at {:.1f} m",
    Code.MISSED_END: "the path ended before the vehicle had joined it: {:.2f} m to its side",
    Code.PAST_THE_END: "the vehicle has run past the end by {:.2f} m; check the brakes, speed.lag "
    "and speed.max_deceleration, or if someone else sets the speed, speed.control",
    Code.CONTROLLER_SILENT: "the controller is silent",
    Code.NON_FINITE_COMMAND: "the controller's command is non-finite",
    Code.OSCILLATION: "the steering oscillates, and neither gentler steering nor slowing down has "
    "helped",
    Code.LAW_FAILED: "the law {} {}",
    Code.NO_REVERSE: "the paper's laws are unstable in reverse; set controller.mode to adaptive",
    Code.STEERING_STUCK: diagnosis.of_stuck_steering,
    Code.NO_PROGRESS: "the vehicle makes no progress at a commanded speed of {:.2f} m/s; it is "
    f"held, or the odometry is frozen; {_DRIVER}",
    Code.TOO_FAST: f"the vehicle is too fast: {_SPEEDS}; check the drive's units; {_DRIVER}",
    Code.WRONG_WAY: lambda speed, told=None: (
        "the vehicle moves the wrong way: "
        + (
            f"the path goes {'forwards' if speed < 0.0 else 'in reverse'} here"
            if told is None
            else f"{_SPEEDS.format(speed, told)}; check the gear, the brakes and the speed's "
            f"sign; {_DRIVER}"
        )
    ),
    Code.NOT_STOPPING: f"the vehicle does not stop: {_SPEEDS}; check the brakes and "
    f"speed.stop_deceleration; {_DRIVER}",
    Code.JOB_RESUMED: "the saved job resumes; it was left at {:.1f} m, {:.1f} m from here",
    Code.JOB_NOT_RESUMED: "the saved job was left at {:.1f} m, {:.1f} m from here; from here the "
    "path starts afresh",
    Code.PATH_LEFT_OUT: lambda metres, stops: (
        f"joining here leaves out {metres:.1f} m of the path"
        + f", and planned stops: {stops}" * bool(stops)
    ),
    Code.STATE_SET_ASIDE: "the saved state is set aside: {}",
    Code.OTHER_PUBLISHER: "{} also publishes commands on {}",
    Code.NO_PARK_STATE: "the mapping has no park state, so the vehicle is handed back with its "
    "brakes off; give the gear a 'park:', or a field the signal park",
    Code.NOT_PARKED: "the kit does not report that it has parked, so it is kept on its brakes",
    Code.KIT_CLIPS: "the mapping clips {} at a steering angle of {:.3f} rad; set "
    "steering.max_angle no higher",
    Code.KIT_NEEDS: "the kit's driver needs {}, which nobody publishes",
    Code.NO_COLLISION_MONITOR: "no collision monitor publishes {}, so the vehicle is held",
    Code.POSE_DEGRADED: "the pose is much worse than it has been: it states {:.2f} m, after {:.2f}",
    Code.POSE_ELSEWHERE: "the pose came back, but not to where the vehicle should have stopped",
    Code.IMU_UPSIDE_DOWN: "the IMU's z axis points down, so its tilt is misread; state that with "
    "vehicle.imu_roll: 3.1416, also for one that reports in NED",
    Code.UNSET_FIELD: "the reported {} is always zero; it is worked out from the pose's motion "
    "instead",
    Code.IMPLEMENT_SILENT: "no hitch angle and no exact position of the implement arrive; its "
    "slide is no longer learnt",
    Code.IMPLEMENT_MISPLACED: "the implement is reported where it cannot be, and its sensor is not "
    "used; check the keys under implement, and the hitch angle's sign and zero",
    Code.SPEED_CAP_IGNORED: "max_speed has no effect, since speed.control is driver",
    Code.SPEED_CAP_INVALID: "max_speed must be 0 or more: {:g} pauses the vehicle",
    Code.STEERING_LIMITED: "the steering is held back by {}",
    Code.STEERING_SATURATED: "the steering is at its limit, so the vehicle slows: to {:.1f} m/s",
    Code.WEAK_STEERING: "the steering is weaker than stated, so the vehicle slows: to {:.1f} m/s",
    Code.NEAR_GRIP: "the tyres are near their grip, so the vehicle slows: to {:.1f} m/s",
    Code.LARGE_CRAB: "the vehicle moves askew to its heading: by {:+.0f} degrees; unless it slides "
    "on a slope, correct ros.yaw_offset",
    Code.CALIBRATION_SET_ASIDE: "the saved calibration is set aside: {}",
    Code.GAINS_REDUCED: "the vehicle has oscillated, so the law is more cautious; run mec check "
    "and mec identify",
}


def describe(*events: Event | None) -> str:
    """One sentence for these events; empty for none."""
    return "; ".join(_words(*event) for event in events if event)


def _words(code: Code, figures: tuple[object, ...]) -> str:
    words = _WORDS[code]
    return words.format(*figures) if isinstance(words, str) else words(*figures)
