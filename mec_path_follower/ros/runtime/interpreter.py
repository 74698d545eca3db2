"""Starts a module of this very copy of the package in a new interpreter.

``python -m`` would look in the working directory first, and run any checkout that lies there.
"""

import runpy
import sys
from importlib.util import find_spec
from pathlib import Path

_HERE = Path(__file__).resolve()
_PACKAGE = Path(__file__).absolute().parents[2]


def python_command(module: str) -> list[str]:
    """What to run in place of ``python -m module``."""
    return [sys.executable, str(Path(__file__).absolute()), module]


if __name__ == "__main__":
    sys.path[:] = [folder for folder in sys.path if folder != str(_HERE.parent)]
    found = find_spec(_PACKAGE.name)
    if found is None or Path(found.origin or "").parent != _PACKAGE:
        sys.path.insert(0, str(_PACKAGE.parent))
    runpy.run_module(sys.argv.pop(1), run_name="__main__", alter_sys=True)
