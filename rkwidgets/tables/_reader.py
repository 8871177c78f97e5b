"""The one reader."""

from pathlib import Path
from typing import Any

import numpy as np

from rkwidgets.tables._names import split_unit
from rkwidgets.tables._source import Source
from rkwidgets.tables._table import Column, Note, Table


def load(source: Source, **options: Any) -> Table:
    pasted = "\n" in str(source)
    text = str(source) if pasted else Path(source).read_text("latin-1")
    lines = [(n, s) for n, s in enumerate(text.splitlines(), 1) if s.strip()]
    lines = [(n, s.lstrip("#")) for n, s in lines if s[0] != "#" or s[:2] == "##"]
    sep = max("\t;,", key=lambda mark: mark in lines[0][1])
    labels, rows, at, notes = lines[0][1].split(sep), [], [], []
    for n, line in lines[1:]:
        try:
            rows.append([float(cell.replace(",", ".") or "nan") for cell in line.split(sep)])
            at.append(n)
        except ValueError:
            notes.append(Note(line, n, len(rows)))
    columns = tuple(
        Column(label.strip(), *split_unit(label.strip()), "number", values, {})
        for label, values in zip(labels, np.array(rows).T, strict=True)
    )
    name = "the pasted text" if pasted else Path(source).name
    return Table(name, columns, np.array(at), tuple(notes), (), (), None, (), str(source), {})


def read_table(source: Source) -> Any:
    """Read a lab file into a DataFrame."""
    return load(source).to_frame()
