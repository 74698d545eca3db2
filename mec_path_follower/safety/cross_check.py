"""Checks speed, yaw rate, heading and steering angle against the way that the pose moves.

Each signal says how far the vehicle went, or turned, over the last few stretches, and so does the
pose. Either may be late or low-passed, so they disagree only if neither's present value is among
the other's recent ones. That also excuses a correction of the pose: it has left the window before
the value from before it has left the memory.
"""

from cmath import phase
from collections import deque
from math import copysign, inf, isnan, pi, remainder, tan

from ..config import Config
from ..numeric import GRAVITY, limit
from ..records import Measurement
from . import causes
from .stretches import Cutter, Stretch, total

SIGNALS = ("yaw_rate", "yaw", "speed", "steering_angle")  # of two, the first explains the second

_WINDOW = 4  # stretches that are compared as one
_MEMORY = 6  # windows: the oldest ended half a second ago, which covers a lag of 0.2 s and its tail
_STRIKES = 2  # windows in a row that make a finding
_FORGIVEN = 5.0  # s after which a finding lapses, if only a short stretch was wrong
_LASTING = 3  # times that a signal is found wrong, after which it has to prove itself
_LATENESS = 0.25  # s between the heading and the position

# What a healthy vehicle's signals may be off by.
_POSITION_ERROR, _WANDER = 0.08, 0.15  # m, m/s
_YAW_ERROR, _GYRO_BIAS = 0.012, 0.03  # rad, rad/s
_CRAB = 0.15  # rad between heading and course, from a slope or a sensor's mounting
_STEERING_ERROR = 0.08  # rad, from offset, play and slope
_SPEED_SHARE, _TURN_SHARE, _STEERING_SHARE = 0.25, 0.3, 0.5  # scale, wheel slip, understeer
_MATCH, _SHORTFALL = 0.04, 0.1  # shares of the travel: too close, and too far, to be chance
_SPIN = 0.5  # rad/s of yaw rate beyond twice what full lock gives
_JOLT = 0.035  # s for which a bump may show twice even that


class _Verdict:
    """What is known of one signal."""

    def __init__(self) -> None:
        self.said: deque[float] = deque(maxlen=_MEMORY)
        self.seen: deque[float] = deque(maxlen=_MEMORY)
        self.differs = False  # in the last window, be it only by being late
        self.strikes = 0
        self.text = ""  # of the last disagreement
        self.found = 0  # times in all, since it last agreed
        self.until = -inf  # when the finding lapses
        self.proven = False

    def disagrees(self, said: float, seen: float, tolerance: float, share: float) -> bool:
        """Compare one window. Agreement on something larger than the tolerance is proof."""
        if isnan(said + seen + tolerance):
            self.forget()
            return False
        self.said.append(said)
        self.seen.append(seen)
        least_said, most_said = min(self.said), max(self.said)
        least_seen, most_seen = min(self.seen), max(self.seen)
        gap = min(
            max(least_seen - said, said - most_seen), max(least_said - seen, seen - most_said)
        )
        tolerance += share * max(most_said, -least_said, most_seen, -least_seen)
        self.differs = abs(said - seen) > tolerance
        if gap > tolerance and len(self.said) == _MEMORY:
            return True
        self.passes(proof=2 * abs(said - seen) < tolerance < min(abs(said), abs(seen)))
        return False

    def passes(self, proof: bool) -> None:
        self.strikes = 0
        if proof:
            self.found, self.until, self.proven = 0, -inf, True

    def strike(self, text: str, time: float, sure: bool) -> None:
        self.strikes, self.text = self.strikes + (_STRIKES if sure else 1), text
        if self.strikes >= _STRIKES:
            self.found, self.proven = self.found + 1, False
            self.until = inf if self.found >= _LASTING else time + _FORGIVEN

    def forget(self) -> None:
        self.said.clear()
        self.seen.clear()
        self.strikes, self.differs = 0, False


