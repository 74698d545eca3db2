"""Drive implements and machines in MuJoCo, and write the tables of docs/connecting/machines.md.

Every vehicle is the `tractor` preset. Errors are those of the true pose,
against the points that were given and not against their fit.
"""

import sys
from math import pi

import numpy as np
from scipy.spatial import KDTree

from mec_path_follower import Config, Path, State, load_config
from mec_path_follower.path.path import fit_path
from mec_path_follower.path.raw import RawPath
from mec_path_follower.sim.runner import simulate

from ..pages import DOCS, markdown, replace_section
from .mujoco_machine import MujocoMachine

SEEDS = 11, 12, 13
_STEP = 0.01  # m
_ROW = 40.0  # m
MOUNTED = {"vehicle.tracked_point": "implement", "implement.hitch": 1.8}
TOWED = {"vehicle.tracked_point": "implement", "implement.hitch": 1.0, "implement.length": 4.0}
IMPLEMENTS = {
    "Mounted, 1.8 m behind the axle": MOUNTED,
    "Towed, 4 m from hitch to axle, 1 m to the right": TOWED | {"implement.left": -1.0},
}
BODIES = {
    "Articulated in the middle": {"vehicle.joint_to_rear": 1.25},
    "Four-wheel, equal and opposite": {"vehicle.rear_steering": -1.0},
}
# Moves of (m, curvature); a negative length is driven in reverse.
BENDS = (12, 0), (14, 1 / 12), (9, 0), (20, -1 / 10), (16, 1 / 14), (12, 0)
FIELD = (_ROW, 0), (7.5 * pi, 1 / 7.5), (_ROW, 0), (9 * pi, -1 / 9), (_ROW, 0)


def three_point_turn(radius: float):
    """From one lock to the other at each cusp."""
    turns = (
        (1.2 * radius, 1 / radius),
        (-0.8 * radius, -1 / radius),
        ((pi - 2) * radius, 1 / radius),
    )
    return (15, 0), *turns, (15, 0)


def course(moves) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Points a centimetre apart; and at each, the gear and the index of its move."""
    rows = [
        (np.sign(s), k, i) for i, (s, k) in enumerate(moves) for _ in range(round(abs(s) / _STEP))
    ]
    gears, curvatures, indices = np.array(rows).T
    points = np.cumsum(_STEP * gears * np.exp(1j * np.cumsum(_STEP * gears * curvatures)))
    return np.column_stack([points.real, points.imag]), gears, indices


def errors(keys: dict, moves, seed: int) -> tuple[np.ndarray, np.ndarray]:
    """In mm at each sample, with the index of the move; infinite if the drive did not finish."""
    config: Config = load_config("tractor", {"sim.sensors": "rtk", "sim.seed": seed} | keys)
    points, gears, indices = course(moves)
    path: Path = fit_path(RawPath(points[::10], directions=gears[::10]), config)
    run = simulate(path, config, vehicle=MujocoMachine(config, path))
    driven = np.column_stack([run.x, run.y])
    nearest = np.zeros(len(driven), int)
    for gear in np.unique(gears):  # legs lie on each other at a cusp
        own, rows = np.flatnonzero(gears == gear), np.where(run.speed < -1e-3, -1, 1) == gear
        nearest[rows] = own[KDTree(points[own]).query(driven[rows])[1]]
    along = np.diff(points, axis=0, prepend=0.0)[nearest] @ (1, 1j)
    aside = ((driven - points[nearest]) @ (1, 1j) * np.exp(-1j * np.angle(along))).imag
    finished = run.summary().state is State.FINISHED
    if not finished:
        print(keys, seed, run.summary(), file=sys.stderr)
    return 1e3 * np.abs(aside) if finished else np.full(len(aside), np.inf), indices[nearest]


def _drives(keys: dict, moves) -> list[list]:
    """For white noise and for the `rtk` sensors, a drive with each seed."""
    return [
        [errors(keys | {"sim.sensors": kind}, moves, s) for s in SEEDS] for kind in (None, "rtk")
    ]


def _worst(groups, moves=None) -> str:
    largest = (
        max((e if moves is None else e[np.isin(i, moves)]).max() for e, i in drives)
        for drives in groups
    )
    return " / ".join(f"{each:.0f}" for each in largest)


def implement_table() -> str:
    """Through bends, and over three rows with their headland turns."""
    rows = []
    for name, keys in IMPLEMENTS.items():
        bends, field = _drives(keys, BENDS), _drives(keys, FIELD)
        rows.append([name, _worst(bends), _worst(field, (1, 3)), _worst(field, (2, 4))])
    return markdown(["Implement", "Bends", "Headland turns", "The rows after them"], rows)


def body_table() -> str:
    """Through bends and three-point turns."""
    courses = BENDS, three_point_turn(15.0), three_point_turn(6.0)
    rows = [[name, *(_worst(_drives(keys, m)) for m in courses)] for name, keys in BODIES.items()]
    return markdown(["Machine", "Bends", "Three-point turn, R = 15 m", "R = 6 m"], rows)


def slope_table() -> str:
    """Rows along the contours of a 10 % slope, on soil that is half as firm as stated."""
    hill = {"sim.hill_slope": 0.1, "sim.hill_direction": pi / 2, "sim.cornering_scale": 0.5}
    rows = []
    for name, sensor in ("None", None), ("Hitch angle", "hitch"), ("Its own position", "position"):
        drives = [errors(TOWED | hill | {"sim.implement_sensor": sensor}, FIELD, s) for s in SEEDS]
        mean = np.mean([e[i == 4].mean() for e, i in drives])
        rows.append([name, _worst([drives], (0, 2)), _worst([drives], (4,)), f"{mean:.0f}"])
    return markdown(["Sensor on the implement", "Rows 1 and 2", "Row 3", "Row 3, mean"], rows)


TABLES = {"implements": implement_table, "bodies": body_table, "slope": slope_table}

if __name__ == "__main__":
    for section in sys.argv[1:] or TABLES:
        print(table := TABLES[section](), flush=True)
        replace_section(DOCS / "connecting" / "machines.md", section, table)
