"""The steering laws: `paper` holds the paper's two and `adaptive` ours.

None of them decides whether to move.
"""
