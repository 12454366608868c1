"""Lesson 04's Poisson process, race, bus stop and ticket machine."""

import course
import numpy as np
import pytest
from scipy import stats

import queuelab as ql

SURE = 0.9999


@pytest.fixture(scope="module")
def lesson():
    return course.namespace("04")


def test_counts_have_the_poisson_mean_and_variance_and_times_are_uniform(lesson):
    rng = np.random.default_rng(1)
    runs = [lesson["poisson_times"](0.5, 6, rng) for _ in range(4000)]
    counts = np.array([len(times) for times in runs])
    assert 3 in ql.estimate(counts, SURE)
    assert 3 in ql.estimate((counts - 3) ** 2, SURE)
    assert stats.kstest(np.concatenate(runs), stats.uniform(0, 6).cdf).pvalue > 1 - SURE


def test_the_race_picks_by_rate_and_its_time_ignores_the_winner(lesson):
    rng, rates = np.random.default_rng(2), [0, 1, 0, 3, 4, 0]
    delays, winners = np.transpose([lesson["next_event"](rates, rng) for _ in range(6000)])
    assert set(winners) == {1, 3, 4}
    for clock in (1, 3, 4):
        assert rates[clock] / 8 in ql.estimate(winners == clock, SURE)
        assert stats.kstest(delays[winners == clock], stats.expon(scale=1 / 8).cdf).pvalue > 1e-4


@pytest.mark.parametrize(("scv", "exact"), [(0, 5), (0.5, 7.5), (1, 10), (3, 20)])
def test_the_wait_at_the_stop(lesson, scv, exact):
    wait = lesson["passenger_wait"]
    assert exact in ql.replicate(lambda rng: wait(scv, rng), n=40, seed=3, confidence=SURE)


@pytest.mark.parametrize("scv", [0, 1, 3])
def test_the_ticket_machine_is_a_queue_with_one_place(lesson, scv):
    arrivals = lesson["arrival_times"](2, scv, 500, np.random.default_rng(4))
    customers = ql.replay(arrivals, np.ones(500), K=1)
    shares = customers.path().mean(), customers.lost.mean()
    assert lesson["ticket_machine"](arrivals) == pytest.approx(shares)
