"""The status card: state and reason, speed, error, progress, and what was learnt."""

from textwrap import wrap

from visualization_msgs.msg import Marker

from ...config import Config
from ...path.path import Path
from ...records import Command, State
from ...safety.wording import describe
from ...vehicle.implement import tracked_name
from ..io.diagnostics import joining_text, learnt_text
from .shapes import SPACE, TEXT_HEIGHT, label, named, shape
from .trail import red_error
from .vehicle import Snapshot

COLOURS = {
    State.IDLE: (1.0, 0.93, 0.65, 0.9),
    State.TRACKING: (0.8, 0.95, 0.82, 0.9),
    State.FINISHED: (0.8, 0.89, 1.0, 0.9),
    State.FAULT: (1.0, 0.72, 0.7, 0.9),
}
_COLUMNS, _SPACES = 42, 80  # the longest line, in characters and in the width of a space
_REASON_LINES = 9
_GAP = 1.7  # wheelbases from the vehicle to the card's near edge
_LIFETIME = 3  # s; a stack that has gone must not be shown as tracking


def status_lines(
    gate: Command | None, snapshot: Snapshot | None, path: Path, note: str, config: Config
) -> list[str]:
    """``gate`` holds the state and its reason, once the gate has been heard."""
    state = "waiting for the gate" if gate is None else str(gate.state)
    reason = gate.reason if gate else ""
    lines = _wrapped(f"{state}: {reason}" if reason else state)
    if path.refusal and path.refusal not in reason:
        lines += _wrapped(f"path refused: {path.refusal}")
    if snapshot is not None:
        joining = joining_text(snapshot.progress, config)
        lines += _wrapped("" if joining in reason else joining)
        lines += _wrapped(describe(*snapshot.progress.warnings))
        figures = [f"{snapshot.measurement.speed:.2f} m/s".replace("-0.00", "0.00")]
        if not snapshot.progress.problem:
            figures += [_progress(snapshot.progress.tracked.station, path)] if path.legs else []
            point = tracked_name(config)
            lines += [f"{point} error {error_text(snapshot)} (red from {red_error(config):.2g})"]
        lines += ["   ".join(figures), *_wrapped(learnt_text(snapshot.terms, config))]
    return lines + _wrapped(note)


def error_text(snapshot: Snapshot) -> str:
    """The offset from the path."""
    return f"{snapshot.progress.tracked.offset:+.3f} m".replace("-0.000", "+0.000")


def status_markers(
    lines: list[str], state: State, centre: complex, side: float, wheelbase: float, frame: str
) -> list[Marker]:
    """The card, above (``side`` = 1) or below (-1) ``centre``. The path shows through."""
    line = TEXT_HEIGHT * wheelbase
    height = (len(lines) + 0.6) * line
    middle = centre + 1j * side * (_GAP * wheelbase + height / 2)
    size = (_SPACES * SPACE + 1) * line, height, 0.002 * wheelbase
    card = shape(Marker.CUBE, middle, 0.002 * wheelbase, size, COLOURS[state])
    # RViz centres text on its longest line. A blank one that is longer keeps it from shifting.
    text = "\n".join([*lines, " " * _SPACES])
    words = label(text, middle - 0.5j * line, wheelbase, z=1.0)
    card.lifetime.sec = words.lifetime.sec = _LIFETIME
    return named("status", frame, [card, words])


def _wrapped(text: str) -> list[str]:
    return wrap(text, _COLUMNS, max_lines=_REASON_LINES, placeholder=" ...")


def _progress(station: float, path: Path) -> str:
    length, laps = path.length, path.laps if path.closed else 1
    lap = min(max(int(station // length), 0), laps - 1)
    within = f"{min(max(station - lap * length, 0.0), length):.1f} of {length:.1f} m"
    return f"{within}, lap {lap + 1} of {laps}" if laps > 1 else within
