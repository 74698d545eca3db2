"""Says what fitting has inferred, moved or left out, wherever that changes the drive."""

from collections.abc import Iterator

import numpy as np

from ..config import Config
from .fit.checking import place_at
from .fit.outcome import Fit
from .raw import RawPath

NOTICEABLE = 0.05  # m; the vehicle itself is held to about this

_NOISE_SIGMAS = 5.0
_MEASURED = 1e-3  # m of noise; computed points have less
_GAP = 4  # times the steps beside it


def notes_of(fit: Fit, inferred: bool, doubted: int | None, config: Config) -> tuple[str, ...]:
    """Those of the source first. The two facts about the legs are those of `reversals.Legs`."""
    return (
        *fit.raw.notes,
        *_on_directions(fit, inferred, doubted),
        *_on_points(fit, config),
        *_on_stops(fit),
        *on_laps(fit, config),
    )


def on_laps(fit: Fit, config: Config) -> Iterator[str]:
    """Whether it is a loop, if the points alone do not settle that."""
    gap = float(np.hypot(*(fit.raw.points[-1] - fit.raw.points[0])))
    if config.path.laps > fit.laps:
        yield "the path is open, so it is driven once; path.closed=true makes it a loop"
    elif fit.legs[0].curve.closed and config.path.closed is None and gap > NOTICEABLE:
        yield (
            f"it is taken for a loop, which ends at its first point, {gap:.2f} m from its last; "
            "path.closed=false keeps it open"
        )


def _on_directions(fit: Fit, inferred: bool, doubted: int | None) -> Iterator[str]:
    lengths = np.array([leg.curve.length for leg in fit.legs])
    reverse = np.array([leg.direction < 0 for leg in fit.legs])
    if inferred and reverse.any():
        yield (
            f"{lengths[reverse].sum():.1f} m of reversing are inferred from the shape alone, first "
            f"{place_at(fit.legs, lengths[: reverse.argmax()].sum())}; if that is wrong, state the "
            "direction with signed speeds, yaws or a direction column"
        )
    if doubted is not None:
        yield (
            f"a stated change of direction at {_point(fit.raw, doubted)} is not followed: the "
            "points do not clearly turn back there"
        )


def _on_points(fit: Fit, config: Config) -> Iterator[str]:
    if len(strays := fit.strays):
        yield (
            f"points that stray, step back or repeat a stretch are left out ({len(strays)}), first "
            f"{_point(fit.raw, strays[0])}; to keep a short reversal, give signed speeds"
        )
    steps = np.hypot(*np.diff(fit.raw.points[fit.deviations.indices], axis=0).T)
    if fit.noise > _MEASURED and len(steps) > _GAP:
        longest = int(steps.argmax())
        beside = np.delete(steps[max(longest - 2, 0) : longest + 3], min(longest, 2)).max()
        if steps[longest] > max(_GAP * beside, 2 * config.vehicle.wheelbase):
            point = _point(fit.raw, fit.deviations.indices[longest])
            yield f"gaps are bridged, the longest of {steps[longest]:.1f} m after {point}"
    distances = fit.deviations.distances
    if distances.max() > NOTICEABLE:
        worst, what = distances.argmax(), "corners are cut or bends smoothed"
        if distances[worst] <= _NOISE_SIGMAS * fit.noise:
            what = f"scatter of {fit.noise:.2f} m is taken for noise and smoothed"
        yield (
            f"{what}, by up to {distances[worst]:.2f} m at "
            f"{_point(fit.raw, fit.deviations.indices[worst])}"
        )
    if fit.inset:
        yield f"to keep its bends inside the boundary, the path is moved by up to {fit.inset:.2f} m"
    if fit.swing > NOTICEABLE:
        yield f"to reach a stop on a corner, the path swings out by up to {fit.swing:.2f} m"


def _on_stops(fit: Fit) -> Iterator[str]:
    raw, last = fit.raw, fit.raw.final_stop
    if last is not None and last + 1 < len(raw.points):
        yield (
            f"the drive ends at the stop at {_point(raw, last)}; the "
            f"{raw.length - raw.first(last + 1).length:.1f} m after it are left out"
        )
    if raw.waits is not None:
        indices, distances = fit.deviations.indices, fit.deviations.distances
        missed = distances * np.isfinite(raw.waits[indices])
        if missed.max() > NOTICEABLE:
            point = _point(raw, indices[missed.argmax()])
            yield f"the stop at {point} is made {missed.max():.2f} m from it, on the fitted curve"


def _point(raw: RawPath, index: int) -> str:
    x, y = raw.points[index]
    return f"point {index + 1} (x = {x:.1f}, y = {y:.1f})"
