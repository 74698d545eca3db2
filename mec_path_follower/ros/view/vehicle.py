"""The vehicle, the nominal model's ghost and the error."""

from cmath import rect
from math import pi
from typing import NamedTuple

from visualization_msgs.msg import Marker

from ...config import Config
from ...path.manoeuvre import PlanarPose
from ...records import Progress, Sample, Terms
from ...vehicle.implement import tracked_point
from ...vehicle.silhouette import silhouette
from .shapes import ALARM, INK, Colour, label, named, shape, through

_BODY, _GHOST = (0.2, 0.5, 0.9, 0.7), (0.6, 0.6, 0.6, 0.35)
_JOINING = 1.0, 0.55, 0.0, 0.8
_GHOST_SCALE = 1.1  # so that it shows when the two coincide


class Snapshot(NamedTuple):
    """The newest word of the projector and of the controller."""

    measurement: Sample
    progress: Progress
    terms: Terms


def tracked_pose(snapshot: Snapshot, config: Config) -> PlanarPose:
    """Where the tracked point is, as measured."""
    m = snapshot.measurement
    axle = complex(m.x, m.y) - rect(config.vehicle.odom_offset, m.yaw)
    return PlanarPose(tracked_point(config, axle, m.yaw, snapshot.progress.hitch_angle), m.yaw)


def vehicle_markers(snapshot: Snapshot, error: str, config: Config, frame: str) -> list[Marker]:
    """``error`` is the label beside it. Without a path there is only the vehicle."""
    vehicle, measured = tracked_pose(snapshot, config), snapshot.measurement.steering_angle
    angle = snapshot.terms.model_steering_angle if measured is None else measured
    progress, terms, wheelbase = snapshot.progress, snapshot.terms, config.vehicle.wheelbase
    _, offset, heading_error = progress.frenet
    along = vehicle.yaw - heading_error  # the path's direction, turned round in reverse
    left = rect(progress.direction, along + pi / 2)
    hitch = progress.hitch_angle
    reference = vehicle.place - progress.tracked.offset * left * rect(1.0, hitch)
    # The model's heading is that of its rear wheels, which may be steered.
    turn = terms.model_heading_error - config.vehicle.rear_steering * terms.model_steering_angle
    ghost = PlanarPose(vehicle.place + (terms.model_offset - offset) * left, along + turn)

    ends, z = (reference, vehicle.place), 0.4 * wheelbase
    line = through(Marker.LINE_LIST, ends, vehicle.place, z, 0.03 * wheelbase, ALARM)
    beside = vehicle.ahead(0.5 * wheelbase).place + rect(1.4 * wheelbase, vehicle.yaw + pi / 2)
    model = boxes(ghost, terms.model_steering_angle, config, _GHOST, _GHOST, _GHOST_SCALE, hitch)
    on_path = named("nominal_model", frame, model)
    on_path += named("error", frame, [line, label(error, beside, wheelbase)])
    size = (0.5 * wheelbase, 0.5 * wheelbase, 0.02 * wheelbase)
    disc = shape(Marker.CYLINDER, reference, 0.35 * wheelbase, size, _JOINING)  # above the body
    disc.action = Marker.ADD if progress.joining else Marker.DELETE
    on_path += named("joining", frame, [disc])
    if progress.problem:
        for marker in on_path:
            marker.action = Marker.DELETE
    return named("vehicle", frame, boxes(vehicle, angle, config, _BODY, INK, 1.0, hitch)) + on_path


def boxes(
    pose: PlanarPose,
    angle: float,
    config: Config,
    body: Colour,
    wheel: Colour,
    scale: float = 1.0,
    hitch_angle: float = 0.0,
) -> list[Marker]:
    """The machine with its tracked point at ``pose``, and this steering angle."""
    rear_axle = pose.place - tracked_point(config, 0j, pose.yaw, hitch_angle)
    return [
        shape(
            Marker.CUBE,
            rear_axle + centre * rect(1.0, pose.yaw),
            scale * height / 2,
            (scale * length, scale * width, scale * height),
            body if part == "body" else wheel,
            pose.yaw + turn,
        )
        for part, centre, turn, (length, width, height) in silhouette(config, angle, hitch_angle)
    ]
