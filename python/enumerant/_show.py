"""Counts and tables, for a terminal and for a notebook."""

import math
from collections.abc import Iterable, Sequence

SHOWN_ROWS = 20


def readable(count: int) -> str:
    """A count with commas, or in scientific form if it is long."""
    if count < 10**24:
        return f"{count:,}"
    power = math.log10(count)
    return f"{10 ** (power % 1):.2f}e{int(power)}"


def html_table(headers: Sequence[str], rows: Iterable[Sequence[object]], caption: str) -> str:
    from html import escape

    def row(tag: str, cells: Sequence[object]) -> str:
        return f"<tr>{''.join(f'<{tag}>{escape(str(cell))}</{tag}>' for cell in cells)}</tr>"

    body = "".join(row("td", cells) for cells in rows)
    head = f"<thead>{row('th', headers)}</thead>"
    return f"<table>{head}<tbody>{body}</tbody></table><p>{escape(caption)}</p>"
