"""Finds where a satellite receiver drifted while the vehicle stood still.

Its error is a random walk. Each step is as small as the noise of the moving log, but over a stop
the steps add up to loops and reversals that no test of neighbouring points tells from driving.
"""

import numpy as np
from scipy.ndimage import maximum_filter1d, minimum_filter1d, uniform_filter1d

from ...numeric import Array
from .noise import scatter_of
from .trace import Points, lengths_of, turns_of

_WINDOW = 7  # points
_AIMLESS = 0.5  # the mean cosine of the turns: near 1 on the move, 0 or less at rest
_FEWEST_MOVING = 12  # points, to show the noise of the log
_STEP_SIGMAS = 6.0  # of that noise; longer steps are travel
_SLOWER = 0.7  # of the usual step on the move; likewise
_LONGEST_STEP = 3.0  # m; no receiver drifts by more, so these are waypoints
_LUCK = 3.0  # times the expected variance of a random walk; a wider cloud is slow travel
_HARMLESS = 0.05  # wheelbases; a lesser spread is within the reach of ordinary jitter
_MARGIN = 3.0  # sigmas; points that arrive and leave this near a cloud's centre belong to it


def estimate_drift(points: Points, wheelbase: float) -> Array:
    """One sigma of the cloud that each point belongs to. Without any cloud, 0 throughout."""
    drift = np.zeros(len(points))
    if len(points) < _FEWEST_MOVING + _WINDOW:
        return drift
    onwards = np.pad(np.cos(turns_of(points)), 1, "edge")
    aimless = np.maximum(onwards, uniform_filter1d(onwards, _WINDOW)) < _AIMLESS
    resting = minimum_filter1d(maximum_filter1d(aimless, _WINDOW), _WINDOW)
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
    return np.maximum(drift, floor)


def _goes_nowhere(cloud: Points, longest_step: float) -> bool:
    """Whether chance explains its size, given how much of each step the next one takes back."""
    steps = np.diff(cloud)
    power = np.mean(np.abs(steps) ** 2)
    lasting = np.clip(power + 2 * np.mean(steps[1:] * steps[:-1].conj()).real, 0.0, power)
    expected = lasting * len(steps) / 6 + power / 2
    return bool(power < longest_step**2 and cloud.var() < _LUCK * expected)
