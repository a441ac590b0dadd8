"""Tables in memory, written as the CSV that the library reads.

So a frame means what the same file would, and a float is its shortest decimal. Nothing here
imports pandas, polars or pyarrow: each is known by what it offers.
"""

import csv
import io
import os
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import timedelta
from fractions import Fraction
from typing import Any, TypeAlias

from ._numbers import exact

Source: TypeAlias = str | tuple[str, bytes]
"""A path; or what messages call a table, and its text."""

Labels: TypeAlias = Callable[[], list[list[str]]]
"""Gives each column of the items that might name them, an index first; none for a file."""

# It comes last in every row, since the library would skip a row that is all empty.
_ROW_MARK = "#"


def is_path(table: object) -> bool:
    return isinstance(table, str | bytes | os.PathLike)


def cell(value: Any) -> str:
    """A value as a file would have it. A missing one is empty."""
    if isinstance(value, str):
        return value.replace("\0", " ").replace("\r", " ").replace("\n", " ")
    if isinstance(value, timedelta) and value == value:
        sign, length = ("-", -value) if value < timedelta() else ("", value)
        minutes, seconds = divmod(length.days * 86400 + length.seconds, 60)
        return f"{sign}{minutes // 60}:{minutes % 60:02}:{seconds:02}.{length.microseconds:06}"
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


def column_cells(name: object, column: Any) -> list[str]:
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


def index_cells(index: Any) -> list[str]:
    return column_cells("index", index.to_flat_index())


def _check_aligned(columns: list[tuple[str, Any]]) -> None:
    series = [(name, column.index) for name, column in columns if hasattr(column, "iloc")]
    for name, index in series[1:]:
        if not index.equals(series[0][1]):
            raise ValueError(
                f"the Series {series[0][0]!r} and {name!r} have other labels, or another order; "
                "pandas.DataFrame(items) aligns them, and .to_numpy() pairs them by position"
            )


def text_labels(index: Any) -> list[str] | None:
    """The names in a pandas index, unless it only numbers the rows."""
    is_named = index.nlevels == 1 and index.dtype.kind not in "iuf"
    return column_cells("index", index) if is_named else None


def columns_of(table: Any) -> list[tuple[object, Any]]:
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


def csv_bytes(rows: Iterable[Sequence[str]]) -> bytes:
    text = io.StringIO()
    csv.writer(text, quoting=csv.QUOTE_ALL).writerows(rows)
    return text.getvalue().encode(errors="replace")


def items_source(table: Any, used: Sequence[str]) -> tuple[Source, Labels]:
    """`used` are the columns that the search names."""
    if is_path(table):
        return os.fsdecode(table), list
    columns = [(cell(name), column) for name, column in columns_of(table)]
    names = [name for name, _ in columns]
    if not columns:
        raise ValueError("the table has no columns")
    indexes = [column.index for _, column in columns if hasattr(column, "iloc")][:1]
    if isinstance(table, Mapping):
        _check_aligned(columns)
    if hasattr(table, "iloc"):
        index = table.index
        if (index.name or text_labels(index)) and (
            name := cell(index.name) or "index"
        ) not in names:
            columns.insert(0, (name, index))
    if set(used) <= set(names):
        # A column of floats that the search does not use names no row, and is slow to write.
        columns = [(n, c) for n, c in columns if n in used or not _is_float(c)] or columns[:1]
    cells = [column_cells(name, column) for name, column in columns]
    for (name, _), column in zip(columns, cells, strict=True):
        if len(column) != len(cells[0]):
            raise ValueError(f"column {name!r} has {len(column)} values, not {len(cells[0])}")
    header = [name for name, _ in columns]
    marks = [] if all(map(str.strip, cells[0])) else [["0"] * len(cells[0])]
    text = csv_bytes([header + [_ROW_MARK] * len(marks), *zip(*cells, *marks, strict=True)])
    return ("the table", text), lambda: [*map(index_cells, indexes), *cells]
