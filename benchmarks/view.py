"""Time the visualizer's drawing early and late in a long drive, and write docs/rviz.md's table."""

from collections.abc import Iterator
from itertools import count
from time import process_time

import numpy as np
from rclpy.serialization import serialize_message

from mec_path_follower import Command, Config, Path, State, load_config
from mec_path_follower.records import FrenetState, Progress, Sample, Terms
from mec_path_follower.ros.io.route_message import Followed, pack_followed, unpack_followed
from mec_path_follower.ros.view.scene import Scene
from mec_path_follower.ros.view.vehicle import Snapshot

from .pages import DOCS, hardware, markdown, replace_section
from .speed import winding_path

_SPEED, _FRAMES, _SECONDS = 5.0, 20, 30  # m/s, messages a second, and seconds that are timed
_CASES = (300, 100), (100_000, 100), (100_000, 2_000), (100_000, 99_000)  # m of path, and driven


def seconds_of(path: Path, driven: float, config: Config) -> Iterator[tuple[float, int]]:
    """For each further second after ``driven`` metres: the processor's time, and bytes sent."""
    curve, scene = path.legs[0].curve, Scene(config, "odom")
    followed = Followed(path, curve.points)
    scene.followed = unpack_followed(pack_followed(followed, config.vehicle.wheelbase))
    scene.gate = Command(0.0, 0.0, 0.0, State.TRACKING)

    def move(station: float) -> None:
        x, y, heading, _, _ = curve.at(station)
        sample = Sample(station / _SPEED, x, y, heading, _SPEED, 0.0, 0.0)
        progress = Progress(FrenetState(station, 0.01, 0.0), 1, 0, False, None, False)
        scene.move(Snapshot(sample, progress, Terms()))

    for station in np.arange(0.0, driven, 1.0).tolist():
        move(station)
    for second in count():
        began, size = process_time(), 0
        for frame in range(_FRAMES):
            now = second + frame / _FRAMES
            move(driven + _SPEED * now)
            size += len(serialize_message(scene.markers(now, None if frame else [])))
        yield process_time() - began, size


def main() -> None:
    """Measure. The cases take turns, so that each meets the same load on the machine."""
    config = load_config("car")
    drives = [seconds_of(winding_path(length), driven, config) for length, driven in _CASES]
    times, sizes = np.mean([[next(drive) for drive in drives] for _ in range(_SECONDS)], axis=0).T
    rows = [
        [f"{length / 1e3:g} km", f"{driven / 1e3:g} km", f"{100 * time:.1f} %", f"{size / 1e3:.0f}"]
        for (length, driven), time, size in zip(_CASES, times, sizes, strict=True)
    ]
    table = f"{markdown(['Path', 'Driven', 'Of one core', 'kB/s'], rows)}\n\n{hardware()}"
    replace_section(DOCS / "rviz.md", "cost", table)
    print(table)


if __name__ == "__main__":
    main()
