"""The one description of the stack, from which both launch files and `mec launch` are built."""

import json
import os
import re
import shutil
import sys
from collections.abc import Mapping
from difflib import get_close_matches
from importlib.util import find_spec
from math import inf
from pathlib import Path
from typing import Literal, NamedTuple

from ...config import Config, load_config
from ...config.keys import Key, Value
from ...config.loading import presets
from ...config.schema import KEYS, needed_values, values_of, with_values
from ...errors import InputError
from ...kit.loading import load_mapping
from .. import LAUNCHER_VARIABLE
from ..runtime.interpreter import python_command
from ..runtime.transport import transport_environment
from .domain import is_unused, isolated_environment
from .layout import frame_prefix, rviz_command

Kind = Literal["sim", "vehicle", "nav2"]

_SHORTHANDS = {
    "mode": "controller.mode",
    "speed": "speed.cruise",
    "resistance": "sim.resistance",
    "adapter": "ros.adapter",
}
_ROS_NAME = re.compile(r"(~/|/)?[A-Za-z_]\w*(/[A-Za-z_]\w*)*", re.ASCII)
_SIM_FRAME = "odom"
_BAD_INPUT = 2


class Argument(NamedTuple):
    """A launch argument. An empty value means the same as none."""

    default: str
    description: str


class Process(NamedTuple):
    """A node to start."""

    name: str
    program: list[str]
    ros_arguments: list[str]
    essential: bool = True  # when it ends, the stack does

    def verdict(self, code: int) -> tuple[int | None, str]:
        """After it has ended by itself: the stack's exit status (None: go on), and what to say."""
        if code == _BAD_INPUT or (self.name == "vehicle_sim" and code in (0, 1)):
            return code, ""  # it has said why
        how = f"was killed by signal {-code}" if code < 0 else f"ended with status {code}"
        if self.essential:
            return 1, f"{self.name} {how}; stopping the vehicle"
        return None, f"{self.name} {how}; driving on" if code else ""


class Stack(NamedTuple):
    """What to start, and how."""

    processes: list[Process]
    namespace: str
    environment: dict[str, str]  # on top of the launcher's
    nav2: Mapping[tuple[str, str], Mapping[str, object]] = {}  # see `nav2_nodes`


def arguments_of(kind: Kind) -> dict[str, Argument]:
    """The launch arguments. Every configuration key is one too."""
    simulated = kind == "sim"
    arguments = {
        "vehicle": Argument("car", f"a preset ({', '.join(presets())}) or a parameter file"),
        "path": Argument("paper1", "a path file, paper1 or paper2")
        if simulated
        else Argument("", "a path file; none: follow what a planner publishes"),
        "mode": Argument("", "adaptive, mec, conventional or your law; default: the vehicle's"),
        "speed": Argument("", "cruise speed in m/s; default: the vehicle's"),
        "resistance": Argument("", "the simulated vehicle's true C; default: the vehicle's"),
        "adapter": Argument("", "a mapping to a kit's own messages; default: the vehicle's"),
        "rviz": Argument("", "true or false; default: where RViz and a display exist"),
        "goals": Argument(str(simulated).lower(), "drive where RViz says, whatever is in the way"),
        "nav2": Argument("", "serve follow_path, true or false; default: where nav2_msgs exists"),
        "namespace": Argument("", "for all nodes and topics"),
        "use_sim_time": Argument("false", "follow /clock"),
        "auto_enable": Argument(str(simulated).lower(), "start driving without a call to enable"),
        "state": Argument(
            "none" if simulated else "auto",
            "a folder for the calibration and the progress, auto (under ROS_HOME) or none",
        ),
        "record": Argument("", "a folder in which to record a rosbag2"),
    }
    if not simulated:
        del arguments["resistance"]
    if kind == "nav2":
        del arguments["nav2"], arguments["goals"]
        arguments["footprint"] = Argument("", "the vehicle's outline: [[x, y], ...] in m; required")
        arguments["nav2_params"] = Argument(
            "", "Nav2's parameters; default: config/nav2/params.yaml"
        )
    return arguments


