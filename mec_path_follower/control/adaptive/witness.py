"""Where the wheels stand, for the gate to check, on a vehicle that has no steering sensor."""

from math import atan

from ...config import Config
from ...records import Sample
from ...vehicle.single_track import SingleTrack
from .belief import Belief

_SMOOTHING = 0.05  # s
_PLAIN = 0.2  # wheelbases per second from which the turning shows the angle
_DOUBT = 0.06  # rad by which it may differ from the belief, through noise and lag
_DERIVED = 0.03  # rad/s by which a yaw rate may be off that only a wandering heading gives


class Witness:
    """The belief expects the wheels to obey; the vehicle's turning shows whether they do."""

    def __init__(self, config: Config) -> None:
        self._model, self._steering = SingleTrack.of(config.vehicle), config.steering
        self._shown = 0.0

    def angle(self, belief: Belief, sample: Sample, dt: float) -> float:
        """The believed angle, unless the turning contradicts it."""
        model, speed, believed = self._model, sample.speed, belief.angle
        if sample.steering_angle is not None or abs(speed) < _PLAIN * model.wheelbase:
            self._shown = believed
            return believed
        per_rate = model.steering_per_curvature(speed) / speed
        # A rack settles where its forces balance, so nothing ties its angle to the stated zero.
        offset = belief.offset if self._steering.rack_factor else self._steering.offset
        shown = atan(sample.yaw_rate * per_rate) - offset
        self._shown += (shown - self._shown) * dt / (dt + _SMOOTHING)
        doubt = _DOUBT + (0.0 if sample.has_yaw_rate else _DERIVED * abs(per_rate))
        return self._shown if abs(self._shown - believed) > doubt else believed
