"""The vehicles, the courses and the two sets of cases. Nothing here needs Chrono."""

from typing import NamedTuple

import numpy as np

from mec_path_follower.numeric import Array

PERIOD, DELAY = 0.02, 0.1  # s between samples, and from a command to the actuator
FULL_EFFORT, RACK_FRICTION = 0.6, 0.1  # rad/s at full torque; the share of it that friction takes


class Vehicle(NamedTuple):
    """One of Chrono's models. The wheelbase and lock are measured: some models misstate theirs."""

    model: str
    wheelbase: float  # m
    mass: float  # kg
    lock: float  # rad at full steering
    rate: float = 0.5  # rad/s; this and the next are of the servo that we put before it
    lag: float = 0.1  # s
    acceleration: float = 1.0  # m/s^2 to plan with
    height: float = 0.5  # m from which it is set down
    step: float = 0.004  # s
    tyre: str = "TMEASY"


# The sedan's front wheels shimmy on TMeasy tyres, and at a longer step.
SEDAN = Vehicle("Sedan", 2.78, 1400, 0.6, acceleration=2.0, height=0.21, step=0.002, tyre="PAC02")
GATOR = Vehicle("Gator", 1.95, 900, 0.76, rate=0.8, height=0.3)
BUS = Vehicle("CityBus", 7.18, 15000, 0.8, rate=0.3, lag=0.2, height=0.0, step=0.002)
RC_CAR = Vehicle("RCCar", 0.47, 7, 0.45, rate=3.0, lag=0.05, height=0.13, step=0.001)
HMMWV = Vehicle("HMMWV_Full", 3.3, 2600, 0.48, height=0.6, step=0.002, tyre="RIGID")
VAN = Vehicle("UAZBUS", 2.3, 2700, 0.39, acceleration=1.5, height=0.38)
TRUCK = Vehicle("MAN_5t", 4.5, 9200, 0.63, rate=0.4, lag=0.15, height=0.64)
LORRY = Vehicle("MAN_7t", 4.5, 11400, 0.63, rate=0.4, lag=0.15, height=0.64)  # of three axles
FEDA = Vehicle("FEDA", 3.3, 6100, 0.58, acceleration=1.5, step=0.002, tyre="PAC02")

# A course's curvature, as a share of the largest, over the seconds driven at full speed.
Shape = dict[float, float]
S_BEND: Shape = {0: 0, 2: 1, 4.5: 1, 8.5: -1, 11: -1, 13: 0}
LANE_CHANGES: Shape = {0: 0, 0.5: 1, 1.5: -1, 2: 0, 3: 0, 3.5: -1, 4.5: 1, 5: 0}
ROW: Shape = {0: 0, 60: 0}
DOUBLE_APEX: Shape = {0: 0, 1.5: -0.6, 3: -0.6, 6: 1, 7.5: 1, 9: 0.3, 10.5: 0.8, 12.5: 0}


class Case(NamedTuple):
    """A vehicle on a course."""

    vehicle: Vehicle
    speed: float  # m/s
    cornering: float  # m/s^2 in the sharpest bend
    shape: Shape = S_BEND
    grip: float = 0.9
    side_slope: float = 0.0  # rise to the left of the start
    grade: float = 0.0  # rise ahead of the start
    roughness: float = 0.0  # m, one sigma of the ground's height
    soil: bool = False
    antenna: float = 0.0  # m above the axle; the position is not corrected for tilt
    rack_force: float = 0.0  # N at full torque; 0 for an angle servo
    pedals: bool = False  # the follower works them, through the same delay as the steering
    run_up: bool = False  # the grade builds up over the first metres


