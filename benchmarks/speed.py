"""Time the library side by side in one run, and write the table in docs/results.md."""

import subprocess
import sys
from collections.abc import Callable
from time import perf_counter

import numpy as np

from mec_path_follower import Command, Config, Follower, Measurement, Path, load_config
from mec_path_follower.path.curve import Curve
from mec_path_follower.path.leg import Leg
from mec_path_follower.sim.runner import simulate

from .pages import DOCS, hardware, markdown, replace_section
from .peers import LAWS, Peer, tuned_gains

_REPEATS = 5
_DRIVE = 30.0  # s


def winding_path(length: float) -> Path:
    """Bends for which a car must keep speeding up and slowing down."""
    return Path((Leg(Curve.from_curvature(lambda s: 0.1 * np.sin(s / 9.0) ** 3, length, 0.25)),))


def step_timer(path: Path, config: Config, peer: str | None) -> Callable[[], list[float]]:
    """Drive once; the result replays that drive's measurements, and times each step."""

    def controller() -> Peer | None:
        return Peer(LAWS[peer], tuned_gains("car", peer), config, path) if peer else None

    measurements: list[Measurement] = []

    def keep(_follower: Follower, measurement: Measurement | None, _command: Command) -> None:
        assert measurement is not None
        measurements.append(measurement)

    simulate(path, config, controller=controller(), duration=_DRIVE, watch=keep)

    def replay() -> list[float]:
        follower, times = Follower(path, config, _controller=controller()), []
        for measurement in measurements:
            began = perf_counter()
            command = follower.step(measurement)
            times.append(perf_counter() - began)
        assert command.state == "tracking", command.reason
        return times

    return replay


def command_time(*words: str) -> float:
    """The median seconds that a `mec` command takes, from start to exit."""
    times = []
    for _ in range(_REPEATS):
        began = perf_counter()
        command = [sys.executable, "-m", "mec_path_follower", *words]
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
        times.append(perf_counter() - began)
    return float(np.median(times))


def main() -> None:
    """Measure. The contenders take turns, so that each meets the same load on the machine."""
    config, short = load_config("car", {"speed.cruise": 7.0}), winding_path(200.0)
    timers = [
        step_timer(short, config, None),
        step_timer(winding_path(100_000.0), config, None),
        step_timer(short, config, "MPC"),
    ]
    rounds = [[timer() for timer in timers] for _ in range(_REPEATS)]
    ours, long, mpc = (1e6 * np.concatenate(times) for times in zip(*rounds, strict=True))
    median = np.median(ours)

    began = perf_counter()
    driven = simulate(winding_path(2000.0), config).summary().duration
    pace = driven / (perf_counter() - began)

    rows = [
        ["`Follower.step`, speed varying: median", f"{median:.0f} µs"],
        ["The same: 99th percentile", f"{np.percentile(ours, 99):.0f} µs"],
        ["The same with the MPC peer, over ours", f"{np.median(mpc) / median:.1f}"],
        ["Ours on 100 km, over ours on 200 m", f"{np.median(long) / median:.2f}"],
        ["Offline simulation, over real time", f"{pace:.0f}"],
        ["`mec --help`", f"{command_time('--help'):.2f} s"],
    ]
    table = f"{markdown(['The library', 'Measured'], rows)}\n\n{hardware()}"
    replace_section(DOCS / "results.md", "speed", table)
    print(table)


if __name__ == "__main__":
    main()
