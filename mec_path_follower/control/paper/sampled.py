"""The paper's two laws in a form that can be sampled. docs/paper.md gives the reasoning.

As printed, each law closes a loop on the lateral acceleration at thousands of rad/s, which no
sampled controller can. Here that one loop is slowed to a bandwidth that the period and the delay
allow. Its equilibrium is left alone, so the slow motion, and with it the error, is the paper's:

    mec            u_c = C_M v (delta_command - delta_M)
    conventional   alpha . (z'', z', z) / a_13 = C_M v (delta - delta_command)

The command is u = d(delta_command)/dt + C_M v delta_command, which takes a nominal actuator there.
"""

from abc import ABC, abstractmethod
from math import cos, pi, sqrt, tan
from typing import NamedTuple

from ...config import Config
from ...events import Code, Event
from ...numeric import clamp, limit
from ...path.frenet import frenet_rates
from ...records import Command, Preview, Proposal, StopPlan, Terms, Tracking
from ...vehicle.single_track import SingleTrack
from ...vehicle.steering import actuator_of
from .actuator import NominalActuator
from .body import PlantState, steer_to
from .law import ErrorTerms, PaperLaw, PathState, path_acceleration
from .observer import Observer, Step

GAIN_MARGIN = 2.5  # of the slowed loop; fast steering then stays stable down to C = 0.4 C_M
MAX_APPROACH = 0.7  # rad: the steepest course that the laws aim at the path with
MAX_COURSE_ERROR = 1.2  # rad: the laws are evaluated no nearer to their singularity at 90 degrees
MAX_BEND = 0.8  # nor nearer to kappa_r z = 1
MODEL_AUTHORITY = 0.8  # the nominal model's share of the steering rate; the rest is u_c's
SMALL_SHIFT, SMALL_TURN = 0.1, 0.05  # m and rad; a new path no further off is the old one


class Demand(NamedTuple):
    """What a law asks of the lateral acceleration."""

    feedforward: float  # m/s^2
    imbalance: float  # m/s^2 short of the equilibrium; times the bandwidth, the correction's rate
    model: PathState  # what the feedforward steers; on the path, where there is no nominal model


