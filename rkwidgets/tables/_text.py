"""Find the separator of delimited text, and cut the text into a grid."""

import csv
import re
from collections.abc import Iterator
from itertools import repeat

import numpy as np

from rkwidgets.tables._cells import NUMBER, TIME, WORD, Cells, Grid, Strip, sort_cell, unit_in
from rkwidgets.tables._names import PAN, is_unit
from rkwidgets.tables._source import MAX_ROWS, check_extent, too_large
from rkwidgets.tables._table import Account, IntArray
from rkwidgets.tables._times import HALF_DAY

_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
_CUT = "\x1f"
_WORD = re.compile(r"[\n\x1f](?:[^\W\d]|#)")
_BLOCK = 20_000
_SPACED_CELL = re.compile(
    r'"[^"]*"|(?:\d+[-./]\d+[-./]\d+ +)?\d+:[\d:.,]+'
    rf"(?: (?i:{HALF_DAY})(?!\S))?(?!\S)|\S+"
)


def split(text: str, name: str, account: Account) -> Grid:
    """Return the cells of `text`, one row for each line."""
    check_extent(name, text.count("\n"), 1)
    lines = text.replace(_CUT, " ").split("\n")
    if len(lines) > MAX_ROWS + 10_000 and len(lines) - lines.count("") > MAX_ROWS + 10_000:
        raise too_large(name, f"has more than {MAX_ROWS:,} rows")
    if declared := re.fullmatch(r'"?sep=(.)"?[,;\s]*', lines[0], re.IGNORECASE):
        separator, lines[0] = declared[1], ""
    else:
        sample = _sample(lines)
        if sample and all(re.fullmatch(r'"([^"]|"")*"', line) for line in sample):
            # A spreadsheet that opened the file with the wrong separator quotes whole lines.
            lines = [line[1:-1].replace('""', '"') for line in lines]
            sample = _sample(lines)
        separator = _find_separator(sample)
    if separator in _SEPARATORS:
        account.tell(f"Cells are separated by {_SEPARATORS[separator]}.")

    cut = _CUT
    if separator == " ":
        rows = _cut_at_spaces(lines, plain=":" not in text and '"' not in text)
    elif '"' in text:
        rows = _cut_with_quotes(lines, separator, name)
    else:
        rows, cut = lines, separator
    widths = np.fromiter(map(str.count, rows, repeat(cut)), np.intp, len(rows)) + 1
    check_extent(name, len(rows), int(widths.max()))
    return Grid(_columns(rows, cut, widths), separator, Strip(text), widths)


def _columns(rows: list[str], cut: str, widths: IntArray) -> list[Cells]:
    usual = int(np.bincount(widths, weights=widths > 1).argmax()) or 1
    beyond: list[list[str]] = [[""] * len(rows) for _ in range(usual, widths.max())]
    for index in np.flatnonzero(widths != usual).tolist():
        cells = rows[index].split(cut)
        rows[index] = cut.join(cells[:usual]) + cut * (usual - len(cells))
        for column, cell in zip(beyond, cells[usual:], strict=False):
            column[index] = cell
    # Block by block, so that a large file is never held as one string for each cell.
    blocks: list[list[str]] = [[] for _ in range(usual)]
    for start in range(0, len(rows), _BLOCK):
        cells = cut.join(rows[start : start + _BLOCK]).split(cut)
        for place, column in enumerate(blocks):
            column.append("\n".join(cells[place::usual]))
    return [Cells("\n".join(column)) for column in blocks + beyond]


