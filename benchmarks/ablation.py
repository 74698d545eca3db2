"""Take each part out of the adaptive law in turn, and write the table in docs/results.md."""

from argparse import ArgumentParser
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from math import inf
from typing import Any
from unittest.mock import patch

from tqdm import tqdm

from mec_path_follower.control.adaptive import compensator
from mec_path_follower.estimation import predictor, unlearning
from mec_path_follower.estimation.estimator import Estimator
from mec_path_follower.estimation.process_noise import ProcessNoise
from mec_path_follower.estimation.state import NAMES

from .pages import DOCS, markdown, replace_section
from .scenarios import SCENARIOS, cases, score

Removal = Callable[[], AbstractContextManager[Any]]


def _frozen(*names: str) -> Removal:
    """Hold some of the filter's states at their nominal values."""
    indices = [NAMES.index(name) for name in names]
    corrected = Estimator._corrected

    def without(self: Estimator, innovations: list[float | None], dt: float) -> list[float]:
        self._covariance[indices, :] = self._covariance[:, indices] = 0.0
        return corrected(self, innovations, dt)

    return partial(patch.object, Estimator, "_corrected", without)


def _set(owner: object, **attributes: Any) -> Removal:
    """Switch a part off through its constants, or its methods."""
    return partial(patch.multiple, owner, **attributes)


_LAGS = [name for name in NAMES if name.endswith("_lag")]
_NO_UNLEARNING = _set(unlearning.Unlearning, apply=lambda *_: None)
_NO_REOPENING = _set(ProcessNoise, reopen=lambda *_: None)
_NO_BUDGET = _set(compensator, _RATE_BUDGET=inf, _ANGLE_BUDGET=inf)
_JUMPING = {"sim.resistance": 500, "sim.other_resistance": 100}
_SLUGGISH = {"sim.speed_lag": 1, "sim.start_speed": 1}
# What is taken out; the scenario that needs it, and which of its drives; what is changed in that.
PARTS: tuple[tuple[str, Removal, str, int, dict[str, Any]], ...] = (
    ("Estimate of C", _frozen("log_gain", "growth"), "field", -1, {}),
    ("Noticing an abrupt change", _NO_REOPENING, "surface", -1, {}),
    ("Unlearning", _NO_UNLEARNING, "turns", -1, {"sim.yaw_bias": 0.1}),
    ("Prediction over the delay", _set(predictor, _LONGEST_HORIZON=0.0), "servo", 0, {}),
    ("Estimates of the lags", _frozen(*_LAGS), "gyro_12", 0, {}),
    ("Estimate of the delay", _frozen(*_LAGS), "late_12", -2, {}),
    ("Estimate of the backlash", _frozen("backlash"), "play", 0, {}),
    ("Estimate of the steering offset", _frozen("offset"), "offset", -1, {}),
    ("Estimate of the tyres", _frozen("log_front", "log_rear"), "tyres", 1, {}),
    ("Estimate of the ratio", _frozen("ratio"), "matched", -1, {"sim.steering_ratio": 0.85}),
    (
        "Estimate of the gyro's bias",
        _frozen("gyro_bias"),
        "matched",
        -1,
        {"sim.yaw_rate_bias": 0.02},
    ),
    ("Estimate of the speed control's error", _frozen("speed_bias"), "matched", -1, _SLUGGISH),
    ("Handing large differences to the model", _NO_BUDGET, "surface", -1, _JUMPING),
)


def measure(index: int) -> list[str]:
    """One row of the table."""
    title, removal, name, which, changes = PARTS[index]
    drives = list(cases(next(each for each in SCENARIOS if each.name == name), None, 1))
    conditions = ", ".join([f"`{name}`", *(f"`{key}={value}`" for key, value in changes.items())])
    case = drives[which]._replace(variant={**drives[which].variant, **changes})
    figures = []
    for context in (nullcontext, removal):
        with context():
            result = score(case)
        figures.append(f"{1e3 * result.max_error:.1f}" if result.finished else "fault")
    return [title, conditions, *figures]


def main() -> None:
    """Run the ablation on all cores."""
    ArgumentParser(description=__doc__).parse_args()
    with ProcessPoolExecutor() as pool:
        rows = list(tqdm(pool.map(measure, range(len(PARTS))), total=len(PARTS), disable=None))
    table = markdown(["Part", "Case", "With it, mm", "Without it, mm"], rows)
    replace_section(DOCS / "results.md", "ablation", table)
    print(table)


if __name__ == "__main__":
    main()
