"""`mec identify`: the steering's parameters from a recording, as a preset."""

import json
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from math import isfinite

from ..analysis.identify.estimation import Estimate, identify, with_estimates
from ..analysis.identify.regression import Fitted
from ..analysis.identify.samples import ADVICE
from ..analysis.identify.timing import signal_lags
from ..config.loading import dump_config
from ..errors import InputError
from ..output import write_atomically
from ..recording.reader import Recording, read_recording
from ..records import State
from .options import add_bag_argument, add_json_option

_SUSPECT_WHEELBASE = 0.1  # share by which a tape measure is never wrong
_VAGUEST_LAG = 0.3  # s of uncertainty, beyond which a lag is not worth printing


def add_arguments(parser: ArgumentParser) -> None:
    """Declare the options."""
    add_bag_argument(parser)
    parser.add_argument("--out", metavar="FILE", help="default: identified.yaml in the recording")
    add_json_option(parser)


def run(arguments: Namespace) -> int:
    """Print the estimates, and write the recording's configuration with those that are certain."""
    recording = read_recording(arguments.bag)
    try:
        estimates = identify(recording.signals, recording.events, recording.config)
    except InputError as error:
        raise InputError(f"{recording.folder}: {error}") from None
    if not any(estimate.determined for estimate in estimates):
        raise InputError(
            f"{recording.folder}: the drive did not excite the steering enough, or the model does "
            f"not fit it (check steering.interface and the ros.* units). {ADVICE}"
        )

    lags = signal_lags(recording.signals, recording.config)
    table = [f"{'':16}{'configured':>12}{'estimated':>12}", *map(_row, estimates)]
    if lags:
        table += ["lag behind the pose:", *map(_lag_row, lags, lags.values())]
    file = arguments.out or recording.folder / "identified.yaml"
    heading = "".join(f"# {line}\n" for line in ["Written by mec identify.", *table])
    write_atomically(file, heading + dump_config(with_estimates(recording.config, estimates)))

    remarks = "".join(f"{remark}\n" for remark in _remarks(recording, estimates))
    if arguments.json:
        print(remarks, end="", file=sys.stderr)
        entries = {estimate.name: _entry(estimate) for estimate in estimates}
        late = {name: _figure(*lag) for name, lag in lags.items()}
        print(json.dumps({**entries, "lags": late, "preset": str(file)}, indent=2))
        return 0
    print(*table, sep="\n")
    print(f"{remarks}wrote {file}; use it as vehicle:= or --vehicle")
    return 0


def _remarks(recording: Recording, estimates: list[Estimate]) -> Iterator[str]:
    yield from (f"{note}." for note in recording.notes)
    if not any(event.state is State.TRACKING for event in recording.events):
        yield "The follower never steered, so the drive says nothing about the actuator."
    elif not all(estimate.determined for estimate in estimates):
        yield f"The drive did not excite all of them enough. {ADVICE}"
    names = {estimate.name for estimate in estimates if estimate.determined}
    by_torque = recording.config.steering.torque_factor is not None
    if "torque_factor" in names and not by_torque:
        yield "The effort follows the tyres' side force: torque_factor replaces the resistance."
    if "resistance" in names and by_torque:
        yield "The effort follows speed times angle: the resistance replaces torque_factor."
    body = next((estimate for estimate in estimates if estimate.name == "wheelbase"), None)
    measured = recording.config.vehicle.wheelbase
    if body is None:
        yield "There was no steering sensor, so the configured wheelbase was taken to be right."
    elif body.determined and abs(body.value / measured - 1.0) > _SUSPECT_WHEELBASE:
        yield (
            "The wheelbase is far from the configured one. If you measured that, do not use this "
            "preset: check ros.steering_ratio and the speed in odometry, and record again."
        )


def _row(estimate: Estimate) -> str:
    name, unit, configured, value, uncertainty, determined = estimate
    stated = "-" if configured is None else f"{configured:.4g}"
    verdict = "" if determined else "too uncertain: kept as configured"
    return f"{name:16}{stated:>12}{_found(value, uncertainty, unit):32}{verdict}".rstrip()


def _lag_row(name: str, lag: Fitted) -> str:
    if lag.uncertainty > _VAGUEST_LAG:
        return f"  {name:26}{'-':>12}"
    return f"  {name:26}{_found(round(lag.value, 3) + 0.0, lag.uncertainty, 's')}"


def _found(value: float, uncertainty: float, unit: str) -> str:
    return f"{value:12.4g} +- {uncertainty:.2g} {unit}" if isfinite(uncertainty) else f"{'-':>12}"


def _entry(estimate: Estimate) -> dict[str, object]:
    return {**_figure(estimate.value, estimate.uncertainty), "determined": estimate.determined}


def _figure(value: float, uncertainty: float) -> dict[str, object]:
    known = isfinite(uncertainty)
    return {"value": value if known else None, "uncertainty": uncertainty if known else None}
