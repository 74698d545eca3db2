"""What the simulated vehicle reports, and when."""

from collections.abc import Iterator
from itertools import count
from math import cos, sin, tau
from random import Random

from ..config import Config
from ..numeric import wrap
from ..records import Measurement
from .body import Motion
from .flaws import Channel, Corrections, RtkFloat, Wander

_SIGNALS = ("steering", "position", "position", "yaw", "speed", "yaw_rate")
_FLAWS = ("delay", "noise", "filter", "resolution")
_FULL_SWAY = 1.0  # m/s from which the cab rocks fully; at rest it does not


class SensorModel:
    """Adds the seeded flaws that the `sim.*` keys ask for to the truth."""

    def __init__(self, config: Config) -> None:
        self._sim, self._vehicle = sim, _ = config.sim, config.vehicle
        self._noise, self._chance = Random(sim.seed), Random(f"flaws {sim.seed}")
        self._channels = [
            Channel(*(getattr(sim, f"{signal}_{flaw}") for flaw in _FLAWS)) for signal in _SIGNALS
        ]
        sigmas = sim.position_wander, sim.position_wander, sim.yaw_wander
        self._wanders = [Wander(sigma, sim.wander_time, self._chance) for sigma in sigmas]
        self._corrections = [
            Corrections(sim.correction_step, sim.correction_rate, self._chance) for _ in "xy"
        ]
        self._float = RtkFloat(sim.float_error, sim.float_time, Random(f"float {sim.seed}"))
        self._last: Measurement | None = None
        self._yaw = 0.0

    def read(self, motion: Motion, steering_angle: float, time: float) -> Measurement:
        """One sample."""
        sim, last = self._sim, self._last
        dt = time - last.time if last else 0.0
        self._yaw = self._yaw + wrap(motion.yaw - self._yaw) if last else motion.yaw
        truths = (
            steering_angle,
            *self._antenna(motion, time),
            self._yaw + sim.yaw_bias,
            motion.speed * sim.speed_scale,
            motion.yaw_rate + sim.yaw_rate_bias,
        )
        if last is None and motion.speed:  # a flying start
            self._channels[1].begin(truths[1], motion.speed * cos(motion.yaw), time)
            self._channels[2].begin(truths[2], motion.speed * sin(motion.yaw), time)
        angle, x, y, yaw, speed, yaw_rate = (
            channel.read(truth, time, self._noise)
            for channel, truth in zip(self._channels, truths, strict=True)
        )
        step = self._float.after(dt)
        x += self._wanders[0].after(dt) + self._corrections[0].at(time) + step.real
        y += self._wanders[1].after(dt) + self._corrections[1].at(time) + step.imag
        heading = wrap(yaw + self._wanders[2].after(dt)) if sim.yaw_sensor else None
        if last and sim.repeats and self._chance.random() < sim.repeats:
            x, y, heading = last.x, last.y, last.yaw
        self._last = Measurement(
            time,
            x,
            y,
            heading,
            speed if sim.speed_sensor else None,
            yaw_rate if sim.yaw_rate_sensor else None,
            angle if sim.steering_sensor else None,
        )
        return self._last

    def _antenna(self, motion: Motion, time: float) -> tuple[float, float]:
        sim, (x, y) = self._sim, motion.point(self._vehicle.odom_offset)
        sway = sim.rocking * min(abs(motion.speed) / _FULL_SWAY, 1.0)
        left = self._vehicle.odom_left + sway * sin(tau * sim.rocking_rate * time)
        return x - left * sin(motion.yaw), y + left * cos(motion.yaw)


def sample_times(config: Config, start: float = 0.0) -> Iterator[float]:
    """The endless, increasing times at which odometry is measured."""
    sim, random = config.sim, Random(f"jitter {config.sim.seed}")
    period = 1.0 / (sim.odom_rate or config.controller.rate)
    yield start
    for index in count(1):
        yield start + (index + random.uniform(-sim.odom_jitter, sim.odom_jitter)) * period
