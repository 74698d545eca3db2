"""The paper's structure, u = u_M + u_c, on a model that is kept true to the vehicle."""

from math import atan

from ...config import Config
from ...events import Code, Event
from ...numeric import limit
from ...vehicle.actuators import REST_SPEED
from ..law import Outlook, Wish, lever_of
from .compensator import Compensator
from .gains import GainSchedule, Tempo
from .nominal import NominalModel, Trim
from .oscillation import HOPELESS, OscillationGuard

_JOINING = 0.45  # the nominal model's bandwidth, as a share of the compensator's
_POOR_POSE, _GOOD_POSE = 0.95, 1.1  # shares of the bandwidth, by the pose's quality
_START_NOISE = 0.015  # wheelbases, and radians


class AdaptiveLaw:
    """The nominal model joins the path; the compensator keeps the vehicle with the model."""

    def __init__(self, config: Config) -> None:
        self._lever, self._schedule = lever_of(config), GainSchedule(config)
        self._model, self._compensator = NominalModel(config), Compensator(config)
        self._guard, self._responsiveness = OscillationGuard(), config.controller.responsiveness
        self._curvature = self._feedforward = 0.0  # of the nominal model, in the last step
        self._trim = Trim(0.0, 0.0, 0.0, 0.0)
        self._bandwidth = 0.0

    def restart(self, outlook: Outlook, steer: float) -> None:
        """Put the model where the vehicle is, turning as the vehicle does."""
        model, (_, offset, heading), sign = self._model, outlook.frenet, outlook.direction
        turning = sign * outlook.steer / outlook.tyres.steering_per_curvature(sign * outlook.speed)
        model.place(outlook, offset, heading, None if outlook.standing else turning)
        model.sideslip = atan(self._lever * model.curvature(outlook))
        model.course_error = heading + outlook.slide + model.trims(outlook)[0].sideslip
        if outlook.standing:  # so little may be the first sample's noise, not to be kept
            model.offset -= limit(model.offset, _START_NOISE * outlook.tyres.wheelbase)
            model.course_error -= limit(model.course_error, _START_NOISE)
        self._feed_forward(outlook)
        self._compensator.correction = 0.0 if outlook.standing else steer - self._feedforward

    def advance(self, outlook: Outlook, elapsed: float, revised: bool, withheld: float) -> None:
        """Bring the model up to date, and keep the command continuous across changes."""
        model, compensator, previous = self._model, self._compensator, self._feedforward
        if revised:  # the model stays where it is in the world, and goes on turning as it was
            _, offset, heading = outlook.frenet
            heading += self._trim.sideslip + outlook.slide - compensator.difference.heading
            model.place(outlook, offset - compensator.difference.offset, heading, self._curvature)
        else:
            model.advance(outlook, elapsed, _JOINING * self._bandwidth)
        self._feed_forward(outlook)
        if not outlook.standing:
            compensator.correction += (previous - self._feedforward) * revised - withheld

    def steer(self, outlook: Outlook, tracking: bool) -> Wish:
        """The feed-forward and the correction."""
        model, compensator, guard = self._model, self._compensator, self._guard
        responsiveness = outlook.tracking.responsiveness or self._responsiveness
        trust = _POOR_POSE + (_GOOD_POSE - _POOR_POSE) * outlook.quality
        share = responsiveness * trust * guard.gentleness * compensator.calm
        tempo = Tempo(outlook.period, outlook.delay, share)
        self._bandwidth = self._schedule.bandwidth(max(outlook.speed, REST_SPEED), tempo)
        gains = self._schedule.at(outlook.speed, outlook.direction, tempo, outlook.tyres)
        compensator.update(outlook, model, self._trim, gains)
        if not tracking and guard.caution >= HOPELESS:
            self._guard = guard = OscillationGuard()
        elif tracking and not outlook.standing:
            offset, heading, *_ = compensator.difference
            guard.watch(
                offset,
                outlook.speed * heading,
                outlook.speed**2 * outlook.roughness,
                self._bandwidth,
                outlook.period,
            )
        return Wish(
            self._feedforward + compensator.correction,
            guard.pace,
            Event(Code.OSCILLATION) if guard.caution >= HOPELESS else None,
            compensator.difference.offset,
            self._feedforward,
            model.offset,
            model.course_error - self._trim.sideslip - outlook.slide,
            guard.caution,
        )

    def _feed_forward(self, outlook: Outlook) -> None:
        self._trim, ahead = self._model.trims(outlook)
        self._feedforward, self._curvature = ahead.steer, self._model.curvature(outlook)
