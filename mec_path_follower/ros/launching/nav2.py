"""The nodes of Nav2 that `nav2.launch.py` starts, with parameters that suit the vehicle.

Nav2's own launch file cannot serve: its lifecycle manager always waits for a controller server.
"""

import os
from math import hypot
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from ...config import Config
from ...errors import InputError
from ...resources import config_directory
from ...vehicle.body import body_of
from .. import MONITOR_IN, MONITOR_OUT

_TURNING_MARGIN = 1.2  # leaves the follower steering to correct with
_HORIZON_MARGIN = 1.0  # s beyond the time to stop, for the scan's age and a gentle approach

Parameters = dict[str, Any]


def nav2_nodes(config: Config, footprint: str, file: str) -> dict[tuple[str, str], Parameters]:
    """The parameters of each node, by its package and executable."""
    stated = _read(Path(os.path.expanduser(file or config_directory() / "nav2" / "params.yaml")))
    corners, ros, speed = _corners(footprint), config.ros, config.speed
    distro = os.environ.get("ROS_DISTRO", "")
    release = distro if distro in ("humble", "jazzy") else "kilted"
    trees, is_humble = config_directory() / "nav2" / release, release == "humble"
    radius = _TURNING_MARGIN / body_of(config).max_curvature
    stopping = speed.cruise / speed.stop_deceleration + speed.lag + config.steering.delay
    # Without a shape the monitor passes every command. Humble's takes it only from a topic.
    shape = {"Footprint.points": str(corners)}
    if is_humble:
        shape = {"Footprint.footprint_topic": "global_costmap/published_footprint"}
    planner = {
        "GridBased.plugin": f"nav2_smac_planner{'/' if is_humble else '::'}SmacPlannerHybrid",
        "GridBased.minimum_turning_radius": radius,
        "GridBased.analytic_expansion_max_length": 5.0 * radius,
        "robot_base_frame": ros.base_frame,
        "footprint": str(corners),
        "inflation_layer.inflation_radius": 1.1 * max(hypot(*corner) for corner in corners),
    }
    monitor = {
        "base_frame_id": ros.base_frame,
        "cmd_vel_in_topic": MONITOR_IN,
        "cmd_vel_out_topic": MONITOR_OUT,
        "enable_stamped_cmd_vel": False,
        "Footprint.time_before_collision": stopping + _HORIZON_MARGIN,
    }
    navigator = {
        "robot_base_frame": ros.base_frame,
        "odom_topic": ros.odom_topic,
        "default_nav_to_pose_bt_xml": str(trees / "to_pose.xml"),
        "default_nav_through_poses_bt_xml": str(trees / "through_poses.xml"),
    }
    managed: dict[
        tuple[str, str], Parameters
    ] = {  # in the order of their start; the costmap lives in the planner's process
        ("nav2_planner", "planner_server"): planner | stated.get("global_costmap", {}),
        ("nav2_collision_monitor", "collision_monitor"): monitor | shape,
        ("nav2_bt_navigator", "bt_navigator"): navigator,
    }
    manager: Parameters = {"autostart": True, "node_names": [name for _, name in managed]}
    nodes = managed | {("nav2_lifecycle_manager", "lifecycle_manager"): manager}
    if any("local_costmap" in str(value) for value in stated.get("collision_monitor", {}).values()):
        raise InputError(
            f"{file}: the collision monitor would wait for a shape from the local costmap, which "
            "does not run, and pass every command; start from a copy of config/nav2/params.yaml"
        )
    common = stated.get("**", {})
    return {node: derived | common | stated.get(node[1], {}) for node, derived in nodes.items()}


def _corners(footprint: str) -> list[list[float]]:
    try:
        corners = np.array(yaml.safe_load(footprint), dtype=float)
    except (yaml.YAMLError, TypeError, ValueError):
        corners = np.empty(0)
    if corners.shape[1:] != (2,) or len(corners) < 4 or not np.isfinite(corners).all():
        raise InputError(
            "footprint takes the vehicle's outline: four or more corners in m, in ros.base_frame, "
            "as footprint:='[[3.5, 0.9], [3.5, -0.9], [-0.9, -0.9], [-0.9, 0.9]]'"
        )
    return [[float(x), float(y)] for x, y in corners]


def _read(file: Path) -> dict[str, Parameters]:
    """The dotted parameters in a file, by the last part of each node's name."""
    try:
        entries = _flat(yaml.safe_load(file.read_bytes()))
    except yaml.YAMLError as error:
        raise InputError(f"{file}: {error}") from None
    nodes: dict[str, Parameters] = {}
    for name, value in entries.items():
        node, found, parameter = name.partition(".ros__parameters.")
        if not found:
            raise InputError(f"{file}: expected nodes with ros__parameters, as in Nav2's own files")
        if value is None:
            raise InputError(f"{file}: {parameter} has no value; give one, or remove the line")
        nodes.setdefault(node.replace("/", ".").rpartition(".")[2], {})[parameter] = value
    return nodes


def _flat(tree: Any, name: str = "") -> Parameters:
    if not isinstance(tree, dict):
        return {name[1:]: tree}
    return {k: v for key in tree for k, v in _flat(tree[key], f"{name}.{key}").items()}
