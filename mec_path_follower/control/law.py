"""What a steering law is given, and what is asked of it. `controller` does all the rest."""

from typing import NamedTuple, Protocol

from ..estimation.state import Estimate
from ..events import Event
from ..records import FrenetState, Preview, Tracking
from ..vehicle.single_track import SingleTrack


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
    disturbance: float  # m/s^2 to the body's left that the tyres have to hold against
    steer: float  # of the wheels, in the sense of `Body.steer`
    lead: float  # m by which a command must run ahead of the angle wanted
    period: float  # s between commands
    delay: float  # s, as far as it is known
    standing: bool


class Wish(NamedTuple):
    """A law's answer. All but the first two are for display."""

    steer: float
    pace: float = 1.0  # the share of its speed that the vehicle should drive at
    fault: Event | None = None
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
