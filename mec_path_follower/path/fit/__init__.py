"""From raw points to smooth legs. `pipeline` runs the stages, one file each, in this order:

1. `noise`, `standstill`   how far the points scatter and drift
2. `outliers`              points that leap away and come straight back
3. `cleaning`, `thinning`  legs between real reversals, without jitter or steps back
4. `loops`                 whether the end meets the start
5. `straights`, `corners`  what lies between sparse waypoints
6. `cusps`                 one place and one tangent where two legs meet
7. `smoothing`             a penalised spline, which `tabulation` samples by arc length
8. `widening`              turns that are too tight for the vehicle
9. `checking`              where and why the result must not be driven

`trace` is what the stages hand on, and `outcome` what comes out. `envelope` holds the vehicle's
limits, and `banded` the solver.
"""
