"""Stability margins on a straight: of the sampled loop, and of the paper's laws as printed."""

from collections.abc import Callable
from math import exp, log
from typing import NamedTuple

import numpy as np

from ...config import Config
from ...config.schema import with_values
from ...control.paper.continuous import ContinuousLoop, PaperMode
from ...control.paper.law import PaperLaw, PathState
from ...numeric import Array
from ...vehicle.body import body_of
from ...vehicle.steering import actuator_of
from .circle import continuous_factor, sampled_factor
from .loop import Late, SampledLoop
from .probe import POSE, YAW_RATE, OperatingPoint, linearise

MODES = ("adaptive", "mec", "conventional")
WIDEST_FACTOR = 20.0  # ratios and gains are searched up to this factor from nominal
LONGEST_DELAY = 2.0  # s of extra delay that are searched
LONGEST_LAG = 1.0  # s, likewise for a sensor
_SPEEDS = (0.5, 1.0, 2.0, 3.0, 5.0, 10.0, 15.0, 20.0)  # m/s
_FASTEST = 7.0  # times the cruise speed; the default speeds go no further
_SCAN_STEPS, _BISECTIONS = 20, 10


class Range(NamedTuple):
    """Factors round 1 within which the loop is stable. None: as far as was searched."""

    low: float | None
    high: float | None


class Margins(NamedTuple):
    """One mode at one speed. An unstable nominal loop has no margins, and they are None."""

    mode: str
    speed: float  # m/s
    stable: bool
    resistance_ratio: Range | None  # C / C_M
    gain: Range | None
    delay: float | None  # s on top of the configured one; also None if beyond `LONGEST_DELAY`
    misfit: float  # of the linearisation
    pose_lag: float | None = None  # s older than its stamp; also None if beyond `LONGEST_LAG`
    yaw_rate_lag: float | None = None
    varying_ratio: Range | None = None  # C / C_M, changing in any way


def default_speeds(config: Config) -> list[float]:
    """Reversing, cruising, and a spread round that."""
    cruise = config.speed.cruise
    spread = {speed for speed in _SPEEDS if speed <= _FASTEST * cruise}
    return sorted({-min(config.speed.reverse, cruise), cruise, *spread})


def modes_for(config: Config) -> tuple[str, ...]:
    """The paper's two laws divide by C, so they cannot steer a valve; and only front wheels."""
    steers = config.steering.resistance or not actuator_of(config).takes_effort
    return MODES if steers and not body_of(config).lead else MODES[:1]


def ratio_name(config: Config) -> str:
    """What `Margins.resistance_ratio` stands for: either one shrinks the angle reached."""
    return "C / C_M" if actuator_of(config).takes_effort else "stated / true gain"


def margins(config: Config, mode: str, speed: float) -> Margins:
    """Linearise the running loop, and find how far the vehicle may differ from its description."""
    point = OperatingPoint(with_values(config, {"controller.mode": mode}), speed)
    loop = SampledLoop(point, linearise(point))
    misfit = loop.controller.misfit
    if not loop.is_stable():
        return Margins(mode, speed, False, None, None, None, misfit)
    ratios = _stable_factors(lambda ratio: loop.is_stable(ratio=ratio))
    gains = _stable_factors(lambda gain: loop.is_stable(gain=gain))
    delay = _edge(lambda delay: loop.is_stable(extra_delay=delay), LONGEST_DELAY)
    pose = _edge(lambda lag: loop.is_stable(late=Late(POSE, lag)), LONGEST_LAG)
    yaw_rate = _edge(lambda lag: loop.is_stable(late=Late(YAW_RATE, lag)), LONGEST_LAG)
    varying = _either_way(sampled_factor(loop))
    return Margins(mode, speed, True, ratios, gains, delay, misfit, pose, yaw_rate, varying)


def continuous_range(law: PaperLaw, mode: PaperMode, speed: float) -> Range:
    """The C / C_M for which one of the paper's laws is stable as printed: no sampling, no delay."""
    return _stable_factors(lambda ratio: _decays(_jacobian(law, mode, speed, ratio)))


def continuous_varying_range(law: PaperLaw, mode: PaperMode, speed: float) -> Range | None:
    """Likewise for a C that changes in any way. None if the nominal loop is unstable."""
    nominal, doubled = (_jacobian(law, mode, speed, ratio) for ratio in (1.0, 2.0))
    return _either_way(continuous_factor(nominal, doubled)) if _decays(nominal) else None


def _jacobian(law: PaperLaw, mode: PaperMode, speed: float, ratio: float) -> Array:
    """On a straight nothing of the plant reaches the nominal model, so that stays on the path."""
    loop = ContinuousLoop(law, mode, ratio * law.resistance, speed)
    on_path, nudge = PathState(0.0, 0.0, 0.0, 0.0, 0.0), 1e-7
    plants = [PathState(*row) for row in (nudge * np.eye(len(on_path))).tolist()]
    rates: Array = np.array([loop.respond(plant, on_path, 0.0, 0.0)[1] for plant in plants])
    return rates.T / nudge


def _decays(jacobian: Array) -> bool:
    return bool(np.linalg.eigvals(jacobian).real.max() < 0.0)


def _either_way(factor: float) -> Range:
    return Range(1.0 / factor, factor) if factor < WIDEST_FACTOR else Range(None, None)


def _stable_factors(is_stable: Callable[[float], bool]) -> Range:
    down = _edge(lambda x: is_stable(exp(-x)), log(WIDEST_FACTOR))
    up = _edge(lambda x: is_stable(exp(x)), log(WIDEST_FACTOR))
    return Range(None if down is None else exp(-down), None if up is None else exp(up))


def _edge(is_stable: Callable[[float], bool], farthest: float) -> float | None:
    """Where stability is first lost, going from zero towards ``farthest``."""
    inside = 0.0
    for step in range(1, _SCAN_STEPS + 1):
        outside = farthest * (step / _SCAN_STEPS) ** 2
        if not is_stable(outside):
            break
        inside = outside
    else:
        return None
    for _ in range(_BISECTIONS):
        middle = (inside + outside) / 2
        inside, outside = (middle, outside) if is_stable(middle) else (inside, middle)
    return (inside + outside) / 2
