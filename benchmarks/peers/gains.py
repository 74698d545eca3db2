"""What the optimiser may change."""

import json
from pathlib import Path
from typing import NamedTuple

GAINS_FILE = Path(__file__).with_name("gains.json")


class Gains(NamedTuple):
    """All are positive. A peer uses the first eight, and those that its law or vehicle names."""

    servo_proportional: float = 0.2  # loop gain at the frequency 1 / dead time
    servo_integral: float = 2.0  # rad/s
    smoothing: float = 0.1  # s: the lag with which the servo brings the wheels to their target
    position_filter: float = 1.0  # rad/s
    drift_filter: float = 0.3  # rad/s
    observer: float = 1.0  # rad/s
    lookahead: float = 0.3  # wheelbases at rest ...
    lookahead_time: float = 0.25  # ... and s of travel on top: every law's speed schedule
    damping: float = 1.0  # weight of the heading error
    rate_weight: float = 0.1  # s: weight of the steering rate against the angle
    yaw_damping: float = 0.05  # s: steering angle per error in yaw rate
    input_gain: float = 1.0  # ADRC's b0 over its nominal value
    heading_filter: float = 1.5  # rad/s; by default the Kalman gain for field conditions
    discrepancy_filter: float = 10.0  # rad/s, on the steering that the yaw rate implies
    friction: float = 0.8  # share of the stated friction that is fed forward ...
    friction_width: float = 0.01  # ... in full from this many rad/s of steering


SHARED = Gains._fields[:8]


def tuned_gains(vehicle: str, peer: str) -> Gains:
    """What ``python -m benchmarks.tuning`` found."""
    saved = json.loads(GAINS_FILE.read_text())[vehicle][peer]
    return Gains(**{name: value for name, value in saved.items() if name in Gains._fields})
