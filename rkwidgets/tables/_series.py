"""One column against time or size, cut to a run and a window, with its zero and baseline set."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from rkwidgets import _checks
from rkwidgets._checks import FloatArray, frozen
from rkwidgets.tables import _axes as axes
from rkwidgets.tables._names import SECONDS
from rkwidgets.tables._reader import load
from rkwidgets.tables._source import Source
from rkwidgets.tables._table import Account, IntArray, Note, Table, count, line_list, quote


@dataclass(frozen=True, eq=False)
class Series:
    """Finite readings `y` against rising `x`, as `read_series` returns them.

    `report` says in plain words what was skipped and chosen; `doubts` are the lines of it that
    were also raised as warnings. `zero` and `baseline` are what was subtracted from `x` and `y`
    (for a drifting baseline, its value at time zero). `runs` counts the runs in the file, `rows`
    gives each reading's row in `table`, and `choices` the keywords that read it again.
    """

    x: FloatArray
    y: FloatArray
    x_name: str
    y_name: str
    x_unit: str
    y_unit: str
    zero: float
    baseline: float
    runs: int
    notes: tuple[Note, ...]
    table: Table
    rows: IntArray
    report: tuple[str, ...]
    doubts: tuple[str, ...]
    choices: Mapping[str, Any]

    def __repr__(self) -> str:
        title = f"{count(len(self.x), 'reading')} of {self.y_label} against {self.x_label}"
        return "\n  ".join([f"{title}, from {self.table.name}", *self.report])

    @property
    def x_label(self) -> str:
        """The name and unit of `x`, for an axis."""
        return f"{self.x_name} ({self.x_unit})" if self.x_unit else self.x_name

    @property
    def y_label(self) -> str:
        """The name and unit of `y`, for an axis."""
        return f"{self.y_name} ({self.y_unit})" if self.y_unit else self.y_name

    def column(self, key: str | int) -> FloatArray:
        """Return another column of the table, one value for each `x` (NaN where missing)."""
        return axes.usable(self.table, key).values[self.rows]

    def code(self, variable: str = "data") -> str:
        """Return Python that reads this series again, into `variable`."""
        from rkwidgets._paths import DATA

        source, imports = self.table.content.source, "tables"
        if "\n" in source:
            arguments = ["\n    ".join(map(repr, source.splitlines(keepends=True)))]
        elif source == str(DATA / self.table.name):
            arguments, imports = [f"data_path({self.table.name!r})"], "data_path, tables"
        else:
            arguments = [repr(source)]
        arguments += [f"{key}={value!r}" for key, value in self.choices.items()]
        call = ", ".join(arguments)
        if len(call) > 60:
            call = "\n" + "".join(f"    {argument},\n" for argument in arguments)
        return f"from rkwidgets import {imports}\n\n{variable} = tables.read_series({call})"


def read_series(
    source: Source,
    *,
    along: Literal["time", "size"] = "time",
    x: str | int | None = None,
    y: str | int | None = None,
    row: str | int | None = None,
    x_unit: str | None = None,
    y_unit: str | None = None,
    time_unit: str | None = None,
    run: int | None = None,
    repeats: Literal["mean", "keep"] = "mean",
    zero: float | Literal["note"] | None = None,
    baseline: float | Literal["before", "drift"] | None = None,
    window: tuple[float | None, float | None] | None = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
    dates: str | None = None,
    encoding: str | None = None,
) -> Series:
    r"""Read one column of a lab file against time or size. Print the result to see each choice.

    source, sheet, decimal, dates, encoding: as for `read_table`.
    along: what `x` is. Sizes are sorted to rise, and a sieve's pan has size 0.
    x, y: columns, by heading or by position from 0. By default they are found.
    row: the row to read, by name or position, where the headings are the values of `x`.
    x_unit, y_unit: the units the file is in, where its headings omit them or are wrong.
        `x_unit` may be "day fraction".
    time_unit: the unit to convert time to: "ms", "s", "min", "h" or "d".
    run: which run, from 1, where time starts again further down the file.
    repeats: whether readings that share a time are averaged or all kept.
    zero: the time to count from, or "note" for the first reading after the last note, if any.
        A note made after the signal has changed does not count. Earlier readings are left out.
    baseline: a number to subtract from `y`; "before" for the median of the readings before time
        zero, if any; "drift" for a straight line from those to the last readings.
    window: the first and last `x` to keep, counted from time zero. Either may be None.

    >>> data = read_series("t (s);c\n0;0,5\ninject\n30;0,5\n60;2,5\n", zero="note",
    ...                    baseline="before", time_unit="min")
    >>> data.x, data.y, data.x_unit
    (array([0. , 0.5]), array([0., 2.]), 'min')
    """
    _checks.one_of("along", along, ("time", "size"))
    _checks.one_of("repeats", repeats, ("mean", "keep"))
    if time_unit is not None:
        _checks.one_of("time_unit", time_unit, SECONDS)
    table = load(source, sheet=sheet, decimal=decimal, dates=dates, encoding=encoding)
    account = Account(list(table.report), list(table.doubts))
    choices: dict[str, Any] = dict(table.options)

    if row is not None or (x is None and y is None and axes.is_wide(table, along)):
        if x is not None or y is not None:
            raise ValueError("row reads across the table, so x and y cannot be given with it.")
        first, second, index = axes.across(table, row, along, account)
        rows = np.full(len(first.values), index)
        unique = axes.row_names(table).count(second.label) == 1
        choices["row"] = second.label if unique else index
    else:
        named = None if y is None else axes.usable(table, y)
        first = axes.choose_x(table, along, named, account) if x is None else axes.usable(table, x)
        second = named or axes.choose_y(table, first, account)
        if first is second:
            raise ValueError(f"x and y are both column {quote(first.label)}. Choose two columns.")
        rows = np.arange(len(table))
        choices |= {"x": first.label, "y": second.label}

    for doubt in (*first.doubts, *second.doubts):
        if not (x_unit and "x_unit" in doubt):
            account.doubt(doubt)

    if along == "time":
        xs, unit = axes.times(first, x_unit, time_unit, account)
    else:
        xs = axes.with_pan(table, first, account).values
        unit = first.unit if x_unit is None else x_unit
    kept = np.flatnonzero(np.isfinite(xs) & np.isfinite(second.values))
    if not kept.size:
        raise ValueError(f"No row has both {quote(first.label)} and {quote(second.label)}.")
    if len(kept) < len(xs):
        gaps = table.lines[np.unique(np.delete(rows, kept))]
        lost = count(len(xs) - len(kept), "reading")
        account.tell(f"Left out {lost} with a missing value ({line_list(gaps)}).")

    runs = _runs(xs, kept) if along == "time" else [kept]
    if run is not None:
        run = int(_checks.one_of("run", run, range(1, len(runs) + 1)))
    kept = runs[(run or 1) - 1]
    if len(runs) > 1:
        lines = table.lines[rows[kept[[0, -1]]]]
        line = f"Time starts again, so there are {len(runs)} runs. This is run {run or 1}"
        line += f" (lines {lines[0]}–{lines[1]})."
        account.tell(line) if run else account.doubt(f"{line} Choose another with run.")
        choices["run"] = run or 1
    # A note above a run's first reading is its title, not an event.
    inside = [n for n in table.notes if rows[kept[0]] < n.row <= rows[kept[-1]]]
    after = kept[np.searchsorted(rows[kept], [note.row for note in inside])]
    notes = [replace(note, x=float(xs[i])) for note, i in zip(inside, after, strict=True)]

    kept = _in_order(xs, kept, table.lines[rows], along, account)
    xs, ys, rows = xs[kept], second.values[kept], rows[kept]
    if along == "time" and repeats == "mean" and not np.diff(xs).all():
        xs, starts, sizes = np.unique(xs, return_index=True, return_counts=True)
        ys, rows = np.add.reduceat(ys, starts) / sizes, rows[starts]
        account.tell(f"Readings that share a time are averaged: {len(kept):,} became {len(xs):,}.")

    origin = _origin(zero, notes, xs, ys, unit, account)
    xs = xs - (origin or 0.0)
    level, ys = _less_baseline(baseline, xs, ys, account)
    shown = _within(window, xs, origin is not None, unit, account)

    given = {
        "along": None if along == "time" else along,
        "x_unit": x_unit,
        "y_unit": y_unit,
        "time_unit": time_unit,
        "repeats": None if repeats == "mean" else repeats,
        "zero": zero if isinstance(zero, str) else origin,
        "baseline": baseline if baseline is None or isinstance(baseline, str) else level,
        "window": window and tuple(None if end is None else float(end) for end in window),
    }
    for doubt in account.doubts:
        _checks.warn(doubt)
    converted = along == "time" and unit and first.name.lower().startswith("day fraction")
    return Series(
        x=frozen(xs[shown]),
        y=frozen(ys[shown]),
        x_name="time" if converted else first.name,
        y_name=second.name,
        x_unit=unit,
        y_unit=second.unit if y_unit is None else y_unit,
        zero=origin or 0.0,
        baseline=level,
        runs=len(runs),
        notes=tuple(replace(note, x=(note.x or 0.0) - (origin or 0.0)) for note in notes),
        table=table,
        rows=rows[shown],
        report=tuple(account.report),
        doubts=tuple(account.doubts),
        choices=choices | {key: value for key, value in given.items() if value is not None},
    )


def _runs(t: FloatArray, kept: IntArray) -> list[IntArray]:
    """Split the rows where time falls back near to its start and then climbs through again."""
    t = t[kept]
    falls = np.flatnonzero(np.diff(t) < 0) + 1
    if len(falls) > len(t) / 2:
        return [kept]
    starts = [0]
    for fall, end in zip(falls, [*falls[1:], len(t)], strict=False):
        begin, top = t[starts[-1]], t[fall - 1]
        near_start = t[fall] <= begin + 0.25 * (top - begin)
        if near_start and min(fall - starts[-1], end - fall) >= 2 and t[fall + 1] <= top:
            starts.append(int(fall))
    return np.split(kept, starts[1:])


def _in_order(
    x: FloatArray, kept: IntArray, lines: IntArray, along: str, account: Account
) -> IntArray:
    steps = np.diff(x[kept])
    if (steps >= 0).all():
        return kept
    if along == "size" or (steps <= 0).all():
        account.tell(f"The readings are put in order of rising {along}.")
    else:
        fall = int(np.argmax(steps < 0))
        before, here = kept[fall], kept[fall + 1]
        account.doubt(
            f"On line {lines[here]} time goes back from {x[before]:g} to {x[here]:g}."
            " The readings are put in order of time; check for a typing error."
        )
    return kept[np.argsort(x[kept], kind="stable")]


def _origin(
    zero: float | str | None,
    notes: list[Note],
    t: FloatArray,
    y: FloatArray,
    unit: str,
    account: Account,
) -> float | None:
    if zero is None:
        return None
    if not isinstance(zero, str):
        origin = _checks.number("zero", zero)
        account.tell(f"Time zero is at {_amount(origin, unit)}.")
        return origin
    if zero != "note":
        raise ValueError(f"zero must be a number or 'note'; got {zero!r}.")
    # The response is under way once it has made half of its largest change.
    change = np.abs(y - y[0])
    risen = t[min(int(np.argmax(change >= change.max() / 2)) + 2, len(t) - 1)]
    early = [note for note in notes if (note.x or 0.0) <= risen]
    if late := notes[len(early) :]:
        account.doubt(
            f"The note {quote(late[-1].text)} on line {late[-1].line} comes after the signal has"
            f" changed, so it is not taken as time zero. To use it, give zero={late[-1].x:g}."
        )
    if not early:
        account.tell("No note marks a time zero, so time is not shifted.")
        return None
    last = early[-1]
    account.tell(
        f"Time zero is at the note {quote(last.text)} on line {last.line}"
        f" ({_amount(last.x or 0.0, unit)})."
    )
    return last.x


def _less_baseline(
    baseline: float | str | None, t: FloatArray, y: FloatArray, account: Account
) -> tuple[float, FloatArray]:
    if baseline is None:
        return 0.0, y
    before = int(np.count_nonzero(t < 0))
    if not isinstance(baseline, str):
        level = _checks.number("baseline", baseline)
        account.tell(f"A baseline of {level:g} is subtracted.")
    elif baseline == "before":
        level = float(np.median(y[:before])) if before else 0.0
        account.tell(
            f"A baseline of {level:.4g}, the median of {count(before, 'reading')} before"
            " time zero, is subtracted."
            if before
            else "There are no readings before time zero, so no baseline is subtracted."
        )
    elif baseline == "drift":
        head, tail = slice(max(before, 1)), slice(-max((len(t) - before) // 20, 1), None)
        t0, t1, y0, y1 = (np.median(values[part]) for values in (t, y) for part in (head, tail))
        if t1 <= t0:
            raise ValueError("A drifting baseline needs readings at two times at least.")
        line = y0 + (y1 - y0) * (t - t0) / (t1 - t0)
        account.tell(f"A baseline drifting from {y0:.4g} to {y1:.4g} is subtracted.")
        return float(y0 - (y1 - y0) * t0 / (t1 - t0)), y - line
    else:
        raise ValueError(f"baseline must be a number, 'before' or 'drift'; got {baseline!r}.")
    return level, y - level


def _within(
    window: tuple[float | None, float | None] | None,
    x: FloatArray,
    from_zero: bool,
    unit: str,
    account: Account,
) -> slice:
    try:
        start, end = (None, None) if window is None else window
    except (TypeError, ValueError):
        raise ValueError(f"window must be a pair (first, last); got {window!r}.") from None
    default = 0.0 if from_zero else -np.inf
    low = default if start is None else _checks.number("The start of window", start)
    high = np.inf if end is None else _checks.number("The end of window", end)
    # Converting units and shifting round the times, and must not push one off an edge.
    slack = 1e-12 * np.abs(x).max()
    first, last = np.searchsorted(x, low - slack), np.searchsorted(x, high + slack, side="right")
    if first >= last:
        raise ValueError(
            f"No readings lie between {low:g} and {high:g}. Counted from time zero, they run"
            f" from {x[0]:g} to {_amount(x[-1], unit)}."
        )
    if first:
        edge = "time zero" if start is None else _amount(low, unit)
        account.tell(f"Left out {count(int(first), 'reading')} before {edge}.")
    if last < len(x):
        lost = count(int(len(x) - last), "reading")
        account.tell(f"Left out {lost} after {_amount(high, unit)}.")
    return slice(first, last)


def _amount(value: float, unit: str) -> str:
    return f"{value:g} {unit}".strip()