class CrossCheck:
    """Give it every finite measurement, with None for the signals that are absent.

    Signals are named as the fields of `Measurement`.
    """

    def __init__(self, config: Config) -> None:
        vehicle, steering = config.vehicle, config.steering
        self._cutter = Cutter(config)
        self._wheelbase, self._lever = vehicle.wheelbase, abs(vehicle.odom_offset)
        self._max_jump = config.safety.max_jump
        self._max_drift = min(self._max_jump, vehicle.wheelbase / 2)
        self._tightest = tan(steering.max_angle) / vehicle.wheelbase
        self._widest = 2 * steering.max_angle + 0.2
        # rad by which the rear axle slips, per m/s^2 of cornering
        self._slip = vehicle.mass * vehicle.cg_to_front / vehicle.wheelbase / vehicle.cornering_rear
        self._stretches: deque[Stretch] = deque(maxlen=2 * _WINDOW)
        self._velocity: complex | None = None  # over the last stretch
        self._drift = 0.0  # m that the pose has moved sideways, beyond what can be explained
        self._eastwards = 0  # windows in a row in which the speed was the velocity along x
        self._spinning = inf  # since when the yaw rate has been absurd
        self._time = 0.0
        self._verdicts = {signal: _Verdict() for signal in SIGNALS}
        self.findings: dict[str, str] = {}  # what is wrong, by signal; the likeliest cause first

    @property
    def proven(self) -> set[str]:
        """The signals that have agreed with the pose over motion that put them to the test."""
        return {signal for signal, verdict in self._verdicts.items() if verdict.proven}

    @property
    def suspicion(self) -> str:
        """A disagreement that may be too new for a finding; it explains another fault."""
        return next((verdict.text for verdict in self._verdicts.values() if verdict.strikes), "")

    def add(self, m: Measurement, steering_angle: float | None = None) -> None:
        """Take in a measurement. ``steering_angle`` stands in if it has none."""
        angle = steering_angle if m.steering_angle is None else m.steering_angle
        stretch, self._time = self._cutter.add(m, angle), m.time
        if stretch is not None:
            self._judge(stretch, m.yaw_rate or 0.0, angle or 0.0)
        if self._spins(m) or stretch is not None or self.findings:
            self.findings = {
                signal: verdict.text
                for signal, verdict in self._verdicts.items()
                if m.time < verdict.until
                and (angle if signal == "steering_angle" else getattr(m, signal)) is not None
            }

    def _spins(self, m: Measurement) -> bool:
        """A yaw rate in degrees upsets the steering too fast to wait for a stretch."""
        rate, speed = m.yaw_rate or 0.0, max(abs(m.speed or 0.0), abs(self._velocity or 0.0))
        absurd = abs(rate) > 2 * self._fastest_turn(speed) and self._velocity is not None
        self._spinning = min(self._spinning, m.time) if absurd else inf
        if m.time - self._spinning < _JOLT:
            return False
        self._spinning = m.time
        self._strike("yaw_rate", causes.of_impossible_yaw_rate(rate), sure=True)
        return True

    def _fastest_turn(self, speed: float) -> float:
        return 2 * self._tightest * speed + _SPIN

    def _judge(self, stretch: Stretch, yaw_rate: float, angle: float) -> None:
        if self._jumps(stretch):  # which is the screen's to name
            return
        self._stretches.append(stretch)
        stretches = list(self._stretches)
        window = total(stretches[-_WINDOW:])
        self._check_heading(stretch, window)
        if len(stretches) < _WINDOW:
            return
        self._check_speed(window)

        turn, blur = window.turn, _YAW_ERROR
        speed = max(abs(stretch.shift), abs(stretch.driven)) / stretch.duration
        if isnan(turn) and len(stretches) == 2 * _WINDOW:
            turn, blur = self._change_of_course(total(stretches[:_WINDOW]), window)
            window = total(stretches[_WINDOW // 2 : -_WINDOW // 2])  # from middle to middle
        if abs(yaw_rate) > self._fastest_turn(speed):
            self._strike("yaw_rate", causes.of_impossible_yaw_rate(yaw_rate))
        else:
            self._check_yaw_rate(window, turn, blur)
        if abs(angle) > self._widest:
            self._strike("steering_angle", causes.of_impossible_steering(angle))
        else:
            self._check_steering(window, turn, blur)

    def _jumps(self, stretch: Stretch) -> bool:
        """Whether the pose's own velocity has changed by more than any vehicle's can."""
        before, self._velocity = self._velocity, stretch.shift / stretch.duration
        if before is None:
            return False
        surprise = abs(stretch.shift - before * stretch.duration)
        return surprise > self._max_jump + GRAVITY * stretch.duration**2

    def _change_of_course(self, before: Stretch, after: Stretch) -> tuple[float, float]:
        """The turn of a pose without a heading, and by how much it may be off."""
        chord = min(abs(before.shift), abs(after.shift))
        if chord < _POSITION_ERROR:
            return 0.0, inf
        turn = remainder(phase(after.shift / before.shift), pi)  # a cusp is no turn
        return turn, 2 * (_POSITION_ERROR + self._lever * abs(turn)) / chord

    def _check_speed(self, window: Stretch) -> None:
        forwards = window.body.real
        way = forwards if abs(forwards) > abs(window.body.imag) else window.driven
        seen = copysign(abs(window.shift), way)
        tolerance = _POSITION_ERROR + _WANDER * window.duration
        verdict = self._verdicts["speed"]
        wrong = verdict.disagrees(window.driven, seen, tolerance, _SPEED_SHARE)
        if self._is_in_the_worlds_frame(window) or wrong:
            self._strike("speed", causes.of_speed(window, seen), sure=not wrong)

    def _is_in_the_worlds_frame(self, window: Stretch) -> bool:
        """That mistake grows as fast as the vehicle turns, but it can be told while it is small.

        The speed keeps equal to the velocity along x, and falls short of a steady pose's.
        """
        travel, seen = abs(window.shift), self._verdicts["speed"].seen
        matches = abs(window.driven - window.shift.real) < _MATCH * travel + _POSITION_ERROR / 4
        self._eastwards = self._eastwards + 1 if matches else 0
        if self._eastwards < _MEMORY or travel < 3 * _WANDER * window.duration:
            return False
        doubt = max(_SHORTFALL * travel + _POSITION_ERROR / 2, 3 * (max(seen) - min(seen)))
        return travel - abs(window.driven) > doubt

    def _check_heading(self, stretch: Stretch, window: Stretch) -> None:
        """Sideways motion is summed, less all that slip and lateness could account for."""
        verdict, sideways, travel = self._verdicts["yaw"], stretch.body.imag, abs(stretch.shift)
        if isnan(sideways + window.turn):
            verdict.forget()
            return
        if not isnan(stretch.driven):  # what the wheels know nothing of is a correction
            sideways = limit(sideways, abs(stretch.driven))
        rate = abs(window.turn) / window.duration
        cornering = min(rate * travel / stretch.duration, GRAVITY)
        angle = _CRAB + 2 * self._slip * cornering + _LATENESS * min(rate, self._turnable(window))
        allowance = angle * travel + _WANDER / 2 * stretch.duration
        before, drift = self._drift, self._drift + sideways
        self._drift = limit(drift - limit(drift, allowance), 2 * self._max_drift)
        excess = sideways * copysign(1.0, before) - allowance
        # A heading that has never agreed is more likely set up wrongly than the pose corrected.
        hasty = not verdict.proven and excess > _CRAB / 2 * travel and abs(before) > _POSITION_ERROR
        if hasty or (abs(self._drift) > self._max_drift and excess > 0.0):
            self._strike("yaw", causes.of_heading(window))
        elif not self._outvoted(window):
            along = abs(window.body.real)
            verdict.passes(proof=abs(window.body.imag) + _POSITION_ERROR / 2 < _CRAB * along)

    def _turnable(self, window: Stretch) -> float:
        """The yaw rate at full lock."""
        return self._tightest * abs(window.shift) / window.duration

    @staticmethod
    def _outvoted(window: Stretch) -> bool:
        """Whether yaw rate and steering agree on a turn that the heading does not make."""
        apart = abs(window.turned - window.turn)
        return apart > 2 * _YAW_ERROR and 3 * abs(window.turned - window.steered) < min(
            apart, abs(window.steered - window.turn)
        )

    def _check_yaw_rate(self, window: Stretch, turn: float, blur: float) -> None:
        tolerance = blur + _GYRO_BIAS * window.duration
        if not self._verdicts["yaw_rate"].disagrees(window.turned, turn, tolerance, _TURN_SHARE):
            return
        if self._outvoted(window):
            self._strike("yaw", causes.of_turning_heading(window))
        else:
            self._strike("yaw_rate", causes.of_yaw_rate(window, turn))

    def _check_steering(self, window: Stretch, turn: float, blur: float) -> None:
        tolerance = blur + _STEERING_ERROR * abs(window.shift) / self._wheelbase
        verdict = self._verdicts["steering_angle"]
        if verdict.disagrees(window.steered, turn, tolerance, _STEERING_SHARE):
            explained = self._verdicts["speed"].differs or self._verdicts["yaw"].strikes
            if not explained:
                self._strike("steering_angle", causes.of_steering(window, turn))

    def _strike(self, signal: str, text: str, sure: bool = False) -> None:
        self._verdicts[signal].strike(text, self._time, sure)
