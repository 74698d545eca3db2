"""Planners that send paths to a follower, with the habits of real ones."""

from math import pi

import numpy as np
from driving import Drive
from shapes import distances, driven, fitted

from mec_path_follower import InputError
from mec_path_follower.path.formats.motion import doubt_about
from mec_path_follower.sim.vehicle import SimulatedVehicle

BENDS = (8, 0), (3 * pi, 1 / 8), (6, 0), (2 * pi, -1 / 8), (6, 0)
SHUNT = (4, 0), (4.5, 1 / 4.8), (-4.5, -1 / 4.8), (4.5, 1 / 4.8), (4, 0)


class Course:
    """Poses along moves of (length, curvature), made smaller for a small vehicle.

    ``stops`` maps a distance along them to a wait.
    """

    def __init__(self, moves, config, stops=None, spacing=0.15):
        self.config, self.scale = config, 1.0 if config.vehicle.wheelbase > 1.0 else 0.25
        moves = [(length * self.scale, curvature / self.scale) for length, curvature in moves]
        self.points, self.headings, _ = driven(*moves, spacing=spacing * self.scale)
        self.stations = np.append(0.0, np.cumsum(np.abs(np.diff(self.points))))
        self.waits = np.full(len(self.points), np.nan)
        for station, wait in (stops or {}).items():
            self.waits[self.index(station)] = wait

    def index(self, station):
        return int(np.abs(self.stations - station * self.scale).argmin())

    def path(self, first=0, count=None, own=None, shift=0j, share=0.0):
        """Of ``count`` poses from ``first``; ``own`` takes the place of the first of them.

        Each is moved by ``shift``, and all but the tips by a ``share`` of the way to the next.
        """
        chosen = slice(first, count and first + count)
        points, headings = self.points[chosen] + shift, self.headings[chosen].copy()
        steps = np.diff(points)
        points[1:-1] += share * steps[1:] * ((steps[1:] * steps[:-1].conj()).real > 0.0)
        waits = self.waits[chosen].copy()
        if own is not None:
            points[0], headings[0], waits[0] = complex(own.x, own.y), own.yaw, np.nan
        return fitted(points, self.config, headings=headings, waits=waits)

    def pruner(self, count=None, own_pose=False, behind=0, jitter=0.0, between=False):
        """Sends the course from the nearest pose on: shifted at random, or sampled elsewhere."""
        at, random = [0], np.random.default_rng(0)

        def plan(pose):
            near = slice(at[0], at[0] + 25)
            gaps = np.abs(self.points[near] - complex(pose.x, pose.y))
            at[0] += int(np.argmin(gaps + 4 * self.scale * np.abs(self.headings[near] - pose.yaw)))
            shift, share = jitter * np.exp(2j * pi * random.random()), between * random.random()
            own = pose if own_pose else None
            return self.path(max(at[0] - behind, 0), count, own, shift, 0.9 * share)

        return plan


class Trip(Drive):
    """A drive during which ``plan(pose)`` is called at ``rate``, and its path is sent."""

    def __init__(self, path, config, plan=None, rate=1.0, vehicle=None, actions=None, **options):
        vehicle = vehicle or SimulatedVehicle(config, path)
        random = np.random.default_rng(1)

        def send(follower):
            x, y = vehicle.truth[:2] + random.normal(0.0, config.sim.position_noise, 2)
            try:
                follower.set_path(plan(vehicle.truth._replace(x=x, y=y)))
            except InputError as error:
                assert "two points" in str(error)

        sends = dict.fromkeys(np.arange(0.0, 200.0, 1 / rate), send) if plan else {}
        super().__init__(path, config, sends | (actions or {}), vehicle=vehicle, **options)
        self.trail, self.time = self.run.x + 1j * self.run.y, self.run.time[-1]
        self.state, self.reason = self.commands[-1].state, self.commands[-1].reason

    def off(self, points):
        """The furthest that it was from a polyline."""
        return distances(self.trail[::5], points).max()

    def rests(self):
        """The place and the seconds of each time that it stood between two moves."""
        moving = np.flatnonzero(np.abs(self.run.speed) > 0.03)
        gaps = np.flatnonzero(np.diff(moving) > 1)
        times = self.run.time[moving]
        return [(self.trail[moving[i + 1] - 1], times[i + 1] - times[i]) for i in gaps]


def _on_grid(point, cell):
    return complex(*np.round(np.array([point.real, point.imag]) / cell)) * cell


