"""A whole simulated vehicle: commands in, measurements out."""

from cmath import rect
from collections import deque
from collections.abc import Callable
from math import ceil, inf, pi
from typing import NamedTuple

from ..config import Config
from ..config.schema import tracked_offset
from ..path.outline import leg_at
from ..path.path import Path
from ..records import Measurement
from .body import Motion, SimulatedBody
from .drive import DriveInput, SimulatedDrive
from .ground import Terrain
from .machines import ImplementSensor, SimulatedImplement, simulated_body
from .sensors import SensorModel
from .steering import SimulatedSteering, true_value

_LONGEST_STEP = 0.01  # s
_INSTANT = 1e-6  # s; times closer than this are the same


class Truth(NamedTuple):
    """The vehicle as it really is. The position is that of the tracked point."""

    x: float
    y: float
    yaw: float
    speed: float
    yaw_rate: float
    steering_angle: float


class SimulatedVehicle:
    """Starts at the beginning of a path, as the `sim.start_*` keys say."""

    def __init__(
        self,
        config: Config,
        path: Path,
        start_time: float = 0.0,
        body: Callable[[Config, Motion], SimulatedBody] = simulated_body,
    ) -> None:
        sim = config.sim
        self._lever = tracked_offset(config)
        self._delay = true_value(sim.delay, config.steering.delay)
        self._timeout = sim.command_timeout
        self._drive, self._ground = SimulatedDrive(config), Terrain(config)
        self._sensors = SensorModel(config)
        start = _start(config, path)
        self._body = body(config, start)
        tracked = config.vehicle.tracked_point == "implement"
        self._implement = SimulatedImplement(config, start) if tracked else None
        self._implement_sensor = ImplementSensor(config)
        self.steering = SimulatedSteering(config)
        self.time = start_time
        self._queue: deque[tuple[float, tuple[float, float, float | DriveInput]]] = deque()
        self._effort = self._target = 0.0
        self._told: float | DriveInput = start.speed
        self._commanded = start_time + self._delay  # when the last command took effect

    @property
    def truth(self) -> Truth:
        """For scoring and for display; never for control."""
        motion = self._body.motion
        x, y = self._implement.point if self._implement else motion.point(self._lever)
        return Truth(x, y, *motion[2:], self.steering.angle)

    def measure(self) -> Measurement:
        """What its sensors report now."""
        motion, implement = self._body.motion, self._implement
        measurement = self._sensors.read(motion, self.steering.angle, self.time)
        if implement is None:
            return measurement
        return self._implement_sensor.add_to(
            measurement, implement.point, implement.yaw - motion.yaw
        )

    def command(
        self, effort: float, steering_angle: float, drive: float | DriveInput, time: float
    ) -> None:
        """A command sent at ``time``, which acts after the delay. ``drive`` may be a speed."""
        self._queue.append((time + self._delay, (effort, steering_angle, drive)))

    def advance_to(self, time: float) -> None:
        """Drive on until ``time``."""
        while self.time < time - _INSTANT:
            while self._queue and self._queue[0][0] <= self.time + _INSTANT:
                self._commanded, (self._effort, self._target, self._told) = self._queue.popleft()
            expiry = self._commanded + self._timeout
            if expiry <= self.time + _INSTANT:
                self._effort, self._told, expiry = 0.0, 0.0, inf
            until = min(time, expiry, self._queue[0][0] if self._queue else inf)
            steps = ceil((until - self.time - _INSTANT / 2) / _LONGEST_STEP)
            for _ in range(steps):
                self._step((until - self.time) / steps)
            self.time = until
        self.time = max(self.time, time)

    def _step(self, dt: float) -> None:
        motion = self._body.motion
        gravity, _ = self._ground.gravity(motion.yaw, 0.0)
        speed, mean = self._drive.advance(self._told, motion.speed, gravity, dt)
        wheel_angle = self.steering.advance(
            self._effort, self._target, mean, dt, self._body.cornering
        )
        self._body.advance(wheel_angle, mean, speed, dt)
        if self._implement:
            self._implement.advance(self._body.motion, dt)


def _start(config: Config, path: Path) -> Motion:
    sim, implement, lever = config.sim, config.implement, complex(tracked_offset(config))
    if config.vehicle.tracked_point == "implement":
        lever = complex(-implement.hitch - implement.length, implement.left)
    x = y = heading = 0.0
    direction = 1
    if path.legs:
        leg, station = leg_at(path, min(config.path.start or 0.0, path.length))
        (x, y, heading, _, _), direction = leg.curve.at(station), leg.direction
    yaw = heading + sim.start_heading + (pi if direction < 0 else 0.0)
    left = sim.start_offset + direction * config.path.shift
    axle = complex(x, y) + 1j * rect(left, heading) - lever * rect(1.0, yaw)
    return Motion(axle.real, axle.imag, yaw, direction * sim.start_speed, 0.0)
