"""Tables in memory, written as the CSV that the library reads.

So a frame means what the same file would, and a float is its shortest decimal. Nothing here
imports pandas, polars or pyarrow: each is known by what it offers.
"""

import csv
import io
import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any, TypeAlias

from ._numbers import exact

Source: TypeAlias = str | tuple[str, bytes]
"""A path; or what messages call a table, and its text."""

# It comes last in every row, since the library would skip a row that is all empty.
_ROW_MARK = "#"


def is_path(table: object) -> bool:
    return isinstance(table, str | bytes | os.PathLike)


def cell(value: Any) -> str:
    """A value as a file would have it. A missing one is empty."""
    if isinstance(value, str):
        return value.replace("\0", " ").replace("\r", " ").replace("\n", " ")
    if isinstance(value, Fraction):
        value = exact((value.numerator, value.denominator))
        if isinstance(value, Fraction):
            raise ValueError(f"{value} is not a decimal; multiply its column by a denominator")
    text = str(value)
    if text in ("None", "nan", "NaN", "NaT", "<NA>"):
        return ""
    return {"True": "TRUE", "False": "FALSE"}.get(text) or cell(text.removesuffix(".0"))


def _type_name(column: Any) -> str:
    kind = getattr(column, "dtype", getattr(column, "type", ""))
    return str(getattr(getattr(kind, "categories", None), "dtype", kind)).lower()


def _is_float(column: Any) -> bool:
    return "float" in _type_name(column) or "double" in _type_name(column)


def _values(column: Any) -> Iterable[Any]:
    kind = _type_name(column)
    if kind.startswith("datetime64") and not hasattr(column, "to_list"):
        # NumPy would give its finest times as integers.
        column = column.astype("datetime64[s]")
    lister = next((m for m in ("to_pylist", "to_list", "tolist") if hasattr(column, m)), None)
    values: Iterable[Any] = getattr(column, lister)() if lister else column
    if narrow := re.search(r"\b(?:float|float32|(float16|halffloat))\b", kind):
        import numpy as np

        # The shortest decimal of a float32 is not that of the float64 that it has become.
        restore = np.float16 if narrow[1] else np.float32
        return [restore(value) if isinstance(value, float) else value for value in values]
    return values


def _cells(name: object, column: Any) -> list[str]:
    if isinstance(column, str | bytes | Mapping) or not hasattr(column, "__iter__"):
        raise TypeError(f"column {name!r} must be a list of cells, not {type(column).__name__}")
    if getattr(column, "ndim", 1) != 1:
        raise ValueError(f"column {name!r} must have one dimension, not {column.ndim}")
    # Nearly all cells are plain numbers, which are spared a call.
    return [
        repr(value).removesuffix(".0")
        if type(value) in (int, float) and value == value
        else cell(value)
        for value in _values(column)
    ]


def _labels(index: Any) -> list[str] | None:
    """The names in a pandas index, unless it only numbers the rows."""
    is_named = index.nlevels == 1 and index.dtype.kind not in "iuf"
    return _cells("index", index) if is_named else None


def _columns(table: Any) -> list[tuple[object, Any]]:
    if isinstance(table, Mapping) or hasattr(table, "iloc") and table.ndim == 2:
        return list(table.items())
    if hasattr(table, "column_names"):
        return list(zip(table.column_names, table.columns, strict=True))
    if hasattr(table, "get_columns"):
        return [(column.name, column) for column in table.get_columns()]
    raise TypeError(
        "the items must be a pandas, polars or pyarrow table, a dict of columns or a path, "
        f"not {type(table).__name__}"
    )


def _csv(rows: Iterable[Sequence[str]]) -> bytes:
    text = io.StringIO()
    csv.writer(text, quoting=csv.QUOTE_ALL).writerows(rows)
    return text.getvalue().encode(errors="replace")


def items_source(table: Any, used: Sequence[str]) -> Source:
    """`used` are the columns that the search names."""
    if is_path(table):
        return os.fsdecode(table)
    columns = [(cell(name), column) for name, column in _columns(table)]
    names = [name for name, _ in columns]
    if not columns:
        raise ValueError("the table has no columns")
    if hasattr(table, "iloc"):
        index = table.index
        if (index.name or _labels(index)) and (name := cell(index.name) or "index") not in names:
            columns.insert(0, (name, index))
    if set(used) <= set(names):
        # A column of floats that the search does not use names no row, and is slow to write.
        columns = [(n, c) for n, c in columns if n in used or not _is_float(c)] or columns[:1]
    cells = [_cells(name, column) for name, column in columns]
    for (name, _), column in zip(columns, cells, strict=True):
        if len(column) != len(cells[0]):
            raise ValueError(f"column {name!r} has {len(column)} values, not {len(cells[0])}")
    header = [name for name, _ in columns]
    if not all(map(str.strip, cells[0])):
        header.append(_ROW_MARK)
        cells.append(["0"] * len(cells[0]))
    return "the table", _csv([header, *zip(*cells, strict=True)])


def matrix_source(name: str, matrix: Any) -> Source:
    if is_path(matrix):
        return os.fsdecode(matrix)
    return f"matrix {name}", _csv(_matrix_rows(name, matrix))


def _matrix_rows(name: str, matrix: Any) -> Iterator[Sequence[str]]:
    if hasattr(matrix, "iloc") and matrix.ndim == 2:
        rows = zip(*(_cells(name, column) for _, column in matrix.items()), strict=True)
        top, side = _labels(matrix.columns), _labels(matrix.index)
        if top:
            yield ["", *top] if side else top
        yield from ([label, *row] for label, row in zip(side, rows, strict=True)) if side else rows
    elif hasattr(matrix, "column_names") or hasattr(matrix, "get_columns"):
        yield from zip(*(_cells(name, column) for _, column in _columns(matrix)), strict=True)
    elif isinstance(matrix, Iterable):
        # The rows of a `numpy.matrix` are matrices too.
        yield from (_cells(name, getattr(row, "A1", row)) for row in matrix)
    else:
        raise TypeError(f"matrix {name} must be a 2-D array or a path, not {type(matrix).__name__}")
