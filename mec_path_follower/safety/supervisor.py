"""Checks that the vehicle does what it is told: its place, its steering and its drive."""

from ..config import Config
from ..records import Proposal
from ..vehicle.actuators import REST_SPEED
from .corridor import Corridor
from .drive_check import DriveCheck
from .helm import steering_of
from .limits import Demand
from .steering_check import SteeringCheck

_ON_PATH = 0.05  # m within which a doubt about an estimated steering angle is not borne out


class Supervisor:
    """The three checks, each given what it needs of the proposals and of the commands sent."""

    def __init__(self, config: Config) -> None:
        self._corridor = Corridor(config)
        self._steering, self._drive = SteeringCheck(config), DriveCheck(config)
        self._driver = config.speed.control == "driver"
        self._told = 0.0  # m/s

    def restart(self, proposal: Proposal, now: float) -> None:
        """Begin from what the vehicle is doing."""
        self._corridor.restart()
        self._steering.restart(steering_of(proposal), now)
        self._drive.restart(proposal.measurement.speed, now)
        self._told = 0.0

    def sent(self, demand: Demand, now: float) -> None:
        """Note a command."""
        self._steering.sent(demand.steering_angle, demand.effort, now)
        self._told = demand.speed

    def breach(self, proposal: Proposal, now: float) -> str:
        """The fault, if a vehicle that is tracking has one."""
        progress, speed = proposal.progress, proposal.measurement.speed
        rolling = speed if self._told else 0.0
        sure = proposal.measurement.steering_angle is not None or progress.distance > _ON_PATH
        if self._driver:
            drive = self._drive.against_the_path(progress.direction, speed, now)
        else:
            drive = self._drive.breach(self._told, speed, now)
        return (
            proposal.fault
            or drive
            or self._corridor.breach(progress, speed)
            or self._steering.breach(steering_of(proposal), rolling, now, sure)
        )

    def rolls_on(self, proposal: Proposal, now: float) -> str:
        """The fault, if a vehicle that has no job does not stop, or does not stay at rest."""
        return "" if self._driver else self._drive.breach(0.0, proposal.measurement.speed, now)

    def has_finished(self, proposal: Proposal) -> bool:
        """Whether it stands at the end. A driver need only reach it."""
        standing = abs(proposal.measurement.speed) < REST_SPEED
        return proposal.progress.arrived and (standing or self._driver)
