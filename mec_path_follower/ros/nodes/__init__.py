"""One file per node, and nothing else.

A node converts a message, calls the library and converts back.
"""
