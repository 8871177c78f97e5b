"""Each place where the lecture's transcript differs, with the right value pinned."""

import numpy as np
import pytest
from scipy.integrate import quad

from rkwidgets.kinetics import RateLaw

THIRD = RateLaw([1, 2], [1, 2])


def test_the_first_order_line_of_slope_plus_k_is_minus_the_logarithm():
    t = np.arange(5.0)
    c = 2 * np.exp(-0.3 * t)
    assert RateLaw([1]).straight_line(2).transform(c) == pytest.approx(0.3 * t)
    assert np.polyfit(t, np.log(c / 2), 1)[0] == pytest.approx(-0.3)


def test_the_partial_fraction_has_1_on_top():
    right = quad(lambda x: 1 / ((1 - x) * (2 - x)), 0, 0.5)[0]
    wrong = quad(lambda x: x / ((1 - x) * (2 - x)), 0, 0.5)[0]
    assert RateLaw([1, 1]).conversion(right, 1, [1, 2]) == pytest.approx(0.5)
    assert (right, wrong) == pytest.approx((np.log(1.5), 0.118), abs=5e-4)


def test_two_moles_of_b_go_with_each_mole_of_a():
    right = quad(lambda x: 1 / ((1 - x) * (3 - 2 * x) ** 2), 0, 0.8)[0]
    wrong = quad(lambda x: 1 / ((1 - x) * (3 - x) ** 2), 0, 0.8)[0]
    assert THIRD.conversion(right, 1, [1, 3]) == pytest.approx(0.8)
    assert (right, wrong) == pytest.approx((0.466, 0.264), abs=5e-4)


def test_the_stoichiometric_third_order_form_has_squares():
    assert THIRD.straight_line([1, 2]).equation == "1/C_A² − 1/C_A0² = 8 kt"
    assert THIRD.concentration(3 / 8, 1, [1, 2]) == pytest.approx(0.5)  # unsquared: t = 1/8


def test_fractional_orders_still_give_a_straight_line():
    law, x = RateLaw([0.6, 0.4]), 0.7
    kt = quad(lambda z: (1 - z) ** -0.6 * (2 - z) ** -0.4, 0, x)[0]
    assert law.straight_line([1, 2]).transform(1 - x) == pytest.approx(kt)
