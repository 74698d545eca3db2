"""Steer a real vehicle. It stays idle until the `enable` service is called.

`--show-args` lists its arguments.
"""

from mec_path_follower.ros.launching.launch_description import launch_description


def generate_launch_description():
    return launch_description("vehicle")
