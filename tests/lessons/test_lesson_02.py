"""Lesson 02's exact law of a sum, its interval and its samplers."""

import course
import numpy as np
import pytest
from scipy import stats
from scipy.interpolate import BSpline

import queuelab as ql


@pytest.fixture(scope="module")
def lesson():
    return course.namespace("02")


@pytest.mark.parametrize("n", [1, 2, 3, 4, 5, 12, 24, 48])
def test_the_law_of_a_sum_of_uniforms_is_a_b_spline(lesson, n):
    spline = BSpline.basis_element(np.arange(n + 1))
    x = np.linspace(0.01, n - 0.01, 37)
    assert lesson["sum_density"](x, n) == pytest.approx(spline(x), abs=1e-8)
    areas = [float(spline.integrate(0, end)) for end in x]
    assert lesson["sum_cdf"](x, n) == pytest.approx(areas, abs=1e-8)


def test_nothing_lies_outside_the_range_of_the_sum(lesson):
    x = np.array([-1, 0, 12, 13])
    assert lesson["sum_cdf"](x, 12).tolist() == [0, 0, 1, 1]
    assert lesson["sum_density"](x, 12).tolist() == [0, 0, 0, 0]


@pytest.mark.parametrize("n", [2, 5, 200])
def test_the_interval_is_that_of_estimate(lesson, n):
    values = np.random.default_rng(n).exponential(size=n)
    estimate = ql.estimate(values)
    assert lesson["interval"](values) == pytest.approx((estimate.mean, estimate.half_width))


def test_twelve_uniforms_have_mean_zero_and_variance_one(lesson):
    z = lesson["twelve_uniforms"](50_000, np.random.default_rng(1))
    assert 0 in ql.estimate(z, confidence=0.9999)
    assert 1 in ql.estimate(z**2, confidence=0.9999)


@pytest.mark.parametrize("spins", [1, 100])
def test_an_average_of_spins_is_cauchy(lesson, spins):
    averages = lesson["flashlight"]((5000, spins), np.random.default_rng(2)).mean(axis=1)
    assert stats.kstest(averages, stats.cauchy.cdf).pvalue > 1e-4
    assert lesson["cauchy_density"](averages) == pytest.approx(stats.cauchy.pdf(averages))
