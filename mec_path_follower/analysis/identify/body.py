"""Fits the offset and the wheelbase that turn the measured angle into the measured yaw rate."""

from dataclasses import replace

import numpy as np

from ...config import Config
from ...numeric import Array
from ...vehicle.single_track import SingleTrack
from ..regression import Fitted, Unknown, Values, fit, misfit
from .actuator import FLAW_TOLERANCE, unknown
from .replay import Replay, blurred
from .samples import DriveSamples

_UNDERSTEER = 0.05  # wheelbases by which it has to change in the drive, to be told from them
_OF_THE_DRIVE = ("latency", "filter")  # of the sensors


class BodyFit:
    """Where the understeer changes with the speed, it is told from the wheelbase as ``tyres``."""

    def __init__(self, drive: DriveSamples, config: Config) -> None:
        self._drive, self._rows = drive, drive.settled(drive.moving)
        self._replay, self._observed = Replay(drive.time, drive.speed), drive.yaw_rate[self._rows]
        vehicle = config.vehicle
        unknowns = {"offset": unknown("offset", config.steering.offset)}
        unknowns["wheelbase"] = Unknown(*(vehicle.wheelbase * k for k in (1, 0.1, 10, 0.1)))
        if late := drive.gyro_lag.value:  # a low-pass shrinks the turns, as a longer body would
            unknowns["filter"] = Unknown(late / 2, 0.0, late, 0.1)
        speeds = np.percentile(np.abs(drive.speed[self._rows]), [10, 90]).tolist()
        slow, fast = map(SingleTrack.of(vehicle).steering_per_curvature, speeds)

        def fitted(unknowns: dict[str, Unknown]) -> dict[str, Fitted]:
            def model(values: Values) -> Array:
                return self._model(_reshaped(config, values), values)

            return fit(model, drive.time[self._rows], self._observed, unknowns)

        if abs(fast - slow) > _UNDERSTEER * vehicle.wheelbase:
            unknowns["latency"] = Unknown(0.0, -0.2, 0.2, 0.1)  # the old tyres aligned the signals
            self.fitted = fitted(unknowns | {"tyres": Unknown(1.0, 0.2, 5.0, 0.1)})
            if self.fitted["tyres"].uncertainty < FLAW_TOLERANCE * self.fitted["tyres"].value:
                return
        self.fitted = fitted(unknowns)

    def misfit_of(self, config: Config) -> float:
        """Of a configuration just as it stands."""
        values = {name: each.value for name, each in self.fitted.items() if name in _OF_THE_DRIVE}
        return misfit(self._model(config, values), self._observed)

    def _model(self, config: Config, values: Values) -> Array:
        time, angle = self._drive.time, self._drive.angle
        rates = self._replay.yaw_rates(config, (angle + np.append(angle[0], angle[:-1])) / 2)
        rates = blurred(rates, time, values.get("filter", 0.0))
        return np.asarray(np.interp(time[self._rows] - values.get("latency", 0.0), time, rates))


def body_keys(config: Config, values: Values) -> dict[str, float]:
    """The vehicle stretched about its centre of gravity, on its tyres made stiffer."""
    vehicle, tyres = config.vehicle, values.get("tyres", 1.0)
    scale = values["wheelbase"] / vehicle.wheelbase
    return {
        "cg_to_front": scale * vehicle.cg_to_front,
        "cg_to_rear": scale * vehicle.cg_to_rear,
        "cornering_front": tyres * vehicle.cornering_front,
        "cornering_rear": tyres * vehicle.cornering_rear,
        "mass": vehicle.mass,  # which would otherwise follow a stated wheelbase
    }


def _reshaped(config: Config, values: Values) -> Config:
    vehicle = replace(config.vehicle, **body_keys(config, values))  # type: ignore[arg-type]
    steering = replace(config.steering, offset=values["offset"])
    return replace(config, vehicle=vehicle, steering=steering)
