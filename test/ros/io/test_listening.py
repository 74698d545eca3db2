"""`mec check`, live."""

import json
import os
import signal
import subprocess
import sys
import time
from dataclasses import replace

import pytest
from by_hand import drive_by_hand
from nav_msgs.msg import Odometry
from rclpy.qos import qos_profile_sensor_data
from ros_stack import DOMAIN, PATIENCE, ROOT, Observer

from mec_path_follower import load_config

pytest.importorskip("rosbags")
from vehicle_messages import STORE, odometry


def test_it_names_a_mistake_that_it_hears_and_publishes_nothing(tmp_path):
    drive = drive_by_hand(load_config("f1tenth", {"sim.odom_rate": 20}), 10.0)
    command = [sys.executable, "-m", "mec_path_follower", "check", "--seconds=600", "--json"]
    # As a script's `mec check &` starts it: with SIGINT ignored.
    command = ["sh", "-c", 'trap "" INT; exec "$@"', "sh", *command]
    environment = os.environ | {"ROS_DOMAIN_ID": str(DOMAIN)}
    log = tmp_path / "log"
    with Observer() as vehicle, log.open("w") as errors:
        check = subprocess.Popen(
            [*command, "--vehicle=f1tenth", f"--out={tmp_path / 'car.yaml'}"],
            cwd=ROOT,
            env=environment,
            stdout=subprocess.PIPE,
            stderr=errors,
        )
        try:
            poses = vehicle.publisher(Odometry, "/truck/odom", qos_profile_sensor_data)

            def send(m, stamp):
                message = odometry(replace(m, time=stamp, speed=3.6 * m.speed))
                poses.publish(bytes(STORE.serialize_cdr(message, message.__msgtype__)))

            vehicle.until(lambda: send(drive[0], time.time()) or "listening" in log.read_text())
            shift = time.time() - drive[0].time
            for m in drive[1:]:
                time.sleep(max(m.time + shift - time.time(), 0.0))
                send(m, m.time + shift)
            published = vehicle.node.get_publisher_names_and_types_by_node("mec_check", "/")
            check.send_signal(signal.SIGINT)
            account = json.loads(check.communicate(timeout=PATIENCE)[0])
        finally:
            check.kill()
    assert {name for name, _ in published} <= {"/parameter_events"}
    assert check.returncode == 1
    assert "/truck/odom" in [topic["name"] for topic in account["topics"]]
    ros = load_config(tmp_path / "car.yaml").ros
    assert (ros.odom_topic, ros.speed_scale) == ("/truck/odom", 0.2778)
