"""Picks the control law that `controller.mode` names."""

from importlib.metadata import entry_points
from typing import Any

from ..config import Config
from ..config.controller import LAW_GROUP
from ..errors import InputError
from .adaptive.law import AdaptiveLaw
from .controller import ModelBasedController
from .interface import Controller
from .paper.sampled import ConventionalController, MecController
from .speed.stage import WithPedals
from .user_law import LawFunction, UserLaw


def make_controller(
    config: Config, law: LawFunction | None = None, calibration: Any = None
) -> Controller:
    """A fresh one. ``law`` takes the place of the mode's; ``calibration`` is a saved one."""
    steering = _steering(config, law, calibration)
    return WithPedals(steering, config) if config.speed.by_pedals else steering


def _steering(config: Config, law: LawFunction | None, calibration: Any) -> Controller:
    mode = config.controller.mode
    if law is None and mode in ("mec", "conventional"):
        return MecController(config) if mode == "mec" else ConventionalController(config)
    if law is None and mode == "adaptive":
        return ModelBasedController(config, AdaptiveLaw(config), calibration)
    function = _installed(mode) if law is None else law
    if not callable(function):
        raise InputError(f"a law must be a function of the state, not {function!r}")
    return ModelBasedController(config, UserLaw(config, function), calibration)


def _installed(name: str) -> Any:
    try:
        return entry_points(group=LAW_GROUP)[name].load()
    except Exception as error:  # importing runs the user's code
        raise InputError(f"controller.mode: the law {name!r} cannot be loaded: {error}") from error
