"""The node that loads a path file and publishes it, latched."""

import sys

from nav_msgs.msg import Path as PathMessage

from ...errors import InputError
from ...path.loading import load_fit
from ...path.path import path_of
from ..io.inputs import has_fixes, launched_datum, on_odometry_frame
from ..io.internal import Record
from ..io.path_message import encode_path
from ..io.route_message import Followed, pack_followed
from ..runtime import topics
from ..runtime.node import StackNode, run_node
from ..runtime.sim_isolation import when_simulating


class PathPublisher(StackNode):
    """Publishes the fitted path; again, with odometry's frame, if it has none of its own."""

    def __init__(self) -> None:
        super().__init__("path_publisher")
        source = self.option("path", "", "a path file, paper1 or paper2")
        simulated = self.option("simulated", False, "publish only to the simulator")
        if not source:
            raise InputError("path_publisher needs a file: --ros-args -p path:=FILE")
        fit = load_fit(source, self.config)
        self._path = path = path_of(fit)
        if path.refusal:
            raise InputError(f"{source}: {path.refusal}")
        shape = f"closed, laps: {path.laps}" if path.closed else f"cusps: {len(path.legs) - 1}"
        for line in (f"{path.length:.1f} m, {shape}", *fit.notes):
            self.get_logger().info(f"{source}: {line}")
        self._publisher = self.advertise(PathMessage, self.config.ros.path_topic, topics.LATCHED)
        shown = pack_followed(Followed(path, fit.raw.points), self.config.vehicle.wheelbase)
        self.advertise(Record, topics.FROM_FILE, topics.LATCHED).publish(shown)
        is_shared = launched_datum(self) or self.config.file.datum_latitude is not None
        self._private_datum = None if is_shared else fit.raw.datum
        # The simulator knows only one frame.
        self._frame = self.config.ros.path_frame or ("" if simulated else fit.raw.frame)
        if simulated:
            when_simulating(self, self._start)
        else:
            self._start()

    def housekeeping(self) -> None:
        super().housekeeping()
        if self._private_datum and has_fixes(self):  # the others would count from the first fix
            latitude, longitude = self._private_datum
            self._publisher.publish(PathMessage())
            raise InputError(
                f"without the launcher, give every node file.datum_latitude:={latitude} and "
                f"file.datum_longitude:={longitude}, so that fixes and path share one plane"
            )

    def _start(self) -> None:
        self._publish(self._frame)
        if not self._frame:
            on_odometry_frame(self, self._publish)

    def _publish(self, frame: str) -> None:
        self._publisher.publish(encode_path(self._path, frame, self.now()))


def main() -> int:
    """Run the node."""
    return run_node(PathPublisher)


if __name__ == "__main__":
    sys.exit(main())
