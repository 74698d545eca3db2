"""Estimates how far points scatter about the curve that they sample, and drift at a standstill."""

from itertools import pairwise

import numpy as np
from scipy.ndimage import maximum_filter1d, median_filter, minimum_filter1d, uniform_filter1d

from ...numeric import Array
from .trace import Mask, Points, lengths_of, stations_of, turns_of

_LOGGED = 4e-4  # wheelbases
_FEWEST = 12  # points; among fewer, noise cannot be told from shape
_WINDOW = 21  # points over which noise is taken to be the same
_WORSE = 1.7  # times the overall noise; a window's own figure is too uncertain to tell less
_MEDIAN_PER_SIGMA = 0.6745  # of the magnitude of a normal variable
_LARGEST = 0.6  # wheelbases; scatter beyond this is shape
_FINE = 0.3  # wheelbases between points; among finer ones a drivable path leaves no scatter
_DENSE = 2.5  # wheelbases between points; a zigzag finer than this is noise at any angle
_COARSE = 12.0  # wheelbases between points; up to here, a slight zigzag is
_SLIGHT = np.radians(20.0)
_KINK = 0.02  # rad at a corner, and the share of its turn that the points beside it may make
_CUSP = np.radians(160.0)  # the least turn at one
_GRID_NOISE = 0.5  # cells; above the 0.29 of rounding, since a staircase is not white
_STALLED = 3.0  # scatter that grows by less when the spacing doubles is noise
_SMOOTH_GROWTH = 6.0  # scatter that grows by more is shape
_LOG_GROWTH = 2.0  # among sparse points, only less proves noise; turns chosen at will give 2.8
_CONVINCING = 30  # points, to measure that growth
_LARGEST_DOUBTFUL = 0.04  # wheelbases of noise that sparse points get without that proof
_CORRELATED = 1.5  # wander, as a multiple of the noise from point to point
_LARGEST_WANDER = 0.1  # wheelbases

_REST_WINDOW = 7  # points
_STRIDES = (3, 9, 27)  # points
_AIMLESS = 0.5  # the mean cosine of the turns: near 1 on the move, 0 or less at rest
_FEWEST_MOVING = 12  # points, to show the noise of the log
_STEP_SIGMAS = 6.0  # of that noise; longer steps are travel
_SLOWER = 0.7  # of the usual step on the move; likewise
_LONGEST_STEP = 3.0  # m; no receiver drifts by more, so these are waypoints
_LUCK = 3.0  # times the expected variance of a random walk; a wider cloud is slow travel
_HARMLESS = 0.05  # wheelbases; a lesser spread is within the reach of ordinary jitter
_MARGIN = 3.0  # sigmas; points that arrive and leave this near a cloud's centre belong to it


def is_logged(noise: Array, wheelbase: float) -> Mask:
    """Where points are noisy enough to have been measured, not computed."""
    return noise > _LOGGED * wheelbase


def find_kinks(points: Points) -> Mask:
    """Corners between straight runs. Noise makes none: it turns a point's neighbours too."""
    turns = np.pad(np.abs(turns_of(points)), 2)
    kinks: Mask = (turns[1:-1] > _KINK) & (turns[:-2] + turns[2:] < _KINK * turns[1:-1])
    return kinks & (turns[1:-1] < np.pi - _KINK)


def unfolded(points: Points) -> Points:
    """The points as if the travel went on at each cusp, so that a few short legs are not scatter.

    They stay as they are if they also turn back in the manner of jitter.
    """
    turns = np.abs(turns_of(points))
    back = turns > np.pi / 2
    if (turns[back] < _CUSP).any() or (back[:-3] & back[1:-2] & back[2:-1] & back[3:]).any():
        return points
    signs = np.cumprod(np.append(1.0, np.where(back, -1.0, 1.0)))
    return np.append(0j, np.cumsum(np.diff(points) * signs)) if back.any() else points


