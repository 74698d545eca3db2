"""The node that stands in for Nav2's controller server."""

import sys
from functools import partial
from typing import Any

import numpy as np
from nav2_msgs.action import FollowPath
from nav_msgs.msg import Path as PathMessage
from rclpy.action import ActionServer, CancelResponse
from rclpy.serialization import serialize_message
from rclpy.task import Future

from ...guidance.action import Ending, Goal, GoalResult, Goals
from ...path.raw import RawPath
from ...records import Command, Tracking
from ..io.follow_path import fill_feedback, fill_result
from ..io.internal import Record, unpack
from ..io.path_input import path_id
from ..runtime import topics
from ..runtime.node import StackNode, run_node
from ..runtime.sim_isolation import when_simulating

_PERIOD = 0.05  # s between feedbacks, as Nav2's
_RESULT_TIME = 60  # s for which a result can be asked for
_SHUTDOWN_SPINS = 10


class FollowPathServer(StackNode):
    """Goals in; their paths out on ``path``, with feedback and results."""

    direct = False

    def __init__(self) -> None:
        super().__init__("follow_path_server")
        self._goals = Goals(lambda: self._publish(PathMessage()))
        self._open: tuple[Any, Goal] | None = None  # the newest, with rclpy's handle
        self._outcomes: dict[bytes, Future] = {}  # by the id of each goal that is yet to end
        self._inputs: list[Any] = []
        self._server: Any = None
        self._paths: Any = None
        self._timer = self.every(_PERIOD, self._update)
        if self.option("simulated", False, "serve only the simulator"):
            when_simulating(self, self._serve)
        else:
            self._serve()

    def housekeeping(self) -> None:
        super().housekeeping()
        # A client would send its goal to both servers.
        if self._server is not None and (
            others := self.other_publishers(topics.FOLLOW_PATH_STATUS)
        ):
            reason = f"{min(others)} serves {topics.FOLLOW_PATH} too"
            self.get_logger().warning(f"{reason}, and is left to; see the argument nav2")
            if self._goals.goal is None and not self._outcomes:
                self._server.destroy()
                self._server = None
            self._goals.end(GoalResult(Ending.STOPPED, reason))

    def close(self) -> None:
        self._goals.end(GoalResult(Ending.STOPPED, "the follower is shutting down"))
        for _ in range(_SHUTDOWN_SPINS if self._outcomes else 0):
            self.executor.spin_once(_PERIOD)

    def _serve(self) -> None:
        self._server = ActionServer(
            self,
            FollowPath,
            topics.FOLLOW_PATH,
            self._execute,
            handle_accepted_callback=self._on_goal,
            cancel_callback=self._on_cancel,
            result_timeout=_RESULT_TIME,
        )

    def _on_goal(self, handle: Any) -> None:
        message = handle.request.path
        places = [(each.pose.position.x, each.pose.position.y) for each in message.poses]
        path = RawPath(np.reshape(places, (-1, 2)), frame=message.header.frame_id)
        data = serialize_message(message)
        outcome = self._outcomes[bytes(handle.goal_id.uuid)] = Future(executor=self.executor)
        goal = Goal(path, path_id(data), partial(self._publish, data), outcome.set_result)
        self._open = handle, goal
        handle.execute()
        self._goals.submit(goal)
        self._timer.reset()
        self._update()

    def _on_cancel(self, handle: Any) -> CancelResponse:
        if self._open is not None and self._open[0] is handle:
            self._goals.cancel(self._open[1])
        return CancelResponse.ACCEPT

    async def _execute(self, handle: Any) -> Any:
        outcome: GoalResult = await self._outcomes[bytes(handle.goal_id.uuid)]
        del self._outcomes[bytes(handle.goal_id.uuid)]
        if outcome.ending is Ending.SUCCEEDED:
            handle.succeed()
        elif handle.is_cancel_requested:
            handle.canceled()
        else:
            handle.abort()
            if outcome.ending is not Ending.PREEMPTED:
                self.get_logger().warning(f"goal aborted: {outcome.reason}")
        return fill_result(FollowPath.Result(), outcome)

    def _update(self) -> None:
        feedback = self._goals.update(self.now())
        if feedback is not None and self._open is not None:
            stamp = self.get_clock().now().to_msg()
            self._open[0].publish_feedback(fill_feedback(FollowPath.Feedback(), feedback, stamp))
        self._listen_while(self._goals.goal is not None)

    def _listen_while(self, wanted: bool) -> None:
        """Between goals the node costs nothing, and keeps no stale messages."""
        if wanted and not self._inputs:
            goals = self._goals
            self._inputs = [
                self.listen(Record, topics.TRACKING, lambda r: goals.tracked(unpack(Tracking, r))),
                self.listen(Record, topics.COMMAND, lambda r: goals.commanded(unpack(Command, r))),
            ]
        elif not wanted:
            self._timer.cancel()
            while self._inputs:
                self.destroy_subscription(self._inputs.pop())

    def _publish(self, message: Any) -> None:
        if self._paths is None:  # until now, the topic was left to a file or a planner
            self._paths = self.advertise(PathMessage, self.config.ros.path_topic, topics.LATCHED)
        self._paths.publish(message)


def main() -> int:
    """Run the node."""
    return run_node(FollowPathServer)


if __name__ == "__main__":
    sys.exit(main())
