"""Lesson 01's samplers and its KS distance, against SciPy and cases worked by hand."""

import course
import numpy as np
import pytest
from scipy import stats

U = np.linspace(0.001, 0.999, 101)


@pytest.fixture(scope="module")
def lesson():
    return course.namespace("01")


def test_the_loop_and_the_search_are_both_the_inverse_cdf(lesson):
    sizes, chances = lesson["SIZES"], lesson["CHANCES"]
    exact = stats.rv_discrete(values=(sizes, chances)).ppf(U).tolist()
    assert [lesson["party_size"](u) for u in U] == exact
    assert lesson["discrete_inverse"](U, sizes, chances).tolist() == exact


def test_the_search_takes_the_first_total_that_reaches_u(lesson):
    found = lesson["discrete_inverse"]([0, 0.25, 0.26], [1, 2, 3], [0.25, 0, 0.75])
    assert found.tolist() == [1, 1, 3]


def test_the_search_survives_totals_that_round_below_one(lesson):
    assert lesson["discrete_inverse"](1.0, range(10), [0.1] * 10) == 9


def test_the_exponential_takes_a_rate_and_is_finite_at_zero(lesson):
    assert lesson["exponential_inverse"](U, 0.2) == pytest.approx(stats.expon.ppf(U, scale=5))
    assert lesson["exponential_inverse"](0.0, 0.2) == 0


def test_bisection_inverts_the_meal(lesson):
    meal = stats.erlang(3, scale=20)
    found = lesson["invert"](lesson["meal_cdf"], U, 0, 1000)
    assert found == pytest.approx(meal.ppf(U), rel=1e-9)
    assert lesson["meal_density"](found) == pytest.approx(meal.pdf(found))


def test_bisection_handles_an_atom_and_a_flat_stretch(lesson):
    found = lesson["invert"](lesson["wait_cdf"], np.array([0.15, 0.3, 0.5, 0.7, 0.85]), 0, 30)
    assert found == pytest.approx([0, 0, 5, 10, 25], abs=1e-9)


@pytest.mark.parametrize("shift", [-0.3, 0, 0.3])
def test_the_ks_distance_is_scipys(lesson, shift):
    sample = np.random.default_rng(1).normal(shift, size=50)
    exact = stats.kstest(sample, stats.norm.cdf).statistic
    assert lesson["ks_distance"](sample, stats.norm.cdf) == pytest.approx(exact)


@pytest.mark.parametrize(("n", "low", "high"), [(100, 0, 0.5), (3000, 0.95, 1)])
def test_long_meals_usually_pass_in_a_small_sample_and_fail_in_a_large(lesson, n, low, high):
    samples = 1.1 * np.random.default_rng(2).gamma(3, 20, (100, n))
    distances = np.array([lesson["ks_distance"](row, lesson["meal_cdf"]) for row in samples])
    assert low <= np.mean(distances > 1.36 / np.sqrt(n)) <= high
