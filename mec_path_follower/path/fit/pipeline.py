"""From raw points to a path: clean, close, join the waypoints, smooth, widen, check."""

from dataclasses import replace

import numpy as np

from ...config import Config
from ...errors import InputError
from ...numeric import Array
from ..leg import Leg
from ..notes import notes_of
from ..own_pose import without_kink
from ..raw import STOPPED, RawPath
from ..tractor import with_tractor
from .checking import Deviations, crossings, long_reversals, measure_deviations, refusal_of
from .cleaning import clean
from .cusps import align_cusps
from .envelope import tolerances
from .loops import close_if_loop
from .noise import estimate_drift, estimate_noise, is_logged, unfolded
from .outcome import SAME_PLACE, Fit
from .outliers import find_outliers, find_replays
from .reversals import without_wander
from .smoothing import smooth
from .stops import join_through_stops, place_signals, place_stops, stops_by_leg, until_final_stop
from .trace import Points, Trace, lengths_of
from .widening import keep_inside, widen

MAX_POINTS = 2_000_000
MAX_LENGTH = 400_000  # wheelbases; the curve's table takes 560 bytes for each
MAX_CUSPS = 2_000
_MAX_COORDINATE = 1e9  # m; beyond it a float no longer resolves a micrometre
_SHORTEST = 1e-3  # m
_SAME_CUSP = 5e-4  # m between the end of one leg and the start of the next
_CLOUD = 8.0  # sigmas; points that all lie this near the first go nowhere
_UNLIMITED = 200.0  # m/s; a higher limit is none
_CRAWL = 0.05  # m/s; the lowest limit


def fit(raw: RawPath, config: Config) -> Fit:
    """The legs through the points, with the fit's diagnostics and any refusal."""
    raw, wheelbase = without_kink(raw, config), config.vehicle.wheelbase
    driven = until_final_stop(raw)
    trace = _usable_points(driven, config)
    trace, division = without_wander(trace, driven, config)
    parts = clean(trace, division, config)
    _check_size([part.trace for part in parts], wheelbase)
    if len(parts) > 1 and config.path.closed:
        raise InputError("a path that reverses cannot be a loop; unset path.closed")
    guides = [part.trace for part in parts]
    if len(guides) == 1 and driven is raw:
        guides = [close_if_loop(guides[0], config)]
    marks = stops_by_leg(driven, [part.trace.source[-1] for part in parts[:-1]])
    joined = [join_through_stops(g, driven, m, config) for g, m in zip(guides, marks, strict=True)]
    guides, swing = [guide for guide, _ in joined], max(swing for _, swing in joined)

    legs: list[Leg] = []
    measured, traced, start, moved = [], [], 0.0, 0.0
    fences = [fence._replace(corners=fence.corners - raw.points[0]) for fence in raw.fences]
    headings = align_cusps(guides, driven.headings, config)
    for part, guide, ends, marked in zip(parts, guides, headings, marks, strict=True):
        curve, rows = widen(*smooth(guide, wheelbase, ends), ends, config)
        covered = part.covered
        curve, rows, shift = keep_inside(curve, rows, covered.points, fences, ends, config)
        moved = max(moved, shift)
        stations, distances = measure_deviations(curve, covered.points)
        sparse = np.interp(covered.source, guide.source, guide.sparse)
        allowed = tolerances(sparse, covered.noise, config) + shift * (
            config.path.tolerance is None
        )
        measured.append([covered.source, start + stations, distances, allowed])
        stops = place_stops(curve, rows, driven, marked)
        curve.table[:, :2] += raw.points[0]
        limits = _speed_limits(driven.speeds, rows, bool(legs))
        legs.append(Leg(curve, part.direction, limits, stops))
        traced.append((curve, rows))
        start += curve.length

    sources, *columns = np.concatenate(measured, axis=1)
    deviations = Deviations(sources.astype(np.intp), *columns)
    laps = config.path.laps if guides[0].closed else 1
    noise = np.concatenate([part.covered.noise for part in parts])
    spurs = long_reversals(legs, config) if division.inferred else ()
    refusal = refusal_of(legs, deviations, config, [*spurs, *crossings(legs, raw.fences)])
    result = Fit(
        raw,
        tuple(legs),
        laps,
        refusal,
        deviations,
        float(np.median(noise)),
        swing=swing,
        inset=moved,
        signals=place_signals(traced, driven),
    )
    doubted = None if division.doubted is None else int(trace.source[division.doubted])
    notes = notes_of(result, division.inferred, doubted, config)
    return with_tractor(replace(result, notes=notes), config)


