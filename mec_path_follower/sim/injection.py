"""Fault injection: things that go wrong during a simulated drive."""

from dataclasses import dataclass, replace
from enum import Enum
from math import cos, inf, nan, sin

from ..follower import Follower
from ..records import Measurement
from .vehicle import SimulatedVehicle


class FaultKind(str, Enum):
    """What goes wrong, and what `InjectedFault.size` then means."""

    SILENCE = "silence"
    NAN = "nan"
    SHIFT = "shift"  # m to the left: an outlier, an RTK correction or a jump, by size and duration
    FROZEN_STAMPS = "frozen_stamps"
    STALE_STAMPS = "stale_stamps"  # s by which they are old
    FROZEN_POSE = "frozen_pose"
    NO_STEERING_SENSOR = "no_steering_sensor"
    JAMMED_STEERING = "jammed_steering"
    ESTOP = "estop"
    OVERRIDE = "override"


@dataclass(slots=True)
class InjectedFault:
    """One fault, for one run."""

    kind: FaultKind
    start: float  # s
    duration: float = inf
    size: float = 0.0
    _first: Measurement | None = None
    _yaw: float = 0.0

    def __str__(self) -> str:
        size = f" of {self.size:.2f}" if self.size else ""
        end = f"for {self.duration:.2f} s" if self.duration < inf else "onwards"
        return f"{self.kind.value}{size} from {self.start:.1f} s {end}"

    def inject(
        self, measurement: Measurement, vehicle: SimulatedVehicle, follower: Follower
    ) -> Measurement | None:
        """Act on the vehicle or the follower, and return the measurement as it then arrives."""
        on = self.start <= vehicle.time < self.start + self.duration
        if self.kind is FaultKind.JAMMED_STEERING:
            vehicle.steering.jammed = on
        if not on:
            return measurement
        if self._first is None:
            self._first, self._yaw = measurement, vehicle.truth.yaw
        first = self._first
        match self.kind:
            case FaultKind.SILENCE:
                return None
            case FaultKind.NAN:
                return replace(measurement, x=nan)
            case FaultKind.SHIFT:
                x = measurement.x - self.size * sin(self._yaw)
                return replace(measurement, x=x, y=measurement.y + self.size * cos(self._yaw))
            case FaultKind.FROZEN_STAMPS:
                return replace(measurement, time=first.time)
            case FaultKind.STALE_STAMPS:
                return replace(measurement, time=measurement.time - self.size)
            case FaultKind.FROZEN_POSE:
                return replace(measurement, x=first.x, y=first.y, yaw=first.yaw)
            case FaultKind.NO_STEERING_SENSOR:
                return replace(measurement, steering_angle=None)
            case FaultKind.ESTOP:
                follower.estop()
            case FaultKind.OVERRIDE:
                follower.override()
        return measurement
