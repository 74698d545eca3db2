"""The node through which every command passes, and the only one that publishes any."""

import sys
from math import inf
from time import monotonic, sleep

from diagnostic_msgs.msg import DiagnosticArray
from std_msgs.msg import Float64
from std_srvs.srv import SetBool

from ...events import Code, Event
from ...kit.signals import AdapterStatus
from ...records import Command, Proposal, State, Tracking, Validation
from ...safety.gate.gate import Gate
from ...safety.wording import describe
from ..io.collision_monitor import CollisionMonitorLink
from ..io.diagnostics import diagnostics_of, state_text
from ..io.inputs import VehicleInput
from ..io.internal import Record, pack, unpack
from ..io.outputs import CommandOutput
from ..io.stop_signal import EVERY_QOS, StopSignal
from ..runtime import topics
from ..runtime.node import GRAPH_PERIOD, StackNode, run_node
from ..runtime.sim_isolation import when_simulating

_QUIET_PERIODS = 1.7  # after a proposal before the watchdog wakes: just over what counts as late
_FAREWELL = 0.3, 4.0  # s of stop commands on exit, least and most; launch waits for 5


class CommandGate(StackNode):
    """The vehicle, the progress, proposals and the operator's signals in; commands out."""

    def __init__(self) -> None:
        super().__init__("command_gate")
        auto_enable = self.option("auto_enable", False, "start without a call to enable")
        self._muted = self.option("simulated", False, "command only the simulator")
        self._gate = Gate(self.config, auto_enable)
        self._period = 1.0 / self.config.controller.rate
        self._proposal: Proposal | None = None
        self._active = False
        self._announced = ""
        self._warned: set[tuple[object, ...]] = set()
        self._kit = AdapterStatus()
        self._graph_warnings: tuple[Event, ...] = ()
        self._loop_time = 0.0
        self._clock_seen = -inf, monotonic()  # the ROS time, and since when it has been that

        self._output = CommandOutput(self)
        self._commands = self.advertise(Record, topics.COMMAND)
        self._states = self.advertise(Record, topics.STATE, topics.LATCHED)
        self._diagnostics = self.advertise(DiagnosticArray, topics.DIAGNOSTICS)
        ros = self.config.ros
        self._heartbeat = None if self._muted else ros.estop_heartbeat
        self._estop = StopSignal(self, ros.estop_topic, self._on_estop)
        self._override = StopSignal(self, ros.override_topic, self._on_override)
        for qos in EVERY_QOS:
            self.listen(Float64, topics.MAX_SPEED, self._on_max_speed, qos)
        self._check_heartbeat(self.now())
        if ros.adapter:
            self._gate.veto("kit", Event(Code.NO_ADAPTER), self.now())
            self.listen(Record, topics.KIT, self._on_kit, topics.LATCHED)
        self._monitor = CollisionMonitorLink(self) if ros.collision_monitor else None
        self._gate.arbiter.clearance = self._monitor.clearance if self._monitor else None
        VehicleInput(self, self._on_measurement)
        self.listen(Record, topics.TRACKING, self._on_tracking)  # read before its proposal
        self.listen(Record, topics.PROPOSAL, self._on_proposal)
        if self._muted:
            when_simulating(self, self._unmute)
        self.create_service(SetBool, topics.ENABLE, self._on_enable)
        self._watchdog = self.every(self._period, self._tick)
        self.every(GRAPH_PERIOD, self._check_graph)

    def housekeeping(self) -> None:
        super().housekeeping()
        self._update_signals()
        self._warn()
        self._diagnose()
        self._loop_time = 0.0

    def close(self) -> None:
        """Stop the vehicle, and steer it by the last plan for as long as that should take."""
        if not self._active:
            return
        driving = self._gate.state is State.TRACKING
        sample = self._gate.watchdog.sample
        speed = abs(sample.speed) if sample else 0.0
        braking = speed / self.config.speed.stop_deceleration
        start, began = self.now(), monotonic()
        if driving and self.interrupted:
            self._gate.disable(start, Code.INTERRUPTED)
        elif driving:
            self._send(self._gate.trip(Code.SHUTDOWN, start))
        while (elapsed := monotonic() - began) < min(_FAREWELL[0] + braking, _FAREWELL[1]):
            self._send(self._gate.tick(start + elapsed))
            sleep(self._period)

    def _on_measurement(self, validation: Validation) -> None:
        self._gate.observe(validation, self.now())

    def _on_tracking(self, record: Record) -> None:
        self._gate.track(unpack(Tracking, record), self.now())

    def _on_proposal(self, record: Record) -> None:
        if self._muted:
            return  # and so the gate stays idle
        if self._gate.state is State.IDLE:  # nothing may start ahead of a publisher's objection
            self._update_signals()
        self._proposal, now = unpack(Proposal, record), self.now()
        self._check_heartbeat(now)
        self._send(self._gate.command(self._proposal, now))
        self._loop_time = max(self._loop_time, now - self._proposal.stamp)
        if not self.uses_sim_time:  # each proposal runs the watchdogs, so the timer may rest
            self.rearm(self._watchdog, _QUIET_PERIODS * self._period)

    def _tick(self) -> None:
        self.rearm(self._watchdog, self._period)
        now = self.now()
        self._check_heartbeat(now)
        if now != self._clock_seen[0]:
            self._clock_seen = now, monotonic()
        if self._active and monotonic() - self._clock_seen[1] > self.config.ros.clock_timeout:
            self._send(self._gate.trip(Code.CLOCK_STALLED, now))
        else:
            self._send(self._gate.tick(now))

    def _update_signals(self) -> None:
        for signal in self._estop, self._override:
            signal.update(driving=self._gate.state is State.TRACKING)
        self._gate.veto("signals", self._estop.objection or self._override.objection, self.now())

    def _check_heartbeat(self, now: float) -> None:
        if self._heartbeat is not None:
            missing = abs(now - self._estop.heard) > self._heartbeat
            self._gate.veto("heartbeat", Event(Code.NO_HEARTBEAT) if missing else None, now)

    def _on_kit(self, record: Record) -> None:
        self._kit = unpack(AdapterStatus, record)
        self._gate.wait_for_drive(not self._kit.ready)
        self._gate.veto("kit", self._kit.objection, self.now())
        self._send(self._gate.tick(self.now()))

    def _on_max_speed(self, message: Float64) -> None:
        self._gate.arbiter.max_speed = message.data

    def _on_estop(self, pressed: bool) -> None:
        self._gate.estop(pressed, self.now())
        self._send(self._gate.tick(self.now()))

    def _on_override(self, held: bool) -> None:
        self._gate.override(held, self.now())
        self._send(self._gate.tick(self.now()))

    def _on_enable(self, request: SetBool.Request, response: SetBool.Response) -> SetBool.Response:
        refusal = ""
        if request.data:
            self._update_signals()
            refusal = describe(self._gate.enable(self.now()))
        else:
            self._gate.disable(self.now())
        self._send(self._gate.tick(self.now()))
        if refusal:
            self.get_logger().warning(f"not enabled: {refusal}")
        response.success, response.message = not refusal, refusal or state_text(self._gate)
        return response

    def _unmute(self) -> None:
        self._muted = False

    def _send(self, command: Command | None) -> None:
        if command is not None:
            self._active = command.active and not self._muted
            if self._active:
                self._output.send(command)
            self._commands.publish(pack(command))
            if self._active and self._monitor:
                self._monitor.ask(command.steering_angle)
        if state_text(self._gate) != self._announced:
            self._announce()

    def _announce(self) -> None:
        gate, self._announced = self._gate, state_text(self._gate)
        self._states.publish(
            pack(Command(0.0, 0.0, 0.0, gate.state, gate.reason, fault=gate.fault))
        )
        self._diagnose()
        if gate.state is State.FAULT:
            self.get_logger().error(self._announced)
        else:
            self.get_logger().info(self._announced)

    def _check_graph(self) -> None:
        self._graph_warnings = self.publisher_warnings(self._output.topics)
        self._graph_warnings += self._monitor.warnings() if self._monitor else ()

    def _warnings(self) -> list[Event]:
        return [*self._gate.warnings(), *self._kit.warnings, *self._graph_warnings]

    def _warn(self) -> None:
        """Log each warning once, whatever its figures; the diagnostics keep showing it."""
        warnings = {
            (each.code, *(name for name in each.figures if isinstance(name, str))): each
            for each in self._warnings()
        }
        for subject in warnings.keys() - self._warned:
            self.get_logger().warning(describe(warnings[subject]))
        self._warned = set(warnings)

    def _diagnose(self) -> None:
        name = self.get_fully_qualified_name()
        self._diagnostics.publish(
            diagnostics_of(
                name,
                self._gate,
                self._warnings(),
                self._proposal,
                self._loop_time,
                self.now(),
                self.config,
            )
        )


def main() -> int:
    """Run the node."""
    return run_node(CommandGate)


if __name__ == "__main__":
    sys.exit(main())
