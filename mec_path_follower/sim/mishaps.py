"""Things that go wrong during a simulated drive."""

from dataclasses import dataclass, replace
from enum import Enum
from math import cos, inf, nan, sin

from ..follower import Follower
from ..records import Measurement
from .vehicle import SimulatedVehicle


class Kind(str, Enum):
    """What goes wrong, and what `Mishap.size` then means."""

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
class Mishap:
    """One mishap, for one run."""

    kind: Kind
    start: float  # s
    duration: float = inf
    size: float = 0.0
    _first: Measurement | None = None
    _yaw: float = 0.0

    def __str__(self) -> str:
        size = f" of {self.size:.2f}" if self.size else ""
        end = f"for {self.duration:.2f} s" if self.duration < inf else "onwards"
        return f"{self.kind.value}{size} from {self.start:.1f} s {end}"

    def strike(
        self, measurement: Measurement, vehicle: SimulatedVehicle, follower: Follower
    ) -> Measurement | None:
        """Act on the vehicle or the follower, and return the measurement as it then arrives."""
        on = self.start <= vehicle.time < self.start + self.duration
        if self.kind is Kind.JAMMED_STEERING:
            vehicle.steering.jammed = on
        if not on:
            return measurement
        if self._first is None:
            self._first, self._yaw = measurement, vehicle.truth.yaw
        first = self._first
        match self.kind:
            case Kind.SILENCE:
                return None
            case Kind.NAN:
                return replace(measurement, x=nan)
            case Kind.SHIFT:
                x = measurement.x - self.size * sin(self._yaw)
                return replace(measurement, x=x, y=measurement.y + self.size * cos(self._yaw))
            case Kind.FROZEN_STAMPS:
                return replace(measurement, time=first.time)
            case Kind.STALE_STAMPS:
                return replace(measurement, time=measurement.time - self.size)
            case Kind.FROZEN_POSE:
                return replace(measurement, x=first.x, y=first.y, yaw=first.yaw)
            case Kind.NO_STEERING_SENSOR:
                return replace(measurement, steering_angle=None)
            case Kind.ESTOP:
                follower.estop()
            case Kind.OVERRIDE:
                follower.override()
        return measurement
