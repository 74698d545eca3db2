"""Short paths that the vehicle can make: to a pose, or through a point. They ignore obstacles.

A manoeuvre is two turns, a straight and a last turn. Each is driven forwards or in reverse, and any
may be of no length. A turn is a clothoid, an arc and a clothoid, so the wheels never have to jump
and are straight at every cusp. The first turn is tried in steps, the second is solved for so that
the straight points at the target, and the last makes up the heading.
"""

from cmath import rect
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby, product
from math import factorial, inf, pi, tau
from typing import Any, NamedTuple

import numpy as np

from ..config import Config
from ..config.schema import tracked_offset
from ..errors import InputError
from ..numeric import Array, wrap
from ..vehicle.body import body_of
from .curve import Curve
from .fit.envelope import turning_radius
from .leg import Leg
from .path import Path

_STEERING_SHARE = 0.8  # of its travel; the rest corrects errors
_MAX_ANGLE = 0.5  # rad of steering, however far it could go
# In wheelbases:
_RAMP = 1.2  # from straight to the tightest turn
_RUN_IN = 1.0  # of straight before a goal, in which the errors of the last turn die away
_SHORTEST_LEG = 0.5
_CUSP_COST = 2.0
_SPACING = 0.04
_FARTHEST = 10_000

_REVERSE_COST = 1.5  # m forwards that a metre in reverse counts as
_IN_LINE = 0.02, 0.01  # m and rad within which a goal needs no steering, or no driving
_FIRST_TURNS = np.linspace(-pi, pi, 25)
_SECOND_TURNS = np.linspace(-tau, tau, 240)
_BISECTIONS = 40


class PlanarPose(NamedTuple):
    """A place in the plane, as a complex number, and where the vehicle's nose points."""

    place: complex
    yaw: float

    def ahead(self, distance: float) -> "PlanarPose":
        """The pose that far along the vehicle's axis."""
        return PlanarPose(self.place + rect(distance, self.yaw), self.yaw)

    def seen_from(self, other: "PlanarPose") -> "PlanarPose":
        """This pose in the frame of ``other``."""
        return PlanarPose(
            (self.place - other.place) * rect(1.0, -other.yaw), wrap(self.yaw - other.yaw)
        )


class Move(NamedTuple):
    """A turn or a straight."""

    direction: int
    length: float  # m
    turn: float = 0.0  # rad by which the yaw changes


