"""Intervals: their arithmetic, their printing, and how often they cover the truth."""

import math
import warnings

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import queuelab as ql

GAPS, JOBS = ql.Exponential(rate=0.5), ql.Exponential(rate=1)  # Wq and L are both 1


def assert_covers(intervals, truth, confidence):
    share = np.mean([truth in interval for interval in intervals])
    assert abs(share - confidence) < 3.5 * math.sqrt(confidence * (1 - confidence) / len(intervals))


@pytest.mark.parametrize("confidence", [0.5, 0.95, 0.999])
@pytest.mark.parametrize("n", [2, 5, 1000])
def test_the_interval_is_students(n, confidence):
    values = np.random.default_rng(n).normal(3, 2, n)
    found = ql.estimate(values, confidence)
    low, high = stats.t.interval(confidence, n - 1, values.mean(), stats.sem(values))
    assert_allclose([found.low, found.high, found.half_width], [low, high, (high - low) / 2])
    assert found.confidence == confidence
    assert found.low in found and found.high + 1e-9 not in found


@pytest.mark.parametrize("scale", [1e-200, 1e200])
def test_extreme_scales(scale):
    found = ql.estimate(x * scale for x in (1, 2, 3))
    assert found.half_width / scale == pytest.approx(4.302653 / math.sqrt(3))


def test_equal_values_give_a_point():
    assert 0.1 in ql.estimate([0.1] * 3)
    assert repr(ql.estimate([0.1] * 3)) == "0.1 ± 0"
    assert repr(ql.estimate([0.3, 0.1 + 0.2])) == "0.3 ± 0"


@pytest.mark.parametrize(
    ("mean", "half_width", "text"),
    [
        (1.4286, 0.0612, "1.43 ± 0.06"),
        (1.4286, 0.0149, "1.429 ± 0.015"),
        (1.4286, 0.0999, "1.43 ± 0.10"),
        (-0.001, 0.5, "0.0 ± 0.5"),
        (34211.0, 870.0, "34200 ± 900"),
        (0.000859, 0.00004, "0.00086 ± 0.00004"),
        (2.088e-9, 6e-11, "(2.09 ± 0.06)e-9"),
    ],
)
def test_it_prints_the_digits_that_mean_something(mean, half_width, text):
    found = ql.Estimate(mean, half_width, np.empty(0), 0.95)
    assert repr(found) == str(found) == f"{found}" == text
    assert f"{found:>30}" == text.rjust(30)


def test_batches_of_an_array():
    found = ql.batch_means([99, 99, 1, 3, 5, 7, 9, 11], batches=3, warmup=2, confidence=0.9)
    assert found.values.tolist() == [2, 6, 10]
    assert found.half_width == pytest.approx(2.919986 * 4 / math.sqrt(3))


def test_values_that_do_not_fill_equal_batches_are_all_used():
    found = ql.batch_means([1, 3, 5, 7, 8, 9, 16], batches=3)
    assert (found.values.tolist(), found.mean) == ([2, 6, 11], pytest.approx(7))
    variance = (2 * 5**2 + 2 * 1**2 + 3 * 4**2) / 2  # of one value, from the three batches
    assert found.half_width == pytest.approx(4.302653 * math.sqrt(variance / 7))
    with pytest.warns(UserWarning, match="not settled"):
        assert ql.batch_means([0] * 20 + [100] * 19).mean == pytest.approx(1900 / 39)


@pytest.mark.parametrize("batches", [2, 20, 500])
@pytest.mark.parametrize(
    ("run", "sign"),
    [
        (lambda: ql.simulate_path(ql.MM1(1.1, 1), 200_000, seed=3), "rises"),
        (lambda: ql.simulate_queue(GAPS, ql.Deterministic(2.2), n=20_000, seed=1).wait, "rises"),
        (lambda: ql.simulate_path(ql.MM1(0.5, 1), 5000, n0=5000, seed=1), "falls"),
        (lambda: ql.simulate_path(ql.MM1(0.5, 1), 5000, n0=300, seed=1), "begins near"),
        (lambda: 1.01 ** np.arange(1000), "rises"),
    ],
)
def test_a_run_that_has_not_settled_draws_a_warning(run, sign, batches):
    with pytest.warns(UserWarning, match=f"not settled: .*{sign}"):
        ql.batch_means(run(), batches=batches)


