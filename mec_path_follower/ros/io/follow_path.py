"""The result and the feedback of nav2_msgs/FollowPath, whose fields differ between releases."""

from typing import Any

from ...guidance.action import Ending, Feedback, GoalResult

# None of these makes Nav2's trees try a recovery (WouldAControllerRecoveryHelp). Spinning or
# backing up would clear no fault, and would move the vehicle past the gate.
_CODES = {
    Ending.BAD_PATH: "INVALID_PATH",
    Ending.TIMED_OUT: "CONTROLLER_TIMED_OUT",
    Ending.STOPPED: "INVALID_CONTROLLER",
}


def fill_result(result: Any, outcome: GoalResult) -> Any:
    """Humble's has neither a code nor a text."""
    if outcome.ending in _CODES:
        _fill(result, error_code=getattr(result, _CODES[outcome.ending], 0))
    _fill(result, error_msg=outcome.reason)
    return result


def fill_feedback(message: Any, feedback: Feedback, stamp: Any) -> Any:
    """After Kilted, it is nested and has more to it."""
    target = getattr(message, "tracking_feedback", message)
    _fill(
        target,
        distance_to_goal=feedback.remaining,
        remaining_path_length=feedback.remaining,
        speed=feedback.speed,
        position_tracking_error=feedback.offset,
        heading_tracking_error=-feedback.heading_error,  # Nav2 counts it to the right
        current_path_index=feedback.passed,
    )
    if hasattr(target, "header"):
        target.header.stamp = stamp
    return message


def _fill(message: Any, **values: object) -> None:
    for name, value in values.items():
        if hasattr(message, name):
            setattr(message, name, value)
