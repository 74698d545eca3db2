"""A car in MuJoCo that is steered by torque. Its aligning torque comes from contacts and caster."""

from math import atan2, ceil, cos, sin
from pathlib import Path as File

import mujoco

from mec_path_follower import Config, Path
from mec_path_follower.numeric import limit
from mec_path_follower.sim.body import Motion
from mec_path_follower.sim.vehicle import SimulatedVehicle

_MODEL = File(__file__).with_name("mujoco_car.xml")
_FULL_TORQUE = 75.0  # N m at the kingpins
_LONGEST_STEP = 0.005  # s
# A contact's side force grows with the speed of its sliding, and a tyre's with its slip angle.
# Friction that softens as 1 / speed makes the one into the other.
_TYRE = 0.27  # m/s, times MuJoCo's impratio
_CRAWL = 0.5  # m/s

# Keys over the `car` preset, rounded as an owner has them. A test repeats the measurements.
DATA_SHEET: dict[str, object] = {
    # From a weighbridge and a tape. The inertia is the rule of thumb, mass x front x rear.
    "vehicle.mass": 1580.0,
    "vehicle.cg_to_front": 1.15,
    "vehicle.cg_to_rear": 1.55,
    "vehicle.yaw_inertia": 2800.0,
    # From the slip angles on a steady circle at 15 m/s.
    "vehicle.cornering_front": 90000.0,
    "vehicle.cornering_rear": 100000.0,
    # From the torque that holds that circle, as it tightens and as it opens.
    "steering.torque_factor": 2.6,
    "steering.torque_friction": 0.11,
    # The rate at which full torque would turn the wheels if nothing held them back.
    "steering.max_effort": 0.5,
    "steering.max_rate": 0.5,
    "steering.max_angle": 0.55,
    "speed.max_lateral_acceleration": 2.0,  # what full torque holds, with some to spare
}


class Rack:
    """Takes the place of the simulator's steering. It only passes the torque on."""

    def __init__(self, data: mujoco.MjData, max_effort: float) -> None:
        self._data, self._max_effort = data, max_effort
        self._position = data.joint("steering").qpos

    @property
    def angle(self) -> float:
        """Of the road wheels."""
        return float(self._position[0])

    def advance(self, effort: float, *_unused: float) -> float:
        """Set the motor's torque for the next step of the chassis."""
        self._data.ctrl[0] = _FULL_TORQUE * limit(effort / self._max_effort, 1.0)
        return self.angle


class Chassis:
    """Takes the place of the simulator's body. It is driven by its rear wheels."""

    cornering = 0.0  # the rack feels the tyres by itself

    def __init__(self, config: Config, start: Motion) -> None:
        self._model = model = mujoco.MjModel.from_xml_path(str(_MODEL))
        self._data = data = mujoco.MjData(model)
        self._mass = float(model.body_mass.sum())
        x, y, yaw, speed, _ = self.motion = start
        data.qpos[:7] = x, y, 0.0, cos(yaw / 2), 0.0, 0.0, sin(yaw / 2)
        data.qvel[:2] = speed * cos(yaw), speed * sin(yaw)
        for side in ("rear left", "rear right", "front left", "front right"):
            data.joint(side).qvel = speed / model.geom(side).size[0]
        self.rack = Rack(data, config.steering.max_effort)

    def advance(self, wheel_angle: float, mean_speed: float, speed: float, dt: float) -> None:
        """Move for ``dt``, accelerating towards ``speed``."""
        model, data, steps = self._model, self._data, ceil(dt / _LONGEST_STEP - 1e-6)
        model.opt.timestep, model.opt.impratio = dt / steps, _TYRE / max(abs(mean_speed), _CRAWL)
        data.ctrl[1:] = self._mass * (speed - self.motion.speed) / dt
        mujoco.mj_step(model, data, steps)
        x, y, _, w, i, j, k = data.qpos[:7].tolist()
        east, north, _, _, _, yaw_rate = data.qvel[:6].tolist()
        yaw = atan2(2 * (w * k + i * j), 1 - 2 * (j * j + k * k))
        self.motion = Motion(x, y, yaw, east * cos(yaw) + north * sin(yaw), yaw_rate)


class MujocoCar(SimulatedVehicle):
    """The sensors, the delay and the start follow the `sim.*` keys; the rest is MuJoCo's."""

    def __init__(self, config: Config, path: Path) -> None:
        super().__init__(config, path, body=Chassis)
        self.steering = self._body.rack
