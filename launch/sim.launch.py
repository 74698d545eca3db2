"""Steer a simulated vehicle along a path.

`--show-args` lists its arguments.
"""

from mec_path_follower.ros.launching.launch_description import launch_description


def generate_launch_description():
    return launch_description("sim")
