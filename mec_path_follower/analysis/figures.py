"""The look that all figures share, and how they reach a file."""

import os
from io import BytesIO
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..errors import InputError
from ..output import write_atomically

BLUE, ORANGE, GREEN, RED, GREY = "#1f6fb2", "#e08214", "#2a9d6f", "#c8372d", "#808080"
_FORMATS = ("png", "svg", "pdf")


def new_figure(width: float, height: float) -> Figure:
    """An empty figure, in inches, that needs no display."""
    return Figure(figsize=(width, height), dpi=110, constrained_layout=True)


def literal(text: str) -> str:
    """Text that Matplotlib draws as it is. A file's name may hold ``$`` or be invalid Unicode."""
    printable = "".join(each if each.isprintable() else "?" for each in text)
    return printable.replace("$", r"\$")


def label(axes: Axes, x: str, y: str, title: str = "") -> None:
    """Name the axes and give them the common look."""
    axes.set_xlabel(x)
    axes.set_ylabel(y)
    axes.set_title(literal(title), loc="left", fontsize="medium")
    axes.grid(alpha=0.25)
    for side in ("top", "right"):
        axes.spines[side].set_visible(False)


def format_of(file: str | os.PathLike[str]) -> str:
    """The format that a plot's name asks for."""
    kind = Path(file).suffix.lower().lstrip(".")
    if kind not in _FORMATS:
        raise InputError(f"{file}: a plot's name must end in .{', .'.join(_FORMATS)}")
    return kind


def save_figure(figure: Figure, file: str | os.PathLike[str]) -> None:
    """Write the figure in the format that the file's name asks for."""
    picture = BytesIO()
    figure.savefig(picture, format=format_of(file))
    write_atomically(file, picture.getvalue())
