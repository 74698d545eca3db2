"""Drive `adaptive` on every accuracy case, and write the tables that show it.

They are in docs/results.md, and, beside the peers' stored figures, in docs/comparison.md.
"""

import sys
from argparse import ArgumentParser
from collections import defaultdict
from collections.abc import Sequence

from .compare import timed_score
from .comparison.page import write_page
from .comparison.results import OURS, store, summarise
from .jobs import add_jobs_option, run_all
from .pages import DOCS, markdown, replace_section
from .scenarios import (
    MISMATCH,
    REALISTIC,
    SCENARIOS,
    Scenario,
    Score,
    add_logs_option,
    add_tracks_option,
    cases,
)

# A column's heading, the field of `Score` whose worst value it shows, and its factor and decimals.
_LARGEST = "Largest error, mm", "max_error", 1e3, 1
_STEERING = "RMS steering rate, rad/s", "rms_steering_rate", 1.0, 3
_REALISTIC_COLUMNS = (
    _LARGEST,
    ("RMS error, mm", "rms_error", 1e3, 1),
    ("The pose's own, mm", "pose_error", 1e3, 1),
    _STEERING,
    ("On straights, rad/s", "straight_steering_rate", 1.0, 3),
)


def table(
    scenarios: Sequence[Scenario],
    columns: Sequence[tuple[str, str, float, int]],
    scores: dict[str, list[Score]],
) -> str:
    """A row for each scenario."""
    rows = []
    for scenario in scenarios:
        own, cells = scores[scenario.name], [""] * len(columns)
        if own:
            cells = [
                f"{factor * max(getattr(score, name) for score in own):.{decimals}f}"
                for _, name, factor, decimals in columns
            ]
        else:
            cells[0] = f"not run: needs `--{'logs' if scenario.log else 'tracks'}`"
        if weaving := sum(score.weaves for score in own):
            cells[0] += f"; **{weaving} oscillated**"
        if stop := next((score.reason for score in own if not score.finished), ""):
            cells[0] += f"; **stopped:** {stop}"
        rows.append([f"`{scenario.name}`: {scenario.title}", str(len(own)), *cells])
    return markdown(["Case", "Drives", *(column[0] for column in columns)], rows)


def main() -> int:
    """Exits with 1 if a scenario is not met."""
    parser = ArgumentParser(description=__doc__)
    add_jobs_option(parser)
    add_tracks_option(parser)
    add_logs_option(parser)
    arguments = parser.parse_args()
    drives = [
        case
        for scenario in SCENARIOS
        for case in cases(scenario, arguments.tracks, logs=arguments.logs)
    ]
    scores, compared = defaultdict(list), defaultdict(list)
    outcomes = run_all(timed_score, [(case, OURS) for case in drives], arguments.jobs)
    for case, outcome in zip(drives, outcomes, strict=True):
        scores[case.scenario.name].append(outcome[0])
        if case.seed < case.scenario.compared_seeds:
            compared[case.scenario.name].append(outcome)

    sections = {
        "realistic": table(REALISTIC, _REALISTIC_COLUMNS, scores),
        "accuracy": table(MISMATCH, (_LARGEST, _STEERING), scores),
    }
    for name, text in sections.items():
        replace_section(DOCS / "results.md", name, text)
    comparison = write_page(store([summarise(name, OURS, own) for name, own in compared.items()]))
    print(*sections.values(), comparison, sep="\n\n")
    misses = [
        f"{scenario.name} is not met: {miss}\n"
        for scenario in SCENARIOS
        if scores[scenario.name]
        for miss in scenario.misses(scores[scenario.name])
    ]
    sys.stderr.writelines(misses)
    return int(bool(misses))


if __name__ == "__main__":
    sys.exit(main())
