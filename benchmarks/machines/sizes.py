"""Drive vehicles that are described by four keys, and write docs/configuration.md's table."""

from math import tau

import numpy as np

from mec_path_follower import Config, Path, State, load_config
from mec_path_follower.config.schema import values_of, with_values
from mec_path_follower.path.curve import Curve
from mec_path_follower.path.leg import Leg
from mec_path_follower.sim.runner import simulate
from mec_path_follower.sim.vehicle import SimulatedVehicle
from mec_path_follower.vehicle.body import body_of

from ..pages import DOCS, markdown, replace_section

SEEDS = 11, 12, 13


def _described(body: tuple[float, ...], servo: tuple[float, ...], cruise: float) -> Config:
    names = "mass", "yaw_inertia", "cg_to_front", "cg_to_rear", "cornering_front", "cornering_rear"
    keys = {f"vehicle.{name}": value for name, value in zip(names, body, strict=True)}
    names = "delay", "lag", "max_angle", "max_rate"
    keys |= {f"steering.{name}": value for name, value in zip(names, servo, strict=True)}
    return with_values(Config(), keys | {"steering.interface": "angle", "speed.cruise": cruise})


VEHICLES = {
    "`f1tenth`": load_config("f1tenth"),
    "A mower with a servo": _described((320, 130, 0.7, 0.5, 9e3, 14e3), (0.1, 0.2, 0.5, 0.6), 2),
    "`tractor`, stretched": load_config("tractor", {"vehicle.wheelbase": 2.8}),
    "`sedan`, stretched": load_config("sedan", {"vehicle.wheelbase": 2.8, "speed.cruise": 6}),
    "A bus with a servo": _described((14e3, 15e4, 4.4, 2.6, 3e5, 6e5), (0.15, 0.3, 0.7, 0.35), 6),
}


def four_keys(full: Config) -> Config:
    """What its owner knows after a minute with a tape."""
    keys = {
        key: values_of(full)[key]
        for key in ("steering.interface", "steering.max_angle", "speed.cruise")
    }
    return with_values(Config(), keys | {"vehicle.wheelbase": full.vehicle.wheelbase})


def largest_error(stated: Config, true: Config, seed: int) -> float:
    """In metres; infinite if the drive did not finish."""
    wheelbase, sharpest = true.vehicle.wheelbase, body_of(true).max_curvature / 2
    curve = Curve.from_curvature(
        lambda s: sharpest * np.sin(tau * np.clip((s / wheelbase - 4) / 22, 0, 1)),
        30 * wheelbase,
        wheelbase / 10,
    )
    path, true = Path((Leg(curve),)), with_values(true, {"sim.sensors": "rtk", "sim.seed": seed})
    summary = simulate(path, stated, vehicle=SimulatedVehicle(true, path)).summary()
    return summary.max_error if summary.state is State.FINISHED else np.inf


if __name__ == "__main__":
    rows = []
    for name, full in VEHICLES.items():
        worst = (max(largest_error(c, full, s) for s in SEEDS) for c in (full, four_keys(full)))
        rows.append([name, f"{full.vehicle.wheelbase:.2g} m", *(f"{1e3 * e:.0f}" for e in worst)])
    print(table := markdown(["Vehicle", "Wheelbase", "Described in full", "By four keys"], rows))
    replace_section(DOCS / "configuration.md", "sizes", table)
