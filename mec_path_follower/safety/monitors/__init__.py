"""Checks of the vehicle and its signals. Each returns an `Event`; only the gate acts on one."""
