"""The records that travel along the control chain.

    Measurement -> Validator -> Projector -> Tracking -> Controller -> Proposal -> Gate -> Command

The gate also hears the validator and the projector directly.

SI units and radians; left and counter-clockwise are positive; speed is negative in reverse.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum
from typing import NamedTuple

from .events import Code, Event


class State(str, Enum):
    """What the gate is doing."""

    IDLE = "idle"
    TRACKING = "tracking"
    FINISHED = "finished"
    FAULT = "fault"

    def __str__(self) -> str:
        return self.value


@dataclass(frozen=True, slots=True)
class Measurement:
    """What the vehicle reports, for the frame at ``vehicle.odom_offset``."""

    time: float  # s, when it was measured
    x: float
    y: float
    yaw: float | None = None  # None, here and below: the vehicle does not report it
    speed: float | None = None  # m/s along the vehicle's own x axis
    yaw_rate: float | None = None
    steering_angle: float | None = None  # at the road wheel
    position_sigma: float | None = None  # m, the position's stated uncertainty; None is unknown
    hitch_angle: float | None = None  # a towed implement's yaw less the tractor's
    implement_x: float | None = None  # of its working point, in the frame of x and y
    implement_y: float | None = None


class Sample(NamedTuple):
    """A usable measurement. What the vehicle does not report is worked out from its motion."""

    time: float
    x: float
    y: float
    yaw: float
    speed: float
    yaw_rate: float
    steering_angle: float | None = None
    has_yaw: bool = True  # False: the value is derived from the others, and adds nothing to them
    has_speed: bool = True
    has_yaw_rate: bool = True
    hitch_angle: float | None = None  # this and the next two: as reported, unchecked
    implement_x: float | None = None
    implement_y: float | None = None
    degraded: bool = False  # the receiver states that its position has become much worse


class Validation(NamedTuple):
    """What the validator makes of a measurement."""

    result: Sample | Code  # or why there is none
    reported: Measurement | None = None  # less its unset fields; None if its numbers are useless
    warnings: tuple[Event, ...] = ()
    sigma: float = 0.0  # m, of the position; 0 if it is unknown


class Setpoint(NamedTuple):
    """The numbers of a `Command`."""

    effort: float
    steering_angle: float
    speed: float


@dataclass(frozen=True, slots=True)
class Command:
    """What the vehicle should do."""

    effort: float  # rad/s: u in d(delta)/dt = u - C |v| delta
    steering_angle: float  # target at the road wheel
    speed: float  # target
    state: State
    reason: str = ""  # why the state is not "tracking"
    time: float = 0.0  # s, when it was issued
    active: bool = True  # False: send nothing, the vehicle belongs to its driver
    steering_enabled: bool = True  # False: the steering is left to the driver
    fault: str = ""  # a short, stable code; empty unless the state is "fault"
    enabled: bool = True  # whether the operator's consent stands
    signals: Mapping[str, float] = field(default_factory=dict, hash=False)  # at the tracked point
    throttle: float = 0.0  # 0 to 1, and 0 unless `speed.interface` is pedals
    brake: float = 0.0


class FrenetState(NamedTuple):
    """Where the tracked point is relative to the path. The paper's symbols are in brackets."""

    station: float  # m along the path, over all legs and laps [s_r]
    offset: float  # m, positive to the left of the direction of travel [z]
    heading_error: float  # from the tangent to the body axis (its tail, in reverse) [theta - beta]


class Preview(NamedTuple):
    """A quantity sampled at even steps along the path, from the reference point onwards."""

    spacing: float  # m
    values: Sequence[float]

    def at(self, distance: float) -> float:
        """The value ``distance`` ahead: linear between samples, constant beyond them."""
        spacing, values = self
        position = distance / spacing
        if position <= 0.0:
            return values[0]
        index = int(position)
        if index >= len(values) - 1:
            return values[-1]
        return values[index] + (position - index) * (values[index + 1] - values[index])


class Progress(NamedTuple):
    """How far the job has come."""

    frenet: FrenetState
    direction: int  # +1 forwards, -1 in reverse
    revision: int  # changes when the reference does: a new path, the next leg, a relocation
    arrived: bool  # the end of the path has been reached
    problem: Event | None  # why there is nothing to follow
    refused: bool  # the problem is a path that must not be driven, rather than no path
    distance: float = 0.0  # m to the path: more than the offset before its start or past its end
    remaining: float = 0.0  # m to the end, over all legs and laps
    path_id: int = 0  # of the newest path message that has been dealt with; 0 without ROS
    waiting: bool = False  # at a planned stop
    finished: bool = False  # it has arrived and stands; a driver who sets the speed need not stand
    objection: Event | None = None  # why the path must not be joined from here
    joining: Event | None = None  # where it would be joined
    signals: Mapping[str, float] = {}  # of the path, at the tracked point
    warnings: tuple[Event, ...] = ()
    hitch_angle: float = 0.0  # measured, or else modelled
    line_station: float | None = None  # of the tracked point, if `frenet` is on another path
    line_offset: float | None = None

    @property
    def tracked(self) -> FrenetState:
        """`frenet` as users are shown it: the tracked point against the path that they gave."""
        if self.line_station is None or self.line_offset is None:
            return self.frenet
        return FrenetState(self.line_station, self.line_offset, self.frenet.heading_error)


class Tracking(NamedTuple):
    """One measurement, and all that a controller needs to know of the path around it."""

    measurement: Sample
    progress: Progress
    speed: float  # signed target, from the speed profile
    curvature: Preview  # finely, over the distance that the controller predicts
    far_curvature: Preview  # coarsely, over the distance that a blind stop takes
    responsiveness: float | None = None  # in place of `controller.responsiveness`


class Terms(NamedTuple):
    """What a controller believes, and the parts of its command. For plots, not for control."""

    resistance: float = 0.0  # 1/m: estimated C
    servo_gain: float = 1.0  # of an `angle` servo
    learning: float = 0.0  # 1 while the two above are observable, 0 while they are frozen
    steering_offset: float = 0.0  # rad: road wheel minus sensor, beyond the configured offset
    sideslip: float = 0.0  # rad, at the tracked point
    model_offset: float = 0.0  # m: the nominal model's offset from the path [z_M]
    model_heading_error: float = 0.0  # rad: its heading error
    model_steering_angle: float = 0.0  # rad [delta_M]
    nominal: float = 0.0  # the nominal model's share of the command [u_M]
    compensation: float = 0.0  # the compensator's share [u_c]; both in the interface's unit
    saturated: float = 0.0  # 1 while a steering limit holds the command back
    caution: float = 0.0  # above 0 after an oscillation; above 0.5 it slows, at 2 it stops
    nis: float = 0.0  # normalised innovation squared: well above 1, the estimator is surprised


class StopPlan(NamedTuple):
    """How to steer if nothing more arrives."""

    angles: Preview  # to command, by distance driven
    resistance: float = 0.0  # 1/m: the effort that holds an angle is this times |v| times the angle


class Proposal(NamedTuple):
    """A controller's request. The gate takes none of it on trust."""

    stamp: float  # of the measurement that it answers
    effort: float
    steering_angle: float
    speed: float
    plan: StopPlan
    terms: Terms = Terms()  # for display only
    fault: Event | None = None  # asks for a stop; `enable` is refused for as long as it is set
    warnings: tuple[Event, ...] = ()
    throttle: float = 0.0
    brake: float = 0.0
