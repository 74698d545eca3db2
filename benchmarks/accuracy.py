"""Drive every accuracy case, and write the table in docs/results.md."""

import sys
from argparse import ArgumentParser
from concurrent.futures import ProcessPoolExecutor

from tqdm import tqdm

from .pages import DOCS, markdown, replace_section
from .scenarios import SCENARIOS, add_tracks_option, cases, score


def main() -> int:
    """Exits with 1 if a drive fails, or errs by more than its scenario allows."""
    parser = ArgumentParser(description=__doc__)
    add_tracks_option(parser)
    tracks = parser.parse_args().tracks
    drives = [case for scenario in SCENARIOS for case in cases(scenario, tracks)]
    with ProcessPoolExecutor() as pool:
        scores = list(tqdm(pool.map(score, drives), total=len(drives), disable=None))

    rows, missed = [], False
    for scenario in SCENARIOS:
        own = [s for case, s in zip(drives, scores, strict=True) if case.scenario is scenario]
        figures = ["not run: needs `--tracks`", ""]
        if own:
            worst = max(each.max_error for each in own)
            failure = next((each.reason for each in own if not each.finished), "")
            if failure or worst > scenario.target:
                missed = True
                print(f"{scenario.name}: {failure or 'over its bound'}", file=sys.stderr)
            figures = [
                f"{1e3 * worst:.1f}" + (f" **failed:** {failure}" if failure else ""),
                f"{max(each.rms_steering_rate for each in own):.3f}",
            ]
        rows.append([scenario.title, str(len(own)), *figures])
    header = ["Case", "Drives", "Largest error, mm", "RMS steering rate, rad/s"]
    table = markdown(header, rows)
    replace_section(DOCS / "results.md", "accuracy", table)
    print(table)
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
