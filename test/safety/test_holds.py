"""Who holds a stop signal, with and without knowing who sent each message."""

from hypothesis import given
from hypothesis import strategies as st

from mec_path_follower.safety.stop_latch import StopLatch

BOTH = {"a", "b"}


@given(st.lists(st.tuples(st.sampled_from("ab"), st.booleans()), max_size=12), st.randoms())
def test_it_is_on_while_any_publisher_s_newest_word_is_true_in_whatever_order_it_is_heard(
    messages, random
):
    holds, heard = StopLatch(), list(enumerate(messages)) * 2
    random.shuffle(heard)
    presses = [holds.hear(value, name, number, BOTH, 0.0) for number, (name, value) in heard]
    assert holds.held == any(dict(messages).values())
    assert any(presses) == any(value for _, value in messages)


def test_a_routine_false_does_not_release_what_a_dead_publisher_held_but_a_new_one_does():
    holds = StopLatch()
    for second in range(10):
        holds.hear(False, "a", second, BOTH if second < 5 else {"a"}, second)
        if second == 3:
            holds.hear(True, "b", 1, BOTH, second)
    assert holds.held
    holds.hear(False, "c", 1, {"a", "c"}, 10.0)
    assert not holds.held


def test_a_publisher_that_has_gone_before_it_is_heard_still_holds():
    holds = StopLatch()
    assert holds.hear(True, "a", 1, set(), 0.0)
    holds.update(60.0)
    assert holds.held
    holds.hear(False, "b", 1, set(), 61.0)
    assert not holds.held


def test_without_senders_a_lone_publisher_releases_at_once():
    holds = StopLatch()
    holds.hear(True, None, None, {"a"}, 0.0)
    holds.hear(False, None, None, {"a"}, 0.1)
    assert not holds.held


def test_without_senders_a_false_counts_only_when_no_true_follows():
    holds, held = StopLatch(), []
    for tenth in range(100):
        now = tenth / 10
        if tenth % 10 == 0 and now <= 5.0:
            holds.hear(True, None, None, BOTH, now)
        holds.hear(False, None, None, BOTH, now)
        holds.update(now)
        held.append(holds.held)
    assert held == [True] * 65 + [False] * 35
