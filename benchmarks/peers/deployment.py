"""Puts a law on a vehicle, with the equipment that all peers share."""

from itertools import accumulate
from math import atan, tan

from mec_path_follower.config import Config
from mec_path_follower.numeric import limit
from mec_path_follower.path.path import Path
from mec_path_follower.records import Command, Preview, Proposal, Sample, StopPlan, Terms, Tracking
from mec_path_follower.vehicle.actuators import REST_SPEED

from .estimator import Estimator
from .forecast import Approach, SpeedForecast
from .gains import Gains
from .law import Law, Situation
from .model import Model, Motion
from .servo import Servo

# The gate's check that the wheels follow their command presumes a law that learns the resistance.
# A peer is stopped only for leaving the path.
LENIENT_GATE = {"safety.max_steering_error": 3.0, "safety.max_jump": 10.0}

_PRESTEERED = 0.02  # rad from its target that the steering may be when the vehicle sets off
# The gate bounds effort by the resistance that a controller reports; this leaves the PI free.
_RESISTANCE_ALLOWANCE = 6.0
_LATERAL_SHARE = 0.9  # of the gate's limit on lateral acceleration, which a peer keeps within


class Peer:
    """A `Controller`: filter, predict over the delay, apply the law, drive the servo.

    It holds the path, since most laws look further ahead than a `Tracking` does.
    """

    # Made afresh at each engagement.
    _time: float
    _stood: float  # s, on this leg
    _revision: int | None
    _law: Law
    _servo: Servo
    _speed: SpeedForecast

    def __init__(self, law: type[Law], gains: Gains, config: Config, path: Path) -> None:
        self._kind, self._gains, self._config = law, gains, config
        starts = accumulate((leg.curve.length for leg in path.legs), initial=0.0)
        self._legs = list(zip(starts, path.legs, strict=False))
        self._terms = Terms(resistance=_RESISTANCE_ALLOWANCE * config.steering.resistance)
        self._most_lateral = _LATERAL_SHARE * config.safety.max_lateral_acceleration
        self._engaged = False

    def step(self, tracking: Tracking, now: float) -> Proposal:
        """The command to issue at ``now``."""
        measurement, progress = tracking.measurement, tracking.progress
        steering, sensor = self._config.steering, measurement.steering_angle
        if not self._engaged:
            self._start(measurement)
        dt, self._time = measurement.time - self._time, measurement.time
        expected = self._servo.expected(measurement.time)
        if progress.revision != self._revision:
            self._start_leg(tracking, self._slope(expected))

        station = progress.frenet.station - self._leg_start
        here = self._curve.at(station)
        sensed = None if sensor is None else self._slope(sensor)
        sample = self._estimator.update(tracking, here, self._slope(expected), sensed, dt)
        disturbance = self._law.observe(sample)
        pending = self._servo.pending(measurement.time, now)
        steps = [(span, self._slope(angle)) for span, angle in pending]
        distance, motion = self._estimator.predict(steps, sample, here)

        speed = self._speed.during(measurement, tracking.speed, now, dt)
        wanted = self._steer(motion, disturbance, station + distance, speed, dt)
        tightest = self._most_lateral / max(speed, REST_SPEED) ** 2
        target = atan(limit(wanted, abs(sample.per_curvature) * tightest)) - steering.offset
        measured = atan(sample.sensed) - steering.offset
        effort, angle = self._servo.command(target, measured, speed, now, dt)

        unready = abs(limit(target, steering.max_angle) - expected) > _PRESTEERED
        self._stood = self._stood + dt if sample.speed < REST_SPEED else 0.0
        # A target that moves with the pose's noise is never reached, so the wait is bounded.
        lock_to_lock = 2.0 * steering.max_angle / steering.max_rate
        drive = 0.0 if unready and 0.0 < self._stood < lock_to_lock else tracking.speed
        hold = StopPlan(Preview(1.0, (angle,)), self._terms.resistance)
        return Proposal(measurement.time, effort, angle, drive, hold, self._terms)

    def calibration(self) -> None:
        """A peer saves nothing."""

    def applied(self, command: Command) -> None:
        """Learn what the gate really sent."""
        self._engaged = command.active
        if command.active:
            self._servo.applied(command)
            self._speed.applied(command)

    def _steer(
        self, motion: Motion, disturbance: float, station: float, speed: float, dt: float
    ) -> float:
        """Ask the law, which sees neither the approach nor the disturbance that is cancelled."""
        aim, direction, bend = self._approach.at(station)
        unit = self._model.cornering(speed)
        offset, heading = motion.offset - aim, motion.heading - direction
        course = heading + motion.slip + self._model.tracked * motion.turn
        stretch = self._law.stretch(offset, course, speed)
        motion = Motion(
            offset / stretch**2,
            heading - bend * unit.heading - course + course / stretch,
            motion.slip - bend * unit.slip,
            motion.turn - bend,
            motion.steering - bend * unit.steering + disturbance,
        )
        point = self._curve.at(station)
        situation = Situation(motion, self._model, speed, dt, self._curve, station, point)
        return self._law.steer(situation) + bend * unit.steering - disturbance

    def _start(self, measurement: Sample) -> None:
        config, angle = self._config, measurement.steering_angle or 0.0
        self._time = measurement.time - 1.0 / config.controller.rate
        self._revision = None
        self._law = self._kind(config, self._gains)
        self._servo = Servo(config, self._gains, measurement.time, angle)
        self._speed = SpeedForecast(config, measurement)

    def _start_leg(self, tracking: Tracking, steering: float) -> None:
        """Take up the nearest leg that runs in the present direction."""
        progress, config = tracking.progress, self._config
        station, offset, _ = progress.frenet
        legs = [(s, leg.curve) for s, leg in self._legs if leg.direction == progress.direction]
        self._leg_start, self._curve = min(
            legs, key=lambda leg: max(leg[0] - station, station - leg[0] - leg[1].length)
        )
        self._revision, self._stood = progress.revision, 0.0
        self._model = Model.of(config, progress.direction)
        self._estimator = Estimator(self._model, self._gains, tracking, steering)
        self._approach = Approach(station - self._leg_start, offset, config.vehicle.wheelbase)

    def _slope(self, column_angle: float) -> float:
        """Steering as the laws see it: the tangent of the road-wheel angle."""
        return tan(column_angle + self._config.steering.offset)
