"""Take each part out of the adaptive law in turn, and write the table in docs/results.md."""

from argparse import ArgumentParser
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from functools import partial
from math import inf
from pathlib import Path as File
from typing import Any
from unittest.mock import patch

from mec_path_follower.control.adaptive.belief import NAMES
from mec_path_follower.control.adaptive.estimation import noise, sensors, uncertainty
from mec_path_follower.control.adaptive.estimation.estimator import Estimator
from tqdm import tqdm

from mec_path_follower.control.adaptive import compensator, predictor
from mec_path_follower.control.adaptive.nominal import Drive, NominalModel, Trim

from .pages import DOCS, markdown, replace_section
from .scenarios import SCENARIOS, add_tracks_option, cases, score

Removal = Callable[[], AbstractContextManager[Any]]


def _frozen(*names: str) -> Removal:
    """Hold some of the filter's states at their nominal values."""
    indices = [NAMES.index(name) for name in names]
    correct = Estimator._correct

    def without(self: Estimator, news: list[float | None], elapsed: float) -> None:
        self._covariance[indices, :] = self._covariance[:, indices] = 0.0
        correct(self, news, elapsed)

    return partial(patch.object, Estimator, "_correct", without)


def _steady_trim() -> AbstractContextManager[Any]:
    """Feed forward the steady turn under the vehicle, with no look at how the curve changes."""
    trim = NominalModel.trim

    def steady(self: NominalModel, drive: Drive, ahead: float) -> Trim:
        here = drive.curvature._replace(values=[drive.curvature.at(drive.station)])
        return trim(self, replace(drive, curvature=here), 0.0)

    return patch.object(NominalModel, "trim", steady)


def _set(module: object, **constants: Any) -> Removal:
    """Switch a part off through its module's constants."""
    return partial(patch.multiple, module, **constants)


_LAGS = [name for name in NAMES if name.endswith("_lag")]
# What is taken out; the scenario that needs it, and which of its drives; what is changed in that.
PARTS: tuple[tuple[str, Removal, str, int, dict[str, object]], ...] = (
    ("Estimate of C", _frozen("log_gain", "growth"), "field", -1, {}),
    ("Noticing a change", _set(noise, _CHANGE=inf), "surface", -1, {}),
    ("Prediction over the delay", _set(predictor, _LONGEST_HORIZON=0.0), "servo", 0, {}),
    ("Estimates of the lags", _frozen(*_LAGS), "gyro_12", 0, {}),
    ("Estimate of the delay", _frozen(*_LAGS), "late_12", -2, {}),
    ("Allowing for a lag's shape", _set(sensors, _ALIKE=0.0), "late_12", 7, {}),
    ("Estimate of the play", _frozen("play"), "play", 0, {}),
    ("Doubting a play learnt early", _set(uncertainty, _DOUBTING=0.0), "more_play", -1, {}),
    ("Estimate of the friction", _frozen("friction"), "mujoco", 0, {"steering.torque_friction": 0}),
    ("A floor under the wander", _set(noise, _LEAST_WANDER=1e-6), "wander", -1, {}),
    ("Estimate of the steering offset", _frozen("offset"), "offset", -1, {}),
    ("Estimate of the side force", _frozen("push"), "slope", -1, {"sim.slope_wavelength": 30}),
    ("Estimate of the tyres", _frozen("log_front", "log_rear"), "tyres", 1, {}),
    (
        "Estimate of the steering ratio",
        _frozen("ratio"),
        "matched",
        -1,
        {"sim.steering_ratio": 0.85},
    ),
    ("Estimate of its non-linearity", _frozen("bend"), "paper", -1, {}),
    (
        "Estimate of the heading's misalignment",
        _frozen("crab"),
        "turns",
        -1,
        {"sim.yaw_bias": 0.03},
    ),
    (
        "Estimate of the gyro's bias",
        _frozen("gyro_bias"),
        "matched",
        -1,
        {"sim.yaw_rate_bias": 0.02},
    ),
    (
        "Estimate of the speed's scale",
        _frozen("speed_scale"),
        "matched",
        -1,
        {"sim.speed_scale": 1.03},
    ),
    (
        "Estimate of the speed control's error",
        _frozen("speed_bias"),
        "matched",
        -1,
        {"sim.speed_lag": 1, "sim.start_speed": 1},
    ),
    ("Learnt sensor noise", _set(noise, _MEMORY=inf, _FIRST_WEIGHT=inf), "rocking", -1, {}),
    ("Inverse dynamics in the nominal model", _steady_trim, "f1tenth", 0, {}),
    (
        "Handing large differences to the model",
        _set(compensator, _RATE_BUDGET=inf, _ANGLE_BUDGET=inf),
        "surface",
        -1,
        {"sim.resistance": 500, "sim.other_resistance": 100},
    ),
)


def measure(index: int, tracks: File | None) -> list[str]:
    """One row of the table."""
    title, removal, name, which, changes = PARTS[index]
    drives = list(cases(next(each for each in SCENARIOS if each.name == name), tracks, 1))
    conditions = ", ".join([f"`{name}`", *(f"`{key}={value}`" for key, value in changes.items())])
    if not drives:
        return [title, conditions, "not run: needs `--tracks`", ""]
    case = drives[which]._replace(variant={**drives[which].variant, **changes})
    figures = []
    for context in (nullcontext, removal):
        with context():
            result = score(case)
        figures.append(f"{1e3 * result.max_error:.1f}" if result.finished else "fault")
    return [title, conditions, *figures]


def main() -> None:
    """Run the ablation on all cores."""
    parser = ArgumentParser(description=__doc__)
    add_tracks_option(parser)
    row = partial(measure, tracks=parser.parse_args().tracks)
    with ProcessPoolExecutor() as pool:
        rows = list(tqdm(pool.map(row, range(len(PARTS))), total=len(PARTS), disable=None))
    table = markdown(["Part", "Case", "With it, mm", "Without it, mm"], rows)
    replace_section(DOCS / "results.md", "ablation", table)
    print(table)


if __name__ == "__main__":
    main()
