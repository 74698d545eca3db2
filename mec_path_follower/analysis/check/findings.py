"""One line of the check."""

from dataclasses import dataclass, field

from ...config import Config
from ...config.keys import Value
from ..lags import LATE
from ..regression import Fitted

_CERTAIN_LAG = 0.1  # s of uncertainty beyond which a lag is not worth stating


@dataclass(frozen=True, slots=True)
class Finding:
    """A pass or a problem. ``keys`` mend the problem, or refine what has passed."""

    subject: str
    ok: bool
    text: str
    keys: dict[str, Value] = field(default_factory=dict)


def without(signal: str, config: Config) -> dict[str, Value]:
    """The key by which the follower does without a signal."""
    return {"ros.ignore": ",".join([*config.ros.ignored, signal])}


def rounded(value: float) -> float:
    """To the digits that a minute's drive can give."""
    return float(f"{value:.4g}")


def judge_lag(subject: str, signal: str, lag: Fitted, config: Config, has_heading: bool) -> Finding:
    """Of a signal against the pose. Without a heading, turns are seen in the course."""
    subject = f"{subject} lag"
    if lag.uncertainty > _CERTAIN_LAG:
        return Finding(subject, True, "not measured: it changed too little in this drive")
    side = "behind" if round(lag.value, 2) >= 0.0 else "ahead of"
    text = f"{abs(lag.value):.2f} +- {max(lag.uncertainty, 0.01):.2f} s {side} the pose"
    if abs(lag.value) - lag.uncertainty < LATE:
        return Finding(subject, True, text)
    if not has_heading:
        change = "small" if lag.value > 0.0 else "large"
        return Finding(subject, False, f"{text}; or else vehicle.odom_offset is too {change}")
    if lag.value < 0.0:
        advice = "the pose is older than its stamp; have its source stamp it when it is measured"
        return Finding(subject, False, f"{text}: {advice}")
    advice = "weaken its driver's filter, or do without it"
    return Finding(subject, False, f"{text}, which is late; {advice}", without(signal, config))
