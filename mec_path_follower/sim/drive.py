"""The simulated vehicle's drive: a speed control of its own, or an engine and brakes."""

from dataclasses import replace
from math import copysign, expm1
from typing import NamedTuple

from ..config import Config
from ..numeric import limit
from ..vehicle.actuators import SHORTEST_LAG, SpeedResponse
from .steering import true_value

_ROLLING_RESISTANCE, _AIR_DRAG = 0.12, 3e-4  # m/s^2, and 1/m
_CREEP_SPEED = 1.5  # m/s at which creep has turned into full engine braking
_PROGRESSION = 1.25  # the power of a pedal's stroke that gives its force
_TOP_SPEED = 4.0  # times the cruise speed, where the engine has half its force
_FASTEST_SHIFT = 0.15  # m/s


class DriveInput(NamedTuple):
    """What a drive without a speed control is told."""

    throttle: float = 0.0
    brake: float = 0.0
    gear: int = 0  # +1, -1, or 0 for neutral; it reverses only at rest
    parked: bool = False
    acceleration: float | None = None  # in place of the pedals; slopes and drag come on top

    def after(self, throttle: float, brake: float, direction: float) -> "DriveInput":
        """With those pedals. The sign of ``direction`` chooses the gear, and zero keeps it."""
        gear = int(copysign(1.0, direction)) if direction else self.gear
        return DriveInput(throttle, brake, gear)


class SimulatedDrive:
    """Brakes and rolling resistance are dry friction: they hold a vehicle, and never reverse it."""

    def __init__(self, config: Config) -> None:
        self._sim, self._top_speed = config.sim, _TOP_SPEED * config.speed.cruise
        lag = true_value(config.sim.speed_lag, config.speed.lag)
        self._response = SpeedResponse.of(replace(config.speed, lag=lag))
        self._gear, self._thrust = 0, 0.0
        self._braking = 0.0 if config.sim.start_speed else self._sim.brake_gain / 2

    def advance(
        self, told: float | DriveInput, speed: float, gravity: float, dt: float
    ) -> tuple[float, float]:
        """The speed after ``dt``, and its mean. ``gravity`` is the slope's pull forwards."""
        if not isinstance(told, DriveInput):
            onwards = max(abs(told) + self._sim.speed_droop * gravity * copysign(1.0, told), 0.0)
            return self._response.after(speed, copysign(onwards, told) if told else 0.0, dt)
        if told.gear * speed > -_FASTEST_SHIFT:
            self._gear = told.gear
        thrust, braking = self._forces(told, self._gear * speed)
        share = -expm1(-dt / max(self._sim.pedal_lag, SHORTEST_LAG))
        self._thrust += (thrust * (told.gear == self._gear) - self._thrust) * share
        self._braking += (braking - self._braking) * share
        if told.parked and abs(speed) < _FASTEST_SHIFT:
            return 0.0, 0.0
        free = speed + (self._gear * self._thrust + gravity) * dt
        after = free - limit(
            free, (self._braking + _ROLLING_RESISTANCE + _AIR_DRAG * speed**2) * dt
        )
        return after, (speed + after) / 2

    def _forces(self, told: DriveInput, onwards: float) -> tuple[float, float]:
        """The engine's and the brakes', in m/s^2."""
        sim = self._sim
        if told.acceleration is not None:
            return max(told.acceleration, 0.0), max(-told.acceleration, 0.0)
        throttle, brake = (
            (max(pedal - sim.dead_travel, 0.0) / (1.0 - sim.dead_travel)) ** _PROGRESSION
            for pedal in told[:2]
        )
        coupled = min(max(onwards, 0.0) / _CREEP_SPEED, 1.0)
        idle = sim.creep * (1.0 - coupled) - sim.engine_braking * coupled
        full = sim.throttle_gain / (1.0 + abs(onwards) / self._top_speed)
        thrust = idle + throttle * (full - idle)
        return thrust / sim.mass_scale, sim.brake_gain * brake / sim.mass_scale