class Planner:
    """Plans for the tracked point."""

    def __init__(self, config: Config) -> None:
        self._wheelbase = wheelbase = config.vehicle.wheelbase
        gentlest = body_of(config).curvature(_MAX_ANGLE)
        radius = max(turning_radius(config, _STEERING_SHARE), 1.0 / gentlest)
        self._curvature, self._ramp = 1.0 / radius, _RAMP * wheelbase
        unstable = tracked_offset(config) or config.implement.length  # in reverse
        self._directions = (1,) if unstable else (1, -1)

    def to_pose(self, start: PlanarPose, goal: PlanarPose) -> list[Move]:
        """The moves from ``start`` to ``goal``; none if it is there already."""
        target = self.within_reach(goal.seen_from(start))
        along, direction = abs(target.place.real), 1 if target.place.real > 0 else -1
        if abs(target.place.imag) < _IN_LINE[0] and abs(target.yaw) < _IN_LINE[1]:
            if along < _IN_LINE[0]:
                return []
            if direction in self._directions and along < _RUN_IN * self._wheelbase:
                return [Move(direction, along)]
        choices = product(product(self._directions, repeat=3), (-tau, 0.0, tau))
        ways = (self._ways_to_pose(target, *choice) for choice in choices)
        return min((moves for some in ways for moves in some), key=self._cost)

    def to_point(self, start: PlanarPose, point: complex) -> list[Move]:
        """The moves forwards from ``start`` to ``point``, arriving with any heading."""
        target = self.within_reach(PlanarPose(point, 0.0).seen_from(start)).place
        ways = (
            [self._turn(1, first), self._turn(1, second), Move(1, straight)]
            for first, second, straight in self._solve(1, 1, lambda _: target)
            if straight >= 0.0
        )
        return min(ways, key=self._cost)

    def path(self, start: PlanarPose, moves: Sequence[Move]) -> Path:
        """The path that the moves trace."""
        legs = []
        for direction, group in _by_leg(moves):
            curve = self._curve(group)
            heading = start.yaw + (pi if direction < 0 else 0.0)
            places = start.place + rect(1.0, heading) * (curve.points @ (1.0, 1j))
            curve.table[:, :3] = np.column_stack(
                [places.real, places.imag, curve.table[:, 2] + heading]
            )
            legs.append(Leg(curve, direction))
            start = self.end(start, group)
        return Path(tuple(legs))

    def end(self, start: PlanarPose, moves: Sequence[Move]) -> PlanarPose:
        """Where the moves lead."""
        for direction, length, turn in moves:
            step = direction * (complex(self._chord(turn)) if turn else length)
            start = PlanarPose(start.place + step * rect(1.0, start.yaw), start.yaw + turn)
        return start

    def within_reach(self, target: PlanarPose) -> PlanarPose:
        """The target, as seen from the start; `InputError` if no path should be made to it."""
        if not np.isfinite(target).all():
            raise InputError("its position or its orientation is not valid")
        if abs(target.place) > _FARTHEST * self._wheelbase:
            raise InputError(f"it is {abs(target.place) / 1000:,.0f} km away; check its frame")
        return target

    def _ways_to_pose(
        self, target: PlanarPose, directions: tuple[int, ...], laps: float
    ) -> Iterator[list[Move]]:
        *leading, last = directions
        run_in = Move(last, _RUN_IN * self._wheelbase)
        entry, total = target.ahead(-last * run_in.length).place, target.yaw + laps

        def end_of_straight(yaw: Array) -> Any:
            return entry - last * self._chord(total - yaw) * np.exp(1j * yaw)

        for first, second, straight in self._solve(leading[0], leading[1], end_of_straight):
            yield [
                *map(self._turn, leading, (first, second)),
                Move(1 if straight > 0 else -1, abs(straight)),
                self._turn(last, total - first - second),
                run_in,
            ]

    def _solve(
        self, first_direction: int, second_direction: int, aim: Callable[[Array], Any]
    ) -> Iterator[tuple[float, float, float]]:
        """Two turns and a signed straight that lead to ``aim(yaw)``, the yaw being theirs."""

        def left_to_go(first: Array, second: Array) -> Any:
            reached = first_direction * self._chord(first)
            reached = reached + second_direction * self._chord(second) * np.exp(1j * first)
            return (aim(first + second) - reached) * np.exp(-1j * (first + second))

        sides = left_to_go(_FIRST_TURNS[:, None], _SECOND_TURNS[None, :]).imag > 0.0
        rows, columns = np.nonzero(sides[:, :-1] != sides[:, 1:])
        first, low, high = _FIRST_TURNS[rows], _SECOND_TURNS[columns], _SECOND_TURNS[columns + 1]
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            as_low = (left_to_go(first, middle).imag > 0.0) == sides[rows, columns]
            low, high = np.where(as_low, middle, low), np.where(as_low, high, middle)
        return zip(first.tolist(), low.tolist(), left_to_go(first, low).real.tolist(), strict=True)

    def _cost(self, moves: Sequence[Move]) -> float:
        cost = 0.0
        for direction, group in _by_leg(moves):
            length = sum(move.length for move in group)
            if direction not in self._directions or length < _SHORTEST_LEG * self._wheelbase:
                return inf
            cost += length * (_REVERSE_COST if direction < 0 else 1.0)
            cost += _CUSP_COST * self._wheelbase
        return cost

    def _ramp_of(self, turn: Any) -> Any:
        """Metres of each of a turn's clothoids. A slight turn has shorter ones, and no arc."""
        return np.minimum(self._ramp, np.sqrt(np.abs(turn) * self._ramp / self._curvature))

    def _turn(self, direction: int, turn: float) -> Move:
        ramp = float(self._ramp_of(turn))
        return Move(direction, ramp + max(ramp, abs(turn) / self._curvature), turn)

    def _chord(self, turn: Any) -> Any:
        """From the start to the end of a turn forwards, which is symmetric about its middle."""
        ramp, half = self._ramp_of(turn), np.abs(turn) / 2
        bent = 0.5j * self._curvature * ramp**2 / self._ramp
        clothoid = ramp * sum(bent**n / (factorial(n) * (2 * n + 1)) for n in range(6))  # Fresnel
        arc = (np.exp(1j * half) - np.exp(bent)) / (1j * self._curvature)
        return 2 * ((clothoid + arc) * np.exp(-1j * half)).real * np.exp(0.5j * turn)

    def _curve(self, moves: Sequence[Move]) -> Curve:
        stations, curvatures = [0.0], [0.0]
        for _, length, turn in moves:
            ramp, start = float(self._ramp_of(turn)), stations[-1]
            peak = np.sign(turn) * self._curvature * ramp / self._ramp
            stations += [start + ramp, start + length - ramp, start + length]
            curvatures += [peak, peak, 0.0]
        spacing = min(_SPACING * self._wheelbase, stations[-1] / 4)
        return Curve.from_curvature(
            lambda s: np.interp(s, stations, curvatures), stations[-1], spacing
        )


def _by_leg(moves: Sequence[Move]) -> Iterator[tuple[int, list[Move]]]:
    real = (move for move in moves if move.length > 1e-4)
    return ((key, list(group)) for key, group in groupby(real, lambda move: move.direction))
