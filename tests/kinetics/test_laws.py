import json
from pathlib import Path

import mpmath
import numpy as np
import pytest
from numpy import log
from scipy.integrate import solve_ivp

from rkwidgets.kinetics import RateLaw, ReversibleLaw, k_unit

ROWS = json.loads(Path(__file__).with_name("batch_conversion.json").read_text())["rows"]
T = np.linspace(0, 2, 9)
K = 0.3


def integrate(law, c0, t):
    """The mole balance on every species, solved by a general integrator."""
    moles = np.array(law.stoichiometry) / law.stoichiometry[0]

    def slope(_, x):
        volume = 1 + law.expansion * x
        c = np.maximum(c0 - moles * c0[0] * x, 0) / volume
        return K * np.prod(c**law.orders) * volume / c0[0]

    return solve_ivp(slope, (0, t[-1]), [0], "DOP853", t, rtol=1e-12, atol=1e-14).y[0]


def test_reference_conversions():
    for row in ROWS:
        x = RateLaw(row["orders"], row["stoichiometry"]).conversion(row["t"], row["k"], row["c0"])
        assert isinstance(x, float)
        assert x == pytest.approx(row["X"], abs=1e-11), row


def third_order(a, b, a0, b0, moles):
    return (moles * a0 - b0) * (b0 - b) / (b0 * b) + log(b * a0 / (b0 * a))


def three_reactants(a):
    b, d = a + 1, a + 3
    return log(2 / a) / (-1 * -3) + log(3 / b) / (-2 * 1) + log(5 / d) / (3 * 2)


# orders, stoichiometry, feed; the left side in C_A, the number before kt, and the text.
FORMS = [
    ([0], [1], [2], lambda a: 2 - a, 1, "C_A0 − C_A = kt"),
    ([0.5], [1], [2], lambda a: 2**0.5 - a**0.5, 0.5, "C_A0^0.5 − C_A^0.5 = 0.5 kt"),
    ([1], [1], [2], lambda a: -log(a / 2), 1, "−ln(C_A/C_A0) = kt"),
    ([2], [2], [2], lambda a: 1 / a - 1 / 2, 1, "1/C_A − 1/C_A0 = kt"),
    ([1, 1], [1, 1], [2, 2], lambda a: 1 / a - 1 / 2, 1, "1/C_A − 1/C_A0 = kt"),
    ([1, 1], [1, 2], [2, 4], lambda a: 1 / a - 1 / 2, 2, "1/C_A − 1/C_A0 = 2 kt"),
    ([1, 2], [1, 2], [2, 4], lambda a: a**-2 - 1 / 4, 8, "1/C_A² − 1/C_A0² = 8 kt"),
    ([1, 2], [1, 1], [2, 2], lambda a: a**-2 - 1 / 4, 2, "1/C_A² − 1/C_A0² = 2 kt"),
    ([1, 1, 1], [1, 1, 1], [2, 2, 2], lambda a: a**-2 - 1 / 4, 2, "1/C_A² − 1/C_A0² = 2 kt"),
    ([0.6, 0.4], [1, 1], [2, 2], lambda a: -log(a / 2), 1, "−ln(C_A/C_A0) = kt"),
    ([1, 1], [1, 0], [2, 9], lambda a: -log(a / 2), 9, "−ln(C_A/C_A0) = C_B0 kt"),
    ([1, 1], [1, 1], [2, 5], lambda a: log((a + 3) * 2 / (5 * a)), 3, "= (C_B0 − C_A0) kt"),
    ([1, 1], [1, 2], [2, 3], lambda a: log((2 * a - 1) * 2 / (3 * a)), -1, "(C_B0 − 2 C_A0) kt"),
    ([1, 2], [1, 2], [2, 7], lambda a: third_order(a, 2 * a + 3, 2, 7, 2), 9, "(2 C_A0 − C_B0)²"),
    ([1, 2], [1, 1], [2, 4], lambda a: third_order(a, a + 2, 2, 4, 1), 4, "= (C_A0 − C_B0)² kt"),
    ([1, 1, 1], [1, 1, 1], [2, 3, 5], three_reactants, 1, "(C_D0 − C_A0)(C_D0 − C_B0)] = kt"),
    ([1, 1, 1], [1, 1, 1], [2, 4, 4], lambda a: third_order(a, a + 2, 2, 4, 1), 4, "C_B0)² kt"),
    (
        [1, 1, 1],
        [1, 1, 1],
        [2, 2, 5],
        lambda a: third_order(a + 3, a, 5, 2, 1),
        9,
        "(C_D0 − C_A0)²",
    ),
    ([1, 1, 1], [1, 1, 0], [2, 5, 4], lambda a: log((a + 3) * 2 / (5 * a)), 12, "C_A0) C_D0 kt"),
]


@pytest.mark.parametrize(("orders", "moles", "c0", "left", "factor", "text"), FORMS)
def test_each_integrated_form_is_straight(orders, moles, c0, left, factor, text):
    law = RateLaw(orders, moles)
    line, c = law.straight_line(c0), c0[0] * (1 - integrate(law, c0, T))
    assert text in line.equation
    assert line.factor == pytest.approx(factor)
    assert left(c) == pytest.approx(factor * K * T, abs=1e-7)
    assert law.concentration(T, K, c0) == pytest.approx(c, abs=1e-10)
    noisy = np.append(c, 1.2 * c0[0])
    assert line.transform(noisy) == pytest.approx(left(noisy), abs=1e-12)


