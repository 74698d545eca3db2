"""Reads, fits and drives 19 public path files under field conditions.

Usage: python benchmarks/public_paths.py FOLDER [NAME ...]

The files are other people's data and are not distributed with this package.
"""

import sys
from argparse import ArgumentParser
from pathlib import Path
from typing import NamedTuple

from mec_path_follower import State, load_config
from mec_path_follower.path.loading import load_fit
from mec_path_follower.path.path import path_of
from mec_path_follower.sim.runner import simulate

MOST_ERROR = 0.10  # m from the fitted curve
COLUMNS = "File", "Preset", "Raw (m)", "Fitted (m)", "Deviation (m)", "Error (m)", "Outcome"


class Case(NamedTuple):
    """A file, the preset nearest to the vehicle it was made for, and any key that reading needs."""

    file: str
    preset: str
    setting: str = ""


CASES = (
    Case("aog_TrackLines.txt", "tractor", "file.curve=1"),
    Case("ardurover_rover1.waypoints", "f1tenth"),
    Case("carma_colonial_farm.csv", "car"),
    Case("carma_tfhrc_0930.csv", "car"),
    Case("evo_georeferenced.tum", "f1tenth"),
    Case("fira_hackathon_01.traj", "f1tenth"),  # a field robot's; too tight for `tractor`
    Case("garage_latlon.csv", "car", "file.columns=lat,lon"),
    Case("garage_raw.csv", "car"),
    Case("levine_logged.csv", "f1tenth"),
    Case("mettet_track.gpx", "car"),
    Case("monaco.geojson", "car"),
    Case("nav2_demo_waypoints.yaml", "car"),
    Case("redlands.nmea", "car"),
    Case("romea_fishtail_field.txt", "f1tenth"),  # likewise
    Case("sparkfun_avc_2016.kml", "f1tenth"),
    Case("spielberg_raceline.csv", "f1tenth"),
    Case("suzuka_track.csv", "car"),
    Case("udacity_churchlot.csv", "car"),
    Case("zalazone_mps.csv", "car"),
)


def drive(case: Case, folder: Path) -> tuple[list[str], bool]:
    """The table's row, and whether the path was driven well or refused before the start."""
    key, _, value = case.setting.partition("=")
    config = load_config(case.preset, {key: value} if key else {})
    fit = load_fit(folder / case.file, config)
    path = path_of(fit)
    row = [
        f"`{case.file}`" + (f" with `{case.setting}`" if key else ""),
        case.preset,
        f"{fit.raw.length:.1f}",
        f"{path.length:.1f}",
        f"{fit.deviations.distances.max():.3f}",
    ]
    if path.refusal:
        return [*row, "", f"refused {path.refusal.partition(';')[0]}"], True
    summary = simulate(path, config).summary()
    finished = summary.state is State.FINISHED
    shape = "a lap" if path.closed else "to the end"
    cusps = f", {len(path.legs) - 1} cusps" if len(path.legs) > 1 else ""
    outcome = f"driven {shape}{cusps}" if finished else f"{summary.state}: {summary.reason}"
    return [*row, f"{summary.max_error:.3f}", outcome], finished and summary.max_error <= MOST_ERROR


def main() -> int:
    """Print the table. The exit status is 1 if a drive fails or strays."""
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("names", nargs="*", help="only the files whose names start like this")
    arguments = parser.parse_args()
    print(f"| {' | '.join(COLUMNS)} |\n{'|---' * len(COLUMNS)}|")
    met = True
    for case in CASES:
        if case.file.startswith(tuple(arguments.names) or ""):
            row, passed = drive(case, arguments.folder)
            met &= passed
            print(f"| {' | '.join(row)} |", flush=True)
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
