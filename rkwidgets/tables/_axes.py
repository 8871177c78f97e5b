"""Choose the columns of a series by their names and behaviour, and find the unit of time."""

import re
from dataclasses import replace

import numpy as np

from rkwidgets._checks import FloatArray, frozen
from rkwidgets.tables import _names as names
from rkwidgets.tables._table import Account, Column, Table, count, listing, quote

_FIRST_FIELD = {"mm:ss": 60.0, "hh:mm": 3600.0}
_LENGTHS = ("m", "cm", "mm", "μm", "um", "nm", "micron", "microns")


def usable(table: Table, key: str | int) -> Column:
    """Return the column that the user named, if it holds readings."""
    column = table.column(key)
    if column.kind == "ruined":
        raise ValueError(column.problem)
    if not _known(column).size:
        first = next(iter(column.words.items()), None)
        cause = f"line {table.lines[first[0]]} has {quote(first[1])}" if first else "it is empty"
        raise ValueError(f"Column {quote(column.label)} holds no numbers: {cause}.")
    return column


def choose_x(table: Table, along: str, taken: Column | None, account: Account) -> Column:
    """Return the column most like a time or a size."""
    score = _time_score if along == "time" else _size_score
    others = [column for column in table.columns if column is not taken]
    candidates = [column for column in others if _known(column).size]
    best = max(candidates, key=score, default=None)
    if best is None or not _is_named(best, along):
        for column in others:
            if _is_named(column, along):
                # A column that is called the time but is unreadable must not be passed over.
                usable(table, column.label)
    if best is None:
        raise _too_few(table)
    if _is_named(best, along):
        account.tell(f"The {along} is column {quote(best.label)}.")
    else:
        line = f"No heading names a {along}, so column {quote(best.label)} is taken for it."
        obvious = len(candidates) + (taken is not None) == 2 and _steadiness(best) > 0.7
        (account.tell if obvious else account.doubt)(line)
    return best


def choose_y(table: Table, x: Column, account: Account) -> Column:
    """Return the first column that looks like a measured signal."""
    candidates = [
        column
        for column in table.columns
        if column is not x and (column.kind == "ruined" or _is_numeric(column))
    ]
    if not candidates:
        raise _too_few(table)
    best = max(candidates, key=_signal_score)
    if best.kind == "ruined":
        raise ValueError(table.ruin)
    for column in table.columns:
        mixed = column.kind == "text" and any(w[:1].isdigit() for w in column.words.values())
        if mixed and _says(names.SIGNAL, column) and not _says(names.SIGNAL, best):
            usable(table, column.label)
    rest = [column.label for column in candidates if column is not best]
    also = f" The file also has {listing(rest)}." if rest else ""
    rivals = sum(_signal_score(column) == _signal_score(best) for column in candidates) > 1
    line = f"The readings are column {quote(best.label)}.{also}"
    (account.doubt if rivals else account.tell)(line + " Choose another with y." * rivals)
    return best


def numbered_columns(table: Table) -> dict[Column, float]:
    """Return the columns headed by numbers, if there are enough to be a wide table's sizes."""
    found = {}
    for column in table.columns:
        if re.fullmatch(r"\d*[.,]?\d+([eE][-+]?\d+)?", column.name):
            found[column] = float(column.name.replace(",", "."))
        elif found and column.kind == "number" and names.PAN.search(names.plain(column.name)):
            found[column] = 0.0
    return found if len(found) >= 3 else {}


def is_wide(table: Table, along: str) -> bool:
    """Tell whether the times or sizes run across the headings, not down a column."""
    named = any(_is_named(column, along) and _known(column).size for column in table.columns)
    corner = along == "size" or _is_named(table.columns[0], along)
    return corner and not named and bool(numbered_columns(table))


def row_names(table: Table) -> list[str]:
    """Name each row of a wide table by its first column of text, or else by its line."""
    words = next((column.words for column in table.columns if column.kind == "text"), {})
    return [words.get(row, f"line {line}") for row, line in enumerate(table.lines)]


