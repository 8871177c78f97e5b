import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from rkwidgets import rtd, solids
from rkwidgets.solids import Particle, SizeDistribution, moving_bed

DIRECTIONS = ["counter-current", "co-current"]


@pytest.mark.parametrize("direction", DIRECTIONS)
@pytest.mark.parametrize("supply", [1e-3, 0.4, 1, 1.5, 1e12])
@pytest.mark.parametrize("time", [1e-9, 0.5, 10, 100, 1e9])
def test_film_control_has_a_closed_form(direction, supply, time):
    bed = moving_bed(
        Particle(1, film=10), residence_time=time, gas_supply=supply, direction=direction
    )
    exact = min(-supply * np.expm1(-time / (10 * supply)), 1)
    assert bed.conversion == pytest.approx(exact, rel=1e-9)
    assert bed.rule_of_thumb == pytest.approx(min(time / (10 + time / (2 * supply)), 1), abs=1e-12)


def march(direction, supply, time, gas_at_top):
    """Integrate the gas and the core of two sizes down the bed, from their rate laws alone."""
    scale, weights = np.array([1.0, 2.0]), np.array([0.4, 0.6])

    def slopes(_, state):
        core, gas = np.maximum(state[:2], 0), state[2]
        resistance = 2 * scale * 3 * core**2 + 5 * scale**2 * 6 * core * (1 - core) + 3 * scale
        used = weights @ (3 * core**2 * gas / resistance) / supply
        return [*(-gas / resistance), used if direction == "counter-current" else -used]

    path = solve_ivp(
        slopes, (0, time), [1, 1, gas_at_top], "DOP853", rtol=1e-10, atol=1e-13, dense_output=True
    )
    return lambda t: (1 - weights @ np.maximum(path.sol(t)[:2], 0) ** 3, path.sol(t)[2])


@pytest.mark.parametrize("direction", DIRECTIONS)
@pytest.mark.parametrize(("supply", "time"), [(0.6, 12), (1, 25), (1.3, 8), (3, 60)])
def test_profiles_match_the_two_differential_balances(direction, supply, time):
    top = 1
    if direction == "counter-current":
        top = brentq(lambda gas: march(direction, supply, time, gas)(time)[1] - 1, 0, 1)
    feed = SizeDistribution([1, 2], [0.4, 0.6])
    bed = moving_bed(
        Particle(1, 2, 5, 3), feed, residence_time=time, gas_supply=supply, direction=direction
    )
    solid, gas = march(direction, supply, time, top)(bed.position * time)
    assert_allclose(bed.solid, solid, atol=3e-7)
    assert_allclose(bed.gas, gas, atol=3e-7)
    assert bed.gas_out == pytest.approx(gas[0 if top < 1 else -1], abs=3e-7)


@pytest.mark.parametrize("direction", DIRECTIONS)
@pytest.mark.parametrize("shape", ["sphere", "cylinder", "slab"])
@pytest.mark.parametrize("mix", [(1, 0, 0), (0, 1, 0), (0, 0, 1), (1e-6, 1, 1e-6)])
def test_balances_close_at_every_extreme(direction, shape, mix):
    particle = Particle(1, *mix, shape=shape)
    for supply in (1e-4, 0.5, 1 - 1e-9, 1, 1 + 1e-9, 4):
        reached = 0
        for time in (1e-12, 1e-3, 1, 5, 40, 1e12):
            bed = moving_bed(particle, residence_time=time, gas_supply=supply, direction=direction)
            inlet, outlet = bed.gas[[0, -1]][:: 1 if direction == "co-current" else -1]
            assert (inlet, outlet) == pytest.approx((1, bed.gas_out), abs=1e-12)
            assert supply * (inlet - outlet) == pytest.approx(bed.solid[-1], abs=1e-12)
            assert reached <= bed.conversion <= min(supply, bed.uniform_gas + 1e-12)
            assert np.diff(bed.solid).min() >= -1e-12
            assert 0 <= bed.gas.min() <= bed.gas.max() <= 1
            reached = bed.conversion


def test_ash_control_uses_up_a_short_supply_in_a_finite_counter_current_bed():
    # In a slab θ = X², and c = X/S once no gas leaves: t = 2 S X, so the active zone is 2 S² long.
    bed = moving_bed(Particle(1, ash=1, shape="slab"), residence_time=2, gas_supply=0.5)
    assert (bed.conversion, bed.gas_out) == (0.5, 0)
    assert_allclose(bed.solid, np.maximum(2 * bed.position - 1.5, 0), atol=1e-5)


def test_ample_gas_is_plug_flow():
    particle, feed = Particle(100, 2, 5, 3), SizeDistribution.log_normal(100, 1.8)
    bed = moving_bed(particle, feed, residence_time=8, gas_supply=1e9)
    exact = solids.mean_conversion(particle, rtd.PlugFlow(8), feed)
    assert_allclose([bed.conversion, bed.rule_of_thumb, bed.uniform_gas], exact, atol=2e-7)


def test_the_rule_of_thumb_can_use_more_gas_than_is_fed():
    bed = moving_bed(Particle(1, reaction=10), residence_time=15, gas_supply=0.7)
    assert bed.conversion < 0.7 < bed.rule_of_thumb
    assert "needs more gas than is fed" in repr(bed)


def test_bad_input_is_named():
    with pytest.raises(ValueError, match="direction must be one of 'counter-current'"):
        moving_bed(Particle(1, 1), residence_time=1, gas_supply=1, direction="up")
    with pytest.raises(ValueError, match="gas_supply must be a finite number ≥ 0.0001"):
        moving_bed(Particle(1, 1), residence_time=1, gas_supply=0)
