"""A played drive-by-wire kit that speaks sensor_msgs/Joy. It knows nothing of the adapter.

In: ``axes`` are the steering wheel in degrees to the right and the speed in km/h; ``buttons`` are
enable, gear and a counter. Out: the same axes; enabled, gear, the driver's hands, an error code.
"""

from math import atan, copysign, cos, exp, inf, sin, tan

from geometry_msgs.msg import TwistStamped
from nav_msgs.msg import Odometry
from rclpy.time import Time
from ros_stack import PERIOD, PlayedCar, stamp_of
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import Joy
from std_msgs.msg import Empty

PARK, REVERSE, DRIVE = 1, 2, 4
MAPPING = """
commands:
  kit/command:
    type: sensor_msgs/msg/Joy
    always: true
    fields:
      header.stamp: {signal: stamp}
      header.frame_id: dashboard
      axes[0]: {signal: steering, scale: -859.4}
      axes[1]: {signal: abs_speed, scale: 3.6}
      buttons[0]: {signal: enable}
      buttons[1]: {signal: gear, forward: 4, reverse: 2, none: 0}
      buttons[2]: {signal: counter, modulo: 16}
reports:
  kit/report:
    type: sensor_msgs/msg/Joy
    fields:
      header.stamp: {signal: stamp}
      axes[0]: {signal: steering, scale: -859.4}
      axes[1]: {signal: abs_speed, scale: 3.6}
      buttons[0]: {signal: engaged}
      buttons[1]: {signal: gear, forward: 4, reverse: 2, none: 1}
      buttons[2]: {signal: override}
      buttons[3]: {signal: fault, off: 0}
"""


class PlayedKit(PlayedCar):
    """It has no timeout, and obeys its last command for ever. Time waits for each command."""

    ARGUMENTS = (*PlayedCar.ARGUMENTS, "ros.twist_topic:=kit_speed")
    WHEEL, SHIFT_TIME = -15 * 57.29578, 0.6

    def __init__(self):
        super().__init__()
        self.gear, self.shifts, self.track = PARK, [], []  # shifts: the speed as each was asked for
        self.hands_on, self.error_code, self.talks = False, 0, True
        self.commands = self.keep(Joy, "kit/command")
        self.has_gate, self._gates = True, self.keep(TwistStamped, "cmd_vel")  # only to wait for
        self._reports = self.node.create_publisher(Joy, "kit/report", 10)
        self._odometry = self.node.create_publisher(Odometry, "odom", 10)
        self._shifted = inf

    @property
    def is_enabled(self):
        return bool(self.commands and self.commands[-1].buttons[0])

    def idle(self):
        self._move()
        self.time += PERIOD
        self.track.append((self.x, self.y))
        self._publish(Time(nanoseconds=round(self.time * 1e9)).to_msg())
        if self.is_enabled:
            self.spin(1.0, until=self._is_answered)
        else:
            self.spin(PERIOD)

    def seconds_to_stop(self):
        start = self.time
        self.until(lambda: self.commands[-1].axes[1] == 0.0)
        return self.time - start

    def _is_answered(self):
        awaited = [self.commands, self._gates] if self.has_gate else [self.commands]
        return all(each and stamp_of(each[-1]) > self.time - PERIOD / 2 for each in awaited)

    def _move(self):
        target, share = 0.0, 1.0 - exp(-PERIOD / self.LAG)
        if self.is_enabled:
            (wheel, speed), gear = self.commands[-1].axes, self.commands[-1].buttons[1]
            self.angle += share * (wheel / self.WHEEL - self.angle)
            if gear and gear != self.gear:
                self._shift(gear)
            else:
                target = {DRIVE: 1.0, REVERSE: -1.0, PARK: 0.0}[self.gear] * speed / 3.6
        self.speed += share * (target - self.speed)
        self._roll()

    def _axes(self):
        return [self.angle * self.WHEEL, 3.6 * abs(self.speed)]

    def _shift(self, gear):
        if self._shifted == inf:
            self._shifted = self.time + self.SHIFT_TIME
            self.shifts.append(self.speed)
        elif self.time > self._shifted:
            self.gear, self._shifted = gear, inf

    def _publish(self, stamp):
        self._clock.publish(Clock(clock=stamp))
        odometry = Odometry(child_frame_id="base_link")
        odometry.header.stamp, odometry.header.frame_id = stamp, "odom"
        pose = odometry.pose.pose
        pose.position.x, pose.position.y = self.x, self.y
        pose.orientation.z, pose.orientation.w = sin(self.yaw / 2), cos(self.yaw / 2)
        odometry.twist.twist.angular.z = self.speed * tan(self.angle) / self.WHEELBASE
        if self.talks:
            buttons = [int(self.is_enabled), self.gear, int(self.hands_on), self.error_code]
            self._reports.publish(Joy(header=odometry.header, axes=self._axes(), buttons=buttons))
        self._odometry.publish(odometry)


PEDAL_MAPPING = """
needs: [ignition]
commands:
  kit/arm: {type: std_msgs/msg/Empty, once: enable}
  kit/command:
    type: sensor_msgs/msg/Joy
    always: true
    fields:
      header.stamp: {signal: stamp}
      axes[0]: {signal: curvature}
      axes[1]: {signal: throttle, scale: 100}
      axes[2]: {signal: brake, scale: 100}
      buttons[0]: {signal: enable}
      buttons[1]: {signal: gear, forward: 4, reverse: 2, park: 1, none: 0}
reports:
  kit/report:
    type: sensor_msgs/msg/Joy
    fields:
      header.stamp: {signal: stamp}
      axes[0]: {signal: curvature}
      axes[1]: {signal: abs_speed, scale: 3.6}
      axes[2]: {signal: yaw_rate}
      buttons[0]: {signal: engaged}
      buttons[1]: {signal: gear, forward: 4, reverse: 2, park: 1}
"""


class PlayedPedals(PlayedKit):
    """A kit with pedals in percent, up a slope of 12 %. Off and out of Park, it rolls back."""

    ARGUMENTS = (*PlayedCar.ARGUMENTS[:5], "ros.twist_topic:=kit_speed", "speed.interface:=pedals")
    GRAVITY, CREEP = -1.17, 0.4  # m/s^2

    def __init__(self):
        super().__init__()
        self.armings = self.keep(Empty, "kit/arm")

    def _move(self):
        throttle = brake = 0.0
        if self.is_enabled:
            (curvature, throttle, brake), gear = (
                self.commands[-1].axes,
                self.commands[-1].buttons[1],
            )
            self.angle += PERIOD / self.LAG * (atan(curvature * self.WHEELBASE) - self.angle)
            if gear and gear != self.gear:
                self._shift(gear)
        thrust = {DRIVE: 1.0, REVERSE: -1.0, PARK: 0.0}[self.gear] * (self.CREEP + 0.04 * throttle)
        free = self.speed + (thrust + self.GRAVITY) * PERIOD
        friction = (0.1 + 0.07 * brake) * PERIOD
        self.speed = 0.0 if self.gear == PARK else copysign(max(abs(free) - friction, 0.0), free)
        self._roll()

    def _axes(self):
        curvature = tan(self.angle) / self.WHEELBASE
        return [curvature, 3.6 * abs(self.speed), self.speed * curvature]
