"""The nominal model: a vehicle without errors that joins the path smoothly, then stays on it.

Its law is of third order in the offset, like the paper's, but written in distance driven and
as three nested loops, each with a limit. It therefore has no singularity, works at any speed
and in reverse, and never asks for more than the steering can do.
"""

from dataclasses import dataclass
from math import atan, copysign, cos, exp, sin, sqrt

from ...config import Config
from ...config.tolerances import Tolerances
from ...numeric import clamp, limit, wrap
from ...path.projection import NEAREST_CENTRE
from ...vehicle.body import body_of
from ...vehicle.single_track import CREEP_SPEED
from ..law import Outlook, lever_of

_STEEPEST_APPROACH = 0.9  # rad
_STEERING_SHARE = 0.8  # of the steering's angle that joining the path may use
_RATE_SHARE = 0.35  # of the steering's rate, likewise
_URGENCY = 2.5  # times the usual rate, to undo a wrong curvature
_EASING = 6.0  # poles: how quickly the steering gets into motion, so that it starts without a step
_BUILD_UP = 0.7  # s, at least, to reach the allowed lateral acceleration
_DIFFERENCE_TIME = 0.08  # s of travel over which the curvature's derivatives are taken
_DIFFERENCE_LENGTH = 0.05  # wheelbases, at least


@dataclass(slots=True)
class Trim:
    """The state in which the single-track model follows a given course exactly."""

    sideslip: float  # from the body axis to the tracked point's course [beta]
    sideways: float  # m/s of the rear axle
    yaw_rate: float
    steer: float  # tan(delta)


