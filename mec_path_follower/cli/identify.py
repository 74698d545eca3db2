"""`mec identify`: the steering's parameters from any log, as a preset."""

import json
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from math import isfinite

import numpy as np

from ..analysis.identify.estimation import (
    Identification,
    JointFit,
    ParameterEstimate,
    Surface,
    identify,
)
from ..analysis.identify.samples import ADVICE
from ..analysis.lags import LATE
from ..analysis.logs import load_log
from ..analysis.regression import Fitted
from ..config.loading import dump_config
from ..errors import InputError
from ..output import write_atomically
from ..recording.reader import Recording
from .options import add_json_option, add_log_options, log_options, result_file

_SUSPECT_WHEELBASE = 0.1  # share by which a tape measure is never wrong
_VAGUEST_LAG = 0.3  # s of uncertainty, beyond which a lag is not worth printing
_PEDAL_UNITS = "m/s^2", "m/s^2", "", "", "s"


def add_arguments(parser: ArgumentParser) -> None:
    """Declare the options."""
    parser.add_argument("bag", metavar="LOG", help="a recording, any other bag, or a CSV log")
    add_log_options(parser)
    parser.add_argument("--out", metavar="FILE", help="the preset; default identified.yaml")
    parser.add_argument("--plot", metavar="FILE", help="draw C along the path and on the map")
    add_json_option(parser)


def run(arguments: Namespace) -> int:
    """Print the estimates, and write the log's configuration with the fits that are certain."""
    recording = load_log(arguments.bag, log_options(arguments))
    try:
        found = identify(recording.signals, recording.events, recording.config)
        _refuse_nothing(found)
    except InputError as error:
        raise InputError(f"{recording.place}: {error}") from None
    table = list(_table(found, recording))
    file = result_file(arguments.out, "identified.yaml", [recording.place])
    heading = "".join(f"# {line}\n" for line in ["Written by mec identify.", *table])
    write_atomically(file, heading + dump_config(found.preset))

    remarks = "".join(f"{remark}\n" for remark in _remarks(recording, found))
    if arguments.json:
        print(remarks, end="", file=sys.stderr)
        print(json.dumps({**_account(found, recording), "preset": str(file)}, indent=2))
    else:
        print(*table, sep="\n")
        print(f"{remarks}wrote {file}; use it as vehicle:= or --vehicle")
    if arguments.plot:
        from ..analysis.figures import save_figure
        from ..analysis.identify.plot import plot_surfaces

        save_figure(plot_surfaces(found.surfaces, recording), arguments.plot)
    return 0


def _refuse_nothing(found: Identification) -> None:
    if any(isfinite(estimate.uncertainty) for estimate in found.estimates):
        return
    if not found.was_commanded and "body" not in found.fits:
        raise InputError(
            "it holds neither the steering's commands nor its angle, so it tells nothing of the "
            "steering; mec check and mec report can still use it"
        )
    raise InputError(
        "the drive did not excite the steering enough, or the model does not fit it (check "
        f"steering.interface and the ros.* units). {ADVICE}"
    )


def _table(found: Identification, recording: Recording) -> Iterator[str]:
    yield f"{'':18}{'configured':>10}{'estimated':>12}"
    for name, fit in found.fits.items():
        if name == "body" or found.was_commanded:
            yield f"{name}: {_verdict(fit)}"
            yield from map(_row, fit.estimates)
    if len(found.surfaces) > 1:
        yield "C along the path:"
        for surface in found.surfaces:
            start, end = _stations(surface, recording)
            yield f"  {f'{start:.0f} to {end:.0f} m':26}{_found(*surface.resistance, '1/m')}"
    if pedals := found.pedals:
        yield f"pedals: {pedals.verdict(found.preset)}"
        for name, figure, unit in zip(pedals._fields, pedals, _PEDAL_UNITS, strict=True):
            yield f"  {name:26}{_found(*figure, unit)}".rstrip()
    if found.lags:
        yield "lag behind the pose:"
        yield from map(_lag_row, found.lags, found.lags.values())


