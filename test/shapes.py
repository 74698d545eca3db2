"""Points to fit, as complex numbers, and ways to judge a fit that do not use its code."""

import numpy as np

from mec_path_follower import load_config
from mec_path_follower.path.paper import paper_path
from mec_path_follower.path.path import fit_path
from mec_path_follower.path.raw import RawPath

CAR, TRACTOR, SMALL = (load_config(name) for name in ("car", "tractor", "f1tenth"))
CAR_RADIUS = 2.55 / np.tan(0.6)  # at full lock


def raw_of(points, **columns):
    points = np.asarray(points, dtype=complex)
    return RawPath(np.column_stack([points.real, points.imag]), **columns)


def fitted(points, config=CAR, **columns):
    return fit_path(raw_of(points, **columns), config)


def places(path):
    return np.concatenate([leg.curve.points for leg in path.legs]) @ [1, 1j]


def curvatures(path):
    return np.concatenate([leg.curve.curvatures for leg in path.legs])


def directions(path):
    return [leg.direction for leg in path.legs]


def distances(points, polyline):
    """From each point to the polyline, by brute force."""
    polyline = np.asarray(polyline, dtype=complex)
    steps = np.diff(polyline)
    offsets = np.asarray(points)[:, None] - polyline[:-1]
    shares = np.clip((offsets * steps.conj()).real / (np.abs(steps) ** 2 + 1e-30), 0, 1)
    return np.abs(offsets - shares * steps).min(axis=1)


def paper_points(name="paper1"):
    """0.1 m apart."""
    return places(paper_path(name))


def noise(count, sigma, seed=0):
    return np.random.default_rng(seed).normal(0, sigma, (count, 2)) @ [1, 1j]


def arc(radius, angle, count):
    """From the origin along the x axis, turning left."""
    return 1j * radius * (1 - np.exp(1j * np.linspace(0, angle, count)))


def driven(*moves, spacing=0.1):
    """Points, nose headings and gears of moves (length, curvature); a negative length reverses."""
    points, headings, gears = [0j], [0.0], [np.sign(moves[0][0])]
    for length, curvature in moves:
        count = round(abs(length) / spacing)
        step = length / count
        for _ in range(count):
            turn = step * curvature
            chord = step * np.sinc(turn / 2 / np.pi)
            points.append(points[-1] + chord * np.exp(1j * (headings[-1] + turn / 2)))
            headings.append(headings[-1] + turn)
            gears.append(np.sign(length))
    return np.array(points), np.array(headings), np.array(gears, dtype=float)


THREE_POINT_TURN = (20, 0), (6, 0.2), (-4, -0.2), (5.7, 0.2), (20, 0)


def bends(length=62.01, heading=0.6):
    """Rows of x and y, 1 cm apart: 10 m straight, then a bend of 12 m radius every 25 m."""
    along = np.arange(0.0, length, 0.01)
    curvature = np.sin(2 * np.pi * np.maximum(along - 10.0, 0.0) / 50.0) / 12.0
    places = np.cumsum(0.01 * np.exp(1j * (heading + np.cumsum(0.01 * curvature))))
    places -= places[0]
    return np.column_stack([places.real, places.imag])
