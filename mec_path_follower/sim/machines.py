"""Simulated articulated and four-wheel-steered bodies, and implements.

They follow from forces, and use none of the controller's kinematics. Vectors are complex numbers.
"""

from cmath import phase, rect
from dataclasses import replace
from math import inf, tanh
from random import Random
from typing import NamedTuple

from ..config import Config
from ..numeric import GRAVITY, wrap
from ..records import Measurement
from .body import Motion, SimulatedBody, SingleTrackBody
from .flaws import Wander
from .ground import Terrain

_SLOWEST = 1e-3  # m/s of rolling that a tyre's slip is divided by


class _Axle(NamedTuple):
    """In the rear body's frame."""

    place: complex
    across: complex  # the unit vector to its wheels' left
    swing: complex = 0j  # its velocity from the joint's movement


def simulated_body(config: Config, start: Motion) -> SimulatedBody:
    """The kind that the configuration describes."""
    is_machine = config.vehicle.joint_to_rear is not None or config.vehicle.rear_steering
    return TwoAxleBody(config, start) if is_machine else SingleTrackBody(config, start)


class TwoAxleBody:
    """A point mass on each axle, wherever the steering puts the axles and however it turns them.

    The forward speed is imposed. The sideways speed w and the yaw rate r follow from d'Alembert's
    principle, by implicit steps: inertia, gravity and the tyres together do no virtual work.
    """

    def __init__(self, config: Config, start: Motion) -> None:
        self._vehicle, self._grip = vehicle, _ = config.vehicle, config.sim.grip
        per_metre = vehicle.mass * config.sim.mass_scale / vehicle.wheelbase
        self._masses = per_metre * vehicle.cg_to_rear, per_metre * vehicle.cg_to_front
        tyres = vehicle.cornering_front, vehicle.cornering_rear
        self._tyres = [config.sim.cornering_scale * stiffness for stiffness in tyres]
        self._ground, self._distance, self._position = Terrain(config), 0.0, 0.0
        self.motion, self.cornering = start, 0.0
        self._velocities = [complex(start.speed)] * 2
        self._yaw_rate = 0.0  # without the bumps' share
        self._last: tuple[float, float] | None = None  # the previous step's angle and length

    def advance(self, wheel_angle: float, mean_speed: float, speed: float, dt: float) -> None:
        """Move for ``dt`` with this mean angle and speed, ending at ``speed``."""
        (angle_before, dt_before), v = self._last or (wheel_angle, dt), mean_speed
        self._last, (x, y, yaw) = (wheel_angle, dt), self.motion[:3]
        axles = self._axles(wheel_angle, 2 * (wheel_angle - angle_before) / (dt + dt_before))
        gravity = complex(*self._ground.gravity(yaw, self._distance))

        ww = wr = rr = for_w = for_r = 0.0
        for axle, mass, tyre, before in zip(
            axles, self._masses, self._tyres, self._velocities, strict=True
        ):
            damping = self._damping(tyre, mass, before / axle.across)
            given, coasting = v + axle.swing, before + (gravity - 1j * self._yaw_rate * before) * dt
            # Each term draws the axle's velocity along one direction towards a target.
            for weight, direction, target in (
                (mass / dt, 1.0, coasting),
                (mass / dt, 1j, coasting),
                (damping, axle.across, 0j),
            ):
                a, b, c = ((z / direction).real for z in (1j, 1j * axle.place, target - given))
                ww, wr, rr = ww + weight * a * a, wr + weight * a * b, rr + weight * b * b
                for_w, for_r = for_w + weight * a * c, for_r + weight * b * c
        determinant = ww * rr - wr * wr
        w, r = (rr * for_w - wr * for_r) / determinant, (ww * for_r - wr * for_w) / determinant

        self._velocities = [v + 1j * (w + r * axle.place) + axle.swing for axle in axles]
        self._yaw_rate, slip = r, self._velocities[0] / axles[0].across
        self.cornering = -self._damping(self._tyres[0], self._masses[0], slip) * slip.real
        self.cornering /= self._masses[0]
        shift, twist = self._ground.shake(self._position + v * dt / 2, v)
        self._distance, self._position = self._distance + abs(v) * dt, self._position + v * dt
        r += v * twist
        step = complex(v, w + v * shift) * rect(dt, yaw + r * dt / 2)
        self.motion = Motion(x + step.real, y + step.imag, yaw + r * dt, speed, r)

    def _axles(self, angle: float, rate: float) -> tuple[_Axle, _Axle]:
        """The front one and the rear one."""
        wheelbase, joint = self._vehicle.wheelbase, self._vehicle.joint_to_rear
        rear = _Axle(0j, rect(1.0, self._vehicle.rear_steering * angle) * 1j)
        arm = rect(0.0 if joint is None else wheelbase - joint, angle)
        return _Axle(wheelbase - abs(arm) + arm, rect(1.0, angle) * 1j, 1j * rate * arm), rear

    def _damping(self, stiffness: float, mass: float, velocity: complex) -> float:
        """Side force per m/s of sliding. The real part of ``velocity`` is that sliding."""
        linear = stiffness / max(abs(velocity.imag), _SLOWEST)
        if self._grip is None or abs(velocity.imag) < 100 * _SLOWEST or not velocity.real:
            return linear
        demand = linear * velocity.real / (self._grip * mass * GRAVITY)
        return linear * tanh(demand) / demand