def _sample(lines: list[str]) -> list[str]:
    spread = lines[:20] + lines[20 :: max(len(lines) // 40, 1)]
    return [line[:1000] for line in spread if line.strip()]


def _find_separator(sample: list[str]) -> str:
    """Return the separator that leaves the most digits in whole values."""

    def share(line: str, separator: str) -> float:
        if separator == " ":
            cells = [] if re.search(r'\d[,;] |"[,;]|[,;] ?"', line) else _SPACED_CELL.findall(line)
        else:
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        cells = [cell.strip().strip('"') for cell in cells if cell.strip()]
        digital = [cell for cell in cells if re.search(r"\d", cell)]
        if len(cells) < 2 or not digital:
            return 0.0
        # To a comma, the middle of "1,5 200,5" would look like 5200 with its thousands spaced.
        return sum(
            0.9 if separator == "," and " " in cell and sort_cell(cell) == NUMBER else 1.0
            for cell in digital
            if sort_cell(cell) in (NUMBER, TIME) or unit_in(cell)
        ) / len(digital)

    joined = "".join(sample)
    present = [separator for separator in _SEPARATORS if separator in joined]
    scores = {mark: sum(share(line, mark) for line in sample) for mark in present}
    best = max(scores.values(), default=0.0)
    numbers = [line for line in sample if sort_cell(line.strip()) in (NUMBER, TIME)]
    headed = len(numbers) < len(sample) and not set(sample[0]) & set("\t;|,")
    if len(numbers) == len(sample) - 1 and headed and (" " not in "".join(numbers)):
        return _CUT  # one column, perhaps with decimal commas
    if " " in scores and _has_comma_headings(sample):
        del scores[" "]
        best = max(scores.values())
    for mark, score in scores.items():
        # Commas and spaces also occur within cells, so they must win outright.
        if score and score >= best * (1.0 if mark in ", " else 0.6):
            alone = mark == " " and len(numbers) > score
            return _CUT if alone else mark
    return next((mark for mark in present if mark != " "), _CUT)


def _has_comma_headings(sample: list[str]) -> bool:
    """Tell whether a line of words has its commas, with or without spaces, as the rows below do."""
    forms = [(line.count(","), ", " in line) for line in sample]
    return any(
        re.search(r"[^\d\s], ?[^\W\d]", line)
        and not re.search(r"\d,\d", line)
        and forms[place + 1 :].count(forms[place]) > 0.5 * (len(sample) - place - 1) > 0
        and 2 * place < len(sample)
        for place, line in enumerate(sample)
    )


def _cut_with_quotes(lines: list[str], separator: str, name: str) -> list[str]:
    mark = re.escape(separator)
    cell = rf'(?: *"(?:[^"]|"")*+"[^{mark}]*+|(?! *")[^{mark}]*+)'
    closed = re.compile(rf"{cell}(?:{mark}{cell})*+")
    odd = [index for index, line in enumerate(lines) if line.count('"') % 2]
    for index in odd:
        if closed.fullmatch(lines[index]):
            continue
        # A cell may run over a few lines, but a stray quote must not swallow the readings.
        for end in range(index + 1, min(index + 6, len(lines))):
            whole = " ".join(lines[index : end + 1])
            if re.search(rf'[^"{mark}]"({mark}|$)', " " + lines[end]) and closed.fullmatch(whole):
                lines[index : end + 1] = [whole] + [""] * (end - index)
                break
            if re.match(rf"[-+\d.,: ]+{mark}[-+\d]", lines[end]):
                break
        if not closed.fullmatch(lines[index]):
            lines[index] = lines[index].replace('"', "”")
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    try:
        rows = list(map(_CUT.join, reader))
    except csv.Error as error:
        raise ValueError(f"Line {reader.line_num} of {name} cannot be read: {error}.") from None
    if len(rows) < len(lines):
        line = next(n for n, text in enumerate(lines, 1) if not closed.fullmatch(text))
        raise ValueError(f"Line {line} of {name} opens a quotation mark and does not close it.")
    return rows


def _cut_at_spaces(lines: list[str], plain: bool) -> list[str]:
    find = str.split if plain else _SPACED_CELL.findall
    rows = [_CUT.join(find(line)).replace('"', "") for line in lines]
    counts = [
        row.count(_CUT) + 1 for row in _sample(rows) if re.search(r"[\dMm]\x1f[-+−.]?\d", row)
    ]
    usual = max(counts, key=counts.count, default=0)
    for index, line in enumerate(lines[:500]):
        if len(re.findall(r"[^\W\d]", line)) > 1 and rows[index].count(_CUT) >= usual:
            rows[index] = _CUT.join(_headings(line, usual)) or rows[index]
    for index in _prose(rows, usual):
        rows[index] = lines[index].strip()
    return rows


def _prose(rows: list[str], usual: int) -> Iterator[int]:
    """Yield the notes and footers below the first row, which are not to be cut at their spaces."""
    plain = (n for n, row in enumerate(rows) if row.count(_CUT) + 1 == usual)
    first = next((n for n in plain if not _WORD.search("\n" + rows[n])), None)
    if first is None:
        return  # every row has words
    text, index, place = "\n".join(rows[first:]), first, 0
    for word in re.finditer(f"{_WORD.pattern}.*", text):
        index, place = index + text.count("\n", place, word.end()), word.end()
        cells = rows[index].split(_CUT)
        words = [cell for cell in cells if sort_cell(cell) == WORD and not PAN.search(cell.lower())]
        if words and (len(cells) != usual or 2 * len(words) > usual or is_unit(words[0])):
            yield index


def _headings(line: str, wanted: int) -> list[str]:
    """Cut a line whose headings hold spaces into `wanted` parts, if there is a natural way."""
    line = re.sub(r"^[#%]+\s", "", line.strip())
    joined: list[str] = []
    for word in re.findall(r"\([^()]*\)|\[[^\[\]]*\]|\S+", line):
        attached = word == "/" or (is_unit(word) and (len(word) > 1 or word in "%s"))
        stamp = len(joined) == 1 and (joined[0] + word).lower() == "datetime"
        if joined and (attached or stamp):
            joined[-1] += " " + word
        else:
            joined.append(word)
    after_units = re.split(r"(?<=[)\]])\s+", line)
    ways = (line.split(), re.split(r"\s{2,}|\t", line), after_units, joined)
    return next((parts for parts in ways if len(parts) == wanted), [])
