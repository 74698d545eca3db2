"""The node that says the gate's commands in a kit's messages, and passes its reports back."""

import sys
from time import monotonic

import rclpy
from geometry_msgs.msg import TwistWithCovarianceStamped
from sensor_msgs.msg import JointState
from std_msgs.msg import Bool

from ...events import Code, Event
from ...kit.adapter import Adapter
from ...kit.loading import load_mapping
from ...kit.mapping import Port
from ...kit.schedule import Schedule
from ...kit.signals import AdapterStatus
from ...records import Command, State, Tracking
from ...safety.wording import describe
from ...sensing.pose import ABSENT
from ...vehicle.body import body_of
from ..io.internal import Record, pack, unpack
from ..io.messages import set_stamp
from ..kit.clock import WatchdogClock
from ..kit.ports import Reading, layouts_of, receive, sender
from ..runtime import topics
from ..runtime.node import GRAPH_PERIOD, StackNode, run_node
from ..runtime.sim_isolation import when_simulating

_QUIET_PERIODS = 1.5  # after a command, before the last one is repeated
_LONGEST_EXIT = 9.0  # s; the launchers kill after 10


class AdapterNode(StackNode):
    """The gate's commands and the kit's reports in; the kit's commands and our inputs out."""

    def __init__(self) -> None:
        super().__init__("adapter")
        self._muted = self._is_simulated = self.option(
            "simulated", False, "command only the simulator"
        )
        ros, mapping = self.config.ros, load_mapping(self.config)
        commands, reports = layouts_of(mapping, self)
        self._adapter, self._time = Adapter(mapping, self.config), WatchdogClock(self)
        self._period = 1.0 / self.config.controller.rate
        self._schedule, self._body = Schedule(mapping), body_of(self.config)
        self._needs = () if self._is_simulated else mapping.needs
        self._graph_warnings: tuple[Event, ...] = ()
        self._status: AdapterStatus | None = None
        self._is_overridden = self._is_closing = self._drive_is_over = False

        self._senders = {layout.port.topic: sender(self, layout) for layout in commands}
        self._streams = [port.topic for port in mapping.commands if not port.once]
        self._statuses = self.advertise(Record, topics.KIT, topics.LATCHED)
        if "override" in mapping.reported:
            self._overrides = self.advertise(Bool, ros.override_topic, topics.LATCHED)
        if mapping.reports_steering:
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
        self.every(GRAPH_PERIOD, self._check_graph)

    def close(self) -> None:
        """Stop the vehicle, park it and let go, also if the gate has been killed."""
        self._is_closing = True
        self._adapter.end(self._time())
        self._send()
        deadline = monotonic() + _LONGEST_EXIT
        while self._schedule.unsent and monotonic() < deadline:
            if self._is_simulated and self._adapter.status.trouble(self._time()):
                return  # the simulator has ended first
            rclpy.spin_once(self, timeout_sec=self._period)
        if self._adapter.is_active:
            self.get_logger().error(
                "leaving the kit enabled and braking: the vehicle is not secured"
            )
        self._adapter.abandon()
        self._send()

    def _unmute(self) -> None:
        self._muted = False

    def _on_command(self, record: Record) -> None:
        command = unpack(Command, record)
        self._drive_is_over = command.state in (State.FINISHED, State.FAULT)
        self._adapter.command(command, self._time())
        self._send()
        self.rearm(self._timer, _QUIET_PERIODS * self._period)

    def _on_tracking(self, record: Record) -> None:
        self._adapter.status.measure(unpack(Tracking, record).measurement.speed, self._time())

    def _on_report(self, port: Port, reading: Reading) -> None:
        speed = self._adapter.status.add(port, reading.values, self._time())
        stamp = reading.stamp or self.now()
        values, ros = {link.signal: value for link, value in reading.values}, self.config.ros
        if "yaw_rate" in values:
            self._twist.twist.twist.angular.z = values["yaw_rate"]
            self._twist.twist.covariance[-1] = 0.0
        if speed is not None:
            set_stamp(self._twist.header.stamp, stamp)
            self._twist.twist.twist.linear.x = speed
            self._twist_out.publish(self._twist)
        if "curvature" in values:
            angle = self._body.angle_for_curvature(values["curvature"])
            values["steering"] = ros.steering_zero + ros.position_gain * angle
        if "steering" in values:
            set_stamp(self._joints.header.stamp, stamp)
            self._joints.position = [values["steering"]] * len(self._joints.name)
            self._joints_out.publish(self._joints)
        if self._adapter.is_overridden != self._is_overridden:
            self._is_overridden = not self._is_overridden
            self._overrides.publish(Bool(data=self._is_overridden))

    def _check_graph(self) -> None:
        unmet = (topic for topic in self._needs if not self.other_publishers(topic))
        self._graph_warnings = self.publisher_warnings(self._streams)
        self._graph_warnings += tuple(Event(Code.KIT_NEEDS, (topic,)) for topic in unmet)

    def _tick(self) -> None:
        self.rearm(self._timer, self._period)
        self._send()

    def _send(self) -> None:
        if self._muted:
            return
        now, stamp = self._time(), self.now()
        request = self._adapter.request(now)
        for port in self._schedule.due(self._adapter.is_active, request.enable):
            self._senders[port.topic](request, stamp)
        status = self._adapter.report(now)
        status = status._replace(warnings=status.warnings + self._graph_warnings)
        if status != self._status and not self._simulator_has_ended(status.objection):
            self._statuses.publish(pack(status))
            before, self._status = self._status or status, status  # no report has come at the start
            if status.objection and status.objection != before.objection:
                self.get_logger().warning(describe(status.objection))

    def _simulator_has_ended(self, objection: Event | None) -> bool:
        """It ends ahead of the other nodes, and its silence is then no fault."""
        is_silent = objection is not None and objection.code is Code.KIT_SILENT
        return self._is_simulated and is_silent and (self._drive_is_over or self._is_closing)


def main() -> int:
    """Run the node."""
    return run_node(AdapterNode)


if __name__ == "__main__":
    sys.exit(main())
