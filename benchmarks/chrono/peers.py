"""Chrono's own path followers, fed with the same noisy measurements as ours."""

from math import cos, sin, sqrt

import numpy as np
import pychrono as chrono
from pychrono import vehicle as models

from mec_path_follower import Command, Measurement, State
from mec_path_follower.numeric import limit

from .cases import FULL_EFFORT, PERIOD, Case, Course
from .plant import Vector, build_model
from .results import Tuning

_RUN_OUT = 200  # points beyond the end, for the follower to look ahead to
_ARRIVED = 0.1  # m
_RACK_INTEGRAL = 1.2  # 1/s, over the inner loop's proportional gain


class ChronoFollower:
    """Steers by one of Chrono's laws, and asks for the speeds that the case allows."""

    def __init__(self, case: Case, tuning: Tuning) -> None:
        self._case, self._tuning, self._course = case, tuning, Course.of(case)
        points, vehicle = self._course.points, case.vehicle
        beyond = points[-1] + np.outer(np.arange(1, _RUN_OUT), points[-1] - points[-2])
        knots = [Vector(x, y, 0.0) for x, y in np.vstack([points, beyond])[::5]]
        curve = chrono.ChBezierCurve(chrono.vector_ChVectorD(knots))
        # The laws read a vehicle object, so they get a second one that is put at the measured pose.
        self._stand_in = build_model(case)
        if tuning.law == "sr":
            law = models.ChPathSteeringControllerSR(curve, False, vehicle.lock, vehicle.wheelbase)
        elif tuning.law == "stanley":
            law = models.ChPathSteeringControllerStanley(curve, False, vehicle.lock)
        else:
            law = models.ChPathSteeringController(curve, False)
        law.Reset(self._stand_in.GetVehicle())
        if tuning.law == "sr":
            law.SetPreviewTime(tuning.look_ahead / case.speed)
            law.SetGains(tuning.gain, 0.0)
        else:
            law.SetLookAheadDistance(tuning.look_ahead)
            law.SetGains(tuning.gain, tuning.gain * tuning.integral, 0.0)
        self._law, self._index, self._integral = law, 0, 0.0

    def step(self, m: Measurement) -> Command:
        """The command for a measurement."""
        case, vehicle, course = self._case, self._case.vehicle, self._course
        chassis = self._stand_in.GetChassisBody()
        chassis.SetFrame_REF_to_abs(chrono.ChFrameD(Vector(m.x, m.y, 0), chrono.Q_from_AngZ(m.yaw)))
        chassis.SetPos_dt(Vector(cos(m.yaw), sin(m.yaw), 0) * m.speed)
        chassis.Update()
        steps = 1 if self._tuning.law == "pid" else round(PERIOD / vehicle.step)  # others filter
        for _ in range(steps):
            angle = vehicle.lock * self._law.Advance(self._stand_in.GetVehicle(), PERIOD / steps)

        # They ask for an angle, so a rack gets a PI loop.
        effort = self._tuning.rack_gain * (angle - m.steering_angle)
        self._integral = limit(self._integral + _RACK_INTEGRAL * effort * PERIOD, FULL_EFFORT)

        self._index, _ = course.locate(m.x, m.y, self._index)
        left = (len(course.points) - 1 - self._index) * course.spacing
        braking = sqrt(2 * vehicle.acceleration * left)
        speed = min(case.speed, vehicle.acceleration * m.time, braking)
        state = State.TRACKING if left > _ARRIVED else State.FINISHED
        return Command(effort + self._integral, angle, speed, state)