DEVELOPMENT = {
    "sedan5": Case(SEDAN, 5, 2.5),
    "sedan15": Case(SEDAN, 15, 2.5),
    "sedan25": Case(SEDAN, 25, 2.5),
    "motorway": Case(SEDAN, 25, 3.0),
    "grip": Case(SEDAN, 15, 6.5),
    "lanes": Case(SEDAN, 20, 6.5, LANE_CHANGES),
    "gator": Case(GATOR, 3, 1.5),
    "slippery": Case(GATOR, 3, 1.5, grip=0.3),
    "slope": Case(GATOR, 3, 1.5, side_slope=0.15),
    "bumps": Case(GATOR, 3, 1.5, roughness=0.03),
    "antenna": Case(GATOR, 3, 1.5, roughness=0.03, antenna=2.0),
    "field": Case(GATOR, 3, 0.0, ROW, roughness=0.03),
    "bus5": Case(BUS, 5, 1.5),
    "bus12": Case(BUS, 12, 2.0),
    "rc": Case(RC_CAR, 2, 1.0),
    "soil": Case(HMMWV, 3, 0.9, soil=True),
    "torque5": Case(SEDAN._replace(step=0.001), 5, 2.0, rack_force=4000.0),
    "torque15": Case(SEDAN, 15, 2.0, rack_force=2100.0),
    "van4": Case(VAN, 4, 1.6, DOUBLE_APEX),
    "van13": Case(VAN, 13, 2.5, DOUBLE_APEX),
    "van_hill": Case(VAN, 3, 0.9, DOUBLE_APEX, side_slope=-0.12),
    "van_bumps": Case(VAN, 3, 0.9, DOUBLE_APEX, roughness=0.025, antenna=1.0),
    "truck4": Case(TRUCK, 4, 1.2, DOUBLE_APEX),
    "truck11": Case(TRUCK, 11, 1.8, DOUBLE_APEX),
}
HELD_OUT = {
    "feda8": Case(FEDA, 8, 2.0, DOUBLE_APEX),
    "feda_hill": Case(FEDA, 3, 0.9, DOUBLE_APEX, side_slope=-0.12),
    "hmmwv12": Case(HMMWV._replace(tyre="TMEASY"), 12, 2.2, DOUBLE_APEX),
    "lorry5": Case(LORRY, 5, 1.2, DOUBLE_APEX),
    "gator_wet": Case(GATOR, 4, 1.8, DOUBLE_APEX, grip=0.4),
    "sedan20": Case(SEDAN, 20, 3.0, DOUBLE_APEX),
    "torque12": Case(SEDAN, 12, 1.8, DOUBLE_APEX, rack_force=2400.0),
}
CASES = DEVELOPMENT | HELD_OUT


class Course(NamedTuple):
    """Dense points from the origin along x. Straights before and after the bends fit the speed."""

    points: Array
    heading: Array
    spacing: float  # m
    bends: range  # of the points' indices

    @classmethod
    def of(cls, case: Case) -> "Course":
        """The course of a case."""
        speed, seconds = case.speed, max(case.shape)
        spacing, straight = speed * PERIOD, speed / (2 * case.vehicle.acceleration) + 2.0
        times = np.arange(-straight, seconds + straight, PERIOD)
        share = np.interp(times, list(case.shape), list(case.shape.values()))
        heading = np.cumsum(share * case.cornering / speed**2 * spacing)
        steps = spacing * np.column_stack([np.cos(heading), np.sin(heading)])
        bends = range(*np.searchsorted(times, [0.0, seconds]))
        return cls(np.cumsum(steps, axis=0) - steps[0], heading, spacing, bends)

    def locate(self, x: float, y: float, near: int) -> tuple[int, float]:
        """The nearest point around index ``near``, and how far (x, y) lies to its left."""
        first = max(near - 20, 0)
        gaps = (x, y) - self.points[first : near + 20]
        best = int(np.argmin((gaps**2).sum(axis=1)))
        (east, north), heading = gaps[best], self.heading[first + best]
        return first + best, float(north * np.cos(heading) - east * np.sin(heading))


def owners_keys(case: Case) -> dict[str, object]:
    """What an owner knows of the vehicle, filled in with the manual's rules of thumb."""
    vehicle, half = case.vehicle, case.vehicle.wheelbase / 2
    keys: dict[str, object] = {
        "vehicle.mass": vehicle.mass,
        "vehicle.yaw_inertia": vehicle.mass * half**2,
        "vehicle.cg_to_front": half,
        "vehicle.cg_to_rear": half,
        "vehicle.cornering_front": 49 * vehicle.mass,
        "vehicle.cornering_rear": 49 * vehicle.mass,
        "steering.interface": "effort" if case.rack_force else "angle",
        "steering.delay": DELAY,
        "steering.lag": vehicle.lag,
        "steering.max_angle": vehicle.lock,
        "steering.max_rate": vehicle.rate,
        "speed.cruise": case.speed,
        "speed.max_lateral_acceleration": case.cornering + 0.5,
        "speed.max_acceleration": vehicle.acceleration,
        "speed.max_deceleration": vehicle.acceleration,
        "safety.max_lateral_acceleration": max(6.0, case.cornering + 2.5),
    }
    if case.rack_force:
        keys["steering.max_effort"], keys["steering.torque_friction"] = FULL_EFFORT, RACK_FRICTION
        keys["steering.torque_factor"] = 2.9
    return keys
