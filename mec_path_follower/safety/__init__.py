"""The gate and its checks: states, limits and watchdogs.

Only the gate decides that the vehicle may move.
"""
