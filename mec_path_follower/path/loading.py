"""From the name of a path to the path."""

import os
from dataclasses import replace

import numpy as np

from ..config import Config
from ..errors import InputError
from .fit.checking import Deviations, refusal_of
from .fit.outcome import Fit
from .notes import on_laps
from .paper import PAPER_PATHS, paper_path
from .path import Path, path_of
from .raw import RawPath


def load_path(source: str | os.PathLike[str], config: Config) -> Path:
    """Read and fit a path file, or make ``paper1`` or ``paper2``.

    A path that must not be driven comes back with its ``refusal`` set.
    """
    return path_of(load_fit(source, config))


def load_fit(source: str | os.PathLike[str], config: Config) -> Fit:
    """The same with the raw points and the fit's diagnostics."""
    if source in PAPER_PATHS:
        legs = paper_path(str(source)).legs
        curve = legs[0].curve
        zeros = np.zeros(len(curve.stations))
        exact = Deviations(np.arange(len(zeros)), curve.stations, zeros, zeros)
        made = Fit(RawPath(curve.points), legs, 1, refusal_of(legs, exact, config), exact)
        made = replace(made, notes=tuple(on_laps(made, config)))
        if config.vehicle.tracked_point != "implement":
            return made
        from .tractor import with_tractor

        return with_tractor(made, config)
    from .fit.pipeline import fit  # SciPy takes half a second, in each process of a launch
    from .formats import read_path

    raw = read_path(source, config)
    try:
        return fit(raw, config)
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
