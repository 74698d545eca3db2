"""Whether the messages are stamped on the right clock, and the poses come often enough."""

from collections.abc import Iterator, Sequence
from math import ceil, isnan

import numpy as np

from ...config import Config
from ...recording.reader import Recording
from ...sensing.playback import CLOCK
from .findings import Finding
from .topics import Survey

_OTHER_CLOCK = 2.0  # s; no localiser takes longer, so such an age is a clock's
_EARLY = 0.1  # s by which a stamp may lie in the future, between synchronised computers
_INTERVALS = 2.2  # usual ones within the timeout, so that one lost pose is no fault
_LONGEST_TIMEOUT = 1.2  # s; a pose that needs more is too slow to steer by
_DISORDER = 0.1  # share of the poses that may repeat a stamp, or go back


def check_stamps(found: Survey, config: Config) -> Iterator[Finding]:
    """Of the topics that are used."""
    if config.ros.restamp:
        yield Finding("stamps", True, "not used, as ros.restamp says")
        return
    roles = found.roles(config)
    ages = {name: found.topics[name].age for role, name in roles.items() if role != "tf_static"}
    pose = roles.get("odom") or roles["tf"]
    faults = [f"{pose} has no stamps"] if isnan(ages[pose]) else []
    for name, age in ages.items():
        if (age < -_EARLY and name != roles.get("tf")) or abs(age) > _OTHER_CLOCK:
            when = "late" if age > 0.0 else "before its stamp"
            faults.append(f"{name} arrives {abs(age):.3g} s {when}")
    oldest = max(ages, key=lambda name: np.nan_to_num(ages[name]))
    if faults:
        text = f"{', '.join(faults)}; synchronise the clocks, or date messages by their arrival"
        yield Finding("stamps", False, text, {"ros.restamp": True})
    elif ages[oldest] > config.safety.timeout:
        yield Finding(
            "stamps",
            False,
            f"{oldest} arrives {ages[oldest]:.2f} s late, beyond safety.timeout; speed up its "
            "source, or set ros.restamp if only its clock is off",
        )
    else:
        clock = "; they follow /clock, so use_sim_time:=true" if found.of_kinds([CLOCK]) else ""
        yield Finding("stamps", True, f"at most {max(ages[oldest], 0.0):.3f} s old{clock}")


def check_stream(drive: Recording, starts: Sequence[float], config: Config) -> Iterator[Finding]:
    """The poses' frame, order and gaps, but for those before the ``starts`` of a log's files."""
    if len(drive.frames) > 1:
        frames = " and ".join(map(repr, sorted(drive.frames)))
        text = f"the poses are in {frames}; give each publisher a topic, and set ros.odom_topic"
        yield Finding("frame", False, text)
    elif drive.frames:
        (frame,) = drive.frames
        drift = "; if it is dead reckoning, the path drifts with it" * frame.endswith("odom")
        yield Finding("frame", True, f"{frame or 'not named'}{drift}")

    disorder = float(np.mean(np.diff(drive.table[:, 0]) <= 0.0))
    if disorder > _DISORDER:
        text = f"{disorder:.0%} of the poses repeat a stamp or go back, and are dropped"
        yield Finding("order", False, f"{text}; has ros.odom_topic two publishers?")

    time, timeout = drive.signals.x.time, config.safety.timeout
    gaps = np.diff(time)[np.diff(np.searchsorted(starts, time, "right")) == 0]
    usual, long = float(np.median(gaps)), gaps[gaps > timeout]
    text = f"{1 / usual:.3g} Hz, with a longest gap of {gaps.max():.2f} s"
    needed = ceil(10 * _INTERVALS * usual) / 10
    if _INTERVALS * usual <= timeout and not len(long):
        yield Finding("pose rate", True, text)
    elif _INTERVALS * usual <= timeout:
        text += f"; {len(long)} over safety.timeout, each of which would stop the vehicle"
        yield Finding("pose rate", False, text)
    elif needed <= _LONGEST_TIMEOUT:
        text += "; one lost pose would be a fault. Raise the rate, or drive slowly with"
        yield Finding("pose rate", False, text, {"safety.timeout": needed})
    else:
        yield Finding("pose rate", False, f"{text}: too slow for any sound safety.timeout")
