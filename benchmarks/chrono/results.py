"""The stored gains and drives of Chrono's followers, and the table that compares ours with them."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path as File
from statistics import median
from typing import NamedTuple

from mec_path_follower.output import write_atomically

from ..pages import markdown

_FILE = File(__file__).with_name("peers.json")
_LEAST_ERROR = 0.03  # m; a follower's error counts as at least this


class Tuning(NamedTuple):
    """One of Chrono's followers."""

    law: str  # pid, stanley or sr
    look_ahead: float  # m
    gain: float
    rack_gain: float = 0.0  # 1/s, of the inner loop where the steering takes a torque
    integral: float = 0.0  # 1/s, over the gain

    def rounded(self) -> "Tuning":
        """To three digits."""
        return Tuning(self.law, *(float(f"{value:.3g}") for value in self[1:]))


class Drive(NamedTuple):
    """One drive, from rest to its end."""

    max_error: float  # m
    steering_rate: float  # rad/s, RMS
    time_in_bends: float  # s
    slowed: bool = False  # by the guard against oscillation
    failure: str = ""


class Peer(NamedTuple):
    """The tuned follower of a case."""

    tuning: Tuning
    drives: dict[int, Drive]  # by seed


class Outcome(NamedTuple):
    """Our drives with one seed, beside the follower's."""

    ours: Sequence[Drive]  # the first, and perhaps the second
    peer: Drive

    def ratio(self, which: int) -> float:
        """Our largest error in that drive over the follower's."""
        return self.ours[which].max_error / max(self.peer.max_error, _LEAST_ERROR)


def load_peers() -> dict[str, Peer]:
    """By the name of the case."""
    return {
        name: Peer(Tuning(*tuning), {int(seed): Drive(*row) for seed, row in drives.items()})
        for name, (tuning, drives) in json.loads(_FILE.read_text()).items()
    }


def store_peer(name: str, peer: Peer) -> None:
    """Add or replace one case."""
    peers = load_peers() | {name: peer}
    lines = ",\n".join(f'"{case}": {json.dumps(entry)}' for case, entry in peers.items())
    write_atomically(_FILE, f"{{\n{lines}\n}}\n")


def report(outcomes: Mapping[str, Sequence[Outcome]]) -> str:
    """A row for each case, with the worst of its seeds, and a summary of all drives."""
    everything = [outcome for seeds in outcomes.values() for outcome in seeds]
    drives = ("First", "Second")[: len(everything[0].ours)]
    rows = []
    for name, seeds in outcomes.items():
        cells = [f"`{name}`", f"{1e3 * max(x.peer.max_error for x in seeds):.0f}"]
        for i in range(len(drives)):
            error, ratio = max(x.ours[i].max_error for x in seeds), max(x.ratio(i) for x in seeds)
            cells.append(f"{1e3 * error:.0f} ({ratio:.2f})")
        pairs = [(ours, x.peer) for x in seeds for ours in x.ours]
        cells.append(f"{max(a.steering_rate / b.steering_rate for a, b in pairs):.2f}")
        cells.append(f"{max(a.time_in_bends / b.time_in_bends for a, b in pairs):.2f}")
        notes = {ours.failure.partition(":")[0] or "slowed" * ours.slowed for ours, _ in pairs}
        rows.append([*cells, "; ".join(sorted(notes - {""}))])
    header = ["Case", "Follower, mm", *(f"{which} drive, mm (ratio)" for which in drives)]
    lines = [
        markdown([*header, "Steering rate, ratio", "Time in bends, ratio", "Events"], rows),
        "",
    ]
    for i, which in enumerate(drives):
        ratios, own = [x.ratio(i) for x in everything], [x.ours[i] for x in everything]
        lines.append(
            f"- {which} drives: {len(own)}, with a median ratio of {median(ratios):.2f} and a "
            f"largest of {max(ratios):.2f}; {sum(bool(x.failure) for x in own)} failed, "
            f"{sum(x.slowed for x in own)} slowed for an oscillation."
        )
    return "\n".join(lines)
