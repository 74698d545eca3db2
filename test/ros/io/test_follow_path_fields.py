"""The fields of nav2_msgs/FollowPath, as its releases define them."""

from types import SimpleNamespace as Fields

from mec_path_follower.guidance.action import Ending, Feedback, GoalResult
from mec_path_follower.ros.io.follow_path import fill_feedback, fill_result

FEEDBACK = Feedback(remaining=7.0, speed=2.0, offset=0.1, heading_error=0.02, passed=5)


def result():
    codes = {"INVALID_CONTROLLER": 101, "INVALID_PATH": 103, "CONTROLLER_TIMED_OUT": 107}
    return Fields(error_code=0, error_msg="", **codes)


def test_an_abort_carries_its_reason_and_a_code_that_calls_for_no_recovery():
    codes = {end: fill_result(result(), GoalResult(end, "why")).error_code for end in Ending}
    aborts = {Ending.BAD_PATH: 103, Ending.TIMED_OUT: 107, Ending.STOPPED: 101}
    assert codes == dict.fromkeys(Ending, 0) | aborts
    assert fill_result(result(), GoalResult(Ending.STOPPED, "why")).error_msg == "why"


def test_humble_gets_only_the_fields_that_it_has():
    assert fill_result(Fields(), GoalResult(Ending.STOPPED, "why")) == Fields()
    filled = fill_feedback(Fields(distance_to_goal=0.0, speed=0.0), FEEDBACK, "now")
    assert filled == Fields(distance_to_goal=7.0, speed=2.0)


def test_nested_feedback_counts_the_heading_to_the_right():
    errors = {"position_tracking_error": 0.0, "heading_tracking_error": 0.0}
    nested = Fields(header=Fields(stamp=None), current_path_index=0, **errors)
    fill_feedback(Fields(tracking_feedback=nested), FEEDBACK, "now")
    assert (nested.position_tracking_error, nested.heading_tracking_error) == (0.1, -0.02)
    assert (nested.header.stamp, nested.current_path_index) == ("now", 5)
