"""The node that puts each measurement on the path."""

import re
import sys
from math import inf
from time import monotonic

from nav_msgs.msg import Odometry
from rcl_interfaces.msg import SetParametersResult
from rclpy.parameter import Parameter

from ...errors import InputError
from ...guidance.adjustments import LIVE_KEYS
from ...guidance.localisation import Pose, Transform
from ...guidance.projector import Projector
from ...guidance.resume import SavedJob
from ...guidance.route import Route
from ...records import Command, Sample, Validation
from ..io.frames import Frames
from ..io.inputs import VehicleInput
from ..io.internal import Record, pack, unpack
from ..io.messages import set_pose, set_stamp
from ..io.missing_inputs import InputWatch
from ..io.path_input import PathInput
from ..io.route_output import RouteOutput
from ..runtime import topics
from ..runtime.node import StackNode, run_node

_NOTE_INTERVAL, _SAVING_PERIOD = 10.0, 0.9  # s; the latter is rounded up to 1 by `housekeeping`


class FrenetProjector(StackNode):
    """Odometry, steering angle and path in; `Tracking` and ``frenet`` out."""

    live = LIVE_KEYS

    def __init__(self) -> None:
        super().__init__("frenet_projector")
        self._state = self.state_file("progress", _SAVING_PERIOD)
        saved = self._state.load(SavedJob.read) if self._state else None
        self._projector = Projector(self.config, self._look_up, saved)
        self.add_on_set_parameters_callback(self._on_parameters)
        self._frames = Frames(self)
        self._tracking = self.advertise(Record, topics.TRACKING)
        self._frenet = self.advertise(Odometry, topics.FRENET)
        self._frenet_message = Odometry(child_frame_id=self.config.ros.base_frame)
        self._frenet_message.header.frame_id = "path"
        self._refusal = ""
        self._noted: dict[str, float] = {}  # when each kind of note was last logged
        self._shown = RouteOutput(self)

        self.listen(Record, topics.COMMAND, self._on_command)
        self._path = PathInput(self, self._frames, self._on_route)
        vehicle = VehicleInput(self, self._on_measurement)
        self._odometry = vehicle.odometry
        self._watch = InputWatch(self, vehicle.odometry, vehicle.steering)

    def housekeeping(self) -> None:
        super().housekeeping()
        self._path.update()
        self._shown.show(self._path.waiting)
        self._watch.check(has_path=bool(self._path.message))
        if self._state:
            self._state.save(self._projector.save)

    def close(self) -> None:
        self._path.close()
        if self._state:
            self._state.close(self._projector.save)

    def _on_parameters(self, parameters: list[Parameter]) -> SetParametersResult:
        values = {parameter.name: parameter.value for parameter in parameters}
        try:
            self._projector.adjust(values)
        except InputError as error:
            return SetParametersResult(successful=False, reason=str(error))
        self.get_logger().info(", ".join(f"{key} is now {value}" for key, value in values.items()))
        return SetParametersResult(successful=True)

    def _on_command(self, record: Record) -> None:
        self._projector.applied(unpack(Command, record))

    def _on_route(self, route: Route) -> None:
        is_new = self._projector.set_route(route)
        self._shown.offered(route)
        refusal = route.path.refusal if is_new else ""
        if refusal and refusal != self._refusal:
            self.get_logger().error(f"path refused: {refusal}")
        self._refusal = refusal
        if is_new:
            self._log_notes(route.path.notes)

    def _log_notes(self, notes: tuple[str, ...]) -> None:
        """Each kind once in a while, as a planner's paths come ten times a second."""
        now = monotonic()
        for note in notes:
            kind = re.sub(r"[-\d]", "", note)
            if now - self._noted.get(kind, -inf) > _NOTE_INTERVAL:
                self._noted[kind] = now
                self.get_logger().warning(f"path: {note}")

    def _look_up(self, frame: str, pose: Pose) -> Transform | str:
        return self._frames.newest(frame, self._odometry.frame or "", pose.point)

    def _on_measurement(self, validation: Validation) -> None:
        self._path.locate(self._odometry.frame or "")
        sample = validation.result
        tracking = self._projector.step(sample) if isinstance(sample, Sample) else None
        if tracking is None:
            return
        self._shown.update(self._projector.route, tracking.progress)
        progress = tracking.progress._replace(path_id=self._path.in_effect)
        self._tracking.publish(pack(tracking._replace(progress=progress)))
        if self._projector.route and self._frenet.get_subscription_count():
            message = self._frenet_message
            set_stamp(message.header.stamp, tracking.measurement.time)
            set_pose(message.pose.pose, *tracking.progress.tracked)
            message.twist.twist.linear.x = tracking.measurement.speed
            self._frenet.publish(message)


def main() -> int:
    """Run the node."""
    return run_node(FrenetProjector)


if __name__ == "__main__":
    sys.exit(main())
