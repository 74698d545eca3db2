"""From a measurement to a proposal: the projector, then one of the laws.

`paper` holds the paper's two laws and `adaptive` ours. None of them decides whether to move.
"""
