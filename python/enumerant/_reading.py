"""The keywords that say how `search` reads its tables, in the form that the native half takes."""

from collections.abc import Mapping
from typing import Any, TypeAlias

from ._arguments import U64, whole
from ._tables import Source, cell

Reading: TypeAlias = dict[str, Any]

_FOR_FILES = (
    "delimiter",
    "decimal",
    "header_line",
    "last_row",
    "totals",
    "no_header",
    "no_quotes",
    "encoding",
    "sheet",
    "hidden",
    "merged",
)
_FOR_ALL = ("name", "empty_as", "duplicate_columns", "credit", "durations", "triangle")

# What the library is told of a table in memory, which leaves it nothing to guess.
_MATRIX_IN_MEMORY = {"delimiter": ",", "decimal": "point"}
_TABLE_IN_MEMORY = _MATRIX_IN_MEMORY | {"header_line": 1, "last_row": "item", "totals": "keep"}


def reading(keywords: Mapping[str, Any]) -> Reading:
    """Checks the keywords, and fills in those that are not given."""
    full: Reading = dict.fromkeys(_FOR_FILES + _FOR_ALL)
    for keyword in keywords.keys() - full.keys():
        raise ValueError(f"read has {keyword!r}, which is no keyword for reading a file")
    full |= keywords
    line, empty_as = full["header_line"], full["empty_as"]
    return full | {
        "delimiter": _delimiter(full["delimiter"]),
        "header_line": None if line is None else whole("header_line", line, most=U64),
        "no_header": bool(full["no_header"]),
        "no_quotes": bool(full["no_quotes"]),
        "empty_as": None if empty_as is None else cell(empty_as),
    }


def own_reading(
    source: Source, keywords: Mapping[str, Any], *, is_matrix: bool = False
) -> tuple[Source, Reading]:
    """A source with the keywords that are for it alone."""
    if isinstance(source, str):
        return source, reading(keywords)
    for keyword in _FOR_FILES:
        if keywords.get(keyword):
            raise ValueError(f"{keyword} is for files, and {source[0]} is in memory")
    return source, reading({**keywords, **(_MATRIX_IN_MEMORY if is_matrix else _TABLE_IN_MEMORY)})


def _delimiter(delimiter: str | None) -> int | None:
    if delimiter is None:
        return None
    character = "\t" if delimiter == "tab" else delimiter
    if len(character) != 1 or not character.isascii() or character in '"\r\n':
        raise ValueError('delimiter must be one character, or "tab"')
    return ord(character)
