"""Drive some scenarios, print every drive, and write nothing."""

import sys
from argparse import ArgumentParser
from pathlib import Path as File

from .compare import timed_score
from .comparison.results import CONTROLLERS, OURS
from .jobs import positive
from .scenarios import BY_NAME, Case, Score, add_logs_option, add_tracks_option, cases


def describe(case: Case, score: Score) -> str:
    """One drive on one line; lengths in mm, and rates in rad/s."""
    variant = " ".join(f"{key}={value}" for key, value in case.variant.items())
    return (
        f"{case.scenario.name} {variant} {File(case.path).name} seed {case.seed}: "
        f"largest {1e3 * score.max_error:.1f}, RMS {1e3 * score.rms_error:.1f} "
        f"(the pose's {1e3 * score.pose_error:.1f}), swing {1e3 * score.swing:.0f}, "
        f"steering {score.rms_steering_rate:.3f} (straights {score.straight_steering_rate:.3f})"
        + ("" if score.finished else f"; {score.reason}")
    )


def main() -> int:
    """Exits with 1 if a scenario is not met."""
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="+", choices=BY_NAME, metavar="NAME", help="%(choices)s")
    parser.add_argument("--controller", choices=CONTROLLERS, default=OURS)
    parser.add_argument("--seeds", type=positive, default=10, help="the most per case")
    add_tracks_option(parser)
    add_logs_option(parser)
    arguments = parser.parse_args()
    met = True
    for name in arguments.names:
        scores = []
        for case in cases(BY_NAME[name], arguments.tracks, arguments.seeds, arguments.logs):
            scores.append(timed_score((case, arguments.controller))[0])
            print(describe(case, scores[-1]), flush=True)
        for miss in BY_NAME[name].misses(scores) if scores else ["needs --tracks or --logs"]:
            print(f"{name} is not met: {miss}")
            met = False
    return int(not met)


if __name__ == "__main__":
    sys.exit(main())
