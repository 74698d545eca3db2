"""The parts of the Chrono benchmark that need no Chrono."""

import numpy as np
import pytest

from benchmarks.chrono.__main__ import seeds_of
from benchmarks.chrono.cases import CASES, Course
from benchmarks.chrono.results import Drive, Outcome, load_peers, report


def test_every_case_has_a_stored_peer_that_finishes_with_every_seed():
    peers = load_peers()
    failures = {name: [peers[name].drives[x].failure for x in seeds_of(name)] for name in CASES}
    assert {name: own for name, own in failures.items() if any(own)} == {}


def test_a_course_corners_as_hard_as_its_case_says():
    course = Course.of(CASES["van13"])
    step = np.diff(course.points, axis=0) @ [1, 1j]
    assert np.abs(np.angle(step[1:] / step[:-1]) / np.abs(step[1:])).max() * 13**2 == pytest.approx(
        2.5
    )
    beside = course.points[400] @ [1, 1j] + 0.3j * step[399] / abs(step[399])
    assert course.locate(beside.real, beside.imag, 395) == (400, pytest.approx(0.3))


def test_a_peers_error_counts_as_at_least_30_mm_and_failures_are_named():
    ours = Drive(0.06, 0.1, 10.0), Drive(0.015, 0.1, 12.0, failure="left the path: by 2 m")
    text = report({"case": [Outcome(ours, Drive(0.01, 0.2, 10.0))]})
    assert "| `case` | 10 | 60 (2.00) | 15 (0.50) | 0.50 | 1.20 | left the path |" in text
