"""The simulated vehicle's body: a single-track model in Cartesian coordinates."""

from math import atan, cos, sin, tan, tanh
from typing import NamedTuple, Protocol

from ..config import Config
from ..numeric import GRAVITY
from ..vehicle.single_track import CREEP_SPEED, SingleTrack
from .ground import Terrain


class Motion(NamedTuple):
    """The pose and velocity of the rear axle."""

    x: float
    y: float
    yaw: float
    speed: float
    yaw_rate: float

    def point(self, ahead: float) -> tuple[float, float]:
        """The position of the point that lies ``ahead`` of the rear axle."""
        return self.x + ahead * cos(self.yaw), self.y + ahead * sin(self.yaw)


class SimulatedBody(Protocol):
    """Whatever turns a road-wheel angle and a speed into motion."""

    @property
    def motion(self) -> Motion:
        """Where it is now."""

    @property
    def cornering(self) -> float:
        """The front tyres' side force, in m/s^2 of the mass that they carry."""

    def advance(self, wheel_angle: float, mean_speed: float, speed: float, dt: float) -> None:
        """Move for ``dt`` with this mean angle and speed, ending at ``speed``."""


class SingleTrackBody:
    """Linear or saturating tyres on level, sloping or bumpy ground."""

    def __init__(self, config: Config, start: Motion) -> None:
        sim, nominal = config.sim, SingleTrack.of(config.vehicle)
        self._model = nominal.with_tyres(sim.cornering_scale, sim.cornering_scale)._replace(
            mass=nominal.mass * sim.mass_scale, inertia=nominal.inertia * sim.mass_scale
        )
        self._small_angles, self._grip = sim.model == "paper", sim.grip
        self._ground = Terrain(config)
        self._distance = self._position = 0.0  # m driven; the second counts down in reverse
        self.motion, self.cornering = start, 0.0
        self._cg = start.point(nominal.to_rear)
        self._sideways = 0.0  # m/s at the rear axle
        self._yaw_rate = start.yaw_rate  # this and the above: without the bumps' share

    def advance(self, wheel_angle: float, mean_speed: float, speed: float, dt: float) -> None:
        """Move for ``dt`` with this mean angle and speed, ending at ``speed``."""
        v, w, r, l_r = mean_speed, self._sideways, self._yaw_rate, self._model.to_rear
        steer = wheel_angle if self._small_angles else tan(wheel_angle)
        step = self._secant_model(wheel_angle, v, w, r).transition(v, dt)
        _, disturbance = self._ground.gravity(self.motion.yaw, self._distance)
        disturbance *= min(abs(v) / CREEP_SPEED, 1.0)  # standing tyres do not creep
        shift, twist = self._ground.shake(self._position + v * dt / 2, v)
        dw = (
            step.w_by_w * w
            + step.w_by_r * r
            + step.w_by_steer * steer
            + step.w_by_push * disturbance
        )
        dr = (
            step.r_by_w * w
            + step.r_by_r * r
            + step.r_by_steer * steer
            + step.r_by_push * disturbance
        )

        self.cornering = (
            self._model.front_load(v, r + step.settled * dr, dw / dt, dr / dt) - disturbance
        )
        turn = (r + step.settled * dr + v * twist) * dt
        along, across = v * dt, (w + step.settled * dw + v * shift) * dt + l_r * turn
        self._distance, self._position = self._distance + abs(along), self._position + along
        if self._small_angles and along:  # the paper's v is the speed along the course
            along, across = along * cos(across / along), along * sin(across / along)
        middle, yaw = self.motion.yaw + turn / 2, self.motion.yaw + turn
        x = self._cg[0] + along * cos(middle) - across * sin(middle)
        y = self._cg[1] + along * sin(middle) + across * cos(middle)
        self._cg, self._sideways, self._yaw_rate = (x, y), w + dw, r + dr
        self.motion = Motion(x - l_r * cos(yaw), y - l_r * sin(yaw), yaw, speed, r + dr + v * twist)

    def _secant_model(self, wheel_angle: float, v: float, w: float, r: float) -> SingleTrack:
        """The linear model whose axles push as hard as the true ones do at the present slip."""
        model = self._model
        front = rear = 1.0
        if not self._small_angles:
            front = cos(wheel_angle) ** 3  # one factor turns the force, two the slip angle
        if self._grip is not None and abs(v) > 100 * CREEP_SPEED:
            most = self._grip * model.mass * GRAVITY / model.wheelbase
            front_slip = wheel_angle - atan((w + model.wheelbase * r) / v)
            front *= _saturation(model.front * front_slip / (most * model.to_rear))
            rear *= _saturation(model.rear * atan(w / v) / (most * model.to_front))
        return model.with_tyres(front, rear)


def _saturation(demand: float) -> float:
    """The share of a linear tyre's force that is left when ``demand`` times its grip is asked."""
    return tanh(demand) / demand if demand else 1.0
