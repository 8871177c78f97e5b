"""The course's exercises. Each call takes a student's name or number, and returns a widget."""

from rkwidgets._lazy import lazy_names

_HOMES: dict[str, list[str]] = {
    "_distillation_design": [
        "fewest_stages",
        "least_reflux",
        "reboiler_heat",
        "reflux_for_a_purity",
    ],
    "_distillation_method": [
        "diagonal_coefficient",
        "thomas_sweep",
        "stage_temperature",
        "vapour_from_enthalpies",
    ],
    "_kinetics_laws": [
        "first_order_time",
        "second_order_constant",
        "third_order_time",
        "constant_from_an_excess",
    ],
    "_kinetics_methods": [
        "order_from_slopes",
        "order_from_half_lives",
        "constant_from_pressure",
        "activation_energy",
    ],
    "_rtd_conversion": [
        "conversion_in_tanks",
        "conversion_with_dispersion",
        "segregated_conversion",
        "volume_for_a_conversion",
        "dead_volume_from_the_mean",
        "bypass_from_a_step",
        "conversion_with_bypass",
    ],
    "_rtd_tracer": [
        "mean_of_a_pulse",
        "variance_of_a_pulse",
        "share_between_two_times",
        "tracer_recovered",
        "number_of_tanks",
        "peclet_of_a_closed_vessel",
        "mean_in_an_open_tube",
    ],
    "_solids_particle": [
        "time_under_ash_control",
        "time_for_a_larger_particle",
        "time_to_roast_a_particle",
        "step_from_readings",
    ],
    "_solids_reactor": [
        "mixed_sizes_on_a_belt",
        "conversion_in_a_fluidised_bed",
        "volume_of_a_moving_bed",
        "conversion_in_depleted_gas",
    ],
}

__all__ = [name for names in _HOMES.values() for name in names]
__getattr__, __dir__ = lazy_names(__name__, _HOMES)
