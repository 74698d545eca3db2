"""Drive Chrono's vehicles with our follower, and compare it with Chrono's own, tuned for each."""

import sys
from argparse import ArgumentParser

from ..jobs import positive, run_all
from ..pages import DOCS, replace_section
from .cases import CASES, DEVELOPMENT, DOUBLE_APEX, HELD_OUT
from .options import parsed
from .results import Drive, Outcome, Peer, load_peers, report, store_peer


def seeds_of(name: str) -> tuple[int, ...]:
    """Chrono's follower is tuned on these very seeds."""
    return (11, 12) if CASES[name].shape is DOUBLE_APEX else (0,)


def tuned_peer(name: str) -> Peer:
    """The best follower that is found for the case."""
    from .driving import peer_of, refined, tune

    case, seeds = CASES[name], seeds_of(name)
    return refined(case, peer_of(case, tune(case, seeds[0]), seeds))


def ours(job: tuple[str, int, int, dict[str, str]]) -> list[Drive]:
    """Our drives in one case, with one seed."""
    from .driving import drive_ours

    return drive_ours(CASES[job[0]], *job[1:])


def main() -> int:
    """A whole set that is run with the defaults rewrites its table in docs/results.md."""
    parser = ArgumentParser(prog="python -m benchmarks.chrono", description=__doc__)
    parser.add_argument("--development", action="store_true", help="not the held-out set")
    parser.add_argument("--seeds", type=positive, help="the most for a case")
    parser.add_argument("--drives", type=int, choices=(0, 1, 2), default=2, help="of ours")
    parser.add_argument("--set", nargs="+", default=[], metavar="KEY=VALUE", help="for ours")
    parser.add_argument("--tune", action="store_true", help="tune Chrono's followers anew")
    arguments = parsed(parser, CASES)
    names = arguments.names or list(DEVELOPMENT if arguments.development else HELD_OUT)
    untuned = [name for name in names if arguments.tune or name not in load_peers()]
    for name, peer in zip(untuned, run_all(tuned_peer, untuned, arguments.jobs), strict=True):
        store_peer(name, peer)
    peers = load_peers()
    if not arguments.drives:
        return 0

    keys = dict(setting.split("=", 1) for setting in arguments.set)
    jobs = [
        (x, seed, arguments.drives, keys) for x in names for seed in seeds_of(x)[: arguments.seeds]
    ]
    outcomes: dict[str, list[Outcome]] = {}
    for (name, seed, *_), drives in zip(jobs, run_all(ours, jobs, arguments.jobs), strict=True):
        outcomes.setdefault(name, []).append(Outcome(drives, peers[name].drives[seed]))
        print(name, f"seed {seed}", *drives, sep=": ", flush=True)
    print(report(outcomes))
    if not (arguments.names or arguments.seeds or keys) and arguments.drives == 2:
        section = "chrono development" if arguments.development else "chrono"
        replace_section(DOCS / "results.md", section, report(outcomes))
    return 0


if __name__ == "__main__":
    sys.exit(main())
