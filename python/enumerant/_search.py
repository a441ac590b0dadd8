"""The command's `search` and `merge`."""

import functools
import math
import os
import re
from collections.abc import Callable, Iterable, Mapping
from datetime import timedelta
from typing import Any, Literal, ParamSpec, TypeAlias

from . import _native
from ._arguments import U64, Sizes, ends, whole
from ._found import Found, found
from ._layouts import Split, between_places, layout_of, places_source
from ._machine import workers
from ._matrices import matrix_source
from ._numbers import Number
from ._reading import own_reading, reading
from ._tables import is_path, items_source
from ._watcher import Watcher, in_python_terms

Path: TypeAlias = str | os.PathLike[str]
Texts: TypeAlias = str | Iterable[str]

_P = ParamSpec("_P")
# How `pareto` is passed on if `minimize` was given before `maximize`.
_MINIMIZE_FIRST = object()


def _noting_order(function: Callable[_P, Found]) -> Callable[_P, Found]:
    """A front is sorted by the objective that is given first, which a signature cannot see."""

    @functools.wraps(function)
    def noting(*args: _P.args, **keywords: _P.kwargs) -> Found:
        first = next((name for name in keywords if name in ("maximize", "minimize")), None)
        if keywords.get("pareto") and first == "minimize":
            keywords["pareto"] = _MINIMIZE_FIRST
        return function(*args, **keywords)

    return noting


