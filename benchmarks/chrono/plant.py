"""One of Chrono's vehicles on its ground, behind our steering actuator, delay and field noise."""

import sys
from collections import deque
from math import atan2, hypot, radians
from pathlib import Path as File
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pychrono as chrono
from pychrono import vehicle as models

from mec_path_follower import Measurement
from mec_path_follower.numeric import GRAVITY, clamp, limit
from mec_path_follower.sim.body import Motion

from .cases import DELAY, FULL_EFFORT, PERIOD, RACK_FRICTION, SEDAN, Case, Course

Vector = chrono.ChVectorD
_NOISE = 0.01, 0.01, radians(0.2), 0.02, 0.005, 0.002  # in the order of a `Measurement`
_SETTLING = 1.5  # s on the springs, braked, before the clock starts
_RUN_UP = 12.0  # m
_MESH, _MARGIN = 0.75, 8.0  # m between the heights of rough ground, and around the course
# Bekker's k_phi, k_c and n, cohesion, friction angle, shear modulus, stiffness and damping
_SANDY_LOAM = 1515e3, 5.27e3, 0.7, 1.72e3, 29, 0.025, 4e7, 3e4


def build_model(case: Case) -> Any:
    """The case's vehicle at the origin, in a system of its own."""
    models.SetDataPath(f"{sys.prefix}/share/chrono/data/vehicle/")
    vehicle = case.vehicle
    model = getattr(models, vehicle.model)()
    model.SetContactMethod(chrono.ChContactMethod_SMC if case.soil else chrono.ChContactMethod_NSC)
    model.SetTireType(getattr(models, f"TireModelType_{vehicle.tyre}"))
    model.SetInitPosition(chrono.ChCoordsysD(Vector(0, 0, vehicle.height), chrono.QUNIT))
    if case.pedals:  # the default brake chatters at rest, and lets the vehicle creep downhill
        model.SetBrakeType(models.BrakeType_SHAFTS)
    model.Initialize()
    system = model.GetSystem()
    system.SetNumThreads(1)
    # The iterative solver leaves the sedan chattering at 2 ms; the direct one cannot hold a brake.
    if vehicle.model == SEDAN.model and not case.pedals:
        direct = chrono.ChSolverSparseLU()
        direct.LockSparsityPattern(True)
        system.SetSolver(direct)
    return model


