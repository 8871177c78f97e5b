"""The course's explorers. Each call returns a widget; its keywords set where the controls start."""

from rkwidgets._lazy import lazy_names

_HOMES: dict[str, list[str]] = {
    "_distillation.design": ["column_design"],
    "_distillation.method": ["bubble_point_steps", "bubble_point_convergence"],
    "_distillation.reflux": ["cost_of_purity"],
    "_kinetics.guessing": ["guess_a_law", "rival_laws"],
    "_kinetics.laws": ["integrated_laws", "pseudo_first_order", "reversible_reaction"],
    "_kinetics.ranking": ["integral_method"],
    "_kinetics.regression": ["rate_law"],
    "_kinetics.slopes": ["differential_method", "fractional_life_method", "noisy_readings"],
    "_kinetics.temperature": ["temperature_effect", "arrhenius_plot"],
    "_rtd.compartments": ["bypass_and_dead_zone", "stagnant_zone"],
    "_rtd.conversion": ["real_reactor", "mixing_limits", "reactor_size"],
    "_rtd.curves": ["pulse_and_step", "tracer_moments", "tracer_errors"],
    "_rtd.models": ["dispersion", "spreading_pulse", "peclet_from_variance", "tanks_in_series"],
    "_rtd.tank_file": ["tank_diagnosis"],
    "_rtd.tracer_file": ["tracer"],
    "_solids.beds": ["solids_flow", "solids_design"],
    "_solids.depletion": ["gas_depletion"],
    "_solids.feeds": ["solids_feed", "size_spread"],
    "_solids.mass_loss": ["controlling_step"],
    "_solids.measured": ["solids_tracer"],
    "_solids.particle": ["shrinking_core", "complete_conversion_time"],
    "_solids.sieving": ["sieve_analysis"],
}

__all__ = [name for names in _HOMES.values() for name in names]
__getattr__, __dir__ = lazy_names(__name__, _HOMES)