@_noting_order
def search(
    items: Any,
    *,
    choose: Sizes | None = None,
    min_each: int | str = 0,
    max_each: int | str = 1,
    arrange: Literal["line", "cycle"] | None = None,
    places: Any = None,
    into: Any = None,
    split: Split | None = None,
    matrix: Mapping[str, Any] | None = None,
    where: Texts | None = None,
    only: Texts | None = None,
    maximize: Texts | None = None,
    minimize: Texts | None = None,
    top: int | None = None,
    max_shared: int | None = None,
    pareto: bool = False,
    count: bool = False,
    tally: str | None = None,
    all: bool = False,
    limit: int | None = None,
    plot: Path | None = None,
    quiet: bool = False,
    time_limit: float | None = None,
    checkpoint: Path | None = None,
    checkpoint_every: float | None = None,
    shard: tuple[int, int] | None = None,
    threads: int | None = None,
    pin: bool | None = None,
    memory: int | str | None = None,
    no_prune: bool = False,
    no_simd: bool = False,
    explain: bool = False,
    name: str | None = None,
    empty_as: Number | str | None = None,
    dates: Literal["day-first", "month-first", "year-first"] | None = None,
    match: Literal["exact", "loose"] | None = None,
    durations: Literal["hours", "minutes", "seconds"] | None = None,
    credit: Literal["negative", "positive"] | None = None,
    duplicate_columns: Literal["first", "last"] | None = None,
    triangle: Literal["mirror", "zeros"] | None = None,
    delimiter: str | None = None,
    decimal: Literal["point", "comma"] | None = None,
    header_line: int | None = None,
    no_header: bool = False,
    no_quotes: bool = False,
    encoding: str | None = None,
    sheet: str | None = None,
    last_row: Literal["item", "total"] | None = None,
    totals: Literal["keep", "drop"] | None = None,
    hidden: Literal["keep", "drop"] | None = None,
    merged: Literal["each", "first"] | None = None,
    read: Mapping[str, Mapping[str, Any]] | None = None,
) -> Found:
    """Finds the best selections, orders or splits of a table's rows; or counts or lists them.

    `items` has a row for each item: a pandas, polars or pyarrow table, a dict of columns, or the
    path of a CSV file or a workbook. A float counts as its shortest decimal, and sums are exact.
    Each keyword is the command's flag of that name.

    Which selections:
        choose: their size: a number, a range, or (least, most). By default, any.
        min_each, max_each: the units of each item: a number, or a column.
        where: tests, such as "amount == 4638.20" or "count() <= 3 per team".
        only: conditions; rows that fail one are left out, and the others keep their numbers.
        matrix: square matrices for `quad(name)`, by name: arrays, frames or paths.

    Or, with rows in places:
        arrange: "line" or "cycle", for the orders of the rows, or of as many as `choose` says.
        places: a different row for each place. into: a place for each row, or for as many as
            `choose` says. Each takes a list of names, or a table with a row for each place.
        split: unnamed groups: their number, a range, "any", or a list of their sizes.

    One goal:
        maximize, minimize: an expression; with `top`, that many of the best, and with
            `max_shared`, each sharing at most so many rows with each one before it. A placed
            row is shared only if it has the same place in both.
        pareto: with two objectives, the whole trade-off, best first by the one given first.
        count: the number of matches. tally: their number at each value of an expression.
        all: every match, or the first `limit`.
        plot: an SVG file in which to draw a tally or a front.

    Long runs:
        time_limit: seconds, after which the result is the best so far, and not `complete`.
        checkpoint: a file to save to, every `checkpoint_every` seconds and on Ctrl-C, and to
            resume from. The command can resume it too.
        shard: (i, n) searches only part i of n; `merge` joins the parts' checkpoints.
        quiet: no progress bar. There is one only on a terminal or in a notebook.
        memory: for the search's own tables, in bytes or as "8G".
        explain: print to standard error which methods are used, why, and what each did.

    `name` is the column that names the rows, and `empty_as` the number for a missing value.
    `delimiter` and the keywords after it are only for files. `read` has keywords for one file
    alone: "items", "places" or a matrix, as in `read={"km": {"sheet": "Roads"}}`.

    >>> invoices = {"amount": [0.1, 0.2, 0.3, 0.4]}
    >>> [each.rows for each in search(invoices, where="amount == 0.5", all=True)]
    [[0, 3], [1, 2]]
    """
    objectives = [(text, True) for text in _texts("maximize", maximize)]
    minimized = [(text, False) for text in _texts("minimize", minimize)]
    objectives = minimized + objectives if pareto is _MINIMIZE_FIRST else objectives + minimized
    statistic = _texts("tally", tally)
    goals = bool(objectives) + bool(count) + len(statistic) + bool(all)
    for is_met, rule in [
        (goals == 1, "give one goal: maximize, minimize, count, tally or all"),
        (len(objectives) == 2 or not pareto, "pareto needs exactly two objectives"),
        (len(objectives) < 2 or pareto, "give one objective, or two with pareto=True"),
        (top is None or len(objectives) == 1, "top needs one objective"),
        (max_shared is None or top is not None, "max_shared needs top"),
        (limit is None or all, "limit needs all=True"),
        (plot is None or pareto or statistic, "plot draws only a tally or a front"),
        (checkpoint_every is None or checkpoint, "checkpoint_every needs checkpoint"),
    ]:
        if not is_met:
            raise ValueError(rule)
    _check_plot(plot)
    index, shards = (0, 1) if shard is None else shard
    question: dict[str, Any] = {
        **layout_of(arrange, places, into, split),
        "choose": None if choose is None else ends("choose", choose, U64),
        "explain": bool(explain),
        "min_each": min_each if isinstance(min_each, str) else whole("min_each", min_each),
        "max_each": max_each if isinstance(max_each, str) else whole("max_each", max_each),
        "tests": _texts("where", where),
        "only": _texts("only", only),
        "dates": dates,
        "matching": match,
        "objectives": objectives,
        "top": 1 if top is None else whole("top", top, 1, U64),
        "max_shared": _optional("max_shared", max_shared),
        "tally": statistic[0] if statistic else None,
        "count": bool(count),
        "limit": _optional("limit", limit),
        "no_prune": bool(no_prune),
        "no_simd": bool(no_simd),
        "memory": _bytes(memory),
        "time_limit": _duration("time_limit", time_limit),
        "checkpoint": checkpoint,
        "checkpoint_every": _duration("checkpoint_every", checkpoint_every),
        "shard": (whole("shard", index, most=U64), whole("shard", shards, most=U64)),
    }

    labels = [text for text, _ in objectives] + statistic
    texts = labels + question["tests"] + question["only"]
    for_files: dict[str, Any] = {
        "delimiter": delimiter,
        "decimal": decimal,
        "header_line": header_line,
        "last_row": last_row,
        "totals": totals,
        "no_header": no_header,
        "no_quotes": no_quotes,
        "encoding": encoding,
        "sheet": sheet,
        "hidden": hidden,
        "merged": merged,
    }
    for_all = {
        "name": name,
        "empty_as": empty_as,
        "duplicate_columns": duplicate_columns,
        "credit": credit,
        "durations": durations,
        "triangle": triangle,
    }
    is_frame = not is_path(items)
    if is_frame and (given := [keyword for keyword, value in for_files.items() if value]):
        raise ValueError(f"{given[0]} is for files, and the items are a table in memory")
    if not isinstance(matrix or {}, Mapping):
        raise TypeError("matrix must be a dict from names to matrices")
    bounds = [column for column in (min_each, max_each) if isinstance(column, str)]
    used = [column for text in texts for column in _native.columns_in(text)]
    if question["layout"]:
        used = [column for column in used if column.lower() != "place"]
    named = into if places is None else places
    # `column(place)` may read any column.
    used += bounds + _texts("name", name) + ["\0"] * (named is not None)
    tables = _sources(items, used, named, matrix or {}, texts, read or {})
    tables |= {"reading": reading(for_files | for_all), "texts": texts, "columns": bounds}
    run = functools.partial(_native.search, tables, question, workers(threads, pin))
    return _watched(run, Watcher(quiet, is_frame), plot, labels)


