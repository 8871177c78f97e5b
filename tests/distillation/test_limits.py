"""Fenske's and Underwood's limits, against closed forms and a column of constant volatility."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import linprog

from rkwidgets.distillation import Column, Feed, fenske, underwood


@pytest.mark.parametrize("stages", [0.5, 4, 60])
def test_fenske_meets_its_equation_even_at_a_perfect_split(stages):
    alpha, fed = np.array([6.0, 2.5, 1]), np.array([30.0, 30, 40])
    top = fenske(alpha, fed, distillate=30, stages=stages)
    bottom = fenske(1 / alpha, fed, distillate=70, stages=stages)
    assert_allclose(top + bottom, fed, rtol=1e-12)
    assert bottom[0] == pytest.approx(top[1:].sum(), rel=1e-9, abs=0)
    assert_allclose(top / bottom / (top / bottom)[-1], alpha**stages, rtol=1e-9)


def test_a_rigorous_column_tends_to_fenske_as_reflux_rises():
    flows = [30, 30, 40]
    high, higher = (
        Column(
            components=["propane", "n-butane", "n-pentane"],
            stages=7,
            pressure=7e5,
            feeds=[Feed(4, flows)],
            reflux_ratio=reflux,
            distillate=35,
        ).solve()
        for reflux in (500, 1000)
    )
    alpha = np.exp(np.log(higher.y / higher.x)[1:].mean(axis=0))
    endless = 2 * higher.distillate_flows - high.distillate_flows  # the gap closes as 1/R
    assert_allclose(fenske(alpha, flows, distillate=35, stages=6), endless, rtol=2e-3)


@pytest.mark.parametrize("q", [1, 0])
def test_binary_underwood_is_the_pinch_on_the_feed_line(q):
    alpha, z, top = 2.4, 0.4, 0.93
    x = z if q else z / (alpha - (alpha - 1) * z)
    y = alpha * x / (1 + (alpha - 1) * x)
    flows = underwood([alpha, 1], [40, 60], distillate=38, reflux_ratio=(top - y) / (y - x), q=q)
    assert flows[0] / 38 == pytest.approx(top, rel=1e-12)


@pytest.mark.parametrize("seed", range(20))
def test_underwood_is_the_sharpest_split_that_its_inequalities_allow(seed):
    random = np.random.default_rng(seed)
    alpha, fed = random.permutation(1.6 ** np.arange(5)), random.uniform(1, 30, 5)
    distillate, reflux = random.uniform(0.1, 0.9) * fed.sum(), random.uniform(0.1, 2, 3)
    # With a saturated liquid feed, the roots are those of a polynomial.
    roots = np.roots(sum(alpha[i] * fed[i] * np.poly(np.delete(alpha, i)) for i in range(5))).real
    found = underwood(alpha, fed, distillate=distillate, reflux_ratio=reflux)
    for R, flows in zip(reflux, found, strict=True):
        limits = alpha / (alpha - roots[:, None]), np.full(4, (R + 1) * distillate)
        best = linprog(-alpha, *limits, [np.ones(5)], [distillate], [(0, f) for f in fed])
        assert_allclose(flows, best.x, atol=1e-6)


def test_underwood_with_twins_traces_and_absentees():
    plain = underwood([2.5, 1], [50, 50], distillate=50, reflux_ratio=1.1)
    flows = underwood(
        [2.5, 2.5, 1.7, 1.5, 1], [20, 30, 0, 1e-18, 50], distillate=50, reflux_ratio=1.1
    )
    assert_allclose(flows, [0.4 * plain[0], 0.6 * plain[0], 0, 0, plain[1]], atol=1e-9)


def test_bad_input():
    with pytest.raises(ValueError, match="lists of one length"):
        fenske([2, 1], [50], distillate=10, stages=3)
    with pytest.raises(ValueError, match=r"distillate must be .* < 100"):
        fenske([2, 1], [50, 50], distillate=100, stages=3)
    with pytest.raises(ValueError, match="reflux_ratio must be at least 1,"):
        underwood([2, 1], [50, 50], distillate=50, reflux_ratio=0.5, q=0)
