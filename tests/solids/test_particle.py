import itertools

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose

from rkwidgets.solids import Particle, ParticleTable

SHAPES = ["sphere", "cylinder", "slab"]
MIXES = [mix for mix in itertools.product([0, 1e-9, 1e-3, 3], repeat=3) if any(mix)]


def textbook_time(shape, film, ash, reaction, x):
    """Levenspiel's table 25.1, at 80 digits."""
    with mpmath.workdps(80):
        x = mpmath.mpf(x)
        core = mpmath.cbrt(1 - x)
        g_ash, g_reaction = {
            "sphere": (1 - 3 * core**2 + 2 * (1 - x), 1 - core),
            "cylinder": (x + (1 - x) * mpmath.log(1 - x), 1 - mpmath.sqrt(1 - x)),
            "slab": (x**2, x),
        }[shape]
        return float(film * x + ash * g_ash + reaction * g_reaction)


@pytest.mark.parametrize("shape", SHAPES)
def test_time_and_conversion_match_the_textbook_for_any_mix(shape):
    x = np.array([1e-14, 1e-8, 1e-4, 1.9e-3, 2.1e-3, 0.1, 0.5, 0.87, 0.999, 1 - 1e-7, 1 - 1e-13])
    for mix in MIXES:
        particle = Particle(1, *mix, shape=shape)
        t = [textbook_time(shape, *mix, value) for value in x]
        assert_allclose(particle.time(x), t, rtol=1e-12)
        assert_allclose(particle.conversion(t), x, rtol=1e-11)


@pytest.mark.parametrize("shape", SHAPES)
def test_both_ends_are_exact_and_conversion_rises_between(shape):
    for mix in MIXES:
        particle = Particle(1, *mix, shape=shape)
        tau = particle.complete_time
        assert particle.time([0, 1]).tolist() == [0, tau]
        assert particle.conversion([0, tau, 2 * tau, 1e308]).tolist() == [0, 1, 1, 1]
        near_ends = [np.geomspace(1e-310, 0.4, 200), 1 - np.geomspace(0.5, 1e-16, 60)]
        x = particle.conversion(tau * np.concatenate(near_ends))
        assert np.diff(x).min() > -1e-11
        assert 0 <= x.min() <= x.max() <= 1


def test_ash_control_is_half_way_in_time_at_seven_eighths():
    # The transcript garbles this formula.
    assert Particle(1, ash=8).time(0.875) == pytest.approx(4)
    assert Particle(1, ash=8).core(4) == pytest.approx(0.5)


def test_a_scalar_gives_a_scalar_and_arrays_keep_their_shape():
    particle = Particle(1, 2, 5, 3)
    for value in (particle.time(0.5), particle.conversion(1), particle.core(1)):
        assert isinstance(value, float)
    assert particle.conversion(np.ones((2, 3))).shape == (2, 3)
    assert particle.conversion([]).shape == (0,)


@pytest.mark.parametrize(("diameter", "minutes"), [(2e-3, 91.49), (1e-4, 3.30)])
def test_kunii_and_levenspiel_zinc_sulfide(diameter, minutes):
    particle = Particle.from_properties(
        diameter,
        molar_density=4130 / 0.09745,
        concentration=0.08e5 / (8.314 * 1173),
        b=2 / 3,
        diffusivity=8e-6,
        k_reaction=0.02,
    )
    assert particle.complete_time / 60 == pytest.approx(minutes, abs=0.005)


@pytest.mark.parametrize(("shape", "m"), [("sphere", 3), ("cylinder", 2), ("slab", 1)])
def test_gas_flux_through_each_step_equals_the_rate_of_the_solid(shape, m):
    k_film, diffusivity, k_reaction, radius, gas, density, b = 0.05, 1e-5, 0.02, 1e-3, 2, 4e4, 0.7
    particle = Particle.from_properties(
        2 * radius,
        molar_density=density,
        concentration=gas,
        b=b,
        k_film=k_film,
        diffusivity=diffusivity,
        k_reaction=k_reaction,
        shape=shape,
    )
    x, h = 0.6, 1e-6
    core = 0.4 ** (1 / m)
    rate = 2 * h / (particle.time(x + h) - particle.time(x - h))
    flux = density * radius / m * rate / b  # per unit of outer area
    at_core, inner, outer, surface = gas * particle.gas_profile([core, 0.9 - h, 0.9 + h, 1], x)
    assert k_film * (gas - surface) == pytest.approx(flux)
    assert diffusivity * (outer - inner) / (2 * h * radius) * 0.9 ** (m - 1) == pytest.approx(flux)
    assert k_reaction * at_core * core ** (m - 1) == pytest.approx(flux)


@pytest.mark.parametrize("shape", SHAPES)
def test_resistances_and_profiles_are_finite_at_both_ends(shape):
    for mix in MIXES:
        particle = Particle(1, *mix, shape=shape)
        assert_allclose(particle.resistances([0, 0.5, 1]).sum(axis=0), 1)
        for x in (0, 1e-17, 1 - 1e-16, 1):
            profile = particle.gas_profile([0, 0.5, 1], x)
            assert 0 <= profile.min() <= profile.max() <= 1 + 1e-12


def test_resizing_scales_ash_with_the_square():
    assert Particle(100, 2, 5, 3).resized(200) == Particle(200, 4, 20, 6)


def test_a_table_finds_its_sizes_in_any_order():
    table = ParticleTable([10, 1, 5], ash=[12, 3, 6], film=1)
    assert table.step_times([5, 10]).tolist() == [[1, 1], [6, 12], [0, 0]]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Particle(1), "At least one of film, ash and reaction"),
        (lambda: Particle(0, 1), "size must be a finite number > 0"),
        (lambda: Particle(1, ash=-1), "ash must be a finite number ≥ 0"),
        (lambda: Particle(1, 1, shape="cube"), "shape must be one of 'sphere'"),
        (lambda: Particle(1, 1).time(1.2), "conversion must hold finite numbers ≥ 0 and ≤ 1"),
        (lambda: Particle(1, 1).conversion([1, -1]), "t must hold .* at position 1"),
        (lambda: Particle.from_properties(1, molar_density=1, concentration=1), "k_film, diff"),
        (lambda: ParticleTable([1, 1], film=1), "each given once"),
        (lambda: ParticleTable([1, 2], ash=[1]), "one time for each of the 2 sizes"),
        (lambda: ParticleTable([1, 2], ash=[1, 0]), "above 0 for size 2"),
        (lambda: ParticleTable([1, 2], ash=1).resized(3), "no time for size 3; it lists 1, 2"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()