def estimate_noise(points: Points, wheelbase: float) -> Array:
    """One sigma at each point: that of the whole path, or more where it is worse."""
    floor = _GRID_NOISE * _cell_size(points, wheelbase)
    if len(points) < _FEWEST:
        return np.full(len(points), floor)
    scatter = _noisy_scatter(points, wheelbase)
    overall, local = max(float(np.median(scatter)), floor), median_filter(scatter, _WINDOW)
    local = np.where(local > _WORSE * overall, local, overall)
    nearby = maximum_filter1d(local, _WINDOW)  # the median is late to see a standstill's cloud
    local = np.where(nearby > _STALLED * local, nearby, local)
    return np.pad(np.minimum(local, _LARGEST * wheelbase), 2, "edge")


def estimate_wander(points: Points, noise: float, wheelbase: float) -> float:
    """Noise that a localisation filter hides from point to point, as white noise of like effect."""
    stations, scatters, strides = stations_of(points), [], []
    for spacing in wheelbase * np.array([0.25, 0.5, 1.0]):
        chosen = np.unique(np.searchsorted(stations, np.arange(0.0, stations[-1], spacing)))
        if len(chosen) >= _FEWEST:
            scatters.append(float(np.median(scatter_of(points[chosen]))))
            strides.append(len(points) / len(chosen))
    believed = [
        fine * (np.sqrt(stride) if fine > _CORRELATED * noise else 1.0)
        for (fine, coarse), stride in zip(pairwise(scatters), strides, strict=False)
        if stride > 1.5 and coarse < _STALLED * fine and fine > _LOGGED * wheelbase
    ]
    return min(max(believed, default=0.0), _LARGEST_WANDER * wheelbase)


def _noisy_scatter(points: Points, wheelbase: float) -> Array:
    """For every five points, the part of their scatter that is noise and not shape.

    The scatter of a smooth curve grows manifold when every other point is left out; noise does not.
    """
    lengths = lengths_of(points)
    spacing = np.maximum(lengths[:-1], lengths[1:]) / wheelbase
    turns = np.abs(turns_of(points))
    telling = (spacing < _DENSE) | ((spacing < _COARSE) & (turns < _SLIGHT))
    telling &= (spacing < _FINE) | ~find_kinks(points)[1:-1]
    scatter, share, growth = scatter_of(points), np.ones(len(spacing)), np.inf
    if (coarse := (spacing > _FINE) & (maximum_filter1d(turns, 5) < np.pi / 2)).any():
        growth = np.median(scatter_of(points[::2])) / (np.median(scatter) + 1e-12)
        share[coarse] = np.sqrt(np.clip(1.0 - (growth / _SMOOTH_GROWTH) ** 2, 0.0, 1.0))
    noise: Array = scatter * minimum_filter1d(share * telling, 3)[1:-1]
    if (
        len(points) < _CONVINCING or growth > _LOG_GROWTH
    ):  # they may be waypoints, meant as they are
        sparse = spacing[1:-1] > _DENSE
        noise[sparse] = np.minimum(noise[sparse], _LARGEST_DOUBTFUL * wheelbase)
    return noise


def scatter_of(points: Points) -> Array:
    """For every five points, how far they are from one clothoid. Its median is sigma."""
    lengths, turns = np.maximum(lengths_of(points), 1e-9), turns_of(points)
    before, after = lengths[:-1], lengths[1:]
    curvatures = 2 * turns / (before + after)
    late = (before / (before + after))[1:-1]
    early = 1.0 - late
    misfit = curvatures[1:-1] - early * curvatures[:-2] - late * curvatures[2:]

    # A curvature's response to a sideways shift of the point before, at and after it.
    a, c = 2 / (before * (before + after)), 2 / (after * (before + after))
    b = -a - c
    responses = (
        early * a[:-2],
        early * b[:-2] - a[1:-1],
        early * c[:-2] - b[1:-1] + late * a[2:],
        late * b[2:] - c[1:-1],
        late * c[2:],
    )
    gain = np.sqrt(sum(response**2 for response in responses))

    scatter: Array = np.abs(misfit) / gain / _MEDIAN_PER_SIGMA
    return scatter


