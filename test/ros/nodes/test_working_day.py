"""An operator's commands, live parameters, signals and a restart, on the real processes."""

import os
import signal
import subprocess
import sys

import pytest
from rcl_interfaces.srv import SetParameters
from rclpy.parameter import Parameter
from ros_stack import DOMAIN, Launch, PlayedVehicle
from sensor_msgs.msg import JointState

pytestmark = pytest.mark.slow


def mec(vehicle, *words):
    """The exit status and the output, while the vehicle goes on."""
    command = [sys.executable, "-m", "mec_path_follower", *words]
    environment = os.environ | {"ROS_DOMAIN_ID": str(DOMAIN)}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    with subprocess.Popen(command, env=environment, **pipes) as process:
        vehicle.until(lambda: process.poll() is not None)
        return process.returncode, process.stdout.read()


def refusal(vehicle, key, value):
    request = SetParameters.Request(parameters=[Parameter(key, value=value).to_parameter_msg()])
    (result,) = vehicle.call(SetParameters, "frenet_projector/set_parameters", request).results
    assert result.successful == (not result.reason)
    return result.reason


def test_a_job_is_operated_adjusted_killed_and_resumed(tmp_path):
    rows = "".join(f"{x},0,{int(x >= 4)}\n" for x in range(400))
    (tmp_path / "row.csv").write_text("x,y,lift\n" + rows)
    files = f"path:={tmp_path / 'row.csv'}", "file.signals:=lift", f"state:={tmp_path / 'state'}"
    arguments = *PlayedVehicle.ARGUMENTS, *files
    with PlayedVehicle() as vehicle:
        signals, vehicle.x = vehicle.keep(JointState, "signals"), 1.0
        with Launch(*arguments) as stack:
            vehicle.until(lambda: vehicle.status.get("joining"))
            status, text = mec(vehicle, "status")
            assert (status, "joins the path at 1.0 m" in text, "servo gain" in text) == (0, 1, 1)
            assert mec(vehicle, "enable") == (0, "tracking\n")
            vehicle.until(lambda: signals and signals[-1].position[0])
            assert (signals[0].name, signals[0].position[0]) == (["lift"], 0.0)

            assert "read-only" in refusal(vehicle, "safety.max_offset", 9.0)
            assert "the gate's limit" in refusal(vehicle, "speed.cruise", 30.0)
            assert refusal(vehicle, "controller.responsiveness", 7.0)
            assert refusal(vehicle, "path.shift", 0.2) == refusal(vehicle, "speed.cruise", 2) == ""
            vehicle.until(lambda: vehicle.y > 0.19 and vehicle.speed < 2.01)
            for pid in stack.processes():
                os.kill(pid, signal.SIGKILL)
        vehicle.twists.clear()
        vehicle.speed = 0.0
        with Launch(*arguments) as stack:
            vehicle.until(lambda: "the saved job resumes" in stack.output)
            vehicle.drive(0.5)
            assert not vehicle.twists
            assert "set aside" not in stack.output
            assert (tmp_path / "state" / "calibration.json").is_file()
            vehicle.get_going()
            assert mec(vehicle, "disable") == (0, "idle: not enabled\n")
