"""Turns what a vehicle reports into the state that the paper takes as known."""

from typing import NamedTuple

from ...config import Config
from ...numeric import clamp, limit
from ...records import Sample
from ...vehicle.actuators import REST_SPEED
from ...vehicle.coefficients import Coefficients
from .actuator import NominalActuator
from .body import PlantState, implied_steering, observe, steady_body

LONGEST_STEP = 0.5  # s; a longer gap between samples counts as this
PERIOD_DECAY = 0.1  # per sample: the expected period jumps up to a long step, and creeps back
CREEP = 0.4  # of the lowest speed; slower than this, the yaw rate says little
SHORTFALL_TIME = 0.15  # s over which the shortfall is averaged


class Step(NamedTuple):
    """One sample's time step, as the law sees it.

    The law divides by v. Below a lowest speed it therefore drives a vehicle that covers the same
    ground at that speed, in less time: it acts by distance, and at rest nothing moves.
    """

    speed: float  # m/s [v], at least the lowest speed
    duration: float  # s in which `speed` covers the ground since the last sample
    period: float  # s of real time for which a command should expect to be held


class Observer:
    """Sideslip always, and the steering angle too where no sensor reports it."""

    def __init__(self, config: Config, actuator: NominalActuator, lowest_speed: float) -> None:
        self._a = Coefficients.of(config.vehicle)
        self._wheelbase, self._steering = config.vehicle.wheelbase, config.steering
        self._actuator, self._lowest_speed = actuator, lowest_speed
        self._period = 1.0 / config.controller.rate
        self.time: float | None = None  # of the last sample
        self.body = PlantState(0.0, 0.0, 0.0)
        self.shortfall = 0.0  # rad: the nominal actuator's angle minus the real one
        self.mean_shortfall = 0.0

    def update(self, measurement: Sample, restart: bool) -> Step:
        """Take in a sample. A restart trusts it alone, and puts the actuator where it says."""
        time = measurement.time
        dt = self._period if self.time is None else clamp(time - self.time, 0.0, LONGEST_STEP)
        self.time, self._period = time, max(dt, self._period + PERIOD_DECAY * (dt - self._period))

        speed = abs(measurement.speed)
        v = max(speed, self._lowest_speed)
        pace = speed / v if speed > REST_SPEED else 0.0
        step = Step(v, dt * pace, self._period)
        rolling = v * self.body.steering_angle / self._wheelbase  # the yaw rate without slip
        r = rolling + (measurement.yaw_rate - pace * rolling) * pace / max(pace, CREEP) ** 2
        if restart:
            self._restart(measurement, r, v, moving=pace > CREEP)
        else:
            self._advance(measurement, r, step)
        self._actuator.observe(measurement.speed, time, self._period)
        return step

    def _restart(self, measurement: Sample, r: float, v: float, moving: bool) -> None:
        offset, delta = self._steering.offset, self.body.steering_angle
        if measurement.steering_angle is not None:
            delta = measurement.steering_angle + offset
        elif moving:
            delta = limit(self._wheelbase * r / v, self._steering.max_angle)
        self.body = steady_body(self._a, delta, r if moving else v * delta / self._wheelbase, v)
        self.shortfall = self.mean_shortfall = 0.0
        self._actuator.reset(delta - offset, measurement.speed, measurement.time)

    def _advance(self, measurement: Sample, r: float, step: Step) -> None:
        v, h, offset = step.speed, step.duration, self._steering.offset
        expected = self._actuator.angle_at(measurement.time) + offset
        if measurement.steering_angle is not None:
            self.shortfall = expected - (measurement.steering_angle + offset)
            self._average(self.shortfall, step.period)
        elif h > 0.0:
            self._average(expected - implied_steering(self._a, self.body, r, v, h), h)
            self.shortfall = self.mean_shortfall
        self.body = observe(self._a, self.body, expected - self.shortfall, r, v, h)

    def _average(self, shortfall: float, dt: float) -> None:
        self.mean_shortfall += dt / (SHORTFALL_TIME + dt) * (shortfall - self.mean_shortfall)
