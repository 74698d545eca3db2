"""The extended Kalman filter that keeps the belief. docs/method.md has its equations.

`estimator` runs it. The prediction is `motion` one folder up, with `trace`, `jacobian` and
`uncertainty`; the correction is `sensors`, `noise` and `stall`;
`history` and `timing` serve late signals.
"""
