"""The circle criterion: how far C may vary, in any way, without making the loop unstable.

The load enters as w = -(C / C_M - 1) z, where z is the nominal load. With G the response of z to w
in the stable nominal loop, C / C_M may move anywhere between 1 / k and k if at every frequency

    Re[(1 + (k - 1) G)* (1 + (1 / k - 1) G)] > 0,  that is,  (k + 1 / k - 2) (G* G - Re G) < 1.
"""

from itertools import pairwise
from math import inf, pi, sqrt

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import expm

from ...numeric import Array
from ...vehicle.steering import actuator_of
from .loop import SampledLoop
from .probe import linear_vehicle

SLICES = 14  # before each sample, and as many after each command
_FREQUENCIES = 600
_SLOWEST, _FASTEST = 1e-2, 1e6  # rad/s


def continuous_factor(nominal: Array, doubled: Array) -> float:
    """The largest k for dx/dt = A x, from A at C_M and at twice that."""
    b, c = _load(nominal, doubled)
    points = np.geomspace(1j * _SLOWEST, 1j * _FASTEST, _FREQUENCIES, dtype=np.complex128)
    return _factor(nominal, b[:, None], c[None], np.zeros((1, 1)), points)


def sampled_factor(loop: SampledLoop, slices: int = SLICES) -> float:
    """The largest k for the sampled loop, in which C may also change between samples.

    The period is lifted: w and z have an entry for each slice of it, scaled to keep their energy,
    so G is a matrix. A stiff steering moves in the first moments of a command, and remembers only
    the last before a sample. The slices shrink towards both, until they resolve them.
    """
    point, period = loop.point, loop.point.period
    nominal = linear_vehicle(point, 1.0)[0]
    doubling = 2.0 if actuator_of(point.config).takes_effort else 0.5  # a servo's gain is 1 / ratio
    b, c = _load(nominal, linear_vehicle(point, doubling)[0])
    size = len(nominal)
    dynamics = np.zeros((size + 2, size + 2))  # the vehicle, its command, w, the integral of z
    dynamics[:size, :size], dynamics[:size, size], dynamics[-1, :size] = nominal, b, c

    change = point.delay % period  # when the newer command takes over
    spans = np.geomspace(min(period, 1.0 / point.decay) / slices, period, slices)
    edges = np.unique([*(period - spans), change, *np.minimum(change + spans, period)])
    unforced, actuation, commands = loop.transition()
    states, inputs = np.split(np.eye(len(unforced) + len(edges) - 1), [len(unforced)])
    vehicle, (newer, older), z = states[: size - 1], commands @ states, []
    for w, (start, end) in zip(inputs, pairwise(edges), strict=True):
        scale, command = sqrt(end - start), older if start < change else newer
        after = expm(dynamics * (end - start))[:, :-1] @ np.vstack([vehicle, command, w / scale])
        vehicle = after[: size - 1]
        z.append(after[-1] / scale)

    forcing = np.eye(len(states), size - 1) @ vehicle @ inputs.T
    points = np.exp(1j * np.geomspace(_SLOWEST * period, pi, _FREQUENCIES))
    return _factor(unforced + actuation, forcing, z @ states.T, z @ inputs.T, points)


def _load(nominal: Array, doubled: Array) -> tuple[Array, Array]:
    """The vectors b and c with which dx/dt = nominal x + b w, and z = c x."""
    left, values, right = np.linalg.svd(nominal - doubled)
    return left[:, 0], values[0] * right[0]


def _factor(a: Array, b: Array, c: Array, d: Array, points: NDArray[np.complex128]) -> float:
    """The largest k for G(s) = c (s - a)^-1 b + d at these points."""
    g = np.array([c @ np.linalg.solve(s * np.eye(len(a)) - a, b) + d for s in points])
    adjoint = g.conj().swapaxes(1, 2)
    peak = float(np.linalg.eigvalsh(adjoint @ g - (g + adjoint) / 2).max())
    return 1.0 + (1.0 + sqrt(1.0 + 4 * peak)) / (2 * peak) if peak > 0.0 else inf
