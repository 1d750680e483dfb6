import math

import numpy as np
import pytest
from scipy import stats

import serialss as ss


@pytest.mark.parametrize(
    "demand",
    [
        ss.Normal(200, 30),
        ss.Gamma(5, 9),
        ss.Poisson(0.3),
        ss.NegativeBinomial(4, 5),
        ss.NegativeBinomial(4, 2),
        ss.Empirical([0, 0, 1.5, 9]),
    ],
    ids=repr,
)
def test_draws_have_the_stated_mean_and_sd(demand):
    draws = demand.sample(np.random.default_rng(0), (400_000,))
    assert draws.min() >= 0
    assert draws.mean() == pytest.approx(demand.mean, abs=4 * demand.sd / 400_000**0.5)
    assert draws.std() == pytest.approx(demand.sd, rel=0.02)
    assert demand.whole == (draws == draws.round()).all()


@pytest.mark.parametrize(
    ("demand", "reference"),
    [
        (ss.Poisson(0.001), stats.poisson(0.001)),
        (ss.Poisson(1e6), stats.poisson(1e6)),
        (ss.NegativeBinomial(4, 5), stats.nbinom(16 / 21, 4 / 25)),
        (ss.NegativeBinomial(100, 11), stats.nbinom(100**2 / 21, 100 / 121)),
    ],
)
def test_atoms_agree_with_scipy_and_leave_out_no_tail(demand, reference):
    values, chances = demand.atoms()
    assert chances == pytest.approx(reference.pmf(values), rel=1e-7, abs=0)
    assert reference.sf(values[-1]) + reference.cdf(values[0] - 1) < 1e-15


def test_a_normal_with_much_mass_below_zero_warns_and_is_cut_there():
    with pytest.warns(ss.ModelWarning, match="16% .* below zero"):
        demand = ss.Normal(1, 1)
    draws = demand.sample(np.random.default_rng(0), (1_000_000,))
    assert draws.min() == 0
    assert draws.mean() == pytest.approx(demand.expected, abs=0.004)


@pytest.mark.parametrize(
    ("family", "arguments", "message"),
    [
        (ss.Normal, (-1, 1), "mean, -1, is negative"),
        (ss.Normal, (1, math.inf), "sd, inf, is not finite"),
        (ss.Gamma, (0, 1), "always 0"),
        (ss.Poisson, (math.nan,), "not finite"),
        (ss.NegativeBinomial, (9, 2), "give an sd above 3"),
        (ss.Empirical, ([],), "no values"),
        (ss.Empirical, ([1, -2],), "demand value 2, -2, is negative"),
    ],
)
def test_bad_demand_is_refused(family, arguments, message):
    with pytest.raises(ValueError, match=message):
        family(*arguments)