def _cell_size(points: Points, wheelbase: float) -> float:
    """Of the grid on which a planner drew the points; 0 if there is none."""
    inner = points[1:-1]  # planners add the exact start and goal
    eighths = turns_of(inner) / (np.pi / 4)
    whole = np.round(eighths)
    if not (np.abs(whole) == 1).any() or np.abs(eighths - whole).max() > 0.05:
        return 0.0
    lengths = lengths_of(inner)
    cell = float(lengths.min())
    diagonal = np.cumsum(np.append(0.0, whole)) % 2
    diagonal = diagonal != diagonal[lengths.argmin()]
    misfit = np.abs(lengths / cell - np.where(diagonal, np.sqrt(2.0), 1.0))
    return cell if cell < wheelbase and misfit.max() < 0.03 else 0.0


def estimate_drift(points: Points, wheelbase: float) -> Array:
    """One sigma of the cloud that each point belongs to. Without any cloud, 0 throughout.

    A receiver's error is a random walk. Each step is as small as the noise of the moving log, but
    over a stop they add up to loops and reversals that no test of neighbours tells from driving.
    """
    drift = _drift_of(points, wheelbase)
    for stride in _STRIDES:  # a receiver's filter hides the walk from one point to the next
        coarse = _drift_of(points[::stride], wheelbase, floored=False)
        drift = np.maximum(drift, np.repeat(coarse, stride)[: len(points)])
    return drift


def _drift_of(points: Points, wheelbase: float, floored: bool = True) -> Array:
    drift = np.zeros(len(points))
    if len(points) < _FEWEST_MOVING + _REST_WINDOW:
        return drift
    onwards = np.pad(np.cos(turns_of(points)), 1, "edge")
    aimless = np.maximum(onwards, uniform_filter1d(onwards, _REST_WINDOW)) < _AIMLESS
    resting = minimum_filter1d(maximum_filter1d(aimless, _REST_WINDOW), _REST_WINDOW)
    if not resting.any() or np.sum(~resting[2:-2]) < _FEWEST_MOVING:
        return drift
    noise = np.median(scatter_of(points)[~resting[2:-2]])
    pace = np.median(lengths_of(points)[~resting[1:]])
    longest, floor = min(_STEP_SIGMAS * noise, _SLOWER * pace, _LONGEST_STEP), 0.0
    bounds = np.flatnonzero(np.diff(resting, prepend=False, append=False)).reshape(-1, 2)
    for first, end in bounds[np.diff(bounds)[:, 0] >= 3].tolist():
        cloud = points[first:end]
        sigma = cloud.std() / np.sqrt(2.0)
        if sigma > _HARMLESS * wheelbase and _goes_nowhere(cloud, longest):
            centre, reach = cloud.mean(), _MARGIN * sigma
            while first > 0 and abs(points[first - 1] - centre) < reach:
                first -= 1
            while end < len(points) and abs(points[end] - centre) < reach:
                end += 1
            drift[first:end] = np.maximum(drift[first:end], sigma)
            # A cloud proves a log, however far apart the points are on the move.
            floor = max(floor, min(noise, np.median(lengths_of(cloud)) / 2))
    return np.maximum(drift, floor * floored)


def _goes_nowhere(cloud: Points, longest_step: float) -> bool:
    """Whether chance explains its size, given how much of each step the next one takes back."""
    steps = np.diff(cloud)
    power = np.mean(np.abs(steps) ** 2)
    lasting = np.clip(power + 2 * np.mean(steps[1:] * steps[:-1].conj()).real, 0.0, power)
    expected = lasting * len(steps) / 6 + power / 2
    return bool(power < longest_step**2 and cloud.var() < _LUCK * expected)
