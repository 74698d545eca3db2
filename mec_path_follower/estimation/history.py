"""The recent past of the motion, which a late sensor is still reporting.

It keeps the changes that the model predicted, not the values. So a correction of the present
corrects the past with it, and a late signal is never corrected for twice.
"""

from bisect import bisect_right

SPEED, YAW_RATE, ANGLE, SIDEWAYS = range(4)
LONGEST_LAG = 0.4  # s
_KEPT = 0.6  # s
_FINEST, _LASTING = 0.05, 0.4  # s over which a curvature is taken, and over which it is averaged


class Roughness:
    """The mean square of a signal's second derivative."""

    def __init__(self) -> None:
        self.mean_square = self._rate = self._older = 0.0

    def add(self, change: float, dt: float) -> None:
        """Note the change of one step."""
        self._rate += (change - self._rate * dt) / (dt + _FINEST)
        curvature = (self._rate - self._older) / (dt + _FINEST)
        self._older += curvature * dt
        self.mean_square += (curvature * curvature - self.mean_square) * dt / (dt + _LASTING)


class MotionHistory:
    """Sums of predicted changes, at the ends of the model's steps."""

    def __init__(self) -> None:
        self._times: list[float] = []
        self._sums: list[tuple[float, float, float, float]] = []
        self.turning, self.steering = Roughness(), Roughness()
        self.restart()

    def restart(self) -> None:
        """Take the motion to have been steady."""
        self._times, self._sums = [-1.0, 0.0], [(0.0, 0.0, 0.0, 0.0)] * 2

    def add(self, dt: float, speed: float, yaw_rate: float, angle: float, sideways: float) -> None:
        """Note the changes of one step."""
        times, sums = self._times, self._sums
        last = sums[-1]
        times.append(times[-1] + dt)
        sums.append((last[0] + speed, last[1] + yaw_rate, last[2] + angle, last[3] + sideways))
        if times[1] < times[-1] - _KEPT:
            del times[0], sums[0]
        self.turning.add(yaw_rate, dt)
        self.steering.add(angle, dt)

    def back(self, signal: int, age: float, blur: float = 0.0) -> tuple[float, float]:
        """How a signal has changed within ``age``, and its slope within ``blur`` of then."""
        times, sums = self._times, self._sums
        then, newest = times[-1] - age, len(times) - 1
        late = bisect_right(times, then, 1, newest)
        before, span = sums[late - 1][signal], times[late] - times[late - 1]
        slope = (sums[late][signal] - before) / span
        change = sums[-1][signal] - before - slope * (then - times[late - 1])
        if not blur:
            return change, slope
        more = int(blur / span)
        early, late = max(late - 1 - more, 0), min(late + more, newest)
        return change, (sums[late][signal] - sums[early][signal]) / (times[late] - times[early])

    def motion(self, age: float) -> tuple[float, float, float, float, float, float]:
        """What `back` gives for the speed, the yaw rate and the sideways speed."""
        times, sums = self._times, self._sums
        then = times[-1] - age
        late = bisect_right(times, then, 1, len(times) - 1)
        (v0, r0, _, w0), (v1, r1, _, w1), (v, r, _, w) = sums[late - 1], sums[late], sums[-1]
        span, part = times[late] - times[late - 1], then - times[late - 1]
        dv, dr, dw = (v1 - v0) / span, (r1 - r0) / span, (w1 - w0) / span
        return v - v0 - dv * part, dv, r - r0 - dr * part, dr, w - w0 - dw * part, dw
