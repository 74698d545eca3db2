"""`mec analyze`: how far a vehicle may differ from its description before the loop is unstable."""

import json
from argparse import ArgumentParser, Namespace
from collections.abc import Mapping, Sequence

from tqdm import tqdm

from ..analysis.figures import format_of, save_figure
from ..analysis.stability.margins import (
    LONGEST_DELAY,
    LONGEST_LAG,
    WIDEST_FACTOR,
    Margins,
    Range,
    continuous_range,
    continuous_varying_range,
    default_speeds,
    margins,
    modes_for,
    ratio_name,
)
from ..analysis.stability.plot import stability_figure
from ..config import Config
from ..config.schema import find_key
from ..control.paper.continuous import PAPER_MODES
from ..control.paper.law import PaperLaw
from ..errors import InputError
from ..vehicle.coefficients import Coefficients
from ..vehicle.steering import actuator_of
from .options import add_json_option, add_vehicle_options, config_from

_DOUBTFUL_MISFIT = 1e-3  # a law that is still adapting, or not linear, fits worse than this


def add_arguments(parser: ArgumentParser) -> None:
    """Declare the command's options."""
    add_vehicle_options(parser)
    parser.add_argument(
        "--speeds",
        type=float,
        nargs="+",
        metavar="M/S",
        help="negative in reverse; default: a spread round speed.cruise",
    )
    parser.add_argument("--plot", metavar="FILE", help="draw the result (.png, .svg or .pdf)")
    add_json_option(parser)


def run(arguments: Namespace) -> int:
    """Analyse every mode at every speed."""
    if arguments.plot:
        format_of(arguments.plot)  # before the wait, not after it
    config = config_from(arguments)
    speeds = sorted({*map(_checked, arguments.speeds or default_speeds(config))})
    modes = modes_for(config)
    jobs = [(mode, v) for mode in modes for v in speeds if v > 0.0 or mode not in PAPER_MODES]
    with tqdm(jobs, unit="loop", leave=False) as progress:  # cleared before an error is printed
        results = [margins(config, *job) for job in progress]

    cruise = config.speed.cruise
    zeros = Coefficients.of(config.vehicle).zero_dynamics_eigenvalues(cruise)
    printed: dict[str, Range] = {
        mode: continuous_range(PaperLaw.of(config), mode, cruise)
        for mode in PAPER_MODES
        if mode in modes and actuator_of(config).takes_effort
    }
    varying: dict[str, Range | None] = {
        mode: continuous_varying_range(PaperLaw.of(config), mode, cruise)
        for mode in PAPER_MODES
        if mode in printed
    }
    if arguments.json:
        result = {
            "speed": cruise,
            "zero_dynamics": [[s.real, s.imag] for s in zeros],
            "continuous": printed,
            "continuous_varying": varying,
            "margins": [row._asdict() for row in results],
        }
        print(json.dumps(result, indent=2))
    else:
        print("\n".join([*_table(config, results), "", *_notes(config, zeros, printed, varying)]))
    if arguments.plot:
        save_figure(stability_figure(config, results), arguments.plot)
    return 0


def _checked(speed: float) -> float:
    key = find_key("speed.reverse" if speed < 0.0 else "speed.cruise")
    if not key.low <= abs(speed) <= key.high:
        raise InputError(f"--speeds: {speed:g} is outside {key.name}'s {key.low:g} to {key.high:g}")
    return speed


def _table(config: Config, results: Sequence[Margins]) -> list[str]:
    layout = "{:<13}{:>6}{:>20}{:>16}{:>14}{:>11}{:>15}{:>17}"
    heads = ("mode", "speed", ratio_name(config), "gain factor", "delay margin")
    lines = [
        "The sampled loop on a straight is stable within these ranges, one change at a time.",
        f"Within the last one, {ratio_name(config)} may vary in any way (circle criterion).",
        "",
        layout.format(*heads, "late pose", "late yaw rate", "varying ratio"),
        layout.format("", "m/s", "", "", "s", "s", "s", ""),
    ]
    for row in results:
        times = [_seconds(row.delay, LONGEST_DELAY)]
        times += [_seconds(lag, LONGEST_LAG) for lag in (row.pose_lag, row.yaw_rate_lag)]
        line = layout.format(
            row.mode,
            f"{row.speed:g}",
            _span(row.resistance_ratio),
            _span(row.gain),
            *(time if row.stable else "none" for time in times),
            _span(row.varying_ratio) if row.stable else "none",
        )
        doubt = f"  (doubtful: the linear fit misses by {row.misfit:.1%})"
        lines.append(line + (doubt if row.misfit > _DOUBTFUL_MISFIT else ""))
    return lines


def _notes(
    config: Config,
    zeros: Sequence[complex],
    printed: Mapping[str, Range],
    varying: Mapping[str, Range | None],
) -> list[str]:
    values = " and ".join(f"{s:.4g}" if s.imag else f"{s.real:.4g}" for s in zeros)
    lines = [f"At {config.speed.cruise:g} m/s:", f"  zero dynamics: eigenvalues {values} 1/s"]
    for mode, stable in printed.items():
        span = _span(stable, config.steering.resistance, digits=4)
        lines.append(f"  {mode} as printed, with no sampling or delay: stable for C from {span}")
        if varying[mode]:
            span = _span(varying[mode], config.steering.resistance, digits=4)
            lines.append(f"    and for a C that varies in any way from {span}")
    return lines


def _seconds(margin: float | None, longest: float) -> str:
    return f">{longest:g}" if margin is None else f"{margin:.3f}"


def _span(stable: Range | None, unit: float = 1.0, digits: int = 3) -> str:
    if stable is None:
        return "unstable"
    low, high = unit * (stable.low or 1.0 / WIDEST_FACTOR), unit * (stable.high or WIDEST_FACTOR)
    below, above = "" if stable.low else "<", "" if stable.high else ">"
    return f"{below}{low:.{digits}g} to {above}{high:.{digits}g}"
