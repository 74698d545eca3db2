"""A farm machine in MuJoCo: rigid bodies on round wheels, which hold the ground by contacts alone.

The configuration gives its shape. Its masses and tyres are its own, and a trailer pulls at it.
"""

from math import atan2, ceil, cos, hypot, sin

import mujoco

from mec_path_follower import Config, Path
from mec_path_follower.numeric import GRAVITY
from mec_path_follower.sim.body import Motion
from mec_path_follower.sim.vehicle import SimulatedVehicle

_LONGEST_STEP = 0.005  # s
_RADIUS, _HALF_TRACK = 0.5, 0.9  # m
_REAR_MASS, _FRONT_MASS, _TRAILER_MASS = 2700.0, 1900.0, 2000.0  # kg, without the wheels
# A contact's side force grows with the speed of its sliding, and a tyre's with its slip angle.
# Friction that softens as 1 / speed makes the one into the other.
_TYRE = 0.1  # m/s, times MuJoCo's impratio
_CRAWL = 0.1  # m/s


def _axle(name: str, ahead: float, steered: bool) -> str:
    """Two wheels, each on a kingpin of its own if they are steered."""
    return "".join(
        f'<body pos="{ahead} {side * _HALF_TRACK} 0">'
        + f'<joint name="{name} pin {side}" axis="0 0 1" armature="50"/>' * steered
        + f'<joint name="{name} {side}"/><geom name="{name} {side}"/></body>'
        for side in (1, -1)
    )


def _mass(ahead: float, mass: float) -> str:
    inertia = f"{0.4 * mass} {0.4 * mass} {0.5 * mass}"
    return f'<inertial pos="{ahead} 0 0.3" mass="{mass}" diaginertia="{inertia}"/>'


def _model(config: Config) -> mujoco.MjModel:
    vehicle, implement = config.vehicle, config.implement
    joint, axles = vehicle.joint_to_rear, ["rear", "front"]
    arm = vehicle.wheelbase - (joint or 0.0)
    hinge = '<joint name="joint" axis="0 0 1" armature="50"/>' if joint else ""
    front = f"{hinge}{_mass(arm - 0.2, _FRONT_MASS)}{_axle('front', arm, not joint)}"
    bodies = f'<body pos="{joint or 0.0} 0 0">{front}</body>'
    if implement.length:
        axles.append("trailer")
        bodies += (
            f'<body name="trailer" pos="{-implement.hitch} 0 0"><joint type="ball"/>'
            f"{_mass(-0.9 * implement.length, _TRAILER_MASS)}"
            f"{_axle('trailer', -implement.length, False)}</body>"
        )
    steered = ["joint"] if joint else [f"front pin {side}" for side in (1, -1)]
    steered += [f"rear pin {side}" for side in (1, -1) if vehicle.rear_steering]
    servos = "".join(
        f'<position name="{name}" joint="{name}" kp="2e6" kv="4e4"/>' for name in steered
    )
    pairs = "".join(f'<pair geom1="soil" geom2="{a} {side}"/>' for a in axles for side in (1, -1))
    rise, uphill = config.sim.hill_slope, config.sim.hill_direction
    down = GRAVITY / hypot(1.0, rise)
    return mujoco.MjModel.from_xml_string(f"""
<mujoco>
  <option integrator="implicitfast" cone="elliptic"
          gravity="{-down * rise * cos(uphill)} {-down * rise * sin(uphill)} {-down}"/>
  <default>
    <geom type="sphere" size="{_RADIUS}" mass="100" contype="0" conaffinity="0"/>
    <joint axis="0 1 0"/>
    <pair friction="0.7 0.7 0 0 0" solref="0.05 1" solimp="0.9 0.9 0.001"/>
  </default>
  <worldbody>
    <geom name="soil" type="plane" size="0 0 1"/>
    <body name="tractor"><freejoint/>
      {_mass(0.2, _REAR_MASS)}{_axle("rear", 0.0, bool(vehicle.rear_steering))}{bodies}
    </body>
  </worldbody>
  <contact>{pairs}</contact>
  <actuator>
    <motor joint="rear 1" gear="{_RADIUS / 2}"/><motor joint="rear -1" gear="{_RADIUS / 2}"/>
    {servos}
  </actuator>
</mujoco>""")


