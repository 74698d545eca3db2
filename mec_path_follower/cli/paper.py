"""`mec paper`: the paper's tables and figures, computed afresh."""

import json
from argparse import ArgumentParser, Namespace
from collections.abc import Mapping

from tqdm import tqdm

from ..analysis.figures import format_of, save_figure
from ..analysis.paper.plot import paper_figure
from ..analysis.paper.study import (
    CASES,
    PUBLISHED,
    SCORE_FROM,
    SPEED,
    Case,
    Trajectory,
    printed_law,
    run_case,
)
from ..analysis.stability.margins import continuous_range
from ..control.paper.continuous import PAPER_MODES
from .options import add_json_option

DEFAULT_PLOT = "mec-paper.png"


def add_arguments(parser: ArgumentParser) -> None:
    """Declare the command's options."""
    parser.add_argument(
        "--plot",
        metavar="FILE",
        help=f"where to draw the figures; default {DEFAULT_PLOT}, and nowhere with --json",
    )
    add_json_option(parser)


def run(arguments: Namespace) -> int:
    """Integrate every case, and report it beside the published value."""
    file = arguments.plot or DEFAULT_PLOT
    format_of(file)  # before the wait, not after it
    traces = {case: run_case(case) for case in tqdm(CASES, unit="run", leave=False)}
    if arguments.json:
        cells = [
            {**case._asdict(), "max_error": trace.max_error, "published": case.published}
            for case, trace in traces.items()
        ]
        print(json.dumps(cells, indent=2))
    else:
        print(_report(traces))
    if arguments.plot or not arguments.json:
        save_figure(paper_figure(traces), file)
        if not arguments.json:
            print(f"\nFigures: {file}")
    return 0


def _report(traces: Mapping[Case, Trajectory]) -> str:
    law = printed_law()
    lines = [f"Largest error in metres for s >= {SCORE_FROM:g} m, with C_M = {law.resistance:g}"]
    for path, resistances in PUBLISHED.items():
        lines += ["", f"Path {path}{'conventional':>22}{'MEC':>22}"]
        lines.append(f"{'C':>6}" + f"{'computed':>12}{'paper':>10}" * len(PAPER_MODES))
        for resistance in resistances:
            cases = [Case(path, resistance, mode) for mode in PAPER_MODES]
            cells = (_cell(traces[case].max_error, case.published) for case in cases)
            lines.append(f"{resistance:6g}" + "".join(cells))
    low = continuous_range(law, "conventional", SPEED).low or 0.0
    return "\n".join(
        [
            *lines,
            "",
            "* Not reproduced. The paper does not fully specify its conventional method. Read as",
            f"  u = u_0 + C_M v delta on the plant's state, it is unstable for "
            f"C < {low * law.resistance:.1f}.",
            "The paper's MEC values carry an offset of 0.02 to 0.03 m, even at C = C_M, where",
            "exact integration leaves none. Its cause is unknown.",
        ]
    )


def _cell(computed: float | None, published: float | None) -> str:
    ours = "diverges " if computed is None else f"{computed:.3f} "
    if computed is None and published is not None:
        ours = "diverges*"
    theirs = "diverged" if published is None else f"{published:.{2 if published < 10 else 1}f}"
    return f"{ours:>13}{theirs:>9}"
