"""Vehicles and sensor errors that do not come from the package's own simulator.

A plant's module is imported only when it is asked for, since each needs a package of its own.
"""

from mec_path_follower import Config, Path
from mec_path_follower.sim.vehicle import SimulatedVehicle


def data_sheet(plant: str) -> dict[str, object]:
    """The keys by which its owner would describe "multibody" or "mujoco"; none for ""."""
    if plant == "multibody":
        from . import multibody

        return dict(multibody.data_sheet())
    if plant == "mujoco":
        from . import mujoco_car

        return dict(mujoco_car.DATA_SHEET)
    return {}


def build_plant(plant: str, config: Config, path: Path) -> SimulatedVehicle:
    """That plant, or for "" the package's own, at the start of the path."""
    if plant == "multibody":
        from .multibody import MultiBody

        return SimulatedVehicle(config, path, body=MultiBody)
    if plant == "mujoco":
        from .mujoco_car import MujocoCar

        return MujocoCar(config, path)
    return SimulatedVehicle(config, path)
