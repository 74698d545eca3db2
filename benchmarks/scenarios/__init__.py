"""The accuracy cases, as data, and how one of them is driven and measured."""

from .driving import Case, add_logs_option, add_tracks_option, cases, score
from .measures import Score
from .mismatch import MISMATCH
from .realistic import REALISTIC
from .scenario import Scenario, Settings

SCENARIOS = (*REALISTIC, *MISMATCH)
BY_NAME = {scenario.name: scenario for scenario in SCENARIOS}

__all__ = [
    "BY_NAME",
    "MISMATCH",
    "REALISTIC",
    "SCENARIOS",
    "Case",
    "Scenario",
    "Score",
    "Settings",
    "add_logs_option",
    "add_tracks_option",
    "cases",
    "score",
]
