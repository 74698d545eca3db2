"""The state estimate: the vehicle's motion, and how it differs from its description."""

from typing import NamedTuple

from ..symbolic import between, cos, exp, larger, sin, where
from ..vehicle.single_track import SingleTrack
from ..vehicle.steering.base import Errors

FINEST_BACKLASH = 0.002  # rad; a smaller one is spread over this much travel, to have a slope


class Estimate(NamedTuple):
    """The order of the fields is that of the filter's vectors and matrices."""

    # The motion.
    x: float = 0.0  # where odometry's frame was `position_lag` ago
    y: float = 0.0
    yaw: float = 0.0
    speed: float = 0.0  # in its sensor's scale
    yaw_rate: float = 0.0
    angle: float = 0.0  # of the steering, on its sensor's side of any backlash
    sideways: float = 0.0  # m/s of the rear axle [w]
    drive: float = 0.0  # rad/s: the actuator's input, as far as it has arrived
    speed_bias: float = 0.0  # m/s by which the vehicle settles above its speed command
    # The actuator's `Errors`.
    log_gain: float = 0.0
    growth: float = 0.0
    log_quickness: float = 0.0
    log_effort_rate: float = 0.0
    friction: float = 0.0
    centre: float = 0.0
    # From the steering angle to the motion.
    backlash: float = 0.0  # rad to either side
    offset: float = 0.0  # rad from the sensor's reading to the road wheel
    ratio: float = 1.0  # of the steering's effect to the stated one
    bend: float = 0.0  # by how much that grows with the angle squared
    log_front: float = 0.0  # ln(cornering stiffness / stated)
    log_rear: float = 0.0
    softening: float = 0.0  # by how much the tyres' slip grows, per lateral acceleration squared
    bank: float = 0.0  # m/s^2 to the body's left, as from a camber, that a rack has to hold
    hill_x: float = 0.0  # m slid down a hillside per m driven, in odometry's frame
    hill_y: float = 0.0
    crab: float = 0.0  # rad from the reported heading to the body's true axis
    drive_lag: float = 0.0  # s by which the speed answers its command later than stated
    # The sensors.
    speed_scale: float = 1.0  # true over measured
    gyro_bias: float = 0.0  # rad/s
    position_lag: float = 0.0  # s by which the signal is older than its stamp
    yaw_lag: float = 0.0
    speed_lag: float = 0.0
    yaw_rate_lag: float = 0.0
    angle_lag: float = 0.0
    # These follow from the others, and are not filtered.
    delay: float = 0.0  # s from a command to the actuator: the lag that all signals share
    contact: float = 0.0  # the side of the backlash that last pushed the wheels: 1 left, -1 right
    anchor: float = 0.0  # the steering angle at which it does so

    @property
    def actuator(self) -> Errors:
        """How that differs from its description."""
        return Errors(*self[LOG_GAIN : CENTRE + 1])

    def tyres(self, stated: SingleTrack) -> SingleTrack:
        """The body on the tyres as they grip in the present turn."""
        cornering = self.speed * self.yaw_rate
        grip = 1.0 / (1.0 + self.softening * cornering * cornering)
        return stated.with_tyres(exp(self.log_front) * grip, exp(self.log_rear) * grip)

    @property
    def slide(self) -> float:
        """Radians from the heading to the course, beyond the tyres' slip in a turn."""
        downhill = self.hill_y * cos(self.yaw) - self.hill_x * sin(self.yaw)
        return self.crab + where(self.speed < 0.0, -downhill, downhill)

    def side(self, angle: float) -> float:
        """Where ``angle`` lies within the backlash, from -1 to 1."""
        travel = (angle - self.anchor) / larger(self.backlash, FINEST_BACKLASH)
        return between(travel + self.contact, -1.0, 1.0)

    def wheel(self, angle: float) -> float:
        """The road wheel's angle at this angle of the steering."""
        return angle - self.backlash * self.side(angle) + self.offset

    def effect(self, wheel: float) -> float:
        """The steering's effect over the stated one."""
        return self.ratio * (1.0 + self.bend * wheel * wheel)


NAMES = Estimate._fields
(
    X, Y, YAW, SPEED, YAW_RATE, ANGLE, SIDEWAYS, DRIVE, SPEED_BIAS,
    LOG_GAIN, GROWTH, LOG_QUICKNESS, LOG_EFFORT_RATE, FRICTION, CENTRE,
    BACKLASH, OFFSET, RATIO, BEND, LOG_FRONT, LOG_REAR, SOFTENING, BANK, HILL_X, HILL_Y, CRAB,
    DRIVE_LAG, SPEED_SCALE, GYRO_BIAS,
    POSITION_LAG, YAW_LAG, SPEED_LAG, YAW_RATE_LAG, ANGLE_LAG,
    DELAY, CONTACT, ANCHOR,
) = range(len(NAMES))  # fmt: skip
SIZE = DELAY  # of the part that is filtered
MOVING = DRIVE + 1  # of the part that the model moves
