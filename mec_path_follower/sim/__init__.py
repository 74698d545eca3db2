"""The simulated vehicle, its sensors, and the offline closed loop.

The truth lives here, and reaches the controller only as measurements.
"""
