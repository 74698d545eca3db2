"""Vehicles that are not as stated, with sensors whose only flaw is white noise."""

from .scenario import Scenario, Settings, each

PAPER_START = {"sim.start_offset": 3.0, "sim.start_speed": 3.0, "sim.score_from": 40.0}
SERVO = {
    "steering.interface": "angle",
    "steering.delay": 0.24,
    "steering.lag": 0.27,
}
_FIELD = {**PAPER_START, "sim.resistance": 200.0}


def _field(name: str, title: str, target: float, *variants: Settings) -> Scenario:
    """A flaw on top of field conditions and of the `car` preset's C = 230."""
    return Scenario(name, title, target, variants, PAPER_START)


_TRACTOR = {
    "variants": each("sim.resistance", 1.67 / 2, 1.67 * 2),
    "settings": {},
    "preset": "tractor",
    "paths": ("rows.csv", "three_point_turn.csv"),
}
MISMATCH = (
    Scenario(
        "paper",
        "The paper's conditions at 50 Hz, C = 100 to 400",
        0.002,
        each("sim.resistance", 100, 150, 200, 250, 300, 400),
        {"controller.mode": "adaptive"},
        preset="paper",
        seeds=1,
    ),
    Scenario("matched", "Field, C = C_M", 0.015, ({},), _FIELD),
    Scenario(
        "field",
        "Field, C = 100 to 400",
        0.015,
        each("sim.resistance", 100, 150, 300, 400),
        _FIELD,
        seeds=10,
    ),
    Scenario("extreme", "Field, C = 50 and C = 800", 0.03, each("sim.resistance", 50, 800), _FIELD),
    Scenario(
        "surface",
        "Field, C changing between 150 and 350 every 25 m, over 1 m",
        0.05,
        (
            {"sim.resistance": 150, "sim.other_resistance": 350},
            {"sim.resistance": 350, "sim.other_resistance": 150},
        ),
        _FIELD,
    ),
    _field(
        "tyres", "Field, cornering stiffness ±40 %", 0.03, *each("sim.cornering_scale", 0.6, 1.4)
    ),
    _field("mass", "Field, mass +30 %", 0.03, {"sim.mass_scale": 1.3}),
    _field("offset", "Field, steering offset 0.02 rad", 0.03, {"sim.steering_offset": 0.02}),
    _field("slope", "Field, 10 % side slope", 0.03, {"sim.side_slope": 0.1}),
    _field("delay", "Field, delay misstated by ±0.05 s", 0.03, *each("sim.delay", 0.05, 0.15)),
    _field("no_sensor", "Field, no steering sensor", 0.05, {"sim.steering_sensor": False}),
    _field("slow_odometry", "Field, odometry at 10 Hz", 0.05, {"sim.odom_rate": 10}),
    Scenario(
        "servo",
        "Field, angle servo: 0.24 s delay, 0.27 s lag, ±15 % gain",
        0.05,
        each("sim.servo_gain", 0.85, 1.15),
        {**PAPER_START, **SERVO},
    ),
    Scenario(
        "multibody",
        "Field, CommonRoad multi-body plant, C = 300",
        0.02,
        ({"sim.resistance": 300},),
        _FIELD,
        plant="multibody",
    ),
    Scenario(
        "suzuka",
        "The multi-body plant on Suzuka, up to 20 m/s and 3 m/s²",
        0.10,
        ({"sim.resistance": 300},),
        {"speed.cruise": 20.0, "speed.max_lateral_acceleration": 3.0},
        paths=("suzuka_track.csv",),
        seeds=1,
        plant="multibody",
    ),
    Scenario("rows", "`tractor`, C halved and doubled: on rows", 0.025, rows_only=True, **_TRACTOR),
    Scenario("turns", "`tractor`: with headland and three-point turns", 0.10, **_TRACTOR),
    Scenario(
        "f1tenth",
        "`f1tenth` on the Spielberg raceline, up to 5 m/s",
        0.05,
        ({},),
        {"speed.cruise": 5.0},
        preset="f1tenth",
        paths=("spielberg_raceline.csv",),
        compared_seeds=3,
    ),
)
