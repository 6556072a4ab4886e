import pytest

from emporion.store.jetstream import lease
from emporion.store.jetstream.lease import Lease


@pytest.fixture
def tries(connect, url, monkeypatch):
    """Whether a standby gets the lease at each of these times, from a holder that is silent."""
    cluster, now = connect(url), [0]
    monkeypatch.setattr(lease, "monotonic", lambda: now[0])
    assert cluster.call(Lease(cluster).try_to_take())
    standby = Lease(cluster)

    def at(seconds):
        now[0] = seconds
        return cluster.call(standby.try_to_take())

    return lambda *times: [at(each) for each in times]


def test_a_lease_is_taken_after_two_and_a_half_seconds_of_silence(tries):
    assert tries(0, 0.8, 1.6, 2.4, 2.6) == [False, False, False, False, True]


def test_time_in_which_the_standby_was_held_up_does_not_count_against_the_holder(tries):
    assert tries(0, 10, 10.8, 11.6, 12.4, 12.6) == [False] * 5 + [True]
