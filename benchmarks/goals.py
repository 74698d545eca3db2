"""Drive to one random goal after another, offline, and write the table in docs/rviz.md."""

from collections.abc import Iterator
from math import degrees, inf, pi

import numpy as np

from mec_path_follower import Config, Follower, Path, State, load_config
from mec_path_follower.numeric import wrap
from mec_path_follower.path.manoeuvre import PlanarPose, Planner
from mec_path_follower.path.path import fit_path
from mec_path_follower.ros.io.path_message import decode_path, encode_path
from mec_path_follower.sim.sensors import sample_times
from mec_path_follower.sim.vehicle import SimulatedVehicle

from .pages import DOCS, markdown, replace_section

_GOALS, _REACH, _SEED = 12, 7.0, 5  # the reach is in wheelbases, along each axis
_REST = 5.0  # s between goals


def misses(config: Config) -> Iterator[tuple[float, float]]:
    """Metres and degrees from each goal to the true pose; infinite after a fault."""
    planner, random = Planner(config), np.random.default_rng(_SEED)
    vehicle, follower = SimulatedVehicle(config, Path(())), Follower(Path(()), config)
    times = sample_times(config, vehicle.time)

    def drive() -> State:
        """Until it has not been tracking for a while."""
        active = vehicle.time
        while vehicle.time - active < _REST:
            vehicle.advance_to(next(times))
            now = vehicle.time + config.sim.odom_age
            command = follower.step(vehicle.measure(), now)
            vehicle.command(command.effort, command.steering_angle, command.speed, now)
            active = vehicle.time if command.state is State.TRACKING else active
        return command.state

    drive()
    for _ in range(_GOALS):
        seen = vehicle.measure()
        start = PlanarPose(complex(seen.x, seen.y), seen.yaw or 0.0)
        away = complex(*random.uniform(-_REACH, _REACH, 2)) * config.vehicle.wheelbase
        goal = PlanarPose(start.place + away, random.uniform(-pi, pi))
        message = encode_path(planner.path(start, planner.to_pose(start, goal)), "odom", 1.0)
        follower.set_path(fit_path(decode_path(message)[0], config))
        follower.enable()
        state, (x, y, yaw, *_) = drive(), vehicle.truth
        miss = abs(complex(x, y) - goal.place), abs(degrees(wrap(yaw - goal.yaw)))
        yield miss if state is State.FINISHED else (inf, inf)


def main() -> None:
    """Measure each preset."""
    rows = []
    for name in ("car", "tractor", "f1tenth"):
        found = np.array(list(misses(load_config(name, {"sim.start_speed": 0}))))
        figures = np.median(found, axis=0), found.max(axis=0)
        rows.append([f"`{name}`", *(f"{1e3 * m:.0f} mm, {angle:.1f}°" for m, angle in figures)])
    table = markdown(["Vehicle", "Median miss", "Largest miss"], rows)
    replace_section(DOCS / "rviz.md", "goals", table)
    print(table)


if __name__ == "__main__":
    main()
