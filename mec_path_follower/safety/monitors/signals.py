"""Checks speed, yaw rate, heading and steering angle against the way that the pose moves.

Each signal says how far the vehicle went, or turned, over the last few windows, and so does the
pose. Either may be late or low-passed, so they disagree only if neither's present value is among
the other's recent ones. That also excuses a correction of the pose: it has left the span before
the value from before it has left the memory.
"""

from cmath import phase
from collections import deque
from math import copysign, inf, isnan, pi, remainder, sqrt

from ...config import Config
from ...events import Code, Event
from ...numeric import GRAVITY, limit
from ...records import Measurement
from ...sensing.dead_reckoning import is_jump, lever_of
from ...vehicle.body import body_of
from .windows import Integrator, Window, total

# By their fields in `Measurement`. Of two that are wrong, the first explains the second.
SIGNALS = {
    "yaw_rate": Code.BAD_YAW_RATE,
    "yaw": Code.BAD_HEADING,
    "speed": Code.BAD_SPEED,
    "steering_angle": Code.BAD_STEERING_ANGLE,
}

_SPAN = 4  # windows that are compared as one
_MEMORY = 6  # spans: the oldest ended half a second ago, which covers a lag of 0.2 s and its tail
_STRIKES = 2  # spans in a row that make a finding
_FORGIVEN = 5.0  # s after which a finding lapses, if only a short window was wrong
_LONGEST_WINDOW = 0.5  # s
_LASTING = 3  # times that a signal is found wrong, after which it has to prove itself
_LATENESS = 0.25  # s between the heading and the position

# What a healthy vehicle's signals may be off by.
_POSITION_ERROR, _WANDER = 0.08, 0.15  # m, m/s
_YAW_ERROR, _GYRO_BIAS = 0.012, 0.03  # rad, rad/s
_SIDESLIP = 0.15  # rad between heading and course, from a slope or a sensor's mounting
_STEERING_ERROR = 0.08  # rad, from offset, backlash and slope
_SPEED_SHARE, _TURN_SHARE, _STEERING_SHARE = 0.25, 0.3, 0.5  # scale, wheel slip, understeer
_MATCH, _SHORTFALL = 0.04, 0.1  # shares of the travel: too close, and too far, to be chance
_SPIN = 0.5  # rad/s of yaw rate beyond twice what full lock gives
_JOLT = 0.035  # s for which a bump may show twice even that


class _Verdict:
    """What is known of one signal."""

    def __init__(self) -> None:
        self.said: deque[float] = deque(maxlen=_MEMORY)
        self.seen: deque[float] = deque(maxlen=_MEMORY)
        self.differs = False  # in the last span, be it only by being late
        self.strikes = 0
        self.event: Event | None = None  # the last disagreement
        self.found = 0  # times in all, since it last agreed
        self.until = -inf  # when the finding lapses
        self.proven = False

    def disagrees(self, said: float, seen: float, tolerance: float, share: float) -> bool:
        """Compare one span. Agreement on something larger than the tolerance is proof."""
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

    def strike(self, event: Event, time: float, sure: bool) -> None:
        self.strikes, self.event = self.strikes + (_STRIKES if sure else 1), event
        if self.strikes >= _STRIKES:
            self.found, self.proven = self.found + 1, False
            self.until = inf if self.found >= _LASTING else time + _FORGIVEN

    def is_impossible(self, event: Event, time: float) -> None:
        """That shows even at rest, so the finding need not outlast it."""
        self.said.clear()
        self.seen.clear()
        self.strikes, self.event = self.strikes + 1, event
        if self.strikes >= _STRIKES:
            self.until = max(self.until, time + _LONGEST_WINDOW)

    def forget(self) -> None:
        self.said.clear()
        self.seen.clear()
        self.strikes, self.differs = 0, False


