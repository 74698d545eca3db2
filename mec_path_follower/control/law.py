"""What a steering law is given, and what is asked of it. `controller` does all the rest."""

from typing import NamedTuple, Protocol

from ..config import Config
from ..config.schema import tracked_offset
from ..estimation.state import Estimate
from ..events import Event
from ..records import FrenetState, Preview, Tracking
from ..vehicle.body import body_of
from ..vehicle.single_track import SingleTrack


def lever_of(config: Config) -> float:
    """Metres from the rear axle to the tracked point, of the car that a law takes the body for."""
    return 0.0 if body_of(config).lead else tracked_offset(config)


class Outlook(NamedTuple):
    """The vehicle at the moment that the next command takes effect."""

    tracking: Tracking
    estimate: Estimate
    frenet: FrenetState  # the station counts from the start of the previews
    tyres: SingleTrack  # as they have been learnt
    curvature: Preview
    direction: int
    speed: float  # m/s, never negative
    acceleration: float  # of that speed
    slide: float  # rad from the heading to the course, beyond the tyres' slip
    steer: float  # of the wheels, in the sense of `Body.steer`
    lead: float  # m by which a command must run ahead of the angle wanted
    period: float  # s between commands
    delay: float  # s, as far as it is known
    rate: float  # rad/s at which the steering can be corrected
    quality: float  # of the pose, as it has proved: from 0 to 1
    roughness: float  # rad^2/s by which the ground turns the body
    standing: bool


class Wish(NamedTuple):
    """A law's answer. All but the first four are for display."""

    steer: float
    pace: float = 1.0  # the share of its speed that the vehicle should drive at
    fault: Event | None = None
    error: float = 0.0  # m from where the law means the vehicle to be
    feedforward: float = 0.0  # the nominal model's part of ``steer``
    offset: float = 0.0  # of that model
    heading_error: float = 0.0
    caution: float = 0.0


class SteeringLaw(Protocol):
    """In each step `restart` or `advance` is called, and then `steer`."""

    def restart(self, outlook: Outlook, steer: float) -> None:
        """Begin afresh, from a last command that gave ``steer``."""

    def advance(self, outlook: Outlook, elapsed: float, revised: bool, withheld: float) -> None:
        """Go on. The reference may have been ``revised``; limits ``withheld`` this much steer."""

    def steer(self, outlook: Outlook, tracking: bool) -> Wish:
        """``tracking`` is False while the gate stops the vehicle, or leaves it to its driver."""
