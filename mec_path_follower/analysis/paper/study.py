"""The paper's simulations (section 4), integrated in continuous time."""

from dataclasses import dataclass, replace
from math import cos
from typing import NamedTuple

import numpy as np
from scipy.integrate import solve_ivp

from ...config import Config
from ...control.paper.continuous import PAPER_MODES, ContinuousLoop, PaperMode
from ...control.paper.law import PaperLaw, PathState
from ...numeric import Array
from ...path.curve import Curve
from ...path.frenet import station_rate
from ...path.paper import paper_path
from ...vehicle.coefficients import Coefficients

PRINTED = Coefficients(a11=-79.5, a12=22.6, a13=30.1, a21=15.4, a22=-87.5, a23=26.8)
SPEED = 3.0  # m/s
START = PathState(sideslip=0.0, yaw_rate=0.0, steering_angle=0.0, course_error=0.0, offset=3.0)
SCORE_FROM = 40.0  # m along the path; the start's transient is over by then
ILLUSTRATED = 230.0  # 1/m: the C of the paper's figures
SINGULAR = 0.02  # a run has diverged when cos(theta) or 1 - kappa_r z falls to this
LONGEST_RUN = 600.0  # s; the slowest run that arrives takes 130
SAMPLE_PERIOD = 0.02  # s between the rows of a trace

# The paper's largest errors in metres, by path and C: conventional, then MEC. None: diverged.
PUBLISHED: dict[int, dict[float, tuple[float | None, float]]] = {
    1: {
        100.0: (17.1, 0.47),
        150.0: (4.14, 0.25),
        200.0: (0.02, 0.02),
        230.0: (2.14, 0.11),
        250.0: (3.47, 0.20),
        300.0: (6.51, 0.43),
        400.0: (11.5, 0.87),
    },
    2: {
        100.0: (None, 0.65),
        150.0: (5.00, 0.33),
        200.0: (0.03, 0.03),
        230.0: (2.46, 0.15),
        250.0: (3.98, 0.27),
        300.0: (7.40, 0.56),
        400.0: (13.2, 1.14),
    },
}


class Case(NamedTuple):
    """One cell of the paper's tables."""

    path: int  # 1 or 2
    resistance: float  # 1/m [C]
    mode: PaperMode

    @property
    def published(self) -> float | None:
        """The paper's largest error in metres; None where it reports divergence."""
        return PUBLISHED[self.path][self.resistance][PAPER_MODES.index(self.mode)]


CASES = [Case(path, c, mode) for path in PUBLISHED for c in PUBLISHED[path] for mode in PAPER_MODES]


@dataclass(frozen=True, slots=True, eq=False)
class Trajectory:
    """One run, which ends at the end of the path or where it diverged."""

    time: Array
    station: Array
    offset: Array
    steering_angle: Array
    effort: Array
    diverged: bool

    @property
    def max_error(self) -> float | None:
        """The largest |z| from `SCORE_FROM` on; None if the run diverged."""
        if self.diverged:
            return None
        return float(np.abs(self.offset[self.station >= SCORE_FROM]).max())


def printed_law() -> PaperLaw:
    """The paper's gains and C_M, which are the defaults, with its a_ij as rounded in print."""
    return replace(PaperLaw.of(Config()), a=PRINTED)


def target_curve(path: int) -> Curve:
    """Target path 1 or 2."""
    return paper_path(f"paper{path}").legs[0].curve


def run_case(case: Case) -> Trajectory:
    """Integrate one case. The state is the plant's, the nominal model's, then the station."""
    loop = ContinuousLoop(printed_law(), case.mode, case.resistance, SPEED)
    curve = target_curve(case.path)

    def respond(state: Array) -> tuple[float, list[float]]:
        *both, station = state.tolist()
        plant, model = PathState(*both[:5]), PathState(*both[5:])
        point = curve.at(station)
        s_dot = station_rate(plant.course_error, plant.offset, SPEED, point.curvature)
        u, of_plant, of_model = loop.respond(
            plant, model, point.curvature, point.curvature_rate * s_dot
        )
        return u, [*of_plant, *of_model, s_dot]

    def distance_to_go(_: float, state: Array) -> float:
        return curve.length - float(state[-1])

    def room_to_singularity(_: float, state: Array) -> float:
        plant = PathState(*state[:5].tolist())
        gap = 1.0 - curve.at(state[-1]).curvature * plant.offset
        return min(cos(plant.course_error), gap) - SINGULAR

    events = (distance_to_go, room_to_singularity)
    for event in events:
        vars(event)["terminal"] = True  # SciPy reads it from the function
    solution = solve_ivp(
        lambda _, state: respond(state)[1],
        (0.0, LONGEST_RUN),
        np.array([*START, *START, 0.0]),
        method="LSODA",  # the loop is stiff: it has a pole near -6600 rad/s
        t_eval=np.arange(0.0, LONGEST_RUN, SAMPLE_PERIOD),
        events=events,
        rtol=1e-8,
        atol=1e-10,
    )
    states = solution.y
    effort = np.array([respond(state)[0] for state in states.T])
    arrived = solution.t_events[0].size > 0
    return Trajectory(solution.t, states[-1], states[4], states[2], effort, diverged=not arrived)