def _tangent(start, centre, radius):
    """Where the line from ``start`` touches a round obstacle that is passed on its left."""
    way = start - centre
    return centre + radius * way / abs(way) * np.exp(-1j * np.arccos(min(radius / abs(way), 1.0)))


def _round_obstacle(start, goal, centre, radius, step):
    """The shortest way, as corners ``step`` apart on the obstacle.

    The obstacle is only costly near its edge, so a start within it leaves at a slant.
    """
    first = _tangent(start, centre, radius) - centre
    last = np.conj(_tangent(np.conj(goal), np.conj(centre), radius)) - centre
    sweep = np.angle(first / last)
    if sweep <= 0.0:
        return np.array([start, goal])
    angles = np.linspace(0.0, sweep, int(sweep * radius / step) + 2)
    angles = angles[angles >= 4 * (1.0 - abs(start - centre) / radius)]
    return np.concatenate([[start], centre + first * np.exp(-1j * angles), [goal]])


def _with_goal_yaw(points):
    return points, np.append(np.zeros(len(points) - 1), 1.0)


def navfn(goal, centre, radius, cell=0.05):
    """Steps of half a cell, traced from the goal's cell to the start's; then the goal itself."""

    def poses(pose):
        start = _on_grid(complex(pose.x, pose.y), cell)
        way = _round_obstacle(start, _on_grid(goal, cell), centre, radius, cell)[::-1]
        along = np.append(0.0, np.cumsum(np.abs(np.diff(way))))
        traced = np.interp(np.arange(0.0, along[-1] - cell / 2, cell / 2), along, way)
        return _with_goal_yaw(np.concatenate([[start], traced[::-1], [goal]]))

    return poses


def theta_star(goal, centre, radius, cell=0.05):
    """Straight lines between cells, filled in at the cell's size. The goal's cell is left out."""

    def poses(pose):
        way = _round_obstacle(complex(pose.x, pose.y), goal, centre, radius, radius / 4)
        corners = np.array([_on_grid(corner, cell) for corner in way])
        corners = corners[np.append(True, np.diff(corners) != 0.0)]
        lines = [
            start + cell * np.arange(max(int(abs(way) / cell), 1)) * np.exp(1j * np.angle(way))
            for start, way in zip(corners, np.diff(corners), strict=False)
        ]
        return _with_goal_yaw(np.concatenate(lines))

    return poses


def hybrid_a_star(goal, goal_yaw, radius, cell=0.05, bins=72):
    """The shortest arc, line and arc from the vehicle, whose heading is rounded to a bin.

    A pose points at the next one, as after the planner's smoother, and is in single precision.
    """

    def moves(start, yaw, first, last):
        way = goal + 1j * last * radius * np.exp(1j * goal_yaw)
        way -= start + 1j * first * radius * np.exp(1j * yaw)
        line = np.sqrt(max(abs(way) ** 2 - ((last - first) * radius) ** 2, 0.0))
        heading = np.angle(way) + np.arctan2((first - last) * radius, line)
        turns = np.array([first * (heading - yaw), last * (goal_yaw - heading)]) % (2 * pi)
        return (radius * turns[0], first / radius), (line, 0), (radius * turns[1], last / radius)

    def poses(pose):
        start, yaw = complex(pose.x, pose.y), round(pose.yaw * bins / 2 / pi) * 2 * pi / bins
        ways = [moves(start, yaw, first, last) for first in (1, -1) for last in (1, -1)]
        way = [move for move in min(ways, key=lambda w: sum(m[0] for m in w)) if move[0] > 1e-3]
        fine = start + np.exp(1j * yaw) * driven(*way, spacing=1e-3)[0]
        along = np.append(0.0, np.cumsum(np.abs(np.diff(fine))))
        chosen = np.linspace(0.0, along[-1], int(along[-1] / (1.5 * cell)) + 2)
        points = np.interp(chosen, along, fine).astype(np.complex64).astype(complex)
        return points, np.append(np.angle(np.diff(points)), goal_yaw)

    return poses


def as_received(points, yaws, config):
    """The path that the ``path`` topic makes of these poses."""
    meant = len(points) > 1 and not doubt_about(yaws, np.column_stack([points.real, points.imag]))
    return fitted(points, config, headings=yaws if meant else None)


def replanning(planner, config, near):
    """As Nav2's default tree: a new plan each time, but the last one again ``near`` the goal."""
    last = []

    def plan(pose):
        points, yaws = planner(pose)
        if not last or abs(points[-1] - points[0]) > near:
            last[:] = [as_received(points, yaws, config)]
        return last[0]

    return plan
