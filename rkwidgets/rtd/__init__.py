"""Residence-time distributions: flow models, tracer analysis and conversion in real reactors."""

from rkwidgets.rtd._compartments import BypassDeadZone, TanksWithExchange
from rkwidgets.rtd._dispersion import Dispersion
from rkwidgets.rtd._files import read_tracer
from rkwidgets.rtd._fit import TracerFit
from rkwidgets.rtd._ideal import LaminarFlow, MixedFlow, PlugFlow
from rkwidgets.rtd._model import FlowModel
from rkwidgets.rtd._pulse import from_pulse
from rkwidgets.rtd._run import TracerRun
from rkwidgets.rtd._step import from_step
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
    "TracerFit",
    "TracerRun",
    "from_pulse",
    "from_step",
    "read_tracer",
]