def across(
    table: Table, row: str | int | None, along: str, account: Account
) -> tuple[Column, Column, int]:
    """Return a wide table's headings and one of its rows as two columns, and that row."""
    numbered, labels = numbered_columns(table), row_names(table)
    if table.ruin:
        raise ValueError(table.ruin)
    if not numbered:
        raise ValueError(f"row is for tables headed by numbers, and {table.name} is not one.")
    if isinstance(row, str) and labels.count(row) == 1:
        index = labels.index(row)
    elif row is None or (isinstance(row, int | np.integer) and 0 <= row < len(table)):
        index = int(row or 0)
    else:
        raise ValueError(
            f"row must name one of {listing(labels)}, or be a position from 0 to"
            f" {len(table) - 1}; got {row!r}."
        )
    line = f"Read across row {quote(labels[index])}, one of {count(len(table), 'row')}."
    if row is None and len(table) > 1:
        account.doubt(f"{line} Choose another with row.")
    else:
        account.tell(line)
    if rest := [column.label for column in table.columns if column not in numbered]:
        account.tell(f"Columns not headed by a number are left out: {listing(rest)}.")
    corner = table.columns[0]
    name, unit = (corner.name, corner.unit) if _is_named(corner, along) else (along, "")
    unit = next(iter(numbered)).unit or unit
    x = Column(name, name, unit, "number", frozen(list(numbered.values())), {})
    readings = frozen([column.values[index] for column in numbered])
    label = labels[index]
    doubts = tuple(d for column in numbered if index in column.words for d in column.doubts)
    return x, Column(label, *names.split_unit(label), "number", readings, {}, "", doubts), index


def with_pan(table: Table, column: Column, account: Account) -> Column:
    """Give the pan of a sieve stack the size 0."""
    smallest = np.nanmin(column.values)
    values = column.values.copy()
    gaps = np.flatnonzero(np.isnan(values)).tolist()
    for row, word in ((r, c.words[r]) for r in gaps for c in table.columns if r in c.words):
        below = re.fullmatch(r"<\s*(\d*[.,]?\d+)\D*", word)
        if names.PAN.search(names.plain(word)) or (
            below and float(below[1].replace(",", ".")) <= smallest
        ):
            values[row] = 0
            account.tell(f"{quote(word)} is the pan, with an opening of 0.")
    return replace(column, values=values)


def times(
    column: Column, stated: str | None, wanted: str | None, account: Account
) -> tuple[FloatArray, str]:
    """Return a time column in the wanted unit, and that unit. Clocks start at the first reading."""
    values, unit = column.values, column.unit if stated is None else stated
    if column.kind in ("clock", "date"):
        values, unit = _elapsed(column, stated, account), "s"
    elif unit == names.DAY_FRACTION or (stated is None and _is_day_fraction(column, account)):
        midnights = np.zeros(len(values))
        midnights[np.isfinite(values)] = np.cumsum(np.diff(_known(column), prepend=0) < -0.5)
        values, unit = (values + midnights - _known(column)[0]) * 86400, "s"
        account.tell("Fractions of a day are turned into time since the first reading.")
    else:
        named = names.time_unit_of(column.name) if len(column.name) > 1 else ""
        unit = names.time_unit_of(unit) or unit or named
        if unit in ("", "s") and 1e9 < _known(column)[0] < 4e9:
            values, unit = values - _earliest(column), "s"
            account.tell("Seconds since 1970 are counted from the first reading.")
    if not unit:
        account.tell(f"The file gives no unit of time{f'; {wanted} is assumed' if wanted else ''}.")
    if not (wanted and unit) or wanted == unit:
        return values, wanted or unit
    if unit not in names.SECONDS:
        raise ValueError(
            f"Column {quote(column.label)} is in {quote(unit)}, which cannot be turned into"
            f" {wanted}. Give its unit with x_unit: one of {', '.join(names.SECONDS)}."
        )
    account.tell(f"Time is converted from {unit} to {wanted}.")
    return values * names.SECONDS[unit] / names.SECONDS[wanted], wanted


def _elapsed(column: Column, stated: str | None, account: Account) -> FloatArray:
    start, scale = _earliest(column), 1.0
    if column.unit and stated in _FIRST_FIELD:
        scale = _FIRST_FIELD[stated] / _FIRST_FIELD[column.unit]
    elif stated not in (None, "s"):
        raise ValueError(
            f"Column {quote(column.label)} holds clock times, so x_unit cannot be {stated!r}."
            " To convert them, use time_unit."
        )
    if column.kind == "clock" and start * scale < 3600:
        account.tell("The times begin within an hour of 0:00, so they are read as a stopwatch's.")
        return column.values * scale
    account.tell("Clock times are counted from the first reading.")
    return np.round(column.values - start, 6) * scale


