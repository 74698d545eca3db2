"""results.json: every controller's figures in every scenario, kept so that a part can be re-run."""

import json
from collections.abc import Sequence
from math import sqrt
from pathlib import Path as File
from statistics import fmean, median
from typing import NamedTuple

from mec_path_follower.output import write_atomically

from ..peers import LAWS
from ..scenarios import SCENARIOS, Score

OURS = "adaptive"
CONTROLLERS = (OURS, *LAWS)
_FILE = File(__file__).with_name("results.json")


class Result(NamedTuple):
    """One controller in one scenario. None stands for a failure."""

    scenario: str
    controller: str
    max_error: float | None  # m, over all drives
    rms_error: float | None  # m, likewise
    rms_steering_rate: float | None  # rad/s, of the busiest drive
    step_time: float  # s, median
    drives: int
    failure: str | None
    pose_error: float | None = None  # m, RMS of the pose's own sideways error
    weaves: bool = False  # in any drive


def summarise(scenario: str, controller: str, drives: Sequence[tuple[Score, float]]) -> Result:
    """From each drive's score and time per step. One failed drive fails the scenario."""
    scores, times = zip(*drives, strict=True)
    failure = next((each.reason for each in scores if not each.finished), None)
    figures = (
        max(each.max_error for each in scores),
        sqrt(fmean(each.rms_error**2 for each in scores)),
        max(each.rms_steering_rate for each in scores),
        sqrt(fmean(each.pose_error**2 for each in scores)),
    )
    worst, rms, activity, pose = (round(x, 6) if failure is None else None for x in figures)
    time, weaves = round(median(times), 7), any(each.weaves for each in scores)
    return Result(
        scenario, controller, worst, rms, activity, time, len(drives), failure, pose, weaves
    )


def merged(old: list[Result], new: list[Result]) -> list[Result]:
    """The new results, and those old ones that they neither replace nor outdate."""
    drives = {result.scenario: result.drives for result in new}
    comparable = [x for x in old if drives.get(x.scenario, x.drives) == x.drives]
    table = {(x.scenario, x.controller): x for x in comparable + new}
    order = [(scenario.name, name) for scenario in SCENARIOS for name in CONTROLLERS]
    return [table[key] for key in order if key in table]


def store(new: list[Result]) -> list[Result]:
    """Put these into the file. Returns all that it then holds."""
    rows = json.loads(_FILE.read_text()) if _FILE.exists() else []
    results = merged([Result(**row) for row in rows], new)
    lines = ",\n".join(json.dumps(result._asdict()) for result in results)
    write_atomically(_FILE, f"[\n{lines}\n]\n")
    return results