class SignalMonitor:
    """Give it every finite measurement, with None for the signals that are absent."""

    def __init__(self, config: Config) -> None:
        vehicle, steering = config.vehicle, config.steering
        self._integrator = Integrator(config)
        self._wheelbase, self._lever = vehicle.wheelbase, abs(lever_of(config))
        self._max_jump = config.safety.max_jump
        self._max_drift = min(self._max_jump, vehicle.wheelbase / 2)
        self._tightest = body_of(config).steer(steering.max_angle) / vehicle.wheelbase
        self._swing = abs(body_of(config).swing(0.0)) * steering.max_rate  # rad/s, even at rest
        self._widest = 2 * steering.max_angle + 0.2
        # rad by which the rear axle slips, per m/s^2 of cornering
        self._slip = vehicle.mass * vehicle.cg_to_front / vehicle.wheelbase / vehicle.cornering_rear
        self._windows: deque[Window] = deque(maxlen=2 * _SPAN)
        self._velocity: complex | None = None  # over the last window
        self._drift = 0.0  # m that the pose has moved sideways, beyond what can be explained
        self._eastwards = 0  # spans in a row in which the speed was the velocity along x
        self._spinning = inf  # since when the yaw rate has been absurd
        self._time = 0.0
        self._verdicts = {signal: _Verdict() for signal in SIGNALS}
        self.findings: list[Event] = []  # what is wrong; the likeliest cause first

    @property
    def proven(self) -> set[str]:
        """The signals that have agreed with the pose over motion that put them to the test."""
        return {signal for signal, verdict in self._verdicts.items() if verdict.proven}

    @property
    def suspicion(self) -> Event | None:
        """A disagreement that may be too new for a finding; it explains another fault."""
        return next((each.event for each in self._verdicts.values() if each.strikes), None)

    def add(self, m: Measurement) -> list[Event]:
        """Take in a measurement, and return the findings."""
        window, self._time = self._integrator.add(m), m.time
        if window is not None:
            self._judge(window, m.yaw_rate or 0.0, m.steering_angle or 0.0)
        if self._spins(m) or window is not None or self.findings:
            self.findings = [
                verdict.event
                for signal, verdict in self._verdicts.items()
                if verdict.event and m.time < verdict.until and getattr(m, signal) is not None
            ]
        return self.findings

    def _spins(self, m: Measurement) -> bool:
        """A yaw rate in degrees upsets the steering too fast to wait for a window."""
        rate, speed = m.yaw_rate or 0.0, max(abs(m.speed or 0.0), abs(self._velocity or 0.0))
        absurd = abs(rate) > 2 * self._fastest_turn(speed) and self._velocity is not None
        self._spinning = min(self._spinning, m.time) if absurd else inf
        if m.time - self._spinning < _JOLT:
            return False
        self._spinning = m.time
        self._strike("yaw_rate", rate, sure=True)
        return True

    def _fastest_turn(self, speed: float) -> float:
        return 2 * self._tightest * speed + self._swing + _SPIN

    def _judge(self, window: Window, yaw_rate: float, angle: float) -> None:
        if self._jumps(window):  # which is the validator's to name
            return
        self._windows.append(window)
        windows = list(self._windows)
        span = total(windows[-_SPAN:])
        self._check_heading(window, span)
        if len(windows) < _SPAN:
            return
        self._check_speed(span)

        turn, blur = span.turn, _YAW_ERROR
        speed = max(abs(window.shift), abs(window.driven)) / window.duration
        if isnan(turn) and len(windows) == 2 * _SPAN:
            turn, blur = self._change_of_course(total(windows[:_SPAN]), span)
            span = total(windows[_SPAN // 2 : -_SPAN // 2])  # from middle to middle
        if abs(yaw_rate) > self._fastest_turn(speed):
            self._strike("yaw_rate", yaw_rate)
        else:
            self._check_yaw_rate(span, turn, blur)
        if abs(angle) > self._widest:
            self._verdicts["steering_angle"].is_impossible(
                Event(Code.BAD_STEERING_ANGLE, (angle,)), self._time
            )
        else:
            self._check_steering(span, turn, blur)

    def _jumps(self, window: Window) -> bool:
        """Whether the pose's own velocity has changed by more than any vehicle's can."""
        before, self._velocity = self._velocity, window.shift / window.duration
        if before is None:
            return False
        miss = window.shift - before * window.duration
        return is_jump(miss, self._max_jump, sqrt(2.0) * window.duration)  # over two windows

    def _change_of_course(self, before: Window, after: Window) -> tuple[float, float]:
        """The turn of a pose without a heading, and by how much it may be off."""
        chord = min(abs(before.shift), abs(after.shift))
        if chord < _POSITION_ERROR:
            return 0.0, inf
        turn = remainder(phase(after.shift / before.shift), pi)  # a cusp is no turn
        return turn, 2 * (_POSITION_ERROR + self._lever * abs(turn)) / chord

    def _check_speed(self, span: Window) -> None:
        forwards = span.body.real
        way = forwards if abs(forwards) > abs(span.body.imag) else span.driven
        seen = copysign(abs(span.shift), way)
        tolerance = _POSITION_ERROR + _WANDER * span.duration
        verdict = self._verdicts["speed"]
        wrong = verdict.disagrees(span.driven, seen, tolerance, _SPEED_SHARE)
        if self._is_in_the_worlds_frame(span) or wrong:
            self._strike("speed", seen, span, sure=not wrong)

    def _is_in_the_worlds_frame(self, span: Window) -> bool:
        """That mistake grows as fast as the vehicle turns, but it can be told while it is small.

        The speed keeps equal to the velocity along x, and falls short of a steady pose's.
        """
        travel, seen = abs(span.shift), self._verdicts["speed"].seen
        matches = abs(span.driven - span.shift.real) < _MATCH * travel + _POSITION_ERROR / 4
        self._eastwards = self._eastwards + 1 if matches else 0
        if self._eastwards < _MEMORY or travel < 3 * _WANDER * span.duration:
            return False
        tolerance = max(_SHORTFALL * travel + _POSITION_ERROR / 2, 3 * (max(seen) - min(seen)))
        return travel - abs(span.driven) > tolerance

    def _check_heading(self, window: Window, span: Window) -> None:
        """Sideways motion is summed, less all that slip and lateness could account for."""
        verdict, sideways, travel = self._verdicts["yaw"], window.body.imag, abs(window.shift)
        if isnan(sideways + span.turn):
            verdict.forget()
            return
        if not isnan(window.driven):  # what the wheels know nothing of is a correction
            sideways = limit(sideways, abs(window.driven))
        rate = abs(span.turn) / span.duration
        cornering = min(rate * travel / window.duration, GRAVITY)
        angle = _SIDESLIP + 2 * self._slip * cornering + _LATENESS * min(rate, self._turnable(span))
        allowance = angle * travel + _WANDER / 2 * window.duration
        before, drift = self._drift, self._drift + sideways
        self._drift = limit(drift - limit(drift, allowance), 2 * self._max_drift)
        excess = sideways * copysign(1.0, before) - allowance
        # A heading that has never agreed is more likely set up wrongly than the pose corrected.
        hasty = (
            not verdict.proven and excess > _SIDESLIP / 2 * travel and abs(before) > _POSITION_ERROR
        )
        if hasty or (abs(self._drift) > self._max_drift and excess > 0.0):
            self._strike("yaw", span, False)
        elif not self._outvoted(span):
            along = abs(span.body.real)
            verdict.passes(proof=abs(span.body.imag) + _POSITION_ERROR / 2 < _SIDESLIP * along)

    def _turnable(self, span: Window) -> float:
        """The yaw rate at full lock."""
        return self._tightest * abs(span.shift) / span.duration + self._swing

    @staticmethod
    def _outvoted(span: Window) -> bool:
        """Whether yaw rate and steering agree on a turn that the heading does not make."""
        apart = abs(span.turned - span.turn)
        return apart > 2 * _YAW_ERROR and 3 * abs(span.turned - span.steered) < min(
            apart, abs(span.steered - span.turn)
        )

    def _check_yaw_rate(self, span: Window, turn: float, blur: float) -> None:
        tolerance = blur + _GYRO_BIAS * span.duration
        if not self._verdicts["yaw_rate"].disagrees(span.turned, turn, tolerance, _TURN_SHARE):
            return
        if self._outvoted(span):
            self._strike("yaw", span, True)
        else:
            self._strike("yaw_rate", turn, span)

    def _check_steering(self, span: Window, turn: float, blur: float) -> None:
        tolerance = blur + _STEERING_ERROR * abs(span.shift) / self._wheelbase
        verdict = self._verdicts["steering_angle"]
        if verdict.disagrees(span.steered, turn, tolerance, _STEERING_SHARE):
            explained = self._verdicts["speed"].differs or self._verdicts["yaw"].strikes
            if not explained:
                self._strike("steering_angle", turn, span)

    def _strike(self, signal: str, *figures: object, sure: bool = False) -> None:
        self._verdicts[signal].strike(Event(SIGNALS[signal], figures), self._time, sure)