@pytest.mark.parametrize("gap", [-0.5, -1e-4, -1e-9, -1e-15, 0, 1e-15, 1e-9, 1e-4, 1e6])
@pytest.mark.parametrize(("orders", "moles"), [([1, 1], 1), ([1, 2], 2), ([0.6, 0.4], 1)])
def test_exact_through_the_stoichiometric_feed(orders, moles, gap):
    m = moles * (1 + gap)
    x = min(1, m / moles) * np.array([1e-9, 0.5, 0.99999])
    with mpmath.workdps(25):
        kt = [
            float(
                mpmath.quad(
                    lambda z: (1 - z) ** -orders[0] / (m - moles * z) ** orders[1], [0, end]
                )
            )
            for end in x
        ]
    assert RateLaw(orders, [1, moles]).conversion(kt, 1, [1, m]) == pytest.approx(
        x, rel=1e-11, abs=0
    )


@pytest.mark.parametrize(
    ("law", "c0", "final"),
    [
        (RateLaw([0]), 2, 1),
        (RateLaw([0.5]), 2, 1),
        (RateLaw([-1]), 2, 1),
        (RateLaw([0.6, 0.4]), [1, 0.25], 0.25),
        (RateLaw([1, 0], [1, 2]), [1, 1], 0.5),
        (RateLaw([1, 2], [2, 4]), [1, 1], 0.5),
    ],
)
def test_conversion_stops_when_a_reactant_runs_out(law, c0, final):
    x = law.conversion(np.append(0, np.geomspace(1e-9, 1e300, 3000)), K, c0)
    assert (x[0], x[-1]) == (0, final)
    assert (np.diff(x) >= 0).all()


@pytest.mark.parametrize("expansion", [-0.9, 0.5, 30])
@pytest.mark.parametrize(("orders", "c0"), [([0], [20]), ([2], [2]), ([0.6, 1.4], [2, 1.5])])
def test_a_gas_that_changes_volume(orders, c0, expansion):
    law = RateLaw(orders, expansion=expansion)
    assert law.conversion(T, K, c0) == pytest.approx(integrate(law, c0, T), abs=1e-9)
    assert law.straight_line(c0).transform(law.concentration(T, K, c0)) == pytest.approx(K * T)


@pytest.mark.parametrize(
    ("law", "c0"),
    [
        (RateLaw([0], expansion=2), [1]),
        (RateLaw([8], expansion=-0.9), [1]),
        (RateLaw([-2], expansion=30), [1]),
        (RateLaw([0.6, 0.4]), [1, 0.5]),
        (RateLaw([1, 2], [1, 2]), [1, 2 + 1e-9]),
    ],
)
def test_a_long_record_agrees_with_a_short_one(law, c0):
    t = np.append(0, np.geomspace(1e-8, 1e6, 10_000))
    assert law.conversion(t, K, c0)[::7] == pytest.approx(law.conversion(t[::7], K, c0), abs=1e-9)


def test_pseudo_first_order_is_the_limit_of_a_large_excess():
    law, feed = RateLaw([1, 2], [1, 2]), [1e-7, 2]
    assert law.in_excess().conversion(T, K, feed) == pytest.approx(1 - np.exp(-4 * K * T))
    assert law.conversion(T, K, feed) == pytest.approx(1 - np.exp(-4 * K * T), abs=1e-7)


@pytest.mark.parametrize("c0", [[2, 0], [2, 1], [1, 9]])
def test_reversible_first_order(c0):
    def slope(_, a):
        return -K * (a - (sum(c0) - a) / 3)

    law = ReversibleLaw(equilibrium_constant=3)
    c = solve_ivp(slope, (0, 2), c0[:1], "DOP853", T, rtol=1e-12, atol=1e-14).y[0]
    assert law.concentration(T, K, c0) == pytest.approx(c, rel=1e-9)
    if c0[1] < 3 * c0[0]:
        assert law.straight_line(c0).transform(c) == pytest.approx(4 / 3 * K * T)


def test_units_and_names():
    assert k_unit(0, "M", "min") == "M min⁻¹"
    assert k_unit(3, "mol/m³", "h") == "(mol/m³)⁻² h⁻¹"
    assert RateLaw([1, 2], [1, 2]).name == "A + 2B, k C_A C_B²"
    assert RateLaw([0.6, 0.4]).equation == "−r_A = k C_A^0.6 C_B^0.4"


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: RateLaw([]), "orders must be a list"),
        (lambda: RateLaw([1, 1], [1]), "stoichiometry must list 2"),
        (lambda: RateLaw([1], expansion=-1), "expansion must be a finite number > -1"),
        (lambda: RateLaw([1, 1]).conversion(1, 1, 1), "one concentration a reactant: 2; got 1"),
        (lambda: RateLaw([1]).conversion(-1, 1, 1), "t must hold finite numbers ≥ 0"),
        (lambda: RateLaw([1]).conversion(1, -1, 1), "k must be a finite number ≥ 0"),
        (lambda: RateLaw([1, 1]).straight_line([2, 1]).transform(0.5), "c must hold .* > 1"),
        (lambda: ReversibleLaw(1).straight_line([1, 2]), "beyond equilibrium"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()