class _SampledLaw(ABC):
    """What both laws share: observe, correct the acceleration, invert the vehicle, actuate."""

    def __init__(self, config: Config) -> None:
        self._config = config
        self._law = PaperLaw.of(config)
        self._vehicle = SingleTrack.of(config.vehicle)
        self._servo = not actuator_of(config).takes_effort
        # A servo overcomes the resistance itself; u is then the rate of its target.
        self._resistance = 0.0 if self._servo else self._law.resistance
        alpha = self._law.alpha
        # At less than a wheelbase per time constant, the law would ask for impossible angles.
        lowest_speed = config.vehicle.wheelbase * sqrt(alpha.offset / alpha.acceleration)
        self._actuator = NominalActuator(config)
        self._observer = Observer(config, self._actuator, lowest_speed)
        self._active = False
        self._revision = 0
        self._command = PlantState(0.0, 0.0, 0.0)  # the nominal vehicle, steered as commanded
        self._correction = 0.0  # m/s^2 on top of the feedforward
        self._nominal_angle = 0.0  # delta_M of the last step

    def step(self, tracking: Tracking, now: float) -> Proposal:
        """The command to issue at ``now``."""
        measurement, progress = tracking.measurement, tracking.progress
        running = self._active and progress.direction > 0
        step = self._observer.update(measurement, restart=not running)
        body, curvature = self._observer.body, tracking.curvature
        theta = limit(progress.frenet.heading_error + body.sideslip, MAX_COURSE_ERROR)
        plant = PathState(*body, theta, progress.frenet.offset)
        if not running:
            self._restart(plant, step, curvature)
        elif progress.revision != self._revision:
            self._change_reference(plant)
        self._revision = progress.revision

        demand = self._demand(plant, step, curvature)
        dead_time = step.period + self._config.steering.delay + now - measurement.time
        bandwidth = pi / 2 / dead_time / GAIN_MARGIN  # of an integrator behind a dead time
        self._correction += bandwidth * step.duration * demand.imbalance
        saturated = self._steer(demand.feedforward, step)

        speed = max(tracking.speed, 0.0)
        effort, angle, nominal = self._actuate(demand.model.steering_angle, speed, step, now)
        terms = Terms(
            resistance=self._law.resistance,
            servo_gain=self._config.steering.gain,
            sideslip=body.sideslip,
            model_offset=demand.model.offset,
            model_heading_error=demand.model.course_error - demand.model.sideslip,
            model_steering_angle=demand.model.steering_angle,
            nominal=nominal,
            compensation=(angle if self._servo else effort) - nominal,
            saturated=float(saturated),
        )
        plan = StopPlan(self._plan(tracking.far_curvature, step.speed, angle), self._law.resistance)
        fault = Event(Code.NO_REVERSE) if progress.direction < 0 else None
        return Proposal(measurement.time, effort, angle, speed, plan, terms, fault)

    def calibration(self) -> None:
        """These laws learn nothing."""
        return None  # noqa: RET501

    def applied(self, command: Command) -> None:
        """Learn what the gate really sent."""
        self._active = command.active and self._observer.time is not None
        if self._active:
            self._actuator.send(command)

    @abstractmethod
    def _demand(self, plant: PathState, step: Step, curvature: Preview) -> Demand:
        """The law itself."""

    @abstractmethod
    def _change_reference(self, plant: PathState) -> None:
        """Carry on along another path, without a jump."""

    def _restart(self, plant: PathState, step: Step, curvature: Preview) -> None:
        self._command = self._observer.body
        self._correction = 0.0
        self._nominal_angle = plant.steering_angle

    def _steer(self, feedforward: float, step: Step) -> bool:
        """Move the commanded vehicle on, and tell whether a limit held it back."""
        a, steering, v = self._law.a, self._config.steering, step.speed
        angle, reach = self._command.steering_angle, steering.max_rate * step.duration
        centre = self._observer.mean_shortfall  # the stops are where the wheels are at them
        low, high = (
            clamp(centre + stop, angle - reach, angle + reach)
            for stop in (-steering.max_angle, steering.max_angle)
        )
        lateral = feedforward + self._correction
        self._command = steer_to(a, self._command, lateral, v, step.duration, low, high)
        self._correction = a.lateral_acceleration(*self._command, v) - feedforward  # no wind-up
        return low < high and self._command.steering_angle in (low, high)

    def _actuate(
        self, nominal_angle: float, speed: float, step: Step, now: float
    ) -> tuple[float, float, float]:
        """The effort, the angle, and the nominal model's share of whichever the vehicle takes."""
        actuator, offset = self._actuator, self._config.steering.offset
        arrival = now + self._config.steering.delay
        decay, start = actuator.decay(arrival, speed), actuator.angle_at(arrival)
        end = self._command.steering_angle - offset if step.duration else start
        sent = actuator.input_for(start, end, decay)
        nominal = actuator.input_for(self._nominal_angle - offset, nominal_angle - offset, decay)
        self._nominal_angle = nominal_angle
        if self._servo:
            return 0.0, sent, nominal
        return sent, end - self._observer.mean_shortfall, nominal

    def _plan(self, curvature: Preview, v: float, angle: float) -> Preview:
        """The present command, changed as steady cornering along the path ahead would be."""
        gain = self._config.steering.gain if self._servo else 1.0
        steady = [self._vehicle.steady_steering(kappa, v) / gain for kappa in curvature.values]
        return Preview(curvature.spacing, [angle + ahead - steady[0] for ahead in steady])

    def _aimed(self, terms: ErrorTerms, v: float) -> ErrorTerms:
        """``terms`` with no more offset than `MAX_APPROACH` balances."""
        alpha = self._law.alpha
        bound = alpha.rate / alpha.offset * v * tan(MAX_APPROACH)
        return terms._replace(offset=limit(terms.offset, bound))


class ConventionalController(_SampledLaw):
    """u = u_0 + C_M v delta, on the observed state."""

    def _demand(self, plant: PathState, step: Step, curvature: Preview) -> Demand:
        law, v = self._law, step.speed
        terms = law.error_terms(plant, v, _bounded(curvature.at(0.0), plant.offset))
        # The resistance that the law fails to cancel, a_13 (C - C_M) v delta, balances an offset.
        unmet = law.a.a13 * self._resistance * v * self._observer.shortfall
        terms = self._aimed(terms._replace(offset=terms.offset + unmet / law.alpha.offset), v)
        return Demand(
            _coming_acceleration(plant, step, curvature),
            -law.alpha.times(terms) / law.alpha.acceleration,
            PathState(*self._command, 0.0, 0.0),
        )

    def _change_reference(self, plant: PathState) -> None:
        """The law remembers nothing of the path."""

    def _restart(self, plant: PathState, step: Step, curvature: Preview) -> None:
        super()._restart(plant, step, curvature)
        lateral = self._law.a.lateral_acceleration(*self._command, step.speed)
        self._correction = lateral - _coming_acceleration(plant, step, curvature)


