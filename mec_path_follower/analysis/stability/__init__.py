"""`mec analyze`: the margins of the loop on a straight.

`probe` linearises the running code, `loop` closes it round the vehicle, `margins` finds the edges.
`circle` gives the range within which C may also vary.
"""
