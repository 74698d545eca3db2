"""Time the library side by side in one run, and write the table in docs/results.md."""

import os
import subprocess
import sys
from argparse import ArgumentParser
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path as File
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
# Runs in a checkout of any version, and times one replay for each line that it is sent.
_TURN_TAKER = """
import statistics, sys
from benchmarks.speed import load_config, step_timer, winding_path
replay = step_timer(winding_path(200.0), load_config("car", {"speed.cruise": 7.0}), None)
print(flush=True)
for _ in sys.stdin:
    print(statistics.median(replay()), flush=True)
"""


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


def beside(checkout: File) -> float:
    """Our median step over that of another checkout. Each has a process, and they take turns."""
    with ExitStack() as stack:
        workers = []
        for root in (DOCS.parent, checkout.resolve()):
            worker = subprocess.Popen(
                [sys.executable, "-c", _TURN_TAKER],
                cwd=root,
                env={**os.environ, "PYTHONPATH": str(root)},
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                bufsize=0,
            )
            workers.append(stack.enter_context(worker))
            if not worker.stdout.readline():
                sys.exit(f"{root} is not a working checkout of this project")

        def turn(worker: subprocess.Popen) -> float:
            worker.stdin.write(b"\n")
            return float(worker.stdout.readline())

        ours, theirs = np.transpose([list(map(turn, workers)) for _ in range(_REPEATS)])
    return float(np.median(ours / theirs))


def main() -> None:
    """Measure. The contenders take turns, so that each meets the same load on the machine."""
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--beside", type=File, metavar="DIR", help="a checkout of version 0.2.0")
    checkout = parser.parse_args().beside
    older = f"{beside(checkout):.2f}" if checkout else "not run: needs `--beside`"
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
        ["The median, over that of version 0.2.0", older],
        ["The median with the MPC peer, over ours", f"{np.median(mpc) / median:.1f}"],
        ["Ours on 100 km, over ours on 200 m", f"{np.median(long) / median:.2f}"],
        ["Offline simulation, over real time", f"{pace:.0f}"],
        ["`mec --help`", f"{command_time('--help'):.2f} s"],
    ]
    table = f"{markdown(['The library', 'Measured'], rows)}\n\n{hardware()}"
    replace_section(DOCS / "results.md", "speed", table)
    print(table)


if __name__ == "__main__":
    main()
