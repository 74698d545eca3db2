"""Vehicles and sensor errors that do not come from the package's own simulator."""
