"""The offline closed loop: a `Follower` drives a `SimulatedVehicle`."""

from collections.abc import Callable, Sequence
from dataclasses import fields

import numpy as np

from ..config import Config
from ..control.interface import Controller
from ..follower import Follower
from ..path.duration import expected_drive
from ..path.path import Path
from ..records import Command, Measurement, State
from ..vehicle.actuators import STILL_SPEED
from .drive import DriveInput
from .injection import InjectedFault
from .run import Run, StateChange, Warnings
from .scorer import Scorer
from .sensors import sample_times
from .vehicle import SimulatedVehicle


def simulate(
    path: Path,
    config: Config,
    *,
    controller: Controller | None = None,
    vehicle: SimulatedVehicle | None = None,
    faults: Sequence[InjectedFault] = (),
    duration: float | None = None,
    watch: Callable[[Follower, Measurement | None, Command], None] | None = None,
) -> Run:
    """Drive until the vehicle stands after finishing or a fault, or for at most ``duration``.

    ``watch`` is called after every sample, with the measurement as it arrived.
    """
    vehicle = vehicle or SimulatedVehicle(config, path)
    follower = Follower(path, config, _controller=controller)
    scorer = Scorer(path, config.path.start or 0.0, config.path.shift)
    deadline = vehicle.time + (_generous_time(path, config) if duration is None else duration)
    rows: list[tuple[float, ...]] = []
    events: list[StateChange] = []
    sent, warnings = None, Warnings()
    pedals = DriveInput()
    for time in sample_times(config, vehicle.time):
        vehicle.advance_to(time)
        measurement: Measurement | None = vehicle.measure()
        for fault in faults:
            measurement = measurement and fault.inject(measurement, vehicle, follower)
        now = time + config.sim.odom_age
        command = follower.step(measurement, now) if measurement else follower.tick(now)
        if command is not sent and command.active:
            pedals = pedals.after(command.throttle, command.brake, command.speed)
            drive = pedals if config.speed.by_pedals else command.speed
            vehicle.command(command.effort, command.steering_angle, drive, now)
        sent = command
        if watch is not None:
            watch(follower, measurement, command)

        x, y, yaw, speed, _, angle = vehicle.truth
        demand, terms = (command.effort, command.steering_angle, command.speed), follower.terms
        rows.append(
            (time, x, y, yaw, speed, angle, *scorer.score(x, y, speed), *demand, *terms[:2])
        )
        warnings.note(follower.warnings, now)
        if not events or events[-1].state is not command.state:
            events.append(StateChange(now, command.state, command.reason))
        over = command.state in (State.FINISHED, State.FAULT) and abs(speed) < STILL_SPEED
        if (over and len(rows) > 1) or time >= deadline:
            break
    columns = dict(zip((field.name for field in fields(Run)), np.array(rows).T, strict=False))
    return Run(
        **columns,
        events=tuple(events),
        score_from=config.sim.score_from,
        warnings=tuple(warnings.values()),
        signals=path.signals.along(
            columns["station"] % path.length if path.closed else columns["station"]
        ),
    )


def _generous_time(path: Path, config: Config) -> float:
    """Seconds in which any run that makes progress is over."""
    return 3.0 * expected_drive(path, config).duration + 60.0 * (len(path.legs) + 1)
