"""The node that plays the vehicle in real time, and scores the drive on its true pose."""

import os
import sys
from collections import deque
from math import inf
from time import monotonic, sleep

from rosgraph_msgs.msg import Clock

from ...config.schema import with_values
from ...records import Command, Measurement, State
from ...sim.drive import DriveInput
from ...sim.sensors import sample_times
from ...sim.vehicle import SimulatedVehicle
from ...vehicle.actuators import STILL_SPEED
from ..io.frames import Frames
from ..io.internal import Record, unpack
from ..io.messages import set_stamp
from ..io.route_message import unpack_followed
from ..io.scoreboard import Scoreboard
from ..runtime import topics
from ..runtime.node import INTERRUPTED, StackNode, run_node
from ..runtime.sim_isolation import refuse_other_vehicle
from ..simulated.hardware import SimulatedHardware, vehicle_topics

_DISCOVERY_TIME = 2.0  # s for DDS to find what is already running, even on a busy machine
_CLOCK_START = 1.0  # s; ROS takes a time of zero for none
_RVIZ_TIME = 60.0  # s after which an RViz that has not shown itself is taken to have failed


class VehicleSim(StackNode):
    """Ends once the vehicle stands: with status 0 at the end of the path, with 1 after a fault.

    With ``stay`` it waits for the next path instead, for as long as RViz is open. So it does
    for a client of ``follow_path``.
    Under ``use_sim_time`` it publishes ``/clock``, unless another node already does.
    """

    def __init__(self) -> None:
        super().__init__("vehicle_sim")
        discovered = monotonic() + _DISCOVERY_TIME
        from ...path.loading import load_path  # slow to import: let discovery run meanwhile

        source = self.option("path", "paper1", "where it starts, and what errors are measured to")
        self._path = load_path(source, self.config)
        if not self.option("alone", False, "nothing else is in the domain, so do not wait to see"):
            sleep(max(discovered - monotonic(), 0.0))
        self._reports = vehicle_topics(self.config)
        refuse_other_vehicle(self, self._reports, has_begun=False)
        self.get_logger().info(f"simulating in ROS_DOMAIN_ID={os.getenv('ROS_DOMAIN_ID', '0')}")

        self._scoreboard = Scoreboard(self._path, self.config, Frames(self))
        self._summed_up = False
        self._stays = self.option("stay", False, "do not end while RViz is open")
        self._rviz_due = monotonic() + _RVIZ_TIME
        self._gate = Command(0.0, 0.0, 0.0, State.IDLE)
        self._vehicle: SimulatedVehicle | None = None
        self._held, self._release = self.config.sim.start_speed > 0.0, inf
        self._in_transit: deque[Measurement] = deque()  # for sim.odom_age
        self._hardware = SimulatedHardware(self, self._obey)
        owns_clock = self.uses_sim_time and not self.count_publishers("/clock")
        self._clock_out = self.advertise(Clock, "/clock") if owns_clock else None
        self._own_time = _CLOCK_START
        self.listen(Record, topics.FOLLOWED, self._on_path, topics.LATCHED)
        self.listen(Record, topics.STATE, self._on_state, topics.LATCHED)
        self._period = 1.0 / self.config.controller.rate
        self._timer = self.every(self._period, self._drive)

    def housekeeping(self) -> None:
        super().housekeeping()
        refuse_other_vehicle(self, self._reports, has_begun=True)
        if self._stays and self.count_publishers(self.resolve_topic_name(topics.GOAL_POSE)):
            self._rviz_due = -inf
        elif monotonic() > self._rviz_due:
            self._stays = False

    def close(self) -> None:
        if not self._summed_up:
            self._sum_up()

    def _sum_up(self) -> None:
        self._summed_up = True
        ending = self._gate.state, self._gate.reason
        if self.interrupted:
            ending = State.IDLE, INTERRUPTED
        print(self._scoreboard.summary(*ending), flush=True)

    def _time(self) -> float:
        return self._own_time if self._clock_out else self.now()

    def _on_path(self, record: Record) -> None:
        self._scoreboard.follow(unpack_followed(record), self._gate.state)

    def _on_state(self, record: Record) -> None:
        self._gate = unpack(Command, record)
        self._summed_up &= self._gate.state is not State.TRACKING

    def _obey(self, effort: float, steering_angle: float, drive: float | DriveInput) -> None:
        if self._vehicle is None:
            return
        if self._held:
            # A vehicle that starts at speed stands until the chain is there, and its speed
            # command has had the time to rise.
            if self._gate.state is State.TRACKING:
                rise = self.config.sim.start_speed / self.config.speed.max_acceleration
                self._release = min(self._release, self._time() + rise)
            if self._time() + self._period < self._release:
                return
            self._held = False
            self._vehicle = SimulatedVehicle(self.config, self._path, self._vehicle.time)
        self._vehicle.command(effort, steering_angle, drive, self._time())

    def _place(self, now: float) -> SimulatedVehicle:
        self._times = sample_times(self.config, now)
        self._next_sample = next(self._times)
        return SimulatedVehicle(with_values(self.config, {"sim.start_speed": 0.0}), self._path, now)

    def _drive(self) -> None:
        age, now = self.config.sim.odom_age, self._time()
        if not now:
            return  # another node's /clock has yet to start
        vehicle = self._vehicle = self._vehicle or self._place(now)
        if self._clock_out:
            now = self._own_time = self._next_event(now)
            clock = Clock()
            set_stamp(clock.clock, now)
            self._clock_out.publish(clock)
        while self._next_sample <= now:
            vehicle.advance_to(self._next_sample)
            self._in_transit.append(vehicle.measure())
            if not self._summed_up and (line := self._scoreboard.add(vehicle, self._gate.state)):
                self.get_logger().info(line)
            self._next_sample = next(self._times)
        arrived = None  # after a hold-up of this process, only the newest
        while self._in_transit and self._in_transit[0].time + age <= now:
            arrived = self._in_transit.popleft()
        if arrived is not None:
            self._hardware.report(arrived, vehicle.truth)
        over = self._gate.state in (State.FINISHED, State.FAULT)
        if over and abs(vehicle.truth.speed) < STILL_SPEED:
            self._end_drive()
        now = self._time()
        self.rearm(self._timer, self._next_event(now) - now)

    def _end_drive(self) -> None:
        action = self.resolve_topic_name(topics.FOLLOW_PATH_STATUS)
        if not (self._stays or self.count_subscribers(action)):
            self.exit_status = int(self._gate.state is State.FAULT)
        elif not self._summed_up:
            self._sum_up()
            client = "RViz" if self._stays else f"the client of {topics.FOLLOW_PATH}"
            self.get_logger().info(
                f"waiting for a goal from {client}; close it, or press Ctrl-C, to end"
            )

    def _next_event(self, now: float) -> float:
        """The next sample or arrival; sooner if ``/clock`` would otherwise tick too coarsely."""
        arrivals = [sample.time + self.config.sim.odom_age for sample in self._in_transit]
        return min(self._next_sample, now + 1.5 * self._period, *arrivals)


def main() -> int:
    """Run the node."""
    return run_node(VehicleSim)


if __name__ == "__main__":
    sys.exit(main())
