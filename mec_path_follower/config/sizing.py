"""What `vehicle.wheelbase` implies for the keys that are left out."""

from collections.abc import Collection, Mapping
from typing import Any

from ..errors import InputError
from .keys import Key

WHEELBASE, _FRONT, _REAR = "vehicle.wheelbase", "vehicle.cg_to_front", "vehicle.cg_to_rear"
_MASS, _INERTIA = "vehicle.mass", "vehicle.yaw_inertia"

# key: (a, n) in a * wheelbase^n. Times and rates scale as a pendulum's do.
POWER_LAWS = {
    _MASS: (90.0, 3.0),
    "steering.resistance": (4.0, -1.0),
    "steering.lag": (0.1, 0.5),
    "steering.max_rate": (1.0, -0.5),
    "speed.lag": (0.2, 0.5),
    "speed.max_lateral_acceleration": (3.0, -0.25),
    "safety.max_offset": (0.9, 0.5),
    "safety.max_start_offset": (4.5, 0.75),
    "safety.max_position_sigma": (0.6, 0.5),
    "safety.max_lateral_acceleration": (7.0, -0.25),
}
_FRONT_TYRES, _REAR_TYRES = 80.0, 110.0  # N/rad per kg on the axle: a little understeer
_ROUNDING = 1e-3  # of the wheelbase, by which three stated lengths may disagree


def geometry(
    given: Mapping[str, Any], before: Mapping[str, Any], stated: Collection[str]
) -> dict[str, float]:
    """Keys that follow from a layer's, so that the two distances add up to the wheelbase.

    ``before`` holds the values under that layer, and ``stated`` the keys that were given there.
    """
    front, rear = given.get(_FRONT), given.get(_REAR)
    wheelbase = given.get(WHEELBASE, before.get(WHEELBASE))
    if wheelbase is None:
        return {}
    if front and rear:
        if WHEELBASE in given and abs(front + rear - wheelbase) > _ROUNDING * wheelbase:
            raise InputError(
                f"{WHEELBASE} is {wheelbase:g} m, but {_FRONT} and {_REAR} add up to "
                f"{front + rear:g} m; leave one of the three out"
            )
        return {}
    if front or rear:
        name, other = (_FRONT, _REAR) if front else (_REAR, _FRONT)
        if given[name] >= wheelbase:
            raise InputError(f"{name} must be less than {WHEELBASE}, which is {wheelbase:g} m")
        return {other: round(wheelbase - given[name], 9)}
    if WHEELBASE not in given:
        return {}
    # A longer vehicle of the same make: the same balance, and the same answer to the steering.
    scale = wheelbase / (before[_FRONT] + before[_REAR])
    front = round(scale * before[_FRONT] if {_FRONT, _REAR} & {*stated} else wheelbase / 2, 9)
    values = {_FRONT: front, _REAR: round(wheelbase - front, 9)}
    return values | ({_INERTIA: scale**2 * before[_INERTIA]} if _INERTIA in stated else {})


def suited(
    values: Mapping[str, Any], stated: Collection[str], keys: Mapping[str, Key]
) -> dict[str, float]:
    """The defaults for a vehicle of this size, for those keys that nobody has stated."""
    wheelbase, front, rear = values[WHEELBASE], values[_FRONT], values[_REAR]
    defaults = {name: a * wheelbase**n for name, (a, n) in POWER_LAWS.items()}
    mass = values[_MASS] if _MASS in stated else max(defaults[_MASS], keys[_MASS].low)
    defaults[_INERTIA] = mass * front * rear
    defaults["vehicle.cornering_front"] = _FRONT_TYRES * mass * rear / wheelbase
    defaults["vehicle.cornering_rear"] = _REAR_TYRES * mass * front / wheelbase
    return {
        name: min(max(float(f"{value:.3g}"), keys[name].low), keys[name].high)
        for name, value in defaults.items()
        if name not in stated
    }
