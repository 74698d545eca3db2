"""What the controller believes about the vehicle: its motion, and how it differs from nominal."""

from dataclasses import dataclass, fields
from math import exp, sqrt
from operator import attrgetter

from ...numeric import limit
from ...vehicle.single_track import SingleTrack

TANGENT = 1.0 / 3.0  # the `bend` at which `Belief.steer` is the tangent, to 0.3 % at 0.6 rad
LEAST_SQUEEZE = 0.2  # keeps `Belief.steer` finite at any angle
FINEST_PLAY = 0.002  # rad; a smaller play is spread over this much travel, so that it has a slope


@dataclass(slots=True)
class Belief:
    """The Kalman filter's state. The order of the fields is that of its vectors and matrices."""

    # The motion.
    x: float = 0.0  # where odometry's frame was `position_lag` ago
    y: float = 0.0
    yaw: float = 0.0
    speed: float = 0.0  # in its sensor's scale
    yaw_rate: float = 0.0
    angle: float = 0.0  # of the steering, on its sensor's side of any play
    sideways: float = 0.0  # m/s of the rear axle [w]
    speed_bias: float = 0.0  # m/s by which the vehicle settles above its speed command
    # The actuator.
    log_gain: float = 0.0  # ln(angle reached / angle expected): -ln(C / C_M), or the servo's
    growth: float = 0.0  # the power of the speed by which the load outgrows its stated law
    log_quickness: float = 0.0  # ln(rate reached / rate expected)
    friction: float = 0.0  # beyond the stated one, in units of a typical friction
    centre: float = 0.0  # rad at which the steering settles with a zero command
    # From the steering angle to the motion.
    play: float = 0.0  # rad to either side
    offset: float = 0.0  # rad from the sensor's reading to the road wheel
    ratio: float = 1.0  # of the steering's effect to that of the stated wheelbase
    bend: float = TANGENT  # how its effect grows faster than the angle
    log_front: float = 0.0  # ln(cornering stiffness / nominal)
    log_rear: float = 0.0
    push: float = 0.0  # m/s^2 to the left, from side slope or wind
    crab: float = 0.0  # rad from the reported heading to the body's true axis
    # The sensors.
    speed_scale: float = 1.0  # true over measured
    gyro_bias: float = 0.0  # rad/s
    position_lag: float = 0.0  # s by which the signal is older than its stamp
    yaw_lag: float = 0.0
    speed_lag: float = 0.0
    yaw_rate_lag: float = 0.0
    angle_lag: float = 0.0
    # These follow from the others, and have no variance of their own.
    delay: float = 0.0  # s from a command to the actuator: the lag that all signals share
    middle: float = 0.0  # the angle at which the steering would be in the middle of its play
    contact: float = 0.0  # the `side` at which it last pushed the wheels

    def values(self) -> tuple[float, ...]:
        """The fields, in order."""
        values: tuple[float, ...] = _VALUES(self)
        return values

    def tyres(self, nominal: SingleTrack) -> SingleTrack:
        """The nominal body on the tyres believed in."""
        return nominal.with_tyres(exp(self.log_front), exp(self.log_rear))

    def side(self, angle: float) -> float:
        """Where ``angle`` lies within the play: 1 if it pushes the wheels left, -1 if right."""
        play = self.play
        return limit((angle - self.middle) / (play if play > FINEST_PLAY else FINEST_PLAY), 1.0)

    def wheel(self, angle: float) -> float:
        """What is left of ``angle`` behind the play."""
        return angle - self.play * self.side(angle)

    def steer(self, wheel: float) -> float:
        """The single-track model's input, tan(delta), for an angle behind the play."""
        wheel += self.offset
        squeeze = 1.0 - self.bend * wheel * wheel
        return self.ratio * wheel / (squeeze if squeeze > LEAST_SQUEEZE else LEAST_SQUEEZE)

    def wheel_for(self, steer: float) -> float:
        """The inverse of `steer`."""
        steer = limit(steer / self.ratio, 10.0)
        root = sqrt(max(1.0 + 4.0 * self.bend * steer * steer, 0.0))
        return 2.0 * steer / (1.0 + root) - self.offset


NAMES = tuple(field.name for field in fields(Belief))
_VALUES = attrgetter(*NAMES)
(
    X, Y, YAW, SPEED, YAW_RATE, ANGLE, SIDEWAYS, SPEED_BIAS,
    LOG_GAIN, GROWTH, LOG_QUICKNESS, FRICTION, CENTRE,
    PLAY, OFFSET, RATIO, BEND, LOG_FRONT, LOG_REAR, PUSH, CRAB,
    SPEED_SCALE, GYRO_BIAS, POSITION_LAG, YAW_LAG, SPEED_LAG, YAW_RATE_LAG, ANGLE_LAG,
    DELAY, MIDDLE, CONTACT,
) = range(len(NAMES))  # fmt: skip
SIZE = len(NAMES)
