"""An interactive course in reaction and separation engineering."""

from typing import TYPE_CHECKING

from rkwidgets._checks import CourseWarning
from rkwidgets._lazy import lazy_names
from rkwidgets._paths import data_path

if TYPE_CHECKING:
    from rkwidgets import distillation, exercises, explore, kinetics, rtd, solids, ui
    from rkwidgets.tables import read_table

__version__ = "0.1.0"
__all__ = [
    "CourseWarning",
    "data_path",
    "distillation",
    "exercises",
    "explore",
    "kinetics",
    "read_table",
    "rtd",
    "solids",
    "ui",
]

# Subpackages need no entry: `from rkwidgets import rtd` imports them by itself.
__getattr__, __dir__ = lazy_names(__name__, {"tables": ["read_table"]})
