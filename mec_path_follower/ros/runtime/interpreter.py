"""Starts a module of this very copy of the package in a new interpreter.

``python -m`` would look in the working directory first, and run any checkout that lies there.
"""

import os
import runpy
import signal
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

_HERE = Path(__file__).resolve()
_PACKAGE = Path(__file__).absolute().parents[2]


def python_command(module: str) -> list[str]:
    """What to run in place of ``python -m module``."""
    return [sys.executable, str(Path(__file__).absolute()), module]


def deferring_ctrl_c() -> list[str]:
    """What to put before such a command, so that Ctrl-C waits until Python itself has started."""
    prefix = ["env", "--block-signal=INT"]  # GNU's env has it
    return [] if subprocess.call([*prefix, "true"], stderr=subprocess.DEVNULL) else prefix


if __name__ == "__main__":
    if signal.getsignal(signal.SIGINT) is not signal.SIG_IGN:
        signal.signal(signal.SIGINT, lambda *_: os._exit(0))  # nothing to wind up yet
    signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGINT])
    sys.path[:] = [folder for folder in sys.path if folder != str(_HERE.parent)]
    found = find_spec(_PACKAGE.name)
    if found is None or Path(found.origin or "").parent != _PACKAGE:
        sys.path.insert(0, str(_PACKAGE.parent))
    runpy.run_module(sys.argv.pop(1), run_name="__main__", alter_sys=True)
