"""Drive the tuned peers on the accuracy cases, and write docs/comparison.md.

Part of the benchmark can be run alone; its figures then replace theirs in results.json.
"""

from argparse import ArgumentParser
from collections import defaultdict
from statistics import median
from time import perf_counter

from mec_path_follower import Config, Path
from mec_path_follower.control.interface import Controller
from mec_path_follower.control.modes import make_controller
from mec_path_follower.records import Command, Proposal, Tracking

from .comparison.page import write_page
from .comparison.results import CONTROLLERS, OURS, store, summarise
from .jobs import add_jobs_option, run_all
from .peers import LAWS, LENIENT_GATE, Peer, tuned_gains
from .peers.training import vehicle_of
from .scenarios import BY_NAME, Case, Score, add_logs_option, add_tracks_option, cases, score


class Stopwatch:
    """A controller, with the time that each of its steps took."""

    def __init__(self, controller: Controller, times: list[float]) -> None:
        self._controller, self._times = controller, times

    def step(self, tracking: Tracking, now: float) -> Proposal:
        began = perf_counter()
        proposal = self._controller.step(tracking, now)
        self._times.append(perf_counter() - began)
        return proposal

    def applied(self, command: Command) -> None:
        began = perf_counter()
        self._controller.applied(command)
        if self._times:
            self._times[-1] += perf_counter() - began


def timed_score(job: tuple[Case, str]) -> tuple[Score, float]:
    """The named controller's score on one drive, and the median seconds per step."""
    (case, name), times = job, []

    def build(config: Config, path: Path) -> Controller:
        if name == OURS:
            return Stopwatch(make_controller(config), times)
        gains = tuned_gains(vehicle_of(case.scenario, config.speed.cruise), name)
        return Stopwatch(Peer(LAWS[name], gains, config, path), times)

    if name != OURS:
        case = case._replace(variant={**case.variant, **LENIENT_GATE})
    return score(case, build), median(times)


def main() -> None:
    """Run the benchmark."""
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--scenarios", nargs="+", choices=BY_NAME, default=list(BY_NAME))
    parser.add_argument("--controllers", nargs="+", choices=CONTROLLERS, default=list(LAWS))
    add_jobs_option(parser)
    add_tracks_option(parser)
    add_logs_option(parser)
    arguments = parser.parse_args()

    jobs = []
    for scenario in map(BY_NAME.__getitem__, dict.fromkeys(arguments.scenarios)):
        found = list(cases(scenario, arguments.tracks, scenario.compared_seeds, arguments.logs))
        jobs += [(case, name) for case in found for name in dict.fromkeys(arguments.controllers)]
        if not found:
            print(f"{scenario.name}: not run; it needs --tracks or --logs")
    drives = defaultdict(list)
    for (case, name), outcome in zip(jobs, run_all(timed_score, jobs, arguments.jobs), strict=True):
        drives[case.scenario.name, name].append(outcome)
    print(write_page(store([summarise(*key, outcomes) for key, outcomes in drives.items()])))


if __name__ == "__main__":
    main()
