"""Steer a real vehicle to Nav2's goals: vehicle.launch.py, a planner and a collision monitor.

`--show-args` lists its arguments.
"""

from mec_path_follower.ros.launching.launch_description import launch_description


def generate_launch_description():
    return launch_description("nav2")
