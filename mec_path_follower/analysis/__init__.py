"""What is worked out from a drive, a path or a configuration, and its pictures.

Each study has a folder. `figures` is the look that all of them share.
"""
