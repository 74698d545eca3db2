"""Goes on with a job after a driver has had the vehicle, or after a restart."""

from copy import copy
from math import isfinite
from typing import Any, NamedTuple

import numpy as np

from ..config import Config
from ..errors import InputError
from ..events import Code, Event
from .job import Bookmark, Job
from .joining import choose_place, stated_place
from .localisation import Pose
from .route import Route

_SAME_PATH = 0.02  # m; a fit may differ in its last digits


class SavedJob(NamedTuple):
    """An unfinished job."""

    landmarks: tuple[float, ...]  # of its route
    start: float | None  # `path.start` at the time, which has been used
    bookmark: Bookmark

    @classmethod
    def read(cls, data: Any) -> "SavedJob | None":
        """The reverse of `data`."""
        if data is None:
            return None
        try:
            job = cls(tuple(data["path"]), data["start"], Bookmark(**data["bookmark"]))
            mark = job.bookmark
            optional = [value for value in (mark.served, mark.waited) if value is not None]
            numbers = *job.landmarks, *mark[:4], mark.speed, *optional
            if all(map(isfinite, numbers)) and isinstance(mark.leg, int) and mark.leg >= 0:
                return job
        except (TypeError, KeyError, IndexError, OverflowError):
            pass
        raise InputError("its progress is damaged")

    def data(self) -> dict[str, Any]:
        """As plain JSON data."""
        mark = self.bookmark._asdict()
        return {"path": list(self.landmarks), "start": self.start, "bookmark": mark}

    def on(self, route: Route, config: Config) -> Job | None:
        """The job, if ``route`` is its own and something is left of it."""
        ours, theirs = self.landmarks, route.landmarks
        same = len(ours) == len(theirs) and np.allclose(ours, theirs, rtol=0.0, atol=_SAME_PATH)
        if not same or self.bookmark.leg >= len(route.path.legs):
            return None
        job = Job(route, config, self.bookmark)
        most = (route.path.laps + 1) * route.starts[-1] + config.safety.max_start_offset
        return job if 0.0 < job.remaining <= most else None


class JobHistory:
    """What the follower itself has driven. Nothing else counts as done."""

    def __init__(self, config: Config, saved: SavedJob | None) -> None:
        self._config, self._saved, self._start = config, saved, config.path.start
        self.driven: Job | None = None  # as the follower last had it
        self.warnings: tuple[Event, ...] = ()  # about the last `join`, until it is driven

    def drove(self, job: Job) -> None:
        """The follower has the vehicle on ``job``."""
        self.driven, self._saved, self._start, self.warnings = job, None, None, ()

    def save(self) -> dict[str, Any] | None:
        """None unless a job is unfinished. A saved one stays until any is driven."""
        job, saved = self.driven, self._saved
        if job is not None and not job.arrived:
            saved = SavedJob(job.route.landmarks, self._config.path.start, job.bookmark)
        return saved.data() if saved else None

    def join(self, route: Route, pose: Pose, before: Job | None) -> Job:
        """The job that `enable` would drive now. ``before`` is what has been driven of it."""
        config, start, self.warnings = self._config, self._start, ()
        if before is not None and before.arrived:
            return copy(before)
        if self._saved and (saved := self._saved.on(route, config)):
            distance = saved.distance_to(pose)
            near = distance <= config.safety.max_start_offset + saved.rolling
            code = Code.JOB_RESUMED if near else Code.JOB_NOT_RESUMED
            self.warnings = (Event(code, (route.stated(saved.along), distance)),)
            if near:
                before, start = saved, None if start == self._saved.start else start
        if start is not None:
            place, objection = stated_place(route, pose, config, start)
        else:
            hint = (before.along, before.distance_to(pose)) if before else ()
            place, objection = choose_place(route, pose, config, *hint)
        job = before.rejoined(place) if before else Job.begin(route, config, place)
        job.objection = objection
        if before and job.along - before.along > before.rolling + config.vehicle.wheelbase:
            stops = sum(before.along < stop.station < job.along for stop in route.path.stops)
            left_out = Event(Code.PATH_LEFT_OUT, (job.along - before.along, stops))
            self.warnings += () if route.path.closed else (left_out,)
        return job