class NominalModel:
    """The paper's z_M and theta_M, and the curvature that it adds to the path's to zero them."""

    def __init__(self, config: Config) -> None:
        self._config, self._lever = config, lever_of(config)
        self._wheelbase = config.vehicle.wheelbase
        self._tightest = body_of(config).steer(config.steering.max_angle) / self._wheelbase
        self._near = Tolerances.of(config).unmoved
        self.offset = 0.0
        self.course_error = 0.0
        self.correction = 0.0  # 1/m
        self.sideslip = 0.0  # a state only when the tracked point is ahead of the rear axle
        self._correction_rate = 0.0  # 1/m^2

    def curvature(self, outlook: Outlook, ahead: float = 0.0) -> float:
        """Of the model's own course, a short way ahead."""
        along = cos(self.course_error)
        kappa = outlook.curvature.at(outlook.frenet.station + ahead * along)
        parallel = kappa * along / max(1.0 - kappa * self.offset, NEAREST_CENTRE)
        return limit(parallel + self.correction + ahead * self._correction_rate, self._tightest)

    def place(
        self, outlook: Outlook, offset: float, course_error: float, curvature: float | None
    ) -> None:
        """Put the model somewhere, turning at ``curvature``, or else parallel to the path."""
        self.offset, self.course_error = offset, wrap(course_error)
        self.correction = 0.0
        if curvature is None:
            self._correction_rate = 0.0
        else:
            self.correction = curvature - self.curvature(outlook)

    def advance(self, outlook: Outlook, dt: float, bandwidth: float) -> None:
        """Drive for ``dt``, up to the vehicle, closing in at ``bandwidth`` rad/s at most."""
        speed = max(outlook.speed, CREEP_SPEED)
        distance = outlook.speed * dt / cos(self.sideslip)
        if self._lever:
            slope = self._sideslip_slope(outlook, -distance / 2, self.sideslip)
            relaxed = self._lever * (1.0 - exp(-distance / self._lever))
            self.sideslip = limit(self.sideslip + slope * relaxed, 1.2)

        self.correction += self._correction_rate * distance
        turn = (self.correction - self._correction_rate * distance / 2) * distance
        self.offset += sin(self.course_error + turn / 2) * distance
        self.course_error = wrap(self.course_error + turn)

        pole = min(bandwidth / speed, 0.25 / max(distance, 1e-9))  # 1/m
        steering = outlook.tyres.steering_per_curvature(outlook.direction * speed)
        sharpness = _RATE_SHARE * outlook.rate / (steering * speed)
        comfortable = self._config.speed.max_lateral_acceleration / (speed * speed)
        bend = min(_STEERING_SHARE * self._tightest, comfortable)
        sharpness = min(sharpness, comfortable / (_BUILD_UP * speed))
        # Each loop asks only for what the loop inside it can take back in time.
        gap = abs(self.offset)
        approach = min(
            pole / 3 * gap,
            0.5 * (sharpness * gap * gap) ** (1 / 3),
            sqrt(0.5 * bend * gap),
            _STEEPEST_APPROACH,
        )
        miss = -copysign(approach, self.offset) - self.course_error
        wanted = copysign(min(pole * abs(miss), sqrt(sharpness * abs(miss)), bend), miss)
        parallel = self.curvature(outlook) - self.correction
        wanted = clamp(wanted, -self._tightest - parallel, self._tightest - parallel)
        rate = 3 * pole * (wanted - self.correction)
        # On the path with the wheels turned wrongly, as when engaging in a curve, comfort can wait.
        urgent = rate * self.correction < 0.0 and gap < self._near
        rate = limit(rate, sharpness * (_URGENCY if urgent else 1.0))
        self._correction_rate += (rate - self._correction_rate) * min(
            _EASING * pole * distance, 1.0
        )

    def trims(self, outlook: Outlook) -> tuple[Trim, Trim]:
        """For the vehicle, and for the command, which has to run ahead of it."""
        return self._trim(outlook, 0.0), self._trim(outlook, outlook.lead)

    def _trim(self, outlook: Outlook, ahead: float) -> Trim:
        """Invert the single-track model along the model's course, ``ahead`` metres on."""
        mass, inertia, l_f, l_r, k_f, k_r = outlook.tyres
        wheelbase, lever, sign, speed = (
            self._wheelbase,
            self._lever,
            outlook.direction,
            outlook.speed,
        )
        h = max(speed * _DIFFERENCE_TIME, wheelbase * _DIFFERENCE_LENGTH)
        centre = max(ahead, h - outlook.frenet.station)  # the preview does not reach backwards
        before, middle = self.curvature(outlook, centre - h), self.curvature(outlook, centre)
        after = self.curvature(outlook, centre + h)
        kappa = middle if centre == ahead else self.curvature(outlook, ahead)
        kappa_ss = (after - 2 * middle + before) / (h * h)
        kappa_s = (after - before) / (2 * h) + (ahead - centre) * kappa_ss

        # The rear tyres' slip follows the lateral acceleration, and turns the body with it.
        compliance = mass * l_f / (wheelbase * k_r)
        slip_s = -compliance * (speed * speed * kappa_s + 2 * outlook.acceleration * kappa)
        if lever:  # the paper's zero dynamics: the body swings round behind the tracked point
            sideslip = self.sideslip + ahead * self._sideslip_slope(
                outlook, ahead / 2, self.sideslip
            )
            sideslip_s = self._sideslip_slope(outlook, ahead, sideslip)
            turning = (kappa - sideslip_s) / cos(sideslip)
            turning_s = (sideslip_s - slip_s) / lever
            kappa /= cos(sideslip)
        else:
            turning = kappa - slip_s
            turning_s = kappa_s + compliance * speed * speed * kappa_ss

        spin = speed * speed * turning_s + outlook.acceleration * turning  # rad/s^2
        # A change of speed acts along the course, and so through the sideslip across the body.
        cornering = sign * speed * speed * kappa
        sideways = cornering + outlook.acceleration * (lever * turning - compliance * cornering)
        force = mass * (sideways + (l_r - lever) * spin)  # N, at the cg
        front = (l_r * force + inertia * spin) / (wheelbase * k_f)
        rear = (l_f * force - inertia * spin) / (wheelbase * k_r)
        steer = sign * (wheelbase * turning + front - rear)
        return Trim(atan(lever * turning - sign * rear), -speed * rear, speed * turning, steer)

    def _sideslip_slope(self, outlook: Outlook, ahead: float, sideslip: float) -> float:
        """d(beta)/ds of a tracked point ahead of the rear axle."""
        model, kappa = outlook.tyres, self.curvature(outlook, ahead)
        rear_slip = model.mass * model.to_front / (self._wheelbase * model.rear)
        rear_slip *= outlook.speed**2 * kappa + outlook.acceleration * sideslip
        return kappa - (sin(sideslip) + rear_slip * cos(sideslip)) / self._lever
