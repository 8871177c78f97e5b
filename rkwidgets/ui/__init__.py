"""The widget kit: controls, views, explorers and exercises. It knows no chemistry."""

from rkwidgets.ui.answers import AnswerKey
from rkwidgets.ui.controls import Choice, Number, Slider, Stepper, Toggle
from rkwidgets.ui.data_panel import DataPanel
from rkwidgets.ui.editable_table import EditableTable
from rkwidgets.ui.exercise_widget import Exercise, exercise
from rkwidgets.ui.explorer_widget import Explorer, explorer
from rkwidgets.ui.marks import Arrow, Band, Bars, Circle, HLine, Line, Points, Text, VLine
from rkwidgets.ui.memo import remember
from rkwidgets.ui.question import Draw, Question, Slip
from rkwidgets.ui.text import format_number, literal
from rkwidgets.ui.view import Axis, Panel, Result, Table, View, bar_chart

__all__ = [
    "AnswerKey",
    "Arrow",
    "Axis",
    "Band",
    "Bars",
    "Choice",
    "Circle",
    "DataPanel",
    "Draw",
    "EditableTable",
    "Exercise",
    "Explorer",
    "HLine",
    "Line",
    "Number",
    "Panel",
    "Points",
    "Question",
    "Result",
    "Slider",
    "Slip",
    "Stepper",
    "Table",
    "Text",
    "Toggle",
    "VLine",
    "View",
    "bar_chart",
    "exercise",
    "explorer",
    "format_number",
    "literal",
    "remember",
]