def describe(kind: Kind, given: Mapping[str, str]) -> Stack:
    """The stack for these launch arguments. Bad input is found here, before anything starts."""
    words = _with_defaults(kind, given)
    if kind == "nav2":
        words = {"ros.collision_monitor": "true"} | words | {"nav2": "true", "goals": "false"}
    config = _config(words)
    if kind == "sim" and not config.ros.path_frame:
        config = with_values(config, {"ros.path_frame": config.ros.pose_frame or _SIM_FRAME})
    namespace = words["namespace"].strip("/")
    if namespace:
        _check_name("namespace", namespace.replace("~", "?"))
    with_rviz = _wants_rviz(words)
    datum = _datum_of(words["path"], config)
    clock: dict[str, Value] = {"use_sim_time": _flag(words, "use_sim_time")}
    changed = needed_values(config)
    # A simulated vehicle's transforms stay in its namespace.
    remaps = ["-r", "/tf:=tf", "-r", "/tf_static:=tf_static"] if kind == "sim" else []

    def node(name: str, essential: bool = True, **options: Value) -> Process:
        program = python_command(f"mec_path_follower.ros.nodes.{name}")
        return Process(
            name, program, _parameters(changed | clock | datum | options) + remaps, essential
        )

    processes = [
        node("frenet_projector", state=words["state"]),
        node("mec_controller", state=words["state"]),
        node("command_gate", auto_enable=_flag(words, "auto_enable"), simulated=kind == "sim"),
    ]
    if config.ros.adapter:
        load_mapping(config)
        processes.append(node("adapter", simulated=kind == "sim"))
    if words["path"]:
        processes.append(node("path_publisher", path=words["path"], simulated=kind == "sim"))
    if _wants_nav2(words):  # essential, or no goal could be canceled
        processes.append(node("follow_path_server", simulated=kind == "sim"))
    environment = {LAUNCHER_VARIABLE: str(os.getpid()), "OPENBLAS_NUM_THREADS": "1"}
    environment |= transport_environment()  # nodes would see to it themselves, but not RViz
    if kind == "sim":
        environment |= isolated_environment()
        alone = is_unused(int(environment["ROS_DOMAIN_ID"]))
        stay = with_rviz and _has_terminal()
        processes.append(node("vehicle_sim", path=words["path"], alone=alone, stay=stay))
    driving = {name: _flag(words, name) for name in ("goals", "auto_enable")}
    processes.append(node("visualizer", False, simulated=kind == "sim", **driving))
    if words["record"]:
        processes.append(node("recorder", essential=False, directory=_folder(words["record"])))
    if with_rviz:
        program = rviz_command(config.vehicle.wheelbase, frame_prefix(namespace))
        processes.append(Process("rviz2", program, [*_parameters(clock), *remaps], essential=False))
    stack = Stack(processes, f"/{namespace}", environment)
    if kind != "nav2":
        return stack
    from .nav2 import nav2_nodes  # slow to import

    nodes = nav2_nodes(config, words["footprint"], words["nav2_params"])
    return stack._replace(nav2={node: values | clock for node, values in nodes.items()})


def _with_defaults(kind: Kind, given: Mapping[str, str]) -> dict[str, str]:
    arguments = arguments_of(kind)
    for name in given:
        if name not in arguments and "." not in name:
            keys = [key for key in KEYS if key.endswith(f".{name}")]
            nearest = keys or get_close_matches(name, arguments, n=1, cutoff=0.0)
            raise InputError(f"unknown {kind} argument {name!r}; did you mean {nearest[0]!r}?")
    defaults = {name: argument.default for name, argument in arguments.items()}
    return defaults | {name: value for name, value in given.items() if value}


def _config(words: dict[str, str]) -> Config:
    overrides = {key: words[name] for name, key in _SHORTHANDS.items() if words.get(name)}
    overrides |= {name: value for name, value in words.items() if "." in name}
    config = load_config(words["vehicle"], overrides)
    for key, value in values_of(config).items():
        if key.endswith("_topic") and (value or KEYS[key].default):
            _check_name(key, str(value))
    return config


def _datum_of(source: str, config: Config) -> dict[str, object]:
    """Checks the path. If it is geographic, the nodes must put fixes into the same plane."""
    if not source:
        return {}
    from ...path.loading import load_fit  # slow to import

    fit = load_fit(source, config)
    if fit.refusal:
        raise InputError(f"{source}: {fit.refusal}")
    return {"datum": [float(degrees) for degrees in fit.raw.datum]} if fit.raw.datum else {}


def _check_name(what: str, name: str) -> None:
    if not _ROS_NAME.fullmatch(name):
        raise InputError(
            f"{what}: {name!r} is not a ROS name; use letters, digits and _ between slashes, "
            "each part starting with a letter"
        )


def _folder(name: str) -> str:
    folder = Path(os.path.expanduser(name)).absolute()
    existing = next(place for place in (folder, *folder.parents) if place.exists())
    if not existing.is_dir() or not os.access(existing, os.W_OK):
        raise InputError(f"record: {existing} is not a folder that can be written to")
    return str(folder)


def _flag(words: dict[str, str], name: str) -> bool:
    return bool(Key(name, bool, False, "", -inf, inf, ()).check(words[name]))


def _wants_rviz(words: dict[str, str]) -> bool:
    installed = shutil.which("rviz2") is not None
    if not words["rviz"]:
        return installed and any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY")))
    if _flag(words, "rviz") and not installed:
        raise InputError("rviz:=true, but rviz2 is not installed; source ROS or use rviz:=false")
    return _flag(words, "rviz")


def _has_terminal() -> bool:
    return all(stream is not None and stream.isatty() for stream in (sys.stdin, sys.stdout))


def _wants_nav2(words: dict[str, str]) -> bool:
    installed = find_spec("nav2_msgs") is not None
    if words["nav2"] and _flag(words, "nav2") and not installed:
        raise InputError("follow_path needs nav2_msgs, which is not installed; source Nav2")
    return _flag(words, "nav2") if words["nav2"] else installed


def _parameters(values: Mapping[str, object]) -> list[str]:
    # JSON is YAML with all text in quotes, so that a file named 1.0 stays text.
    rules = (f"{name}:={json.dumps(value, ensure_ascii=False)}" for name, value in values.items())
    return [word for rule in rules for word in ("-p", rule)]