def _verdict(fit: JointFit) -> str:
    if not isfinite(fit.misfit):
        return "not written, since the model does not fit"
    flaw = "no better" if fit.is_certain else "too uncertain"
    return (
        f"{'written' if fit.is_written else f'not written, as it is {flaw}'}; mean error "
        f"{1e3 * fit.misfit:.3g} m{fit.unit}, against {1e3 * fit.given_misfit:.3g} as configured"
    )


def _remarks(recording: Recording, found: Identification) -> Iterator[str]:
    yield from (f"note: {note}" for note in recording.notes)
    if not found.was_commanded:
        yield (
            "The follower never steered, so the drive says nothing about the actuator."
            if recording.events
            else "Without 15 s of commands, the delay and the load or gain cannot be told."
        )
    elif not all(estimate.determined for estimate in found.estimates):
        yield f"Figures marked ? are rough. {ADVICE}"
    before, after = recording.config.steering.torque_factor, found.preset.steering.torque_factor
    if after and not before:
        yield "The effort follows the tyres' side force: torque_factor replaces the resistance."
    if before and not after:
        yield "The effort follows speed times angle: the resistance replaces torque_factor."
    if found.preset.ros.effort_scale != recording.config.ros.effort_scale:
        yield "ros.effort_scale changes with max_effort, so that the full torque stays the same."
    if len(found.surfaces) > 1:
        yield "C changes along the path; resistance is its geometric mean. See --plot."
    turning = [lag for name, lag in found.lags.items() if name != "speed"]
    first = min(turning, key=sum, default=Fitted(0.0, 0.0))
    if -sum(first) > LATE:
        yield (
            f"The pose is {-first.value:.2f} s late, which is not in the delay, and which no key "
            "mends. Have its source stamp it when it is measured; until then, drive slowly."
        )
    stretch = found.preset.vehicle.wheelbase / recording.config.vehicle.wheelbase
    if "body" not in found.fits:
        yield "There was no steering sensor, so the configured wheelbase was taken to be right."
    elif abs(stretch - 1.0) > _SUSPECT_WHEELBASE:
        yield (
            "The wheelbase is far from the configured one. If you measured that, do not use this "
            "preset: check ros.steering_ratio and the speed in odometry, and record again."
        )


def _stations(surface: Surface, recording: Recording) -> list[float]:
    return list(recording.signals.along(np.array(surface[:2])).tolist())


def _row(estimate: ParameterEstimate) -> str:
    name, unit, configured, value, uncertainty, _ = estimate
    stated = "-" if configured is None else f"{configured:.4g}"
    mark = " ?" * (isfinite(uncertainty) and not estimate.determined)
    return f"  {name:16}{stated:>10}{_found(value, uncertainty, unit).rstrip()}{mark}"


def _lag_row(name: str, lag: Fitted) -> str:
    if lag.uncertainty > _VAGUEST_LAG:
        return f"  {name:26}{'-':>12}"
    return f"  {name:26}{_found(round(lag.value, 3) + 0.0, lag.uncertainty, 's')}"


def _found(value: float, uncertainty: float, unit: str) -> str:
    return f"{value:12.4g} +- {uncertainty:.2g} {unit}" if isfinite(uncertainty) else f"{'-':>12}"


def _account(found: Identification, recording: Recording) -> dict[str, object]:
    account: dict[str, object] = {
        each.name: _figure(each.value, each.uncertainty)
        | {"determined": each.determined, "written": fit.is_written}
        for fit in found.fits.values()
        for each in fit.estimates
    }
    account["lags"] = {name: _figure(*lag) for name, lag in found.lags.items()}
    if found.pedals:
        account["pedals"] = {name: _figure(*each) for name, each in found.pedals._asdict().items()}
    account["surfaces"] = [
        dict(zip(("start", "end"), _stations(each, recording), strict=True))
        | _figure(*each.resistance)
        for each in found.surfaces
    ]
    return account


def _figure(value: float, uncertainty: float) -> dict[str, object]:
    known = isfinite(uncertainty)
    return {"value": value if known else None, "uncertainty": uncertainty if known else None}