class MecController(_SampledLaw):
    """u = u_M + u_c, with the nominal model running in parallel."""

    def __init__(self, config: Config) -> None:
        super().__init__(config)
        self._model = self._plant = PathState(0.0, 0.0, 0.0, 0.0, 0.0)  # at the last sample
        self._surplus = 0.0  # m/s^2: the model's acceleration beyond the path's
        self._model_moves = False  # False while the model's place is already that of this sample

    def _restart(self, plant: PathState, step: Step, curvature: Preview) -> None:
        super()._restart(plant, step, curvature)
        self._model, self._model_moves = plant, False
        lateral = self._law.a.lateral_acceleration(*self._command, step.speed)
        self._surplus = lateral - _coming_acceleration(plant, step, curvature)

    def _change_reference(self, plant: PathState) -> None:
        """The model takes up a large jump. A small one may be noise, and is left to u_c."""
        turn = plant.course_error - self._plant.course_error
        shift = plant.offset - self._plant.offset
        theta = self._model.course_error + turn - limit(turn, SMALL_TURN)
        self._model = self._model._replace(
            course_error=limit(theta, MAX_COURSE_ERROR),
            offset=self._model.offset + shift - limit(shift, SMALL_SHIFT),
        )

    def _demand(self, plant: PathState, step: Step, curvature: Preview) -> Demand:
        law, v = self._law, step.speed
        model = self._moved(step, curvature) if self._model_moves else self._model
        kappa_r = _bounded(_bounded(curvature.at(0.0), plant.offset), model.offset)
        u_c = law.compensation(model, plant, v, kappa_r)
        spent = self._resistance * v * (self._command.steering_angle - model.steering_angle)
        imbalance = law.a.a13 * (u_c - spent) / (law.k.acceleration + self._resistance * v)
        self._model = self._steered(model, step, curvature)
        self._plant, self._model_moves = plant, True
        return Demand(law.a.lateral_acceleration(*self._model[:3], v), imbalance, self._model)

    def _moved(self, step: Step, curvature: Preview) -> PathState:
        """The model after the step that has just passed, through f_re."""
        theta, z = self._model[3:]
        v, h = step.speed, step.duration
        kappa_r = _bounded(2 * curvature.at(0.0) - curvature.at(v * h / 2), z)  # half a step back
        kappa = self._law.a.lateral_acceleration(*self._model[:3], v) / v**2
        turn = h * frenet_rates(theta, z, v, kappa, kappa_r).course_error
        z += h * frenet_rates(theta + turn / 2, z, v, kappa, kappa_r).offset
        return self._model._replace(course_error=limit(theta + turn, MAX_COURSE_ERROR), offset=z)

    def _steered(self, model: PathState, step: Step, curvature: Preview) -> PathState:
        """The model with the steering that satisfies the law at the end of the coming step.

        With w = z'' / cos(theta), u_M gives w' = w^2 tan(theta) / v - alpha . (w, rate, offset).
        """
        law, steering, v, h = self._law, self._config.steering, step.speed, step.duration
        theta, z, w = model.course_error, model.offset, self._surplus
        slow_terms = self._aimed(ErrorTerms(0.0, v * tan(theta), z / cos(theta)), v)
        w += h * (w**2 * tan(theta) / v - law.alpha.times(slow_terms))
        w /= 1.0 + h * law.alpha.acceleration
        of_path = _coming_acceleration(model, step, curvature)
        reach = MODEL_AUTHORITY * steering.max_rate * h
        low, high = (limit(model.steering_angle + d, steering.max_angle) for d in (-reach, reach))
        body = steer_to(law.a, PlantState(*model[:3]), of_path + w, v, h, low, high)
        self._surplus = law.a.lateral_acceleration(*body, v) - of_path
        return PathState(*body, theta, z)


def _bounded(kappa_r: float, z: float) -> float:
    """The curvature, eased where the reference point would cease to exist."""
    return MAX_BEND / z if kappa_r * z > MAX_BEND else kappa_r


def _coming_acceleration(state: PathState, step: Step, curvature: Preview) -> float:
    """What the path asks for in the middle of the coming step."""
    kappa_r = _bounded(curvature.at(step.speed * step.duration / 2), state.offset)
    return path_acceleration(state.course_error, state.offset, step.speed, kappa_r)
