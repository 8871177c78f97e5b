"""Multicomponent distillation: the bubble-point method, and a rigorous column.

Units are SI: K, Pa, mol/s and W. Stage 1 is the condenser and the last stage is the reboiler.
"""

from rkwidgets.distillation.column import Column, Feed, SideDraw, StageDuty
from rkwidgets.distillation.limits import fenske, underwood
from rkwidgets.distillation.mixture import Mixture
from rkwidgets.distillation.solution import Solution
from rkwidgets.distillation.wang_henke import Pass

__all__ = [
    "Column",
    "Feed",
    "Mixture",
    "Pass",
    "SideDraw",
    "Solution",
    "StageDuty",
    "fenske",
    "underwood",
]
