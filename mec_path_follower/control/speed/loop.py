"""Makes any drive answer a speed command as `speed.lag` says that it does."""

from math import copysign, expm1

from ...config import Config
from ...numeric import clamp, limit
from ...vehicle.drive import PedalMap
from .observer import DriveObserver

_QUICKEST_LAG = 0.2  # s; a stiffer loop would swing with a drive's delay
_MODEL = 0.25  # times `speed.lag`; the drive and the limit on jerk take up the rest
_FEEDBACK = 1.3  # times `speed.lag` in which a speed error is removed
_CATCHING_UP = 1.3  # times the planned acceleration
_RISE_TIME = 0.25  # s from none to the planned acceleration: this limits the jerk
_SLOWEST, _DAWDLING = 0.1, 0.4  # m/s below which a stop is left to the brake; and an overdue one
_FINAL_BRAKING = 0.5  # of the planned deceleration
_FULL_SCALE = 10.0  # m/s^2 that count as a full pedal


class SpeedLoop:
    """force = dv_M/dt + (v_M - v) / T - disturbance, where the model v_M lags the command.

    Speeds and forces are positive in the direction of the gear.
    """

    def __init__(self, config: Config, nominal: PedalMap, is_known: bool) -> None:
        self._limits = limits = config.speed
        self._lag = max(limits.lag, _QUICKEST_LAG)
        self._jerk = max(limits.max_acceleration, limits.max_deceleration) / _RISE_TIME
        self.observer = DriveObserver(nominal, is_known, config.steering.delay, self._lag / 2)
        self._model: float | None = None
        self._acceleration = self._stopping = 0.0  # the second: s since the target became zero
        self.is_running = False

    def start(self, speed: float, disturbance: float, acceleration: float = 0.0) -> None:
        """Take over a vehicle that moves so."""
        self.observer.restart(speed, disturbance)
        self._model, self._acceleration, self.is_running = None, acceleration, True

    def force(self, target: float, speed: float, now: float, dt: float) -> float:
        """The force to ask for. The loop stops running once it has all but stopped the vehicle."""
        self.observer.correct(speed)
        ahead, limits = self.observer.speed_ahead(now), self._limits
        self._stopping = 0.0 if target else self._stopping + dt
        self.is_running = target > 0.0 or ahead > (
            _DAWDLING if self._stopping > self._lag else _SLOWEST
        )
        lowest, highest = -limits.stop_deceleration, _CATCHING_UP * limits.max_acceleration
        model = ahead if self._model is None else self._model
        slope = clamp((model - target) * expm1(-dt / (_MODEL * self._lag)) / dt, lowest, highest)
        self._model = model + slope * dt
        if not target:  # a stop is made in finite time
            highest = -_FINAL_BRAKING * limits.max_deceleration
        wanted = clamp(slope + (model - ahead) / (_FEEDBACK * self._lag), lowest, highest)
        self._acceleration += limit(wanted - self._acceleration, self._jerk * dt)
        return self._acceleration - self.observer.disturbance


class AccelerationLoop:
    """For a drive that takes an acceleration, and may leave slopes and drag uncompensated."""

    def __init__(self, config: Config) -> None:
        self._loop = SpeedLoop(config, PedalMap(_FULL_SCALE, _FULL_SCALE), is_known=True)
        self._limits, self._time, self._gear = config.speed, 0.0, 1.0

    def step(self, target: float, speed: float, dt: float) -> float:
        """In m/s^2, positive to go faster in the gear that is in. Speeds are signed.

        A ``target`` of zero stops the vehicle and holds it, and nothing winds up meanwhile.
        """
        loop, observer, dt = self._loop, self._loop.observer, max(dt, 1e-6)
        self._time += dt
        observer.advance(self._time)
        gear = copysign(1.0, target) if target else self._gear
        if target and (gear != self._gear or not loop.is_running):
            loop.start(gear * speed, observer.disturbance * gear * self._gear)  # same slope
        self._gear = gear
        force = loop.force(abs(target), gear * speed, self._time, dt) if loop.is_running else 0.0
        hardest = self._limits.stop_deceleration
        force = clamp(force, -hardest, max(hardest, self._limits.max_acceleration))
        observer.applied(
            observer.map.pedals_for(force), self._time
        )  # a holding brake moves nothing
        return force if loop.is_running else -hardest
