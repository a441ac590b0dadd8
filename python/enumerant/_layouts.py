"""`search`'s keywords for orderings, places and splits."""

import re
from collections.abc import Iterable, Mapping
from typing import Any, Literal, TypeAlias

from ._arguments import U64, ends, whole
from ._tables import Source, cell, is_path, items_source

Split: TypeAlias = int | range | Literal["any"] | Iterable[int]


def layout_of(arrange: str | None, places: Any, into: Any, split: Split | None) -> dict[str, Any]:
    """The part of the native question that says which space is searched."""
    keywords = {"arrange": arrange, "places": places, "into": into, "split": split}
    given = [keyword for keyword, value in keywords.items() if value is not None]
    if len(given) > 1:
        raise ValueError(f"give {given[0]} or {given[1]}, not both")
    if arrange not in (None, "line", "cycle"):
        raise ValueError(f'arrange is "line" or "cycle", not {arrange!r}')
    groups, sizes = (0, U64), None
    if isinstance(split, str):
        if split != "any":
            raise ValueError(f'split is a number, a range, "any" or a list of sizes, not {split!r}')
    elif isinstance(split, Iterable) and not isinstance(split, range):
        sizes = [whole("split", size, 1, U64) for size in split]
    elif split is not None:
        groups = ends("split", split, U64)
    return {"layout": arrange or next(iter(given), None), "groups": groups, "group_sizes": sizes}


def _is_table(places: Any) -> bool:
    has_columns = any(hasattr(places, name) for name in ("columns", "column_names"))
    return is_path(places) or isinstance(places, Mapping) or has_columns


def places_source(places: Any) -> tuple[Source | None, list[str], list[list[str]]]:
    """Their table, or else their names; and the lists of labels that may name them."""
    if not _is_table(places):
        names = [cell(name) for name in (() if places is None else places)]
        return None, names, [names]
    # Any column may be used, so none is left out.
    source, labels = items_source(places, ["\0"])
    return source, [], labels()


def between_places(texts: Iterable[str]) -> set[str]:
    """The matrices that stand second in a `quad`."""
    pattern = r"(?i)\bquad\s*\([^,()]*,\s*`?([^`()]*?)`?\s*\)"
    return {name for text in texts for name in re.findall(pattern, text)}
