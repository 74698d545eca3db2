"""What a row of the tables consists of, and when it is met."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import inf

from .measures import Score

Settings = Mapping[str, object]


@dataclass(frozen=True)
class Scenario:
    """One row of the table: every combination of its variants, paths and seeds is driven."""

    name: str
    title: str
    target: float  # m, for the largest error
    variants: tuple[Settings, ...]
    settings: Settings
    preset: str = "car"
    paths: tuple[str, ...] = ("paper1", "paper2")  # else a road, an example or a public track
    seeds: int = 3
    compared_seeds: int = 2  # the first so many are also driven by the peers
    plant: str = ""  # "multibody" or "mujoco", in place of the package's own
    log: str = ""  # of a real localiser, whose errors are replayed
    rows_only: bool = False
    after_first_bend: bool = False  # of a road: errors count from there on
    most_over_pose: float = inf  # for the RMS error over that of the pose itself
    most_on_straights: float = inf  # rad/s, for the RMS steering rate there

    def misses(self, scores: Sequence[Score]) -> list[str]:
        """The ways in which these drives fall short."""
        found = [f"stopped: {score.reason}" for score in scores if not score.finished][:1]
        if weaving := sum(score.weaves for score in scores):
            found.append(f"{weaving} of {len(scores)} drives weave")
        bounds = {
            "max_error": self.target,
            "over_pose": self.most_over_pose,
            "straight_steering_rate": self.most_on_straights,
        }
        for name, bound in bounds.items():
            if (worst := max(getattr(score, name) for score in scores)) > bound:
                found.append(f"{name} is {worst:.3g}, over {bound:g}")
        return found


def each(key: str, *values: object) -> tuple[Settings, ...]:
    """A variant for each value of one key."""
    return tuple({key: value} for value in values)
