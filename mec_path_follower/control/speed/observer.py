"""Learns what the pedals do, and what else pushes the vehicle."""

from collections import deque
from math import exp, expm1, inf

import numpy as np

from ...numeric import Array
from ...vehicle.drive import PedalMap, Pedals

_SPEED_NOISE = 0.03  # m/s
# By state: speed, disturbance, the logarithms of both gains, both dead travels, and the
# seconds by which the speed answers later than expected.
_DRIFT = np.array([0.01, 0.3, 0.12, 0.08, 0.002, 0.002, 0.002])  # one sigma after a second
_UNKNOWN_MAP = np.array([0.6, 0.4, 0.07, 0.07])
_UNKNOWN_DELAY = 0.07  # one sigma
_LOWEST, _HIGHEST = (-inf, -6.0, -0.7, 0.5, 0.0, 0.0, -0.1), (inf, 6.0, 3.0, 3.2, 0.4, 0.4, 0.4)
_UNKNOWN_DISTURBANCE = 1.0  # m/s^2, one sigma
# Near rest, springs and sticking brakes would spoil the map.
_SETTLING, _SLOWEST = 0.5, 0.25  # s since moving off, and m/s
_NEAR_REST, _CREEPING = 2.5, 0.8  # times as fast the disturbance drifts there, and below this m/s


class DriveObserver:
    """An extended Kalman filter on dv/dt = force(pedals, after a delay and a lag) + disturbance.

    The disturbance stands for slope, creep, drag, engine braking and every error of the map.
    Speeds and forces are positive in the direction of the gear.
    """

    def __init__(self, nominal: PedalMap, is_known: bool, delay: float, lag: float) -> None:
        """A map that ``is_known`` is not learnt."""
        self.map, self._delay, self._lag = nominal, delay, lag
        self._state = np.array([0.0, 0.0, *np.log(nominal[:2]), *nominal[2:], 0.0])
        self._most = np.array([inf, inf, *(_UNKNOWN_MAP * (not is_known)), _UNKNOWN_DELAY]) ** 2
        self._covariance = np.diag(np.minimum(self._most, 1.0))
        self._commands = deque([(-inf, Pedals())])  # with the times at which they arrive
        self._time, self._under_way, self._learns = -inf, 0.0, False
        self._lagged = np.zeros(4)  # both strokes, and whether each is above zero

    @property
    def disturbance(self) -> float:
        """In m/s^2."""
        return float(self._state[1])

    @property
    def strokes(self) -> Pedals:
        """Those that act now."""
        return Pedals(*self._lagged[:2].tolist())

    def applied(self, pedals: Pedals, time: float) -> None:
        """Take in what was sent at ``time``."""
        while len(self._commands) > 1 and (
            self._commands[1][0] < time - 2.0 or self._commands[-1][0] > time + self._delay
        ):
            self._commands.popleft()  # nobody has asked for long, or the clock was set back
        self._commands.append((time + self._delay, pedals))

    def advance(self, time: float) -> None:
        """Predict up to ``time``."""
        dt, self._time = min(max(time - self._time, 0.0), 1.0), time
        while len(self._commands) > 1 and self._commands[1][0] <= time - dt / 2:
            self._commands.popleft()
        strokes = self.map.strokes(self._commands[0][1])
        self._lagged += (self._lagged - [*strokes, *np.sign(strokes)]) * expm1(-dt / self._lag)
        acceleration, jacobian = self._acceleration()
        transition = np.eye(7)
        transition[0] += jacobian * dt
        self._state[0] += acceleration * dt
        self._under_way += dt
        drift = _DRIFT**2 * dt * (self._covariance.diagonal() < self._most)
        drift[1] *= 1.0 if self._learns and self._state[0] > _CREEPING else _NEAR_REST**2
        self._covariance = transition @ self._covariance @ transition.T + np.diag(drift)

    def correct(self, speed: float) -> None:
        """Take in the measured speed of a vehicle that is under way."""
        self._learns = self._under_way > _SETTLING and speed > _SLOWEST
        (acceleration, jacobian), lateness = self._acceleration(), self._state[6]
        jacobian *= -lateness
        jacobian[0], jacobian[6] = 1.0, -acceleration * self._learns
        self._update(speed - self._state[0] + lateness * acceleration, jacobian, _SPEED_NOISE)

    def restart(self, speed: float, disturbance: float) -> None:
        """Keep only the map. Standing taught nothing, as the brake holds against any force."""
        self._state[:2], self._under_way = (speed, disturbance), 0.0
        self._covariance[:2] = self._covariance[:, :2] = 0.0
        self._covariance[0, 0], self._covariance[1, 1] = _SPEED_NOISE**2, _UNKNOWN_DISTURBANCE**2

    def speed_ahead(self, now: float) -> float:
        """The speed once all that was sent before ``now`` has taken effect."""
        speed = float(self._state[0]) + self._acceleration()[0] * self._lag
        end = now + self._delay
        for arrival, pedals in reversed(self._commands):
            start = min(max(arrival, self._time), end)
            speed += (self.map.force(self.map.strokes(pedals)) + self.disturbance) * (end - start)
            end = start
        return speed

    def _acceleration(self) -> tuple[float, Array]:
        """The present one, and its Jacobian."""
        throttle, brake, throttle_on, brake_on = self._lagged.tolist()
        k_t, k_b = self.map[:2]
        jacobian = [0.0, 1.0, k_t * throttle, -k_b * brake, -k_t * throttle_on, k_b * brake_on, 0.0]
        if not self._learns:
            jacobian[2:] = [0.0] * 5
        return self.map.force(self.strokes) + self.disturbance, np.array(jacobian)

    def _update(self, innovation: float, jacobian: Array, noise: float) -> None:
        spread = self._covariance @ jacobian
        gain = spread / (jacobian @ spread + noise**2)
        self._state = np.clip(self._state + gain * innovation, _LOWEST, _HIGHEST)
        self._covariance -= np.outer(gain, spread)
        _, _, log_throttle, log_brake, *travels, _ = self._state.tolist()
        self.map = PedalMap(exp(log_throttle), exp(log_brake), *travels)
