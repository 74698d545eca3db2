"""The simulated vehicle's steering actuator."""

from math import ceil, copysign, inf

from ..config import Config
from ..numeric import clamp, limit
from ..vehicle.actuators import SHORTEST_LAG, past_dead_band, relax
from .flaws import rounded

_RACK_STEP = 0.002  # s


def true_value(simulated: float | None, nominal: float) -> float:
    """A `sim.*` key, or the nominal value where it is unset."""
    return nominal if simulated is None else simulated


class SimulatedSteering:
    """The paper's d(delta)/dt = u - C |v| delta, a rack that the tyres push back, or a servo."""

    def __init__(self, config: Config) -> None:
        sim, steering = config.sim, config.steering
        self._sim, self._steering = sim, steering
        factor = sim.torque_factor or steering.torque_factor
        self._resistance = true_value(sim.resistance, 0.0 if factor else steering.resistance)
        self._aligning, self._friction, self._inertia = 0.0, sim.friction, sim.rack_inertia
        self._lag = max(true_value(sim.lag, steering.lag), SHORTEST_LAG)
        self._gain = true_value(sim.servo_gain, steering.gain)
        self._dead_band = true_value(sim.dead_band, steering.dead_band)
        self._offset = true_value(sim.steering_offset, steering.offset)
        self._effort_rate = sim.max_effort_rate or steering.max_effort_rate or inf
        if steering.interface == "angle":  # the mean lag of a second-order servo stays `lag`
            self._inertia = self._lag / (2 * sim.servo_damping) ** 2 if sim.servo_damping else 0.0
        elif factor:
            self._aligning = steering.max_effort / factor
            share = true_value(sim.torque_friction, steering.torque_friction)
            self._friction += share * steering.max_effort
        self._distance = self._rate = self._wheel = self._effort = 0.0
        self.angle = 0.0  # as its sensor sees it
        self.jammed = False

    @property
    def resistance(self) -> float:
        """C on the ground that the vehicle is on now."""
        sim = self._sim
        if sim.other_resistance is None or self._distance < sim.patch_length:
            return self._resistance
        patch, into = divmod(self._distance, sim.patch_length)
        blend = min(into / sim.patch_blend, 1.0)
        share = blend if patch % 2 else 1.0 - blend
        return self._resistance + share * (sim.other_resistance - self._resistance)

    def advance(
        self, effort: float, target: float, speed: float, dt: float, cornering: float = 0.0
    ) -> float:
        """Move for ``dt`` under a command, and return the road wheel's mean angle.

        ``cornering`` is the front tyres' side force, in m/s^2 of the mass that they carry.
        """
        sim, steering = self._sim, self._steering
        self._distance += abs(speed) * dt
        if steering.interface == "angle":
            goal = rounded(self._gain * target + sim.servo_offset, sim.servo_step)
            drive, decay = goal / self._lag, 1.0 / self._lag
        else:
            most = self._effort_rate * dt
            self._effort = clamp(effort, self._effort - most, self._effort + most)
            drive = sim.effort_gain * past_dead_band(self._effort, self._dead_band)
            drive, decay = drive - self._aligning * cornering, self.resistance * abs(speed)
        mean = self.angle
        if not self.jammed:
            move = self._swing if self._inertia else self._slide
            end, mean = move(drive, decay, dt)
            self.angle, mean = limit(end, steering.max_angle), limit(mean, steering.max_angle)
        self._wheel = mean + limit(self._wheel - mean, sim.play / 2)
        return self._wheel * sim.steering_ratio + self._offset

    def _slide(self, drive: float, decay: float, dt: float) -> tuple[float, float]:
        """Without inertia. Returns the angle after ``dt``, and its mean."""
        net = drive - decay * self.angle
        if abs(net) <= self._friction:
            return self.angle, self.angle
        drive -= copysign(self._friction, net)
        return relax(self.angle, drive, decay, self._steering.max_rate, dt)[:2]

    def _swing(self, drive: float, decay: float, dt: float) -> tuple[float, float]:
        """inertia * d(rate)/dt = drive - decay * angle - rate - friction, by implicit steps."""
        steps = ceil(dt / _RACK_STEP)
        h, angle, area = dt / steps, self.angle, 0.0
        momentum = self._inertia / h
        for _ in range(steps):
            net = past_dead_band(drive - decay * angle + momentum * self._rate, self._friction)
            self._rate = limit(net / (1.0 + momentum + decay * h), self._steering.max_rate)
            area += angle + self._rate * h / 2
            angle += self._rate * h
        if abs(angle) > self._steering.max_angle:
            self._rate = 0.0
        return angle, area / steps
