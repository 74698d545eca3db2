"""A GNSS receiver's fixes as poses in the plane of a datum."""

from math import atan2, inf, nan
from typing import Any

import numpy as np

from ..config import Config
from ..geodesy import chosen_datum, datum_at, to_local
from .pose import ReportedPose, sigma_of

FIX_FRAME = "map"  # unless `ros.path_frame` names another; a fix's own frame is its antenna's

_NO_FIX = -1  # a status; -2, the default since Jazzy, only says that the driver sets none
_UNKNOWN, _APPROXIMATED = 0, 1  # types of covariance
_SIGMA_BY_STATUS = {0: 3.0, 1: 1.0}  # m, typical of a plain fix and of one aided by satellites
_STEP_EAST = 1e-5  # degrees


class Fixes:
    """Without a datum in ``file.*``, the first fix becomes it."""

    def __init__(self, config: Config) -> None:
        self.datum = chosen_datum(config.file)
        self._options = config.file
        self._frame = config.ros.path_frame or FIX_FRAME
        self._best_status = _NO_FIX
        self._stated: tuple[float, ...] = ()  # the last variances
        self._is_estimate = False  # whether they are the receiver's, and have ever changed

    def pose_in(self, fix: Any, stamp: float) -> ReportedPose:
        """Of a NavSatFix. Without a fix, the position is NaN and its uncertainty infinite."""
        latitude, longitude = fix.latitude, fix.longitude
        if fix.status.status == _NO_FIX or not self._is_place(latitude, longitude):
            return ReportedPose(stamp, self._frame, nan, nan, sigma=inf)
        self.datum = self.datum or datum_at(latitude, longitude, self._options)
        degrees = np.array([[latitude, longitude], [latitude, longitude + _STEP_EAST]])
        (x, y), (next_x, next_y) = to_local(degrees, self.datum).tolist()
        east = atan2(next_y - y, next_x - x)
        return ReportedPose(stamp, self._frame, x, y, sigma=self._sigma(fix), east=east)

    def _is_place(self, latitude: float, longitude: float) -> bool:
        """Receivers report 0, 0 until they have a fix; simulators really do start there."""
        if latitude == longitude == 0.0:
            return self.datum is not None and max(map(abs, self.datum[:2])) < 1.0
        return abs(latitude) <= 90.0 and abs(longitude) <= 360.0

    def _sigma(self, fix: Any) -> float | None:
        """A receiver's own estimate is believed; a status that falls outweighs anything less.

        Many drivers state no covariance, derive it from HDOP, or never change it.
        """
        status, kind = fix.status.status, fix.position_covariance_type
        stated = (
            () if kind == _UNKNOWN else (fix.position_covariance[0], fix.position_covariance[4])
        )
        self._is_estimate |= kind > _APPROXIMATED and stated != (self._stated or stated)
        self._best_status, self._stated = max(self._best_status, status), stated
        doubted = status < self._best_status and not (self._is_estimate and sigma_of(*stated))
        return sigma_of(*stated, _SIGMA_BY_STATUS.get(status, 0.0) ** 2 if doubted else 0.0)
