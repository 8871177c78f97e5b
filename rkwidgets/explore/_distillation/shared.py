"""Units, controls and the lecture's column, shared by the distillation explorers."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from rkwidgets import ui
from rkwidgets._checks import FloatArray
from rkwidgets.distillation import Column, Feed
from rkwidgets.distillation.units import BTU_PER_HOUR, LBMOL_PER_HOUR, PSI, fahrenheit


@dataclass(frozen=True)
class Units:
    """The names of a set of units, and the size of each in SI."""

    temperature: str
    flow: str
    pressure: str
    duty: str
    enthalpy: str
    flow_size: float
    pressure_size: float
    duty_size: float
    enthalpy_size: float

    def degrees(self, T: ArrayLike) -> FloatArray:
        """Return a temperature [K] in these units."""
        kelvins = np.asarray(T, dtype=np.float64)
        return kelvins if self.temperature == "K" else fahrenheit(kelvins)


SYSTEMS = {
    "si": Units("K", "mol/s", "bar", "MW", "J/mol", 1, 1e5, 1e6, 1),
    "lecture": Units(
        *("°F", "lbmol/h", "psia", "MMBtu/h", "Btu/lbmol"),
        *(LBMOL_PER_HOUR, PSI, 1e6 * BTU_PER_HOUR, BTU_PER_HOUR / LBMOL_PER_HOUR),
    ),
}
UNITS = ui.Choice("Units", {"lecture": "°F, psia, lbmol/h", "si": "K, bar, mol/s"})
THERMO = ui.Choice(
    "K values and enthalpies",
    {
        "srk": "Soave–Redlich–Kwong",
        "peng-robinson": "Peng–Robinson",
        "raoult": "Raoult's law",
        "depriester": "DePriester charts",
    },
)
LIQUID, VAPOUR = 5, 4  # colours
NAMES = ("propane", "n-butane", "n-pentane")


def lecture_column(thermo: str, stages: int = 5, distillate: float = 50) -> Column:
    """Return the lecture's column, fed at its middle. `distillate` is in lbmol/h."""
    return Column(
        components=NAMES,
        stages=stages,
        pressure=100 * PSI,
        feeds=[Feed((stages + 1) // 2, [flow * LBMOL_PER_HOUR for flow in (30, 30, 40)])],
        reflux_ratio=2,
        distillate=distillate * LBMOL_PER_HOUR,
        thermo=thermo,
    )


def stage_axis(stages: int) -> ui.Axis:
    """Return an upright axis with the condenser on top."""
    return ui.Axis("Stage, j", low=0.6, high=stages + 0.4, reverse=True, whole=True)


def residual_result(residual: float) -> ui.Result:
    """Show a residual, but not its last digits, which differ between computers."""
    return ui.Result("MESH residual", "< 10⁻⁸" if residual < 1e-8 else residual, digits=2)
