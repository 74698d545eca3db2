"""The vehicle's state and calibration, by an extended Kalman filter. See docs/method.md.

`estimator` runs it on the `state`. The prediction is `model` and `uncertainty`; the correction is
`sensors`, `noise` and `stall`; `history` and `timing` serve late signals. It knows no law.
"""
