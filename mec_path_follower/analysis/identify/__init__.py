"""`mec identify`: the vehicle's parameters from a recorded drive.

`samples` picks the data, `replay` runs the models on it, and `estimation` fits them.
"""
