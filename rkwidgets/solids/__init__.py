"""Gas–solid reactors: the shrinking core, size distributions and any flow pattern.

Work in any consistent units. Here τ is a time for complete conversion, not a space time.
"""

from typing import TYPE_CHECKING

from rkwidgets._lazy import lazy_names

if TYPE_CHECKING:
    from rkwidgets.solids.control import ControlFit, fit_conversion, fit_mass_loss, fit_thermogram
    from rkwidgets.solids.depletion import MovingBed, moving_bed
    from rkwidgets.solids.design import Bed, bed_for_conversion, bed_from_holdup
    from rkwidgets.solids.particle import Particle, ParticleTable
    from rkwidgets.solids.reactor import SizeConversions, conversion_by_size, mean_conversion
    from rkwidgets.solids.sieves import mesh_opening
    from rkwidgets.solids.sizes import SizeDistribution

__all__ = [
    "Bed",
    "ControlFit",
    "MovingBed",
    "Particle",
    "ParticleTable",
    "SizeConversions",
    "SizeDistribution",
    "bed_for_conversion",
    "bed_from_holdup",
    "conversion_by_size",
    "fit_conversion",
    "fit_mass_loss",
    "fit_thermogram",
    "mean_conversion",
    "mesh_opening",
    "moving_bed",
]

__getattr__, __dir__ = lazy_names(
    __name__,
    {
        "control": ["ControlFit", "fit_conversion", "fit_mass_loss", "fit_thermogram"],
        "depletion": ["MovingBed", "moving_bed"],
        "design": ["Bed", "bed_for_conversion", "bed_from_holdup"],
        "particle": ["Particle", "ParticleTable"],
        "reactor": ["SizeConversions", "conversion_by_size", "mean_conversion"],
        "sieves": ["mesh_opening"],
        "sizes": ["SizeDistribution"],
    },
)