def _sources(
    items: Any,
    used: list[str],
    places: Any,
    matrices: Mapping[str, Any],
    texts: list[str],
    read: Mapping[str, Mapping[str, Any]],
) -> dict[str, Any]:
    """The items, the places and the matrices, each with the keywords that `read` has for it."""
    of_items, labels_of_rows = items_source(items, used)
    of_places, place_names, labels_of_places = places_source(places)
    if not isinstance(read, Mapping) or any(not isinstance(own, Mapping) for own in read.values()):
        raise TypeError('read must be a dict of dicts, as in {"km": {"sheet": "Roads"}}')
    for key in read.keys() - {"items", *matrices, *(["places"] if of_places else [])}:
        raise ValueError(f'read has {key!r}, which is not "items", "places" or a matrix')
    far, of_matrices = between_places(texts), []
    for key, each in matrices.items():
        source = matrix_source(key, each, labels_of_places.copy if key in far else labels_of_rows)
        of_matrices.append((key, own_reading(source, read.get(key, {}), is_matrix=True)))
    return {
        "items": own_reading(of_items, read.get("items", {})),
        "places": of_places and own_reading(of_places, read.get("places", {})),
        "place_names": place_names,
        "matrices": of_matrices,
    }


def merge(checkpoints: Iterable[Path], *, plot: Path | None = None) -> Found:
    """Joins the finished checkpoints of all of a search's shards into the whole search's result."""
    if isinstance(checkpoints, str | os.PathLike):
        checkpoints = [checkpoints]
    _check_plot(plot)
    return _watched(
        functools.partial(_native.merge, list(checkpoints)), Watcher(True, False), plot, []
    )


def _watched(
    run: Callable[[Watcher], _native.Outcome | None],
    watcher: Watcher,
    plot: Path | None,
    labels: list[str],
) -> Found:
    try:
        with watcher:
            outcome = run(watcher)
    except ValueError as error:
        error.args = (in_python_terms(str(error), watcher.is_frame),)
        raise
    if outcome is None:
        return Found()
    if plot is not None:
        outcome.plot(plot, labels)
    return found(outcome)


def _check_plot(plot: Path | None) -> None:
    """Fails before the search rather than after it."""
    if plot is None:
        return
    if not os.fspath(plot).lower().endswith(".svg"):
        raise ValueError("plot must be the path of an .svg file")
    os.stat(os.path.dirname(plot) or ".")


def _texts(keyword: str, texts: Texts | None) -> list[str]:
    if texts is None:
        return []
    listed = list(texts) if isinstance(texts, Iterable) and not isinstance(texts, str) else [texts]
    for text in listed:
        if not isinstance(text, str):
            raise TypeError(f"{keyword} takes text, not {type(text).__name__}")
    return listed


def _optional(keyword: str, value: int | None) -> int | None:
    return None if value is None else whole(keyword, value, most=U64)


def _duration(keyword: str, seconds: float | None) -> timedelta | None:
    if seconds is not None and (math.isnan(seconds) or seconds < 0):
        raise ValueError(f"{keyword} must be a number of seconds, 0 or more")
    return None if seconds is None else timedelta(seconds=min(float(seconds), 1e10))


def _bytes(memory: int | str | None) -> int | None:
    if not isinstance(memory, str):
        return _optional("memory", memory)
    size = re.fullmatch(r"(\d+(?:\.\d*)?) *([KMGT])I?B?", memory.strip().upper())
    if size is None:
        raise ValueError('memory must be a number of bytes, or a size such as "512M" or "8G"')
    return min(int(float(size[1]) * 1024 ** " KMGT".index(size[2])), U64)
