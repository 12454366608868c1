import math

import mpmath
import numpy as np
import pytest
from scipy import stats

import queuelab as ql
from queuelab.distributions import as_distribution

SIGMA = math.sqrt(math.log(5))
PAIRS = [
    (ql.Exponential(rate=2), stats.expon(scale=0.5)),
    (ql.Exponential(mean=2), stats.expon(scale=2)),
    (ql.Erlang(k=3, mean=6), stats.gamma(3, scale=2)),
    (ql.Uniform(1, 4), stats.uniform(1, 3)),
    (ql.LogNormal(mean=2, scv=4), stats.lognorm(SIGMA, scale=2 / math.sqrt(5))),
    (ql.Pareto(mean=9, shape=4.5), stats.pareto(4.5, scale=7)),
    (ql.Empirical([3, 1, 2]), stats.randint(1, 4)),
]


@pytest.mark.parametrize(("ours", "theirs"), PAIRS, ids=lambda law: type(law).__name__)
def test_each_law_matches_its_scipy_twin(ours, theirs):
    x = np.array([-1, 0, 0.3, 1, 2.5, 8, 30, np.inf])
    assert ours.mean == pytest.approx(theirs.mean())
    assert ours.scv == pytest.approx(theirs.var() / theirs.mean() ** 2)
    assert ours.moment(3) == pytest.approx(theirs.moment(3))
    assert ours.cdf(x) == pytest.approx(theirs.cdf(x))
    wrapped = as_distribution("service", theirs)
    for s in (np.array([0, 1e-6, 0.1, 1, 5]), np.array([0.5 + 2j, 3 - 9j])):
        assert ours.lst(s) == pytest.approx(wrapped.lst(s), abs=1e-9)


@pytest.mark.parametrize(
    "law",
    [ours for ours, _ in PAIRS]
    + [ql.HyperExponential(mean=2, scv=5), as_distribution("law", stats.weibull_min(2))],
    ids=repr,
)
def test_samples_follow_the_law(law):
    n = 40_000
    values = law.sample(n, seed=1)
    assert abs(values.mean() - law.mean) < 4.5 * law.mean * math.sqrt(law.scv / n)
    for x in law.mean * np.array([0.5, 1, 1.5]):
        p = law.cdf(x)
        assert abs(np.mean(values <= x) - p) <= 4.5 * math.sqrt(p * (1 - p) / n)
    assert np.array_equal(values, law.sample(n, seed=1))


@pytest.mark.parametrize("s", [1e-9, 0.01, 2.0, 40.0, 5j, 0.1 + 30j, 2 - 3j])
@pytest.mark.parametrize("shape", [1.1, 2, 12])
def test_the_pareto_transform_is_an_exponential_integral(s, shape):
    exact = shape * mpmath.expint(shape + 1, s * (shape - 1) / shape)
    assert ql.Pareto(mean=1, shape=shape).lst(s) == pytest.approx(complex(exact), abs=1e-12)


@pytest.mark.parametrize("s", [1e-4, 3.0, 0.5 + 6j])
@pytest.mark.parametrize("scv", [0.01, 1, 50])
def test_the_lognormal_transform_matches_mpmath(s, scv):
    sigma = math.sqrt(math.log(1 + scv))
    exact = mpmath.fp.quad(
        lambda z: mpmath.fp.npdf(z) * mpmath.fp.exp(-s * math.exp(sigma * z - sigma**2 / 2)),
        np.linspace(-9, 9, 181),
    )
    assert ql.LogNormal(mean=1, scv=scv).lst(s) == pytest.approx(exact, abs=1e-11)


def test_the_hyperexponential_has_balanced_means():
    # By hand: SCV 5/3 gives chances 3/4 and 1/4, and rates 3/2 and 1/2.
    law = ql.HyperExponential(mean=1, scv=5 / 3)
    assert law.cdf(2) == pytest.approx(1 - 0.75 * math.exp(-3) - 0.25 * math.exp(-1))
    assert law.lst(1) == pytest.approx(0.75 * 1.5 / 2.5 + 0.25 * 0.5 / 1.5)
    assert law.moment(2) == pytest.approx(8 / 3)


def test_heavy_tails_have_infinite_moments():
    assert ql.Pareto(mean=1, shape=2).moment(2) == math.inf
    assert as_distribution("service", stats.pareto(1.5)).moment(2) == math.inf


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: ql.Exponential(2), "rate or the mean"),
        (lambda: ql.Exponential(rate=1, mean=1), "only one"),
        (lambda: ql.Exponential(rate=-1), "rate"),
        (lambda: ql.Erlang(k=2.5, mean=1), "k must"),
        (lambda: ql.Uniform(2, 1), "high"),
        (lambda: ql.HyperExponential(mean=1, scv=0.5), "scv"),
        (lambda: ql.LogNormal(mean=math.nan, scv=1), "mean"),
        (lambda: ql.Pareto(mean=1, shape=1), "shape"),
        (lambda: ql.Empirical([]), "samples"),
        (lambda: ql.Empirical([1, -1]), "samples"),
        (lambda: ql.Deterministic(1).sample(10**12), "limit"),
        (lambda: ql.Exponential(rate=1).lst(-1), "s must"),
        (lambda: as_distribution("service", 3), "service must be a distribution"),
        (lambda: as_distribution("service", stats.norm(1, 1)), "negative"),
    ],
)
def test_bad_arguments_are_named(build, words):
    with pytest.raises(ValueError, match=words):
        build()
