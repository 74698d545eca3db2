"""Drive random vehicles that have several flaws and no fault: all should finish, none oscillate."""

from argparse import ArgumentParser
from collections import Counter

from mec_path_follower.sim.trials import healthy_trial
from mec_path_follower.sim.vehicle import SimulatedVehicle

from .jobs import add_jobs_option, positive, run_all
from .pages import DOCS, markdown, replace_section
from .scenarios import Score
from .scenarios.driving import drive

_FEWEST_PUBLISHED = 500  # runs


def trial(seed: int) -> tuple[str, Score]:
    """The preset that the trial of this seed starts from, and how it went."""
    preset, config, path, _ = healthy_trial(seed)
    return preset, drive(path, config, SimulatedVehicle(config, path))


def report(outcomes: list[tuple[str, Score]]) -> str:
    """A table by preset, and the reasons for the stops."""
    rows = []
    for preset in [*sorted({preset for preset, _ in outcomes}), ""]:
        own = [score for name, score in outcomes if preset in (name, "")]
        flags = [(True, x.finished, x.weaves, x.slowed_needlessly) for x in own]
        counts = map(sum, zip(*flags, strict=True))
        rows.append([f"`{preset}`" if preset else "all", *map(str, counts)])
    stops = Counter(score.reason.split(":")[0] for _, score in outcomes if not score.finished)
    reasons = "; ".join(f"{reason} ({count})" for reason, count in stops.most_common())
    table = markdown(
        ["Varied from", "Runs", "Finished", "Oscillated", "Slowed without oscillating"], rows
    )
    return f"{table}\n\nThe stops: {reasons}." if stops else table


def main() -> None:
    """From 500 runs on, the table goes into docs/results.md."""
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=positive, default=1000)
    parser.add_argument("--first", type=int, default=6000, help="the first run's seed")
    add_jobs_option(parser)
    arguments = parser.parse_args()
    seeds, outcomes = range(arguments.first, arguments.first + arguments.runs), []
    for seed, (preset, score) in zip(seeds, run_all(trial, seeds, arguments.jobs), strict=True):
        outcomes.append((preset, score))
        if score.weaves or score.slowed or not score.finished:
            swing = f"swing {score.swing:.3f} m{', slowed' * score.slowed}"
            print(f"seed {seed}, {preset}: {score.reason}; {swing}", flush=True)
    print(report(outcomes))
    if len(outcomes) >= _FEWEST_PUBLISHED:
        replace_section(DOCS / "results.md", "healthy", report(outcomes))


if __name__ == "__main__":
    main()