class SimulatedImplement:
    """A mounted tool, or a trailer whose mass lies on its axle and does not move the tractor."""

    def __init__(self, config: Config, start: Motion) -> None:
        self._implement, self._ground = config.implement, Terrain(config)
        self._tyres = config.sim.implement_tyres * GRAVITY
        self._hitch, self.yaw = self._hitch_of(start), start.yaw
        self._sliding = self._distance = 0.0  # m/s to the left, at its axle; and m driven

    @property
    def point(self) -> tuple[float, float]:
        """Where it works."""
        length, left = self._implement.length, self._implement.left
        point = self._hitch + complex(-length, left) * rect(1.0, self.yaw)
        return point.real, point.imag

    def advance(self, tractor: Motion, dt: float) -> None:
        """Follow the tractor to where that is after ``dt``."""
        before, self._hitch = self._hitch, self._hitch_of(tractor)
        length, heading = self._implement.length, rect(1.0, self.yaw)
        if not length:
            self.yaw = tractor.yaw
            return
        pull = (self._hitch - before) / heading / dt
        self._distance += abs(pull.real) * dt
        turning = (pull.imag - self._sliding) / length
        force = self._ground.gravity(self.yaw, self._distance)[1] - turning * pull.real
        damping = self._tyres / max(abs(pull.real), _SLOWEST)
        self._sliding = (self._sliding + force * dt) / (1.0 + damping * dt)
        axle = before + (complex(pull.real, self._sliding) * dt - length) * heading
        self.yaw += phase((self._hitch - axle) / heading)

    def _hitch_of(self, tractor: Motion) -> complex:
        return complex(*tractor.point(-self._implement.hitch))


class ImplementSensor:
    """A second receiver with errors of its own, or an angle sensor like the steering's."""

    def __init__(self, config: Config) -> None:
        self._sim, self._random = sim, _ = config.sim, Random(f"implement {config.sim.seed}")
        wired = "position" if config.ros.implement_topic else config.ros.hitch_joint and "hitch"
        self._kind, self._time = sim.implement_sensor or wired, inf
        self._wanders = [Wander(sim.position_wander, sim.wander_time, self._random) for _ in "xy"]

    def add_to(self, m: Measurement, point: tuple[float, float], hitch_angle: float) -> Measurement:
        """The tractor's measurement, with what this reports of the implement."""
        sim, gauss, dt, self._time = (
            self._sim,
            self._random.gauss,
            max(m.time - self._time, 0.0),
            m.time,
        )
        if self._kind == "hitch":
            return replace(m, hitch_angle=gauss(wrap(hitch_angle), sim.steering_noise))
        x, y = (
            gauss(z + w.after(dt), sim.position_noise)
            for z, w in zip(point, self._wanders, strict=True)
        )
        return replace(m, implement_x=x, implement_y=y) if self._kind else m
