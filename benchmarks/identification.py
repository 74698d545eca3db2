"""How close `mec identify` comes to the truth: python -m benchmarks.identification"""

from collections import defaultdict
from typing import NamedTuple

from tqdm import tqdm

from mec_path_follower import load_config, load_path
from mec_path_follower.analysis.identify.estimation import identify
from mec_path_follower.recording.signals import Signals
from mec_path_follower.sim.runner import simulate
from mec_path_follower.sim.steering import SimulatedSteering
from mec_path_follower.sim.vehicle import SimulatedVehicle

from .pages import DOCS, markdown, replace_section
from .plants import build_plant, data_sheet
from .scenarios.roads import WINDING_ROAD, road

SEEDS = range(2)
TRUTH = {
    "resistance": "sim.resistance",
    "torque_factor": "sim.torque_factor",
    "torque_friction": "sim.torque_friction",
    "gain": "sim.servo_gain",
    "lag": "sim.lag",
    "delay": "sim.delay",
    "offset": "sim.steering_offset",
}


class Case(NamedTuple):
    """A drive whose true values, the `sim.*` keys, differ from the preset's."""

    name: str
    preset: str
    overrides: dict
    plant: str = ""


_WRONG_DELAY = {"sim.delay": 0.14}
_WRONG = {**_WRONG_DELAY, "sim.steering_offset": 0.01}
_EFFORT = {**_WRONG, "sim.resistance": 300.0}
_SERVO = {**_WRONG, "steering.interface": "angle", "steering.lag": 0.2}
_SERVO |= {"sim.lag": 0.27, "sim.servo_gain": 0.85}
_NO_SENSOR = {"sim.steering_sensor": False}
_RACK = {"speed.cruise": 15.0, "sim.torque_factor": 2.6}
_RTK = {"sim.sensors": "rtk"}
CASES = (
    Case("car", "car", _EFFORT),
    Case("car, multi-body plant", "car", _EFFORT, "multibody"),
    Case("car, no steering sensor", "car", _EFFORT | _NO_SENSOR),
    Case("car, multi-body plant, no steering sensor", "car", _EFFORT | _NO_SENSOR, "multibody"),
    Case("car, jittery odometry", "car", {**_EFFORT, "sim.odom_jitter": 0.3, "sim.delay": 0.133}),
    Case("car, angle servo", "car", _SERVO),
    Case("car, angle servo, no steering sensor", "car", _SERVO | _NO_SENSOR),
    Case("tractor", "tractor", {**_WRONG, "sim.resistance": 2.5}),
    Case(
        "f1tenth, no steering sensor",
        "f1tenth",
        _WRONG | _NO_SENSOR | {"sim.lag": 0.08, "sim.servo_gain": 1.1},
    ),
    Case("car, steering sensor 0.15 s late", "car", _EFFORT | {"sim.steering_delay": 0.15}),
    Case("sedan, RTK", "sedan", _WRONG | _RACK | {"sim.torque_friction": 0.115}),
    # MuJoCo does not read these two keys: they are what its car shows on a circle.
    Case("MuJoCo car", "car", _WRONG_DELAY | _RACK | {"sim.torque_friction": 0.11}, "mujoco"),
)


SURFACES = (
    (Case("car", "car", _WRONG), (120.0, 400.0, 230.0)),
    (
        Case("car, RTK, no steering sensor", "car", _WRONG | _NO_SENSOR | _RTK),
        (400.0, 200.0, 100.0),
    ),
    (Case("tractor, RTK", "tractor", _WRONG | _RTK), (1.2, 2.5, 5.0)),
)


class SteeringOnSurfaces(SimulatedSteering):
    """Each value of C holds for an equal part of ``length``."""

    def __init__(self, config, values, length):
        super().__init__(config)
        self._values, self._each = values, length / len(values)

    @property
    def resistance(self):
        """C on the ground that the vehicle is on now."""
        return self._values[min(int(self._distance / self._each), len(self._values) - 1)]


def record(path, config, **options):
    """Drive offline. Returns the signals and events that a recording would hold."""
    samples = defaultdict(list)

    def watch(_, measurement, command):
        for name in ("x", "y", "yaw", "speed", "yaw_rate", "steering_angle"):
            if getattr(measurement, name, None) is not None:
                samples[name].append((measurement.time, getattr(measurement, name)))
        if command.active:
            samples["effort"].append((command.time, command.effort))
            samples["target_angle"].append((command.time, command.steering_angle))

    events = simulate(path, config, watch=watch, **options).events
    return Signals.of(samples), events


def identify_case(case, seed):
    """For each parameter, its estimate and its true value."""
    settings = {**data_sheet(case.plant), **case.overrides, "sim.seed": seed}
    config = load_config(case.preset, settings)
    truth = {name: settings[key] for name, key in TRUTH.items() if key in settings}
    truth["wheelbase"] = config.vehicle.wheelbase
    by_torque = config.steering.torque_factor
    path = road(WINDING_ROAD, config.speed).path if by_torque else load_path("paper2", config)
    vehicle = build_plant(case.plant, config, path)
    estimates = identify(*record(path, config, vehicle=vehicle), config).estimates
    return {entry.name: (entry, truth[entry.name]) for entry in estimates if entry.name in truth}


def surfaces_found(case, values, seed):
    """On path 2, of which each surface covers a third."""
    config = load_config(case.preset, {**case.overrides, "sim.seed": seed})
    path = load_path("paper2", config)
    vehicle = SimulatedVehicle(config, path)
    vehicle.steering = SteeringOnSurfaces(config, values, path.length)
    return identify(*record(path, config, vehicle=vehicle), config).surfaces


def _surface_rows():
    for case, values in tqdm(SURFACES, disable=None):
        found = [each.resistance for each in surfaces_found(case, values, seed=0)]
        texts = (f"{value:.4g} ± {uncertainty:.2g}" for value, uncertainty in found)
        yield [case.name, ", ".join(map("{:g}".format, values)), ", ".join(texts)]


def _worst(results, *names):
    """A table's cell: the largest error, of whichever of ``names`` was estimated."""
    pairs = [result[name] for result in results for name in names if name in result]
    if not pairs:
        return "-"
    error, estimate = max((abs(entry.value - truth), entry) for entry, truth in pairs)
    mark = "" if all(entry.determined for entry, _ in pairs) else " *"
    if estimate.unit in ("s", "rad"):
        return f"{1000 * error:.2f} m{estimate.unit}{mark}"
    return f"{100 * error / pairs[0][1]:.2f} %{mark}"


def main():
    """Write the tables of docs/identification.md."""
    columns = {
        "C, gain or torque factor": ("resistance", "gain", "torque_factor"),
        "Lag or friction": ("lag", "torque_friction"),
        "Delay": ("delay",),
        "Offset": ("offset",),
        "Wheelbase": ("wheelbase",),
    }
    rows = []
    for case in tqdm(CASES, disable=None):
        results = [identify_case(case, seed) for seed in SEEDS]
        rows.append([case.name, *(_worst(results, *names) for names in columns.values())])
    table = markdown(["Drive", *columns], rows)
    replace_section(DOCS / "identification.md", "accuracy", table)
    surfaces = markdown(["Drive", "True C (1/m)", "Found"], list(_surface_rows()))
    replace_section(DOCS / "identification.md", "surfaces", surfaces)
    print(table, surfaces, sep="\n\n")


if __name__ == "__main__":
    main()
