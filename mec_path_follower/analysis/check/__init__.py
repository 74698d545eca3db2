"""`mec check`: what a vehicle's messages say of its set-up. `checkup` runs the stages in order.

topics (what there is), wiring (which to use), timing, mounting, and on the signals:
pose, rates, steering, gate. Each works with the keys that those before it have mended.
"""
