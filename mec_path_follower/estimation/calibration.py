"""What has been learnt of a vehicle, as one record that can be saved."""

from collections.abc import Mapping
from math import isfinite, sqrt
from typing import Any, NamedTuple

import numpy as np

from ..config import Config
from ..config.schema import KEYS, values_of
from ..errors import InputError
from ..numeric import Array
from .priors import Priors
from .state import NAMES, SIZE, Estimate
from .timing import DELAY_RANGE

FORMAT = 1
# The states that belong to the vehicle, rather than to the moment or the place.
_LASTING = (
    *("log_gain", "growth", "log_quickness", "log_effort_rate", "friction", "centre", "backlash"),
    *("offset", "ratio", "bend", "log_front", "log_rear", "softening", "crab", "speed_scale"),
    *("position_lag", "yaw_lag", "speed_lag", "yaw_rate_lag", "angle_lag", "delay"),
)
# The keys that those states are relative to.
_DESCRIPTION = (
    *("vehicle.", "steering.", "ros.steering_", "ros.effort_scale", "ros.yaw_", "ros.speed_scale"),
)
_NO_PART = "vehicle.tracked_point", "vehicle.wheelbase", "ros.steering_joint"
_STALE = 0.7  # share of its first sigma that a saved value keeps, as the vehicle may have changed


class Calibration(NamedTuple):
    """Values and their sigmas, by the names of `Estimate`."""

    values: Mapping[str, float]
    sigmas: Mapping[str, float]

    @classmethod
    def of(cls, estimate: Estimate, covariance: Array) -> "Calibration":
        """The lasting part of a filter's state."""
        variances = dict(zip(NAMES, covariance.diagonal().tolist(), strict=False))
        sigmas = {name: sqrt(abs(variances.get(name, 0.0))) for name in _LASTING}
        return cls({name: getattr(estimate, name) for name in _LASTING}, sigmas)

    def applied(self, estimate: Estimate, prior: Array) -> tuple[Estimate, Array]:
        """A filter's first state. It is a better description, and hardly trusted more than one."""
        shares = np.ones(SIZE)
        for index, name in enumerate(NAMES[:SIZE]):
            if name in self.sigmas and prior[index, index]:
                shares[index] = np.clip(self.sigmas[name] / sqrt(prior[index, index]), _STALE, 1.0)
        return estimate._replace(**self.values), prior * np.outer(shares, shares)

    def saved(self, config: Config) -> dict[str, Any]:
        """Plain JSON data."""
        learnt = {name: [value, self.sigmas[name]] for name, value in self.values.items()}
        return {"format": FORMAT, "description": _description(config), "learnt": learnt}

    @classmethod
    def loaded(cls, data: Any, config: Config) -> "Calibration":
        """The inverse of `saved`. Raises `InputError` unless it is sound, and this vehicle's."""
        try:
            if data["format"] != FORMAT:
                raise InputError(f"it has format {data['format']}, and this version reads {FORMAT}")
            ours, theirs = _description(config), data["description"]
            changed = [key for key in ours if theirs.get(key, KEYS[key].default) != ours[key]]
            pairs = {name: [float(each) for each in data["learnt"][name]] for name in _LASTING}
            values = {name: value for name, (value, _) in pairs.items()}
            sigmas = {name: sigma for name, (_, sigma) in pairs.items()}
        except InputError:
            raise
        except (AttributeError, LookupError, OverflowError, TypeError, ValueError):
            raise InputError("it is damaged") from None
        if changed:
            raise InputError(f"it belongs to a vehicle with another {changed[0]}")
        priors = Priors(config)
        bounds = dict(zip(NAMES, zip(priors.lowest, priors.highest, strict=True), strict=False))
        bounds |= {name: (-1.0, 1.0) for name in _LASTING if name.endswith("_lag")}
        bounds["delay"] = 0.0, config.steering.delay + DELAY_RANGE
        for name, value in values.items():
            low, high = bounds[name]
            if not (low <= value <= high and isfinite(sigmas[name]) and sigmas[name] >= 0.0):
                raise InputError(f"its {name} is out of range")
        return cls(values, sigmas)


def _description(config: Config) -> dict[str, Any]:
    values = values_of(config)
    return {
        key: values.get(key) for key in KEYS if key.startswith(_DESCRIPTION) and key not in _NO_PART
    }
