"""`mec identify`: the vehicle's parameters from a recorded drive.

`timing` and `samples` prepare the data, `replay` runs the models on it, and `actuator` and
`estimation` fit them.
"""
