"""`mec check`: what is wrong with a vehicle's signals, and the keys that mend it."""

import json
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from dataclasses import asdict
from math import inf, isnan
from pathlib import Path
from textwrap import fill

from ..analysis.check.checkup import Checkup
from ..analysis.check.findings import Finding
from ..analysis.check.topics import USEFUL, TopicSummary
from ..analysis.check.vehicle_file import vehicle_file
from ..config import load_config
from ..errors import InputError
from ..output import write_atomically
from ..recording.log import Log, open_log
from .options import add_json_option, add_log_options, log_options, overrides_from, result_file

_WIDTH, _INDENT = 100, " " * 30
_MOST_FRAMES = 3  # listed for one topic


def add_arguments(parser: ArgumentParser) -> None:
    """Declare the options."""
    parser.add_argument(
        "bag",
        nargs="?",
        metavar="LOG",
        help="any bag or CSV log; with none, listen while you drive",
    )
    add_log_options(parser)
    parser.add_argument(
        "--seconds", type=float, default=60.0, metavar="S", help="to listen for; default 60"
    )
    parser.add_argument("--out", metavar="FILE", help="the vehicle file; default checked.yaml")
    add_json_option(parser)


def run(arguments: Namespace) -> int:
    """Print the topics and the findings, and write the vehicle file. 1: there is a problem."""
    tables = [log for log in [Path(arguments.bag or "").expanduser()] if log.is_file()]
    file = result_file(arguments.out, "checked.yaml", tables)
    if not file.parent.is_dir() or file.is_dir():  # better known before the drive than after
        raise InputError(f"--out: {file} cannot be written; name a file in a folder that exists")
    checkup, notes = _check_log(arguments) if arguments.bag else (_check_live(arguments), [])
    topics = checkup.survey.topics.values()
    if arguments.json:
        findings = [asdict(finding) for finding in checkup.findings]
        account = {"topics": list(map(_entry, topics)), "findings": findings, "notes": notes}
        print(json.dumps({**account, "vehicle": str(file)}, indent=2))
    else:
        table = [*_table(list(topics)), ""] if topics else []
        print(*table, *map(_line, checkup.findings), "", *notes, sep="\n")
    found = {key for finding in checkup.findings for key in finding.keys}
    write_atomically(file, vehicle_file(checkup.config, found))
    if not arguments.json:
        number = len(checkup.problems)
        print(f"{number or 'no'} problem{'s' * (number > 1)}; wrote {file}, with the keys above")
    return int(bool(checkup.problems))


def _check_log(arguments: Namespace) -> tuple[Checkup, list[str]]:
    with open_log(arguments.bag, log_options(arguments)) as log:
        return Checkup(log), list(log.notes)


def _check_live(arguments: Namespace) -> Checkup:
    config = load_config(arguments.vehicle or "car", overrides_from(arguments))
    if not 0.0 < arguments.seconds < inf:
        raise InputError(f"--seconds must be a positive number, not {arguments.seconds:g}")
    try:
        from ..ros.io.listening import listen
    except ImportError as error:
        raise InputError(f"listening needs ROS 2 ({error}); source it, or give a bag") from None
    return Checkup(Log(Path(), listen(USEFUL, arguments.seconds), config))


def _frames(topic: TopicSummary) -> list[str]:
    return [" > ".join(filter(None, pair)) for pair in sorted(topic.frames) if any(pair)]


def _entry(topic: TopicSummary) -> dict[str, object]:
    age = None if isnan(topic.age) else topic.age
    entry = {"name": topic.name, "type": topic.kind, "rate": topic.rate, "age": age}
    return {**entry, "frames": _frames(topic)}


def _table(topics: list[TopicSummary]) -> Iterator[str]:
    rows = [("topic", "type", "Hz", "age, s", "frames")]
    for topic in topics:
        rate = f"{topic.rate:.1f}"
        age = "-" if isnan(topic.age) else f"{topic.age:{'.3f' if abs(topic.age) < 1e3 else '.2e'}}"
        if topic.name.endswith("tf_static"):
            rate = age = "-"
        frames = _frames(topic)
        listed = ", ".join(frames[:_MOST_FRAMES]) + ", ..." * (len(frames) > _MOST_FRAMES)
        rows.append((topic.name, topic.kind.rpartition("/")[2], rate, age, listed))
    a, b, c, d, _ = (max(map(len, column)) for column in zip(*rows, strict=True))
    for name, kind, rate, age, listed in rows:
        yield f"{name:{a}}  {kind:{b}}  {rate:>{c}}  {age:>{d}}  {listed}".rstrip()


def _line(finding: Finding) -> str:
    start = f"{'pass' if finding.ok else 'PROBLEM':9}{finding.subject}".ljust(len(_INDENT))
    text = fill(finding.text, _WIDTH, initial_indent=start, subsequent_indent=_INDENT)
    keys = (f"{_INDENT}-> {key}: {json.dumps(value)}" for key, value in finding.keys.items())
    return "\n".join([text, *keys])
