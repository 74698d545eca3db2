"""The ground under the simulated vehicle: slopes and bumps."""

from math import cos, hypot, sin, sqrt, tau
from random import Random

from ..config import Config
from ..numeric import GRAVITY

_WAVES = 8
_SHORTEST_WAVE, _LONGEST_WAVE = 0.7, 4.0  # wheelbases
_BODY_BANDWIDTH = 2.5 * tau  # rad/s; tyres and springs absorb quicker bumps


class Terrain:
    """A hillside that is fixed in the world, a camber that follows the vehicle, and bumps."""

    def __init__(self, config: Config) -> None:
        self._sim, self._wheelbase = config.sim, config.vehicle.wheelbase
        random, span = Random(f"bumps {config.sim.seed}"), _LONGEST_WAVE / _SHORTEST_WAVE
        lengths = [_SHORTEST_WAVE * span ** ((i + random.random()) / _WAVES) for i in range(_WAVES)]
        self._waves = [(tau / (n * self._wheelbase), random.uniform(0.0, tau)) for n in lengths]

    def gravity(self, yaw: float, distance: float) -> tuple[float, float]:
        """Gravity's pull forwards and to the left, in m/s^2, after ``distance`` of driving."""
        sim = self._sim
        camber, hill = _pull(sim.side_slope), _pull(sim.hill_slope)
        if sim.slope_wavelength:
            camber *= sin(tau * distance / sim.slope_wavelength)
        uphill = sim.hill_direction - yaw
        return -hill * cos(uphill), camber - hill * sin(uphill)

    def shake(self, position: float, speed: float) -> tuple[float, float]:
        """The rear axle's shift to the left and the body's turn, each per metre driven.

        Bumps throw an axle sideways by a sum of sine waves in its ``position`` along the track,
        so the rear axle meets what the front one met a wheelbase earlier.
        """
        if not self._sim.bumps:
            return 0.0, 0.0
        amplitude, front, rear = self._sim.bumps * sqrt(2 / _WAVES), 0.0, 0.0
        for wavenumber, phase in self._waves:
            slope = amplitude * wavenumber / hypot(1.0, (wavenumber * speed / _BODY_BANDWIDTH) ** 2)
            front += slope * cos(wavenumber * (position + self._wheelbase) + phase)
            rear += slope * cos(wavenumber * position + phase)
        return rear, (front - rear) / self._wheelbase


def _pull(gradient: float) -> float:
    return GRAVITY * gradient / hypot(1.0, gradient)
