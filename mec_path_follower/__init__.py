"""Path following for vehicles whose steering resistance is unknown.

The names in ``__all__`` are the whole public Python interface; submodules may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .config import Config, load_config
    from .errors import InputError
    from .follower import Follower
    from .path.loading import load_path
    from .path.path import Path
    from .records import Command, Measurement, State

__all__ = [
    "Command",
    "Config",
    "Follower",
    "InputError",
    "Measurement",
    "Path",
    "State",
    "load_config",
    "load_path",
]

# Imported on first use, so that `mec --help` does not wait for NumPy.
_MODULES = {
    "Command": "records",
    "Config": "config",
    "Follower": "follower",
    "InputError": "errors",
    "Measurement": "records",
    "Path": "path.path",
    "State": "records",
    "load_config": "config",
    "load_path": "path.loading",
}


def __getattr__(name: str) -> object:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_MODULES[name]}", __name__), name)