def _usable_points(raw: RawPath, config: Config) -> Trace:
    """Without duplicates and outliers, and relative to the first."""
    table = raw.points
    if table.size and (table.ndim != 2 or table.shape[1] != 2):
        raise InputError(f"points must be an N x 2 table of x and y, not of shape {table.shape}")
    if len(table) > MAX_POINTS:
        raise InputError(f"{len(table):,} points are more than {MAX_POINTS:,}; thin or split them")
    table = table.reshape(-1, 2)
    for index in np.flatnonzero(~(np.abs(table) < _MAX_COORDINATE).all(axis=1))[:1]:
        raise InputError(
            f"point {index + 1} is {tuple(table[index].tolist())}; coordinates must be finite "
            f"and below {_MAX_COORDINATE:g} m"
        )
    points = (table - table[:1]) @ np.array([1.0, 1j])
    if np.abs(points).max(initial=0.0) < _SHORTEST:
        raise InputError("a path needs at least two points, a millimetre or more apart")
    shifts = (
        np.zeros(len(points) - 1, bool) if raw.directions is None else np.diff(raw.directions) != 0
    )
    moved = np.flatnonzero(
        np.append(True, lengths_of(points) > np.where(shifts, _SAME_CUSP, SAME_PLACE))
    )
    stated = raw.directions is not None or raw.headings is not None
    noise = _noise(unfolded(points[moved]) if stated else points[moved], config)
    if (np.abs(points[moved]) < _CLOUD * noise).all():
        raise InputError("the points only scatter about one place; a path needs some travel")
    trace = Trace(points[moved], noise, moved.astype(float), np.zeros(len(moved)))
    planned = (np.pad(shifts, (0, 1)) | np.pad(shifts, (1, 0)))[moved]
    planned &= ~is_logged(noise, config.vehicle.wheelbase)  # a short leg looks like a spike
    trace = trace[planned | ~find_outliers(trace, config.vehicle.wheelbase)]
    return trace[~find_replays(trace, raw.directions, config.vehicle.wheelbase)]


def _noise(points: Points, config: Config) -> Array:
    wheelbase, stated = config.vehicle.wheelbase, config.path.noise
    noise = estimate_noise(points, wheelbase) if stated is None else stated
    return np.maximum(noise, estimate_drift(points, wheelbase) * (stated != 0.0))


def _check_size(traces: list[Trace], wheelbase: float) -> None:
    length = sum(lengths_of(trace.points).sum() for trace in traces)
    if length > MAX_LENGTH * wheelbase:
        raise InputError(
            f"the path is {length / 1000:,.0f} km long, and the limit for this vehicle is "
            f"{MAX_LENGTH * wheelbase / 1000:,.0f} km; check its units, or split it"
        )
    if len(traces) - 1 > MAX_CUSPS:
        raise InputError(
            f"the path reverses {len(traces) - 1:,} times, and the limit is {MAX_CUSPS:,}; "
            "check that the points are in the order of travel"
        )


def _speed_limits(speeds: Array | None, rows: Trace, after_cusp: bool) -> Array | None:
    """At each row. A stop takes its neighbours' limit; between waypoints the lower one holds."""
    if speeds is None:
        return None
    first = round(rows.source[0]) + after_cusp  # whose speed is that of the leg before
    own = np.arange(first, min(round(rows.source[-1]) + 1, len(speeds)))
    known = own[speeds[own] >= STOPPED]
    if not (speeds[known] < _UNLIMITED).any():
        return None
    behind, here, ahead = (
        np.interp(source, known, np.clip(speeds[known], _CRAWL, 2 * _UNLIMITED))
        for source in (np.floor(rows.source), rows.source, np.ceil(rows.source))
    )
    limits = np.where(rows.sparse > 0.0, np.minimum(behind, ahead), here)
    return np.where(limits < _UNLIMITED, limits, np.inf)
