"""The single-track model, written for the rear axle so that it holds at rest and in reverse.

With w the rear axle's sideways speed, r the yaw rate, v the signed speed and l the wheelbase:

    F_f = K_f (v tan(delta) - w - l r) / |v|        F_r = -K_r w / |v|
    m (dw/dt + l_r dr/dt + v r) = F_f + F_r         I dr/dt = l_f F_f - l_r F_r

For v > 0 and small angles this is the paper's model, with v beta = w + l_r r. As v goes to zero
it becomes the kinematic one, w = 0 and r = v tan(delta) / l.
"""

from dataclasses import dataclass
from math import atan
from typing import NamedTuple

from ..config.vehicle import VehicleConfig
from ..symbolic import expm1, larger

CREEP_SPEED = 0.01  # m/s; the least that is divided by


@dataclass(slots=True)
class Transition:
    """One time step of (w, r): each changes by a weighted sum of w, r, tan(delta) and push.

    The push is a sideways force on the body, in m/s^2.
    """

    w_by_w: float
    w_by_r: float
    w_by_steer: float
    w_by_push: float
    r_by_w: float
    r_by_r: float
    r_by_steer: float
    r_by_push: float
    settled: float  # the step's mean state lies this share of the way through its change


class SingleTrack(NamedTuple):
    """A vehicle's body and linear tyres."""

    mass: float
    inertia: float
    to_front: float
    to_rear: float
    front: float  # N/rad
    rear: float  # N/rad

    @classmethod
    def of(cls, vehicle: VehicleConfig) -> "SingleTrack":
        """The nominal model of a configured vehicle."""
        return cls(
            vehicle.mass,
            vehicle.yaw_inertia,
            vehicle.cg_to_front,
            vehicle.cg_to_rear,
            vehicle.cornering_front,
            vehicle.cornering_rear,
        )

    @property
    def wheelbase(self) -> float:
        """Metres between the axles."""
        return self.to_front + self.to_rear

    def with_tyres(self, front: float, rear: float) -> "SingleTrack":
        """The same body, with each axle's stiffness multiplied by a factor."""
        mass, inertia, l_f, l_r, k_f, k_r = self
        return SingleTrack(mass, inertia, l_f, l_r, k_f * front, k_r * rear)

    def steering_per_curvature(self, speed: float) -> float:
        """tan(delta) / kappa in a steady turn: the wheelbase, plus understeer."""
        mass, _, l_f, l_r, k_f, k_r = self
        wheelbase = l_f + l_r
        understeer = mass * (l_r / k_f - l_f / k_r) / wheelbase
        # Near an oversteering vehicle's critical speed no steady turn exists to steer by.
        return larger(wheelbase + understeer * speed * abs(speed), 0.2 * wheelbase)

    def steady_steering(self, curvature: float, speed: float) -> float:
        """The road-wheel angle that holds the rear axle on a circle."""
        return atan(curvature * self.steering_per_curvature(speed))

    def front_load(self, speed: float, r: float, dw_dt: float, dr_dt: float) -> float:
        """F_f over the mass on the front axle: in a steady turn, the lateral acceleration."""
        return speed * r + dw_dt + self.yaw_arm * dr_dt

    @property
    def yaw_arm(self) -> float:
        """Metres: `front_load` per rad/s^2 of yaw acceleration."""
        return self.to_rear + self.inertia / (self.mass * self.to_rear)

    def transition(self, speed: float, dt: float) -> Transition:
        """Discretise with exponential fitting, which stays exact however stiff the tyres get."""
        mass, inertia, l_f, l_r, k_f, k_r = self
        wheelbase, divisor = l_f + l_r, larger(abs(speed), CREEP_SPEED)
        # What one m/s of slip at each axle does to dw/dt and dr/dt.
        w_front, r_front = (1 / mass - l_r * l_f / inertia) * k_f, l_f / inertia * k_f
        w_rear, r_rear = (1 / mass + l_r * l_r / inertia) * k_r, -l_r / inertia * k_r
        a11, a12 = -(w_front + w_rear) / divisor, -w_front * wheelbase / divisor - speed
        a21, a22 = -(r_front + r_rear) / divisor, -r_front * wheelbase / divisor
        b1, b2 = w_front * speed / divisor, r_front * speed / divisor

        stiffness = 1e-4 - (a11 + a22) * dt / 2
        settled = -1 / expm1(-stiffness) - 1 / stiffness
        h = settled * dt
        scale = dt / ((1 - h * a11) * (1 - h * a22) - h * h * a12 * a21)
        g11, g12 = scale * (1 - h * a22), scale * h * a12
        g21, g22 = scale * h * a21, scale * (1 - h * a11)
        return Transition(
            g11 * a11 + g12 * a21,
            g11 * a12 + g12 * a22,
            g11 * b1 + g12 * b2,
            g11,
            g21 * a11 + g22 * a21,
            g21 * a12 + g22 * a22,
            g21 * b1 + g22 * b2,
            g21,
            settled,
        )
