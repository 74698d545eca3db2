"""Nodes run the launcher's copy of the package, wherever they are started."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from mec_path_follower.ros.launching.stack import describe
from mec_path_follower.ros.runtime import interpreter


def copy_in(folder, says):
    """A package of our name, whose gate says where it is from."""
    nodes = folder / "mec_path_follower" / "ros" / "nodes"
    for place in (nodes, nodes.with_name("runtime")):
        place.mkdir(parents=True)
    for place in (nodes, *nodes.parents[:2]):
        (place / "__init__.py").touch()
    (nodes / "command_gate.py").write_text(f"import sys, extra; print({says!r}, *sys.argv[1:])")
    return Path(shutil.copy(interpreter.__file__, nodes.with_name("runtime")))


def test_a_checkout_in_the_working_directory_is_not_run_and_pythonpath_works(tmp_path):
    (gate,) = (each for each in describe("vehicle", {}).processes if each.name == "command_gate")
    assert gate.program[:2] == [sys.executable, interpreter.__file__]
    installed = copy_in(tmp_path / "installed", "installed")
    copy_in(tmp_path / "checkout", "checkout")
    (tmp_path / "extra.py").touch()
    output = subprocess.check_output(
        [sys.executable, installed, *gate.program[2:], "--ros-args"],
        cwd=tmp_path / "checkout",
        env=os.environ | {"PYTHONPATH": str(tmp_path)},
        text=True,
    )
    assert output == "installed --ros-args\n"
