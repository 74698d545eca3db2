"""Reads a mapping from its YAML file. Nothing in the file is evaluated."""

import os
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from math import inf
from pathlib import Path
from typing import Any

from .. import yaml_tree
from ..config import Config
from ..config.keys import Key
from ..errors import InputError
from ..resources import config_directory
from ..text import decode, excerpt, read_bytes
from .mapping import Binding, KitMapping, Port, check_mapping
from .signals import COUNTER, PATH, STAMP, STATES, KitReport, PathSignal, Request

_MAX_BYTES = 2**20
_SIGNALS = {"commands": Request._fields, "reports": KitReport._fields}
_PORT_KEYS = {"commands": ("latched", "always", "once"), "reports": ("latched", "timeout")}
_SCALING = {"commands": ("scale", "offset", "min", "max"), "reports": ("scale", "offset")}
_KINDS = {"latched": bool, "always": bool, "modulo": int, "once": str}  # all others are float
_RANGES = {"timeout": (0.05, 60.0), "modulo": (2, 2**64), "pulse": (0.01, 10.0)}
_CHOICES = {"once": ("enable", "disable")}


def shipped_mappings() -> dict[str, Path]:
    """By their names."""
    return {file.stem: file for file in sorted((config_directory() / "adapters").glob("*.yaml"))}


def load_mapping(config: Config) -> KitMapping:
    """The one that ``ros.adapter`` names. Its types and fields are checked where ROS is."""
    source, shipped = config.ros.adapter or "", shipped_mappings()
    file = shipped.get(source) or Path(os.path.expanduser(source))
    if not os.path.isfile(file):
        raise InputError(f"{source}: no such file, and no shipped mapping ({', '.join(shipped)})")
    with located(file):
        match yaml_tree.parse_yaml(decode(read_bytes(file, _MAX_BYTES))):
            case [yaml_tree.Mapping() as tree]:
                _check_keys(tree, (*_SIGNALS, "needs"))
            case _:
                raise InputError("not a mapping: expected one document, with 'commands:' in it")
        mapping = KitMapping(file, _ports(tree, "commands"), _ports(tree, "reports"), _needs(tree))
        check_mapping(mapping, config)
    return mapping


@contextmanager
def located(place: object) -> Iterator[None]:
    """Puts a file or a line in front of the errors inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def unknown(noun: str, word: str, known: Collection[str]) -> InputError:
    """The error for a word that is not among these."""
    nearest = get_close_matches(word, known, n=1)
    hint = f"did you mean {nearest[0]!r}?" if nearest else f"there are {', '.join(known) or 'none'}"
    return InputError(f"unknown {noun} {excerpt(word)}; {hint}")


def _needs(tree: yaml_tree.Mapping) -> tuple[str, ...]:
    topics = tree.get("needs") or []
    if not isinstance(topics, list) or not all(isinstance(topic, str) for topic in topics):
        raise InputError(f"line {tree.lines['needs']}: needs takes a list of topics, as [a, b]")
    return tuple(topics)


def _ports(tree: yaml_tree.Mapping, section: str) -> tuple[Port, ...]:
    if not tree.get(section):
        return ()
    ports, entries = [], _table(tree, section, "topics")
    for topic, line in entries.lines.items():
        entry = _table(entries, topic, "type and fields")
        _check_keys(entry, ("type", "fields", *_PORT_KEYS[section]))
        options = _options(entry, _PORT_KEYS[section])
        if not isinstance(entry.get("type"), str) or not (entry.get("fields") or "once" in options):
            raise InputError(f"line {line}: {topic} needs a type and fields")
        links: tuple[Binding, ...] = ()
        if entry.get("fields"):
            fields = _table(entry, "fields", "the message's fields")
            links = tuple(_link(fields, name, section) for name in fields)
        ports.append(Port(topic.strip(), entry["type"].strip(), line, links, **options))
    return tuple(ports)


def _link(fields: yaml_tree.Mapping, name: str, section: str) -> Binding:
    entry, link = fields[name], Binding(name.strip(), fields.lines[name])
    if isinstance(entry, str) and section == "commands":
        return link._replace(constant=entry)
    if not isinstance(entry, yaml_tree.Mapping) or not isinstance(entry.get("signal"), str):
        constant = "a constant or " if section == "commands" else ""
        raise InputError(
            f"line {link.line}: {name} takes {constant}{{signal: NAME}}; "
            "write a field within a field as a.b, and within an array as a[0]"
        )
    signal, known = entry["signal"].strip().lower(), (*_SIGNALS[section], COUNTER, STAMP)
    if signal.partition(".")[0] == PATH and section == "commands":
        _check_keys(entry, ("signal", "stopped", *_SCALING[section]))
        if not (name := entry["signal"].partition(".")[2].strip()):
            raise InputError(f"line {link.line}: name one of the path's signals, as in path.lift")
        wanted = PathSignal(name, **_options(entry, ["stopped"]))
        return link._replace(signal=PATH, path=wanted, **_options(entry, _SCALING[section]))
    with located(f"line {link.line}"):
        if signal not in known:
            raise unknown(f"signal of {section}", signal, known)
    link = link._replace(signal=signal)
    if signal in STATES:
        is_pulsed = section == "commands" and signal != "gear"
        extra = ("pulse",) if is_pulsed else ("latched",) if signal == "override" else ()
        _check_keys(entry, ("signal", *STATES[signal], *extra))
        link = link._replace(**_options(entry, extra))
        with located(f"line {link.line}"):
            return link._replace(states=_states(entry, signal, section))
    keys = {COUNTER: ("modulo",), STAMP: ()}.get(signal, _SCALING[section])
    _check_keys(entry, ("signal", *keys))
    link = link._replace(**_options(entry, keys))
    if signal == COUNTER and not link.modulo:
        raise InputError(f"line {link.line}: a counter needs a modulo, such as 16 for 0 to 15")
    if not link.scale or not link.min <= link.offset <= link.max:
        raise InputError(
            f"line {link.line}: scale must not be 0, and min and max must let a {signal} of 0 pass"
        )
    return link


def _states(entry: yaml_tree.Mapping, signal: str, section: str) -> dict[Any, tuple[str, ...]]:
    states = {}
    for name, state in STATES[signal].items():
        words = entry.get(name, [])
        words = words if isinstance(words, list) else [words]
        if not all(isinstance(word, str) for word in words):
            raise InputError(f"{name} takes a value or a list of values")
        if words:
            states[state] = tuple(words)
        elif signal == "gear" and name != "park" and (name != "none" or section == "commands"):
            meaning = "no change of gear" if name == "none" else f"the {name} gear"
            raise InputError(f"gear needs '{name}:', the kit's value for {meaning}")
    return states


def _options(entry: yaml_tree.Mapping, names: Collection[str]) -> dict[str, Any]:
    options = {}
    for name in entry.keys() & names:
        low, high = _RANGES.get(name, (-inf, inf))
        with located(f"line {entry.lines[name]}"):
            key = Key(
                name, _KINDS.get(name, float), 0, "of a mapping", low, high, _CHOICES.get(name, ())
            )
            options[name] = key.check(entry[name])
    return options


def _table(parent: yaml_tree.Mapping, key: str, content: str) -> yaml_tree.Mapping:
    table = parent[key]
    if not isinstance(table, yaml_tree.Mapping):
        raise InputError(f"line {parent.lines[key]}: expected {content}, indented under {key}")
    return table


def _check_keys(entry: yaml_tree.Mapping, known: Collection[str]) -> None:
    for key, line in entry.lines.items():
        with located(f"line {line}"):
            if key not in known:
                raise unknown("key", key, known)
