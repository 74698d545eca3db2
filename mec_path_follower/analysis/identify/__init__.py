"""`mec identify`: the vehicle's parameters from a recorded drive.

`samples` prepares the data, `replay` runs the models on it, `body`, `actuator` and `surfaces` fit
them, and `estimation` decides what goes into the preset.
"""
