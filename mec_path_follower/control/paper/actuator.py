"""The nominal actuators: what to send them, and where the commands sent have taken them."""

from collections import deque
from typing import NamedTuple

from ...config import Config
from ...records import Command, State
from ...vehicle.actuators import (
    NO_LIMIT,
    SHORTEST_LAG,
    SpeedResponse,
    across_dead_band,
    past_dead_band,
    relax,
)
from ...vehicle.steering import actuator_of

_MEMORY = 256  # commands kept beyond those under way, for measurements that arrive late


class _Hold(NamedTuple):
    """One command, from when it takes effect: d(delta)/dt = drive - decay * delta."""

    time: float
    angle: float  # at `time`
    drive: float  # rad/s
    decay: float  # 1/s
    speed: float  # at `time`
    target_speed: float


class NominalActuator:
    """d(delta)/dt = u - C_M v delta, or an angle servo, behind the delay. Angles are as sensed.

    The resistance grows with the speed that a command will meet, so that is predicted too.
    """

    def __init__(self, config: Config) -> None:
        steering = config.steering
        self._steering, self._response = steering, SpeedResponse.of(config.speed)
        self._max_acceleration = config.speed.max_acceleration
        self._servo = not actuator_of(config).takes_effort
        self._lag = max(steering.lag, SHORTEST_LAG)
        under_way = round(steering.delay * config.controller.rate)
        self._holds: deque[_Hold] = deque(maxlen=_MEMORY + under_way)
        self._speed_error = 0.0  # m/s, measured minus predicted
        self._acceleration = 0.0  # m/s^2 by which the gate will let the speed command rise
        self._period = 0.0  # s for which a command is expected to be held

    def reset(self, angle: float, speed: float, time: float) -> None:
        """Forget all commands: the steering stands at ``angle``."""
        self._holds.clear()
        self._holds.append(_Hold(time, angle, 0.0, 0.0, speed, speed))

    def observe(self, speed: float, time: float, period: float) -> None:
        """Note the measured speed, and the time to expect between commands."""
        self._speed_error, self._period = speed - self._speed_at(time), period

    def send(self, command: Command) -> None:
        """Note a command that has gone out."""
        if self._servo:
            drive = self._steering.gain * command.steering_angle / self._lag
        else:
            drive = past_dead_band(command.effort, self._steering.dead_band)
        tracking = command.state is State.TRACKING
        self._acceleration = self._max_acceleration if tracking else 0.0
        time = command.time + self._steering.delay
        angle, speed = self.angle_at(time), self._speed_at(time)
        decay = self.decay(time, command.speed)
        self._holds.append(_Hold(time, angle, drive, decay, speed, command.speed))

    def angle_at(self, time: float) -> float:
        """Where the commands sent so far put the steering at ``time``."""
        hold, elapsed = self._hold_at(time)
        return relax(hold.angle, hold.drive, hold.decay, NO_LIMIT, elapsed)[0]

    def decay(self, time: float, target_speed: float) -> float:
        """C_M v, or a servo's 1 / lag, for a command that takes effect at ``time``."""
        if self._servo:
            return 1.0 / self._lag
        target = min(target_speed, self._holds[-1].target_speed + self._acceleration * self._period)
        mean = self._response.after(self._speed_at(time), target, self._period)[1]
        return self._steering.resistance * max(mean + self._speed_error, 0.0)

    def input_for(self, start: float, end: float, decay: float) -> float:
        """The effort, or the servo's target, that goes from ``start`` to ``end`` in a period."""
        per_drive = relax(0.0, 1.0, decay, NO_LIMIT, self._period)[0]
        drive = decay * start + (end - start) / per_drive
        if self._servo:
            return drive * self._lag / self._steering.gain
        return across_dead_band(drive, self._steering.dead_band)

    def _speed_at(self, time: float) -> float:
        hold, elapsed = self._hold_at(time)
        return self._response.after(hold.speed, hold.target_speed, elapsed)[0]

    def _hold_at(self, time: float) -> tuple[_Hold, float]:
        """The command in force at ``time``, and for how long it has been."""
        hold = next((hold for hold in reversed(self._holds) if hold.time <= time), self._holds[0])
        return hold, max(time - hold.time, 0.0)