@pytest.mark.parametrize(
    "run",
    [
        lambda rng: rng.pareto(1.5, 25),
        lambda rng: rng.random(1000) < 0.001,
        lambda rng: ql.simulate_queue(GAPS, ql.Exponential(mean=1.8), n=5000, seed=rng).wait,
        lambda rng: ql.simulate_path(ql.MM1(0.8, 1), 1000, seed=rng),
    ],
)
def test_fewer_than_one_settled_run_in_a_hundred_draws_a_warning(run):
    rng = np.random.default_rng(1)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        for _ in range(400):
            ql.batch_means(run(rng))
    assert len(caught) < 4


@pytest.mark.filterwarnings("error")
def test_a_warm_up_or_a_level_run_draws_no_warning():
    path = ql.simulate_path(ql.MM1(0.5, 1), 5000, n0=300, seed=1)
    assert 1 in ql.batch_means(path, warmup=1000, confidence=0.999)
    assert ql.batch_means([0] * 500).mean == 0
    tenth = ql.Deterministic(0.1)
    assert ql.batch_means(ql.simulate_queue(tenth, tenth, n=1000).path()).mean > 0.99


@pytest.mark.filterwarnings("ignore:This run has not settled")
def test_batches_of_a_path_are_equal_stretches_of_time():
    path = ql.Path([0, 1, 2, 3.5], [9, 2, 4, 0], 7.5)
    assert_allclose(ql.batch_means(path, batches=3, warmup=1.5).values, [3.5, 0, 0])
    assert ql.batch_means(path).mean == pytest.approx(path.mean())


@pytest.mark.parametrize("confidence", [0.8, 0.95])
def test_replicate_covers_at_its_stated_rate(confidence):
    runs = [
        ql.replicate(lambda rng: rng.normal(7), 4, seed=seed, confidence=confidence)
        for seed in range(2000)
    ]
    assert_covers(runs, 7, confidence)


def test_batch_means_of_waits_cover_where_the_naive_interval_fails():
    batched, naive = [], []
    for seed in range(400):
        wait = ql.simulate_queue(GAPS, JOBS, n=40_000, seed=seed).wait
        batched.append(ql.batch_means(wait, warmup=100))
        naive.append(1 in ql.estimate(wait))
    assert_covers(batched, 1, 0.95)
    assert np.mean(naive) < 0.6


def test_batch_means_of_a_path_cover_at_their_stated_rate():
    paths = (ql.simulate_path(ql.MMInf(3, 1), 1000, seed=seed) for seed in range(400))
    assert_covers([ql.batch_means(path, warmup=10, confidence=0.9) for path in paths], 3, 0.9)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ql.estimate([1]), "at least 2 values"),
        (lambda: ql.estimate([1, math.nan]), r"values\[1\] is NaN.*not served"),
        (lambda: ql.estimate([1, 2], 95), "confidence must lie between 0 and 1"),
        (lambda: ql.estimate(["a", "b"]), "values must hold plain numbers"),
        (lambda: ql.batch_means(range(30), warmup=11), "too few for warmup=11"),
        (lambda: ql.batch_means(range(30), warmup=0.5), "warmup must be a whole"),
        (lambda: ql.batch_means(range(30), batches=1), "batches must be at least 2"),
        (lambda: ql.batch_means(ql.Path([0], [1], 5), warmup=5), "leaves nothing"),
        (lambda: ql.batch_means(ql.Path([0], [1], 5), batches=1e12), "limit"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()
