"""Whatever a controller asks of the pedals, the gate keeps its rules."""

from driving import configure
from hypothesis import given
from hypothesis import strategies as st

from mec_path_follower.records import Preview, Proposal, Sample, StopPlan
from mec_path_follower.safety.gate.pedals import PedalLimiter

CONFIG = configure("cart")
PEDAL = st.floats(0, 1) | st.floats()
SPEED = st.sampled_from([0.0, 0.05, -0.05, 2.0, -2.0])


@given(st.lists(st.tuples(PEDAL, PEDAL, SPEED, SPEED, st.booleans()), max_size=20))
def test_the_rules_hold_for_any_proposals(steps):
    limiter, gear, throttle_before = PedalLimiter(CONFIG), 0.0, 0.0
    limiter.apply(None, 0.0, False, -0.02)
    for index, (*pedals, asked, speed, go) in enumerate(steps):
        proposal = Proposal(0.0, 0.0, 0.0, asked, StopPlan(Preview(1.0, [0.0])))
        proposal = proposal._replace(throttle=pedals[0], brake=pedals[1])
        proposal = limiter.interlocked(proposal, Sample(0.0, 0.0, 0.0, 0.0, speed, 0.0))
        sent = proposal.speed * go
        throttle, brake = limiter.apply(proposal, sent, go, index * 0.02)

        assert 0.0 <= throttle <= min(throttle_before + 0.081, 1.0)
        assert 0.0 <= brake <= 1.0
        assert sent or not throttle
        assert go or brake >= CONFIG.speed.stop_brake
        assert not (throttle and brake and abs(speed) > 1.0)
        assert not (sent * gear < 0.0 and sent * speed < 0.0 and abs(speed) > 0.1)
        gear, throttle_before = sent or gear, throttle