class ChronoPlant:
    """Positions count from where the rear axle has come to rest."""

    def __init__(self, case: Case, seed: int) -> None:
        self._case, self._random = case, np.random.default_rng(seed)
        self._model = build_model(case)
        self._terrain = self._ground()
        self._rack = _Rack(case, self._model) if case.rack_force else None
        self._inputs, self._gear = models.Inputs(), 1
        self._in_transit = deque([(0.0, 0.0, 1.0, 1)] * round(DELAY / PERIOD))
        self._origin, self.time, self.steering_angle = (0.0, 0.0), 0.0, 0.0
        for _ in range(round(_SETTLING / PERIOD)):
            self.advance(0.0, 0.0, 1.0)
        self._origin, self.time = self.motion()[:2], 0.0

    def motion(self, height: float = 0.0) -> Motion:
        """The truth at the rear axle, with the position of a point ``height`` above it."""
        vehicle, chassis = self._model.GetVehicle(), self._model.GetChassisBody()
        forwards, upwards = chassis.GetRot().GetXaxis(), chassis.GetRot().GetZaxis()
        last = vehicle.GetNumberAxles() - 1  # of a tandem, the middle counts
        place = (vehicle.GetSpindlePos(1, 0) + vehicle.GetSpindlePos(last, 1)) * 0.5
        velocity = (vehicle.GetSpindleLinVel(1, 0) + vehicle.GetSpindleLinVel(last, 1)) * 0.5
        place += upwards * height
        x, y = place.x - self._origin[0], place.y - self._origin[1]
        yaw = atan2(forwards.y, forwards.x)
        return Motion(x, y, yaw, velocity.Dot(forwards), chassis.GetWvel_loc().z)

    def measure(self) -> Measurement:
        """What the sensors report."""
        truth = *self.motion(self._case.antenna)[:5], self.steering_angle
        return Measurement(self.time, *self._random.normal(truth, _NOISE).tolist())

    def advance(self, steering: float, throttle: float, brake: float, gear: int = 1) -> None:
        """One period. ``steering`` is an angle or an effort."""
        self._in_transit.append((steering, throttle, brake, gear))
        steering, *delayed = self._in_transit.popleft()
        inputs, model, vehicle = self._inputs, self._model, self._case.vehicle
        inputs.m_throttle, inputs.m_braking, gear = (
            delayed if self._case.pedals else (throttle, brake, gear)
        )
        if gear != self._gear:
            mode = "DriveMode_FORWARD" if gear > 0 else "DriveMode_REVERSE"
            model.GetPowertrain().SetDriveMode(getattr(models.ChPowertrain, mode))
            self._gear = gear
        self._tilt_gravity()
        for _ in range(round(PERIOD / vehicle.step)):
            if self._rack:
                self.steering_angle = self._rack.push(steering)
            else:
                rate = limit((steering - self.steering_angle) / vehicle.lag, vehicle.rate)
                self.steering_angle = limit(self.steering_angle + rate * vehicle.step, vehicle.lock)
                inputs.m_steering = self.steering_angle / vehicle.lock
            model.Synchronize(model.GetSystem().GetChTime(), inputs, self._terrain)
            model.Advance(vehicle.step)
        self.time += PERIOD

    def _tilt_gravity(self) -> None:
        """Level ground under tilted gravity is a hillside, measured along its surface.

        These tyres slide sideways at rest, so the side slope fades with the speed.
        """
        case = self._case
        side = case.side_slope and case.side_slope * min(abs(self.motion().speed) / case.speed, 1.0)
        grade = case.grade * (clamp(self.motion().x / _RUN_UP, 0.0, 1.0) if case.run_up else 1.0)
        pull = -GRAVITY / hypot(grade, side, 1.0)
        self._model.GetSystem().Set_G_acc(Vector(grade, side, 1.0) * pull)

    def _ground(self) -> Any:
        case, system = self._case, self._model.GetSystem()
        if case.soil:
            soil = models.SCMDeformableTerrain(system, False)
            soil.SetSoilParameters(*_SANDY_LOAM)
            for axle in self._model.GetVehicle().GetAxles():
                for wheel in (axle.GetWheel(models.LEFT), axle.GetWheel(models.RIGHT)):
                    soil.AddMovingPatch(wheel.GetSpindle(), Vector(0, 0, 0), Vector(1, 0.4, 1))
            soil.Initialize(200, 200, 0.06)
            return soil
        if not case.roughness:
            return models.FlatTerrain(0.0, case.grip)
        terrain, material = models.RigidTerrain(system), chrono.ChMaterialSurfaceNSC()
        material.SetFriction(case.grip)
        with TemporaryDirectory() as folder:
            mesh = File(folder) / "ground.obj"
            mesh.write_text(self._rough_mesh())
            terrain.AddPatch(material, chrono.CSYSNORM, str(mesh), False, 0.0, False)
        terrain.Initialize()
        return terrain

    def _rough_mesh(self) -> str:
        """Random heights around the course as a Wavefront file, level where the vehicle starts."""
        points = Course.of(self._case).points
        spans = zip(points.min(axis=0) - _MARGIN, points.max(axis=0) + _MARGIN, strict=True)
        xs, ys = (np.arange(low, high, _MESH) for low, high in spans)
        lines = []
        for x in xs:
            for y in ys:
                level = max(abs(x), abs(y)) < self._case.vehicle.wheelbase
                lines.append(
                    f"v {x} {y} {self._random.normal(0, self._case.roughness) * (not level)}"
                )
        for i, j in np.ndindex(len(xs) - 1, len(ys) - 1):
            near, far = i * len(ys) + j + 1, (i + 1) * len(ys) + j + 1
            lines += [f"f {near} {far} {near + 1}", f"f {near + 1} {far} {far + 1}"]
        return "\n".join(lines) + "\n"


class _Rack:
    """The sedan's rack, freed from its actuator: a force against damping, friction and tyres."""

    _TRAVEL = 0.08  # m from the centre to full lock
    _PRESLIDING = 2e-4  # m over which friction holds like a spring

    def __init__(self, case: Case, model: Any) -> None:
        self._force, self._ratio = case.rack_force, case.vehicle.lock / self._TRAVEL
        self._anchor = 0.0
        rack = model.GetVehicle().GetSteering(0).GetSteeringLink()
        model.GetSystem().SearchLink("Steering_actuator").SetDisabled(True)
        self._ram, end = chrono.ChLinkTSDA(), rack.GetPos()
        self._ram.Initialize(model.GetChassisBody(), rack, False, end + Vector(0, 1, 0), end)
        self._ram.SetDampingCoefficient(self._force * self._ratio / FULL_EFFORT)
        model.GetSystem().AddLink(self._ram)

    def push(self, effort: float) -> float:
        """Apply an effort for the next step, and return the steering angle."""
        position, give = self._ram.GetLength() - 1.0, self._PRESLIDING
        self._anchor = clamp(self._anchor, position - give, position + give)
        friction = RACK_FRICTION * (position - self._anchor) / give
        self._ram.SetActuatorForce(self._force * (limit(effort / FULL_EFFORT, 1.0) - friction))
        return position * self._ratio
