"""Matrices in memory, matched to the items by their labels if they have any."""

import os
from collections.abc import Iterable, Sequence
from typing import Any

from ._tables import (
    Labels,
    Source,
    cell,
    column_cells,
    columns_of,
    csv_bytes,
    index_cells,
    is_path,
    text_labels,
)
from ._watcher import warn

_Rows = list[Sequence[str]]


def matrix_source(name: str, matrix: Any, labels: Labels) -> Source:
    if is_path(matrix):
        return os.fsdecode(matrix)
    if hasattr(matrix, "iloc") and matrix.ndim == 2:
        rows = _of_pandas(name, matrix, labels())
    elif hasattr(matrix, "column_names") or hasattr(matrix, "get_columns"):
        rows = _of_columns(name, matrix, labels())
    elif isinstance(matrix, Iterable):
        # The rows of a `numpy.matrix` are matrices too.
        rows = [column_cells(name, getattr(row, "A1", row)) for row in matrix]
        if not any(isinstance(row, list | tuple) and str in map(type, row) for row in matrix):
            _check_shape(name, rows, labels())
    else:
        raise TypeError(f"matrix {name} must be a 2-D array or a path, not {type(matrix).__name__}")
    return f"matrix {name}", csv_bytes(rows)


def _check_shape(name: str, rows: _Rows, names: list[list[str]]) -> None:
    """The library would take a row or a column too many for labels."""
    n, width = len(names[0]) if names else len(rows), max(map(len, rows), default=0)
    if (len(rows), width) != (n, n):
        raise ValueError(f"matrix {name} is {len(rows)} × {width}, but {n} items need {n} × {n}")


def _rows(name: str, matrix: Any) -> _Rows:
    return list(zip(*(column_cells(name, each) for _, each in columns_of(matrix)), strict=True))


def _of_columns(name: str, matrix: Any, names: list[list[str]]) -> _Rows:
    """polars and pyarrow have only the columns' names, which may be any."""
    top, rows = [cell(label) for label, _ in columns_of(matrix)], _rows(name, matrix)
    is_numbered = all(label == f"column_{at}" or label == str(at) for at, label in enumerate(top))
    if not is_numbered and (not names or any(set(top) & set(each) for each in names)):
        return [top, *rows]
    _check_shape(name, rows, names)
    return rows


def _of_pandas(name: str, matrix: Any, names: list[list[str]]) -> _Rows:
    rows, top, side = _rows(name, matrix), text_labels(matrix.columns), text_labels(matrix.index)
    if top or side:
        # The library matches text, whatever its case.
        header = [["", *top] if side else top] if top else []
        labelled = [[label, *row] for label, row in zip(side, rows, strict=True)] if side else rows
        return [*header, *labelled]
    top, side = index_cells(matrix.columns), index_cells(matrix.index)
    numbers = [str(at) for at in range(len(side))]
    if top == side == numbers:
        if names and names[0] != numbers and sorted(names[0]) == sorted(numbers):
            warn(
                f"matrix {name} is taken in the order of the items' rows, not by their index; "
                "give matrix.loc[items.index, items.index].to_numpy() for that"
            )
    elif not names and (top != side or side != [str(at + 1) for at in range(len(side))]):
        return [["", *top], *([label, *row] for label, row in zip(side, rows, strict=True))]
    else:
        # An axis that only counts follows the other.
        top, side = side if top == numbers else top, top if side == numbers else side
        known = set(top) & set(side)
        is_key = (each for each in names if len(set(each)) == len(each) and known >= set(each))
        order = next(is_key, side)
        if len(known) < len(top) or (
            order is side and names and known & set(names[0]) - {*numbers}
        ):
            raise ValueError(f"the labels of matrix {name} are not those of the items")
        down, across = ({label: at for at, label in enumerate(axis)} for axis in (side, top))
        rows = [[rows[down[row]][across[column]] for column in order] for row in order]
    _check_shape(name, rows, names)
    return rows
