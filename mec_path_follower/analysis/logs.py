"""Any log, ready to be analysed. One that is not a recording of ours is checked first."""

import json
import os
from dataclasses import replace

import numpy as np

from ..config import Config
from ..config.schema import QUICKEST_RACK, values_of, with_values
from ..recording.log import LogOptions, open_log
from ..recording.reader import Recording, read_log
from .check.checkup import Checkup


def load_log(place: str | os.PathLike[str], options: LogOptions) -> Recording:
    """Its configuration has the topics and units that `mec check` finds; its notes list them."""
    with open_log(place, options) as log:
        if log.manifest:
            return read_log(log, log.config).completed()
        config = Checkup(log, with_gate=False).config
        recording = read_log(log, config)
        config = _for_its_commands(recording)
        if config.ros != recording.config.ros:
            recording = read_log(log, config)
    given = values_of(log.config).items()
    found = [f"{k}={json.dumps(v)}" for k, v in values_of(config).items() if (k, v) not in given]
    notes = [f"taken from the log, as mec check does: {' '.join(found)}"] * bool(found)
    return replace(recording, config=config, notes=(*recording.notes, *notes)).completed()


def _for_its_commands(recording: Recording) -> Config:
    """Their kind tells the interface. Efforts up to 1 may be shares of the full torque."""
    config, efforts = recording.config, recording.signals.effort.values
    if bool(len(efforts)) == bool(len(recording.signals.target_angle.values)):
        return config
    keys: dict[str, object] = {"steering.interface": "effort" if len(efforts) else "angle"}
    full, peak = config.steering.max_effort, np.abs(efforts).max(initial=0.0)
    if config.ros.effort_scale == 1.0 and 0.0 < peak <= 1.0:
        keys |= {"steering.max_effort": 1.0} if full > QUICKEST_RACK else {}
        keys |= {"ros.effort_scale": 1.0 / full} if full < 0.99 * peak else {}
    return with_values(config, keys)
