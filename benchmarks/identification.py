"""How close `mec identify` comes to the truth: python -m benchmarks.identification"""

from collections import defaultdict
from typing import NamedTuple

from tqdm import tqdm

from mec_path_follower import load_config, load_path
from mec_path_follower.analysis.identify.estimation import identify
from mec_path_follower.recording.signals import Signals
from mec_path_follower.sim.body import SingleTrackBody
from mec_path_follower.sim.runner import simulate
from mec_path_follower.sim.vehicle import SimulatedVehicle

SEEDS = range(3)
TRUTH = {
    "resistance": "sim.resistance",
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
    multibody: bool = False


_WRONG = {"sim.delay": 0.14, "sim.steering_offset": 0.01}
_EFFORT = {**_WRONG, "sim.resistance": 300.0}
_SERVO = {**_WRONG, "steering.interface": "angle", "steering.lag": 0.2}
_SERVO |= {"sim.lag": 0.27, "sim.servo_gain": 0.85}
_NO_SENSOR = {"sim.steering_sensor": False}
CASES = (
    Case("car", "car", _EFFORT),
    Case("car, multi-body plant", "car", _EFFORT, multibody=True),
    Case("car, no steering sensor", "car", _EFFORT | _NO_SENSOR),
    Case("car, multi-body plant, no steering sensor", "car", _EFFORT | _NO_SENSOR, multibody=True),
    Case("car, jittery odometry", "car", {**_EFFORT, "sim.odom_jitter": 0.3, "sim.delay": 0.133}),
    Case("car, angle servo", "car", _SERVO),
    Case("car, angle servo, no steering sensor", "car", _SERVO | _NO_SENSOR),
    Case("tractor", "tractor", {**_WRONG, "sim.resistance": 2.5}),
    Case(
        "f1tenth, no steering sensor",
        "f1tenth",
        _WRONG | _NO_SENSOR | {"sim.lag": 0.08, "sim.servo_gain": 1.1},
    ),
)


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
    settings, body = {**case.overrides, "sim.seed": seed}, SingleTrackBody
    if case.multibody:
        from .plants.multibody import MultiBody, data_sheet  # needs commonroad-vehicle-models

        settings, body = data_sheet() | settings, MultiBody
    config = load_config(case.preset, settings)
    path = load_path("paper2", config)
    truth = {name: settings[key] for name, key in TRUTH.items() if key in settings}
    truth["wheelbase"] = config.vehicle.wheelbase
    vehicle = SimulatedVehicle(config, path, body=body)
    estimates = identify(*record(path, config, vehicle=vehicle), config)
    return {entry.name: (entry, truth[entry.name]) for entry in estimates if entry.name in truth}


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
    """Print the table of docs/recording.md."""
    print("| Drive | C or gain | Lag | Delay | Offset | Wheelbase |\n" + "|---" * 6 + "|")
    for case in CASES:
        results = [identify_case(case, seed) for seed in tqdm(SEEDS, leave=False, disable=None)]
        columns = [("resistance", "gain"), ("lag",), ("delay",), ("offset",), ("wheelbase",)]
        print("|", " | ".join([case.name, *(_worst(results, *names) for names in columns)]), "|")


if __name__ == "__main__":
    main()
