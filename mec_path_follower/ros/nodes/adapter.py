"""The node that says the gate's commands in a kit's messages, and passes its reports back."""

import sys
from time import monotonic

import rclpy
from geometry_msgs.msg import TwistWithCovarianceStamped
from sensor_msgs.msg import JointState
from std_msgs.msg import Bool, String

from ...kit.adapter import Adapter
from ...kit.loading import load_mapping
from ...kit.mapping import Port
from ...records import Command, Tracking
from ...sensing.pose import ABSENT
from ..io.internal import Record, unpack
from ..io.messages import set_stamp
from ..kit.clock import WatchdogClock
from ..kit.ports import Reading, layouts_of, receive, sender
from ..runtime import topics
from ..runtime.node import StackNode, run_node
from ..runtime.sim_isolation import when_simulating

_QUIET_PERIODS = 1.5  # after a command, before the last one is repeated
_FAREWELL = 3  # messages that tell the kit that it is let go
_LONGEST_EXIT = 4.0  # s; launch waits for 5


class AdapterNode(StackNode):
    """The gate's commands and the kit's reports in; the kit's commands and our inputs out."""

    def __init__(self) -> None:
        super().__init__("adapter")
        self._muted = self.option("simulated", False, "command only the simulator")
        ros, mapping = self.config.ros, load_mapping(self.config)
        commands, reports = layouts_of(mapping, self)
        self._adapter, self._time = Adapter(mapping, self.config), WatchdogClock(self)
        self._period = 1.0 / self.config.controller.rate
        self._unsent_farewells = 0
        self._objection: str | None = None
        self._is_overridden = False

        self._senders = [(layout.port.always, sender(self, layout)) for layout in commands]
        self._objections = self.advertise(String, topics.KIT, topics.LATCHED)
        if "override" in mapping.reported:
            self._overrides = self.advertise(Bool, ros.override_topic, topics.LATCHED)
        if "steering" in mapping.reported:
            self._joints = JointState(name=ros.steering_joints)
            self._joints_out = self.advertise(JointState, ros.joint_states_topic)
        if mapping.reported & {"speed", "abs_speed"}:
            self._twist = TwistWithCovarianceStamped()
            self._twist.header.frame_id, self._twist.twist.covariance[-1] = ros.base_frame, ABSENT
            self._twist_out = self.advertise(TwistWithCovarianceStamped, topics.KIT_SPEED)
        else:
            self.listen(Record, topics.TRACKING, self._on_tracking)
        self.listen(Record, topics.COMMAND, self._on_command, topics.NEWEST)
        for layout in reports:
            receive(self, layout, self._on_report)
        if self._muted:
            when_simulating(self, self._unmute)
        self._timer = self.every(self._period, self._tick)

    def close(self) -> None:
        """Stop the vehicle and let go, also if the gate has been killed."""
        self._adapter.end(self._time())
        self._send()
        deadline = monotonic() + _LONGEST_EXIT
        while self._unsent_farewells and monotonic() < deadline:
            rclpy.spin_once(self, timeout_sec=self._period)
        self._adapter.abandon()
        self._send()

    def _unmute(self) -> None:
        self._muted = False

    def _on_command(self, record: Record) -> None:
        self._adapter.command(unpack(Command, record), self._time())
        self._send()
        self.rearm(self._timer, _QUIET_PERIODS * self._period)

    def _on_tracking(self, record: Record) -> None:
        self._adapter.status.measure(unpack(Tracking, record).measurement.speed, self._time())

    def _on_report(self, port: Port, reading: Reading) -> None:
        speed = self._adapter.status.add(port, reading.values, self._time())
        stamp = reading.stamp or self.now()
        if speed is not None:
            set_stamp(self._twist.header.stamp, stamp)
            self._twist.twist.twist.linear.x = speed
            self._twist_out.publish(self._twist)
        for position in (value for link, value in reading.values if link.signal == "steering"):
            set_stamp(self._joints.header.stamp, stamp)
            self._joints.position = [position] * len(self._joints.name)
            self._joints_out.publish(self._joints)
        if self._adapter.status.is_overridden != self._is_overridden:
            self._is_overridden = not self._is_overridden
            self._overrides.publish(Bool(data=self._is_overridden))

    def _tick(self) -> None:
        self.rearm(self._timer, self._period)
        self._send()

    def _send(self) -> None:
        if self._muted:
            return
        now, stamp = self._time(), self.now()
        request = self._adapter.request(now)
        for always, send in self._senders:
            if always or self._adapter.is_active or self._unsent_farewells:
                send(request, stamp)
        unsent = max(self._unsent_farewells - 1, 0)
        self._unsent_farewells = _FAREWELL if self._adapter.is_active else unsent
        if (objection := self._adapter.objection(now)) != self._objection:
            self._objections.publish(String(data=objection))
            if objection and self._objection is not None:  # at the start no report has come yet
                self.get_logger().warning(objection)
            self._objection = objection


def main() -> int:
    """Run the node."""
    return run_node(AdapterNode)


if __name__ == "__main__":
    sys.exit(main())
