"""`mec paper`, and the sampled laws at 50 Hz, against values from a separate implementation."""

import contextlib
import io
import json
from functools import cache

import pytest

from mec_path_follower.cli import paper
from mec_path_follower.cli.main import main

# Largest error in metres by C, for paths 1 and 2, in continuous time. None: diverges.
REFERENCE = {
    "mec": {
        100: (0.448, 0.616),
        150: (0.225, 0.304),
        200: (0.001, 0.001),
        230: (0.135, 0.179),
        250: (0.225, 0.297),
        300: (0.449, 0.589),
        400: (0.894, 1.161),
    },
    "conventional": {
        100: (None, None),
        150: (None, None),
        200: (0.001, 0.001),
        230: (2.01, 2.61),
        250: (3.27, 4.23),
        300: (6.37, 7.90),
        400: (11.34, 13.68),
    },
}


def printed_by(*words):
    with contextlib.redirect_stdout(io.StringIO()) as output:
        assert main(words) == 0
    return output.getvalue()


@pytest.fixture(scope="module")
def cells():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(paper, "run_case", cache(paper.run_case))  # integrate once for all tests
        yield json.loads(printed_by("paper", "--json"))


def test_every_cell_matches_the_reference(cells):
    assert len({(cell["path"], cell["resistance"], cell["mode"]) for cell in cells}) == 28
    for cell in cells:
        expected = REFERENCE[cell["mode"]][cell["resistance"]][cell["path"] - 1]
        assert cell["max_error"] == (expected and pytest.approx(expected, abs=0.005)), cell


def test_the_mec_cells_are_within_4_cm_of_the_paper(cells):
    gaps = [abs(cell["max_error"] - cell["published"]) for cell in cells if cell["mode"] == "mec"]
    assert max(gaps) < 0.04


def test_the_report_marks_what_does_not_reproduce_and_draws_the_figures(
    cells, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    report = printed_by("paper")
    assert report.count("diverges*") == 3
    assert "unstable for C < 179.4" in report
    assert (tmp_path / "mec-paper.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("path", [1, 2])
@pytest.mark.parametrize(
    ("mode", "resistance"),
    [*(("mec", c) for c in REFERENCE["mec"]), ("conventional", 230)],
)
@pytest.mark.slow
def test_at_50_hz_the_error_is_that_of_continuous_time(path, mode, resistance):
    settings = (f"sim.resistance={resistance}", f"controller.mode={mode}")
    command = ("simulate", "--vehicle", "paper", "--path", f"paper{path}", "--json", "--set")
    result = json.loads(printed_by(*command, *settings))
    assert result["state"] == "finished"
    assert result["max_error"] == pytest.approx(REFERENCE[mode][resistance][path - 1], abs=0.02)
