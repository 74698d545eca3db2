"""The configuration as a node's ROS parameters."""

from collections.abc import Collection
from math import isfinite

from rcl_interfaces.msg import FloatingPointRange, IntegerRange, ParameterDescriptor
from rclpy.node import Node

from ...config import Config
from ...config.keys import Key, Value
from ...config.schema import KEYS, is_in_our_sections, values_of, with_values


def declare_config(node: Node, given: dict[str, object], live: Collection[str] = ()) -> Config:
    """Check the keys in ``given``, and declare every key with its value."""
    ours = {name: value for name, value in given.items() if is_in_our_sections(name)}
    config = with_values(Config(), ours)
    values = values_of(config)
    declare(node, {key: values.get(key.name) for key in KEYS.values()}, live)
    return config


def declare(node: Node, values: dict[Key, Value], live: Collection[str] = ()) -> None:
    """Declare parameters. The nodes have to agree, so all but the ``live`` ones are read-only."""
    for key in values:
        if node.has_parameter(key.name):
            node.undeclare_parameter(key.name)
    entries = [
        (key.name, value, _descriptor(key, value, key.name in live))
        for key, value in values.items()
    ]
    node.declare_parameters("", entries, ignore_override=True)


def _descriptor(key: Key, value: Value, live: bool) -> ParameterDescriptor:
    choices = [*key.choices, f"the entry points of {key.group}"] if key.group else key.choices
    descriptor = ParameterDescriptor(
        description=key.description,
        additional_constraints=f"one of {', '.join(choices)}" if choices else "",
        read_only=not live,
        dynamic_typing=live or value is None,  # so that 2 serves for 2.0
    )
    if isfinite(key.low) and isfinite(key.high):
        if key.kind is int:
            descriptor.integer_range = [
                IntegerRange(from_value=int(key.low), to_value=int(key.high))
            ]
        else:
            descriptor.floating_point_range = [
                FloatingPointRange(from_value=float(key.low), to_value=float(key.high))
            ]
    return descriptor
