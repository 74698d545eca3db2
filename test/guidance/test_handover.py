"""A replanned path may wait for a good moment, but never one that changes something in reach."""

import numpy as np
import pytest
from shapes import CAR, fitted

from mec_path_follower.guidance.approach import Approach
from mec_path_follower.guidance.handover import Handover
from mec_path_follower.guidance.job import Bookmark, Job
from mec_path_follower.guidance.localisation import Pose
from mec_path_follower.guidance.route import Route

AHEAD = np.arange(10.0, 60.0, 0.5)  # from the vehicle on


def route(points, **columns):
    return Route.prepare(fitted(points, **columns), CAR)


def under_way():
    """At 3 m/s, 10 m along a straight of 50 m."""
    job = Job(route(np.arange(0.0, 50.1, 0.5)), CAR, Bookmark(0, 10.0, 10.0, 10.0))
    handover = Handover(CAR, Approach(CAR))
    assert handover.due(job, 3.0, 0.0) is None
    return job, handover


@pytest.mark.parametrize(
    ("points", "columns"),
    [
        (AHEAD + 0.5j * np.exp(-(((AHEAD - 17) / 3) ** 2)), {}),
        (AHEAD[:14], {}),
        (AHEAD, {"waits": np.where(AHEAD == 18, 0.0, np.nan)}),
        (AHEAD, {"speeds": np.where(AHEAD > 15, 1.0, 200.0)}),
        (AHEAD, {"directions": -np.ones(len(AHEAD))}),
    ],
    ids=["swerves", "ends", "stops", "slows", "reverses"],
)
def test_a_change_in_reach_is_not_held_back(points, columns):
    job, handover = under_way()
    assert not handover.holds(job, route(points, **columns))


def test_a_variant_is_due_after_a_wheelbase_and_the_newest_at_a_standstill():
    job, handover = under_way()
    variants = [route(AHEAD + 1j * aside) for aside in (0.03, 0.06, 0.09)]
    assert handover.holds(job, variants[0])
    assert handover.due(job, 3.0, 0.8) is None
    assert all(handover.holds(job, variant) for variant in variants[1:])
    assert handover.due(job, 3.0, 0.1) is variants[0]
    assert handover.due(job, 0.0, 0.1) is variants[2]


def test_a_sequel_counts_at_once_and_is_due_before_braking():
    job, handover = under_way()
    sequel = route(AHEAD)
    assert handover.repeats(job, sequel)
    assert job.remaining + handover.added == pytest.approx(49.5, abs=0.01)
    assert handover.due(job, 3.0, 0.1) is None
    job.follow(Pose(40 + 0j, 0.0), 3.0, 10.0, 0.0)
    assert handover.due(job, 3.0, 0.1) is sequel
