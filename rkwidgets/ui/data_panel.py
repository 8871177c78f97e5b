"""The data panel: a control whose value is the readings of a shipped set or a lab file."""

from __future__ import annotations

import functools
import os
import warnings
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from rkwidgets._checks import CourseWarning, one_of
from rkwidgets._paths import data_path
from rkwidgets.ui.controls import Changed, Control, Failed, Field
from rkwidgets.ui.text import literal

if TYPE_CHECKING:
    from rkwidgets.tables import Series


@dataclass(frozen=True)
class DataPanel(Control):
    """Readings that the student picks, uploads, pastes or edits. Gives a `tables.Series`.

    `sets` maps each shipped file, or a path of your own, to the words shown for it; the first is
    the default. The keywords are the choices that every file starts with, as in
    `tables.read_series`. From code, the value may also be a path, text of several lines, a
    `Series`, a DataFrame or a pair (x, y).
    """

    sets: Mapping[str, str]
    _: KW_ONLY
    along: Literal["time", "size"] = "time"
    zero: float | Literal["note"] | None = None
    baseline: float | Literal["before", "drift"] | None = None
    repeats: Literal["mean", "keep"] = "mean"
    time_unit: str | None = None

    def __post_init__(self) -> None:
        one_of("along", self.along, ("time", "size"))
        if not (isinstance(self.sets, Mapping) and self.sets):
            raise ValueError(f"sets must map at least one file to its title; got {self.sets!r}.")

    def default(self) -> str:
        return next(iter(self.sets))

    def check(self, name: str, value: Any) -> Series:
        from rkwidgets.tables import Series, read_series

        if isinstance(value, Series):
            if value.choices.get("along", "time") != self.along:
                raise ValueError(f"{name} must be read with along={self.along!r}.")
            return value
        if isinstance(value, str) and (path := self._path_of_set(value)):
            return _read_set(path, Path(path).stat().st_mtime_ns, **self._start)
        if isinstance(value, tuple | list | np.ndarray):
            return read_series(self._pair_as_text(name, value), x=0, y=1, **self._start)
        try:
            return read_series(value, **self._start)
        except TypeError:
            raise ValueError(
                f"{name} must be the name of a data set, a path, text of several lines, a Series,"
                f" a DataFrame or a pair (x, y); got {type(value).__name__}."
            ) from None
        except ValueError as error:
            error.add_note(f"To give choices, pass {name}=tables.read_series(path, …).")
            raise

    def describe(self, value: Series) -> str:
        return self.sets.get(self._set_of(value), literal(value.table.name))

    def build(self, changed: Changed, failed: Failed) -> Field:
        from rkwidgets.ui.data_widget import DataWidget

        panel = DataWidget(self, changed)
        return Field(self.labelled(*panel.parts, wide=True), panel.show)

    @property
    def _start(self) -> dict[str, Any]:
        keys = ("along", "zero", "baseline", "repeats", "time_unit")
        return {key: getattr(self, key) for key in keys}

    def _path_of_set(self, name: str) -> str:
        """Return a set's path, or ''. A student's file wins over a shipped set not on offer."""
        own = name if os.path.isfile(name) else ""  # noqa: PTH113 (Path raises on pasted text)
        try:
            return str(data_path(name)) if name in self.sets or not own else ""
        except FileNotFoundError:
            return own if name in self.sets else ""

    def _set_of(self, series: Series) -> str:
        source = series.table.content.source
        return next((name for name in self.sets if self._path_of_set(name) == source), "")

    def _pair_as_text(self, name: str, pair: Any) -> str:
        try:
            x, y = pair
            rows = [f"{float(a)!r}\t{float(b)!r}\n" for a, b in zip(x, y, strict=True)]
        except (TypeError, ValueError):
            raise ValueError(f"{name} must be a pair (x, y) of equally many numbers.") from None
        return "".join([f"{self.along}\treading\n", *rows])


@functools.lru_cache(maxsize=32)
def _read_set(path: str, modified: int, **choices: Any) -> Series:
    """Read a set once, so that every explorer gets the same Series and its remembered results."""
    from rkwidgets.tables import read_series

    with warnings.catch_warnings(action="ignore", category=CourseWarning):
        return read_series(path, **choices)
