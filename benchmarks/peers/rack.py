"""What a peer's servo adds on a steering that is driven by torque, from opendbc's two figures."""

from math import tan

from mec_path_follower.config import Config
from mec_path_follower.numeric import limit

from .gains import Gains
from .model import Model


class Rack:
    """Feeds forward the tyres' aligning torque and the friction, when driving forwards."""

    def __init__(self, config: Config, gains: Gains) -> None:
        steering, self._model = config.steering, Model.of(config, 1)
        self._aligning = steering.max_effort / steering.torque_factor
        self._friction = gains.friction * steering.torque_friction * steering.max_effort
        self._width = gains.friction_width
        self._slip = self._turn = 0.0

    def stiffness(self, speed: float) -> float:
        """The effort that holds one more radian in a steady turn."""
        return self._aligning * speed**2 / self._model.cornering(speed).steering

    def holding(self, angle: float, speed: float, dt: float) -> float:
        """The effort that balances the nominal front tyres while the wheels are at ``angle``."""
        model, steering = self._model, tan(angle)
        self._slip, self._turn = model.advance(self._slip, self._turn, steering, speed, dt)
        force = model.front_stiffness * (steering - self._slip - model.front * self._turn)
        carried = model.mass * model.rear / (model.rear - model.front)
        return self._aligning * force / carried

    def friction(self, rate: float) -> float:
        """The effort against friction, for wheels that should turn at ``rate``."""
        return self._friction * limit(rate / self._width, 1.0)
