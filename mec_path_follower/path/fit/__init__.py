"""From raw points to smooth legs. `pipeline` runs the stages, one file each, in this order:

1. `noise`                  how far the points scatter and drift
2. `outliers`               points that leap away and come straight back, or repeat a stretch
3. `reversals`              the legs and their directions
4. `cleaning`, `thinning`   each leg without jitter or steps back
5. `loops`                  whether the end meets the start
6. `straights`, `corners`   what lies between sparse waypoints
7. `cusps`                  one place and one tangent where two legs meet
8. `smoothing`              a penalised spline, which `tabulation` samples by arc length
9. `widening`               turns that are too tight for the vehicle, or cut across a fence
10. `stops`                 where on the legs the planned stops are
11. `checking`              where and why the result must not be driven

`trace` is what the stages hand on, and `outcome` what comes out. `envelope` holds the vehicle's
limits, and `banded` the solver.
"""
