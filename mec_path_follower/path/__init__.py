"""Paths: the curve, its legs, where a vehicle is on it, and how fast it may go there.

`formats` reads files into a `RawPath`, `fit` turns that into legs, and `loading` joins the two.
"""
