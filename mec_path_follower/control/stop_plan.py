"""The steering that the gate needs to stop on the path, should the controller fall silent."""

from itertools import pairwise
from math import exp

from ..config import Config
from ..estimation.model import VehicleModel
from ..numeric import clamp
from ..records import Preview
from ..vehicle.actuators import REST_SPEED
from .law import Outlook

_FADE = 0.5  # s in which a plan lets go of the compensation
_BRAKING = 0.75  # share of the stated deceleration that a stop is counted on to reach


def steering_ahead(
    config: Config, model: VehicleModel, outlook: Outlook, target: float, slack: float
) -> Preview:
    """Steady steering along the path ahead, blended in from the present ``target``."""
    s, (spacing, curvatures) = outlook.estimate, outlook.tracking.far_curvature
    body, actuator, sign, errors = model.body, model.actuator, outlook.direction, s.actuator
    start = outlook.frenet.station + outlook.lead + max(sign * body.lead, 0.0)
    skipped, part = divmod(clamp(start / spacing, 0.0, len(curvatures) - 2), 1.0)
    scale = sign * outlook.tyres.steering_per_curvature(sign * outlook.speed) / s.ratio
    early, late, gain = scale * (1.0 - part), scale * part, 1.0 / actuator.gain(errors)
    bias = actuator.target_for(slack - s.offset, errors)
    end = int(skipped + _stopping_distance(config, outlook.speed) / spacing) + 3
    angles = [
        gain * body.angle_for(early * here + late * beyond) + bias
        for here, beyond in pairwise(curvatures[int(skipped) : end])
    ]
    rest, fade = target - angles[0], exp(-spacing / (_FADE * (outlook.speed + REST_SPEED)))
    for index in range(len(angles)):
        angles[index] += rest
        rest *= fade
    return Preview(spacing, angles)


def _stopping_distance(config: Config, speed: float) -> float:
    """Of a stop that begins only when the controller's silence is noticed."""
    limits, timeout = config.speed, config.safety.timeout
    braking = speed / limits.stop_deceleration / (2 * _BRAKING)
    return speed * (timeout + 2 * limits.lag + braking + _FADE)
