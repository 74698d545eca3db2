"""`mec identify`: the steering's parameters from a recording, as a preset."""

import json
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from math import isfinite

from ..analysis.identify.estimation import Estimate, identify, with_estimates
from ..analysis.identify.samples import ADVICE
from ..config.loading import dump_config
from ..errors import InputError
from ..output import write_atomically
from ..recording.reader import Recording, read_recording
from ..records import State
from .options import add_bag_argument, add_json_option

_SUSPECT_WHEELBASE = 0.1  # share by which a tape measure is never wrong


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

    table = [f"{'':12}{'configured':>12}{'estimated':>12}", *map(_row, estimates)]
    file = arguments.out or recording.folder / "identified.yaml"
    heading = "".join(f"# {line}\n" for line in ["Written by mec identify.", *table])
    write_atomically(file, heading + dump_config(with_estimates(recording.config, estimates)))

    remarks = "".join(f"{remark}\n" for remark in _remarks(recording, estimates))
    if arguments.json:
        print(remarks, end="", file=sys.stderr)
        entries = {estimate.name: _entry(estimate) for estimate in estimates}
        print(json.dumps({**entries, "preset": str(file)}, indent=2))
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
    body = next((estimate for estimate in estimates if estimate.name == "wheelbase"), None)
    if body is None:
        yield "There was no steering sensor, so the configured wheelbase was taken to be right."
    elif body.determined and abs(body.value / body.configured - 1.0) > _SUSPECT_WHEELBASE:
        yield (
            "The wheelbase is far from the configured one. If you measured that, do not use this "
            "preset: check ros.steering_ratio and the speed in odometry, and record again."
        )


def _row(estimate: Estimate) -> str:
    name, unit, configured, value, uncertainty, determined = estimate
    found = f"{value:12.4g} +- {uncertainty:.2g} {unit}" if isfinite(uncertainty) else f"{'-':>12}"
    verdict = "" if determined else "too uncertain: kept as configured"
    return f"{name:12}{configured:12.4g}{found:32}{verdict}".rstrip()


def _entry(estimate: Estimate) -> dict[str, object]:
    known = isfinite(estimate.uncertainty)
    return {
        "value": estimate.value if known else None,
        "uncertainty": estimate.uncertainty if known else None,
        "determined": estimate.determined,
    }
