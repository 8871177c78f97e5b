"""Residence-time distributions: flow models, tracer analysis and conversion in real reactors."""

from rkwidgets.rtd._compartments import BypassDeadZone, TanksWithExchange
from rkwidgets.rtd._dispersion import Dispersion
from rkwidgets.rtd._ideal import LaminarFlow, MixedFlow, PlugFlow
from rkwidgets.rtd._model import FlowModel
from rkwidgets.rtd._tanks import TanksInSeries

__all__ = [
    "BypassDeadZone",
    "Dispersion",
    "FlowModel",
    "LaminarFlow",
    "MixedFlow",
    "PlugFlow",
    "TanksInSeries",
    "TanksWithExchange",
]