def _is_day_fraction(column: Column, account: Account) -> bool:
    if re.search(r"day fraction|fraction of (a |the )?day", names.plain(column.label)):
        return True
    known = _known(column)
    if column.unit or len(known) < 5 or not (0.01 < known[0] < 1 or 30_000 < known[0] < 70_000):
        return False
    # A spreadsheet's clock: whole seconds once multiplied out, though no short decimal as it is.
    seconds, short = known * 86400, np.allclose(known, known.round(4), rtol=0, atol=1e-9)
    steps = np.diff(seconds)
    step = np.median(steps)
    whole = np.abs(seconds - seconds.round()).max() < 0.05
    paced = abs(step - round(step)) < 0.02 and np.ptp(known) < 0.5 * known[0] and known.max() < 1
    if short or step < 0.5 or not (whole or paced) or (known[0] < 1 < known.max() - 1):
        return False
    account.doubt(
        f"Column {quote(column.label)} has no unit and behaves like a fraction of a day."
        " If it is not one, give its unit with x_unit."
    )
    return True


def _earliest(column: Column) -> float:
    known = _known(column)
    return float(known[-1] if (np.diff(known) <= 0).all() else known[0])


def _too_few(table: Table) -> ValueError:
    if table.ruin:
        return ValueError(table.ruin)
    found = [
        f"{quote(column.label)} has {quote(word)} on line {table.lines[row]}"
        for column in table.columns
        if column.kind == "text"
        for row, word in list(column.words.items())[:1]
    ]
    return ValueError(
        f"Two columns of numbers are needed, and {table.name} has"
        f" {sum(bool(_known(column).size) for column in table.columns)}"
        f" among {listing([column.label for column in table.columns])}."
        + "".join(f" Column {each}." for each in found[:3])
    )


def _known(column: Column) -> FloatArray:
    return column.values[np.isfinite(column.values)]


def _is_numeric(column: Column) -> bool:
    return column.kind == "number" and bool(np.isfinite(column.values).any())


def _says(words: re.Pattern[str], column: Column) -> bool:
    return bool(words.search(names.plain(column.name)))


def _is_temperature(column: Column) -> bool:
    degrees = re.fullmatch(r"(°|º|deg) ?[CF]|K|℃", column.unit)
    return bool(degrees) or _says(names.TEMPERATURE, column)


def _is_named(column: Column, along: str) -> bool:
    if along == "size":
        return _says(names.SIZE, column) or column.unit.casefold() in _LENGTHS
    if column.kind in ("clock", "date"):
        return True
    return not _is_temperature(column) and bool(
        _says(names.TIME, column)
        or column.name in ("t", "θ", "theta")
        or (names.time_unit_of(column.unit) and column.unit not in ("mS", "S"))
        or (len(column.name) > 1 and names.time_unit_of(column.name))
    )


def _steadiness(column: Column) -> float:
    """Return the share of a column's changes that go its main way: 1 if it is monotonic."""
    rises, falls = _rises_and_falls(column)
    return max(rises, falls) / max(rises + falls, 1)


def _rises_and_falls(column: Column) -> tuple[int, int]:
    steps = np.diff(_known(column))
    return int(np.count_nonzero(steps > 0)), int(np.count_nonzero(steps < 0))


def _counts(column: Column) -> bool:
    known = _known(column)
    return len(known) > 2 and known[0] in (0, 1) and bool((np.diff(known) == 1).all())


def _time_score(column: Column) -> tuple[float, ...]:
    known, named = _known(column), _is_named(column, "time")
    rises, falls = _rises_and_falls(column)
    return (
        named and rises + falls > 0,
        named or not (_is_temperature(column) or _says(names.COUNTER, column)),
        named or not _says(names.SIGNAL, column),
        rises >= max(2 * falls, 1),
        named and column.kind == "number",  # elapsed time is finer than the clock beside it
        named and round((rises + falls) / len(known), 1),
        named and not re.search("dat|fecha", names.plain(column.name)),
    )


def _size_score(column: Column) -> tuple[float, ...]:
    return (
        column.unit.casefold() in _LENGTHS,
        _says(names.SIZE, column),
        not (_counts(column) or _says(names.COUNTER, column)),
        _steadiness(column) == 1,
    )


def _signal_score(column: Column) -> tuple[float, ...]:
    known = _known(column)
    return (
        not (_is_named(column, "time") or _is_named(column, "size")),
        _says(names.SIGNAL, column) or not _says(names.COUNTER, column),
        not _is_temperature(column),
        column.kind == "ruined" or bool(np.ptp(known) > 0),
        _says(names.SIGNAL, column),
        not _counts(column),
    )