class MujocoChassis:
    """Takes the place of the simulator's body. Stiff servos hold the angle that it is given."""

    cornering = 0.0

    def __init__(self, config: Config, start: Motion) -> None:
        self._vehicle, self.model = config.vehicle, _model(config)
        self.data = mujoco.MjData(self.model)
        x, y, yaw, _, _ = self.motion = start
        self.data.qpos[:7] = x, y, _RADIUS, cos(yaw / 2), 0.0, 0.0, sin(yaw / 2)
        self._mass = float(self.model.body_mass.sum())
        self._tyre = _TYRE * config.sim.cornering_scale
        mujoco.mj_forward(self.model, self.data)

    def advance(self, wheel_angle: float, mean_speed: float, speed: float, dt: float) -> None:
        """Move for ``dt``, accelerating towards ``speed``."""
        model, data, steps = self.model, self.data, ceil(dt / _LONGEST_STEP - 1e-6)
        model.opt.timestep = dt / steps
        model.opt.impratio = self._tyre / max(abs(mean_speed), _CRAWL)
        east, north, _ = model.opt.gravity.tolist()
        downhill = east * cos(self.motion.yaw) + north * sin(self.motion.yaw)
        data.ctrl[:2] = self._mass * ((speed - self.motion.speed) / dt - downhill)
        data.ctrl[2:] = self._servo_angles(wheel_angle)
        mujoco.mj_step(model, data, steps)
        mujoco.mj_kinematics(model, data)
        x, y, yaw = pose_of(data.body("tractor"))
        east, north, _, _, _, yaw_rate = data.qvel[:6].tolist()
        self.motion = Motion(x, y, yaw, east * cos(yaw) + north * sin(yaw), yaw_rate)

    def _servo_angles(self, angle: float) -> list[float]:
        """The joint's; or the wheels', with an Ackermann linkage."""
        if self._vehicle.joint_to_rear:
            return [angle]
        rear = self._vehicle.rear_steering * angle
        spread = _HALF_TRACK * sin(angle - rear) / self._vehicle.wheelbase
        pairs = [(angle, rear), (rear, angle)][: 1 + bool(self._vehicle.rear_steering)]
        return [
            atan2(sin(own) * cos(other), cos(own) * cos(other) - side * spread)
            for own, other in pairs
            for side in (1, -1)
        ]


def pose_of(body) -> tuple[float, float, float]:
    """Of a MuJoCo body, in the plane of the ground."""
    return float(body.xpos[0]), float(body.xpos[1]), atan2(body.xmat[3], body.xmat[0])


class MujocoTrailer:
    """Takes the place of the simulator's towed implement."""

    def __init__(self, config: Config, chassis: MujocoChassis) -> None:
        self._body, self._implement = chassis.data.body("trailer"), config.implement

    @property
    def yaw(self) -> float:
        """Of the drawbar."""
        return pose_of(self._body)[2]

    @property
    def point(self) -> tuple[float, float]:
        """Where it works."""
        (x, y, yaw), back, left = pose_of(self._body), self._implement.length, self._implement.left
        return x - back * cos(yaw) - left * sin(yaw), y - back * sin(yaw) + left * cos(yaw)

    def advance(self, *_unused: object) -> None:
        """It has moved with the chassis."""


class MujocoMachine(SimulatedVehicle):
    """The sensors, the steering's valve and the start follow the `sim.*` keys."""

    def __init__(self, config: Config, path: Path) -> None:
        super().__init__(config, path, body=MujocoChassis)
        if config.implement.length:
            self._implement = MujocoTrailer(config, self._body)
