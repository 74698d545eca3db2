"""`mec paper`: the paper's simulations, tables and figures.

Its laws are in `control.paper`.
"""
