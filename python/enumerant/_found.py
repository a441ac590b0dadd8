"""What a search gives."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any, SupportsIndex, overload

from . import _native
from ._numbers import Number, exact
from ._show import SHOWN_ROWS, html_table, readable


@dataclass(frozen=True)
class Selection:
    """One result. Exact values are `int`, `Decimal` or `Fraction`; `sqrt` gives a float."""

    objectives: list[Number]
    """None for a match, one for the best, and two on a front."""
    rows: list[int]
    """The rows that it takes, counted from 0, as for `frame.iloc`."""
    units: list[int]
    """How many it takes of each."""
    names: list[str]
    """What each is called."""
    totals: dict[str, Number]
    """The sum of each column that the expressions use."""
    slots: list[tuple[str, int]]
    """If a test has `fills`: each slot, and the row in it."""
    places: list[str | int] = field(default_factory=list)
    """If rows are placed: the place of each, by its name or its number from 1."""

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A pickle of version 1 has no places."""
        self.__dict__.update({"places": []} | state)

    @property
    def objective(self) -> Number | None:
        """The value of the first objective, if there is one."""
        return self.objectives[0] if self.objectives else None


class _Selections(Sequence[Selection]):
    """Makes each selection when it is asked for, since there may be millions."""

    def __init__(self, outcome: _native.Outcome) -> None:
        self._outcome, self._columns = outcome, outcome.columns

    def __len__(self) -> int:
        return len(self._outcome)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return [self[place] for place in range(len(self))[index]]
        if not -len(self) <= index < len(self):
            raise IndexError(f"there is no result {index}: the search has {len(self)}")
        objectives, items, totals, slots = self._outcome.selection(index % len(self))
        return Selection(
            objectives=list(map(exact, objectives)),
            rows=[row for row, _, _ in items],
            units=[units for _, units, _ in items],
            names=[name for _, _, name in items],
            totals=dict(zip(self._columns, map(exact, totals), strict=True)),
            slots=slots,
            places=[name or number for number, name in self._outcome.places(index % len(self))],
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return list, (list(self),)


@dataclass(frozen=True, eq=False, repr=False)
class Found(Sequence[Selection]):
    """How a search ended, and a sequence of its results, best first."""

    complete: bool = False
    """False if the time limit stopped it. What it found is then right, but may not be all."""
    space: int | None = None
    """The number of selections before any test; None if it was stopped before it knew."""
    matches: int | None = None
    """For `count`, `all` and `tally`: the number of selections that pass the tests."""
    tally: dict[Number, int] | None = None
    """The number of matches at each value, least value first."""
    bound: Number | None = None
    """If a search for the best was stopped: a value that no selection beats, where one is known."""
    method: str = "no search"
    """What did the work, in words that may change."""
    _selections: Sequence[Selection] = field(default=())
    _is_count: bool = False

    def __len__(self) -> int:
        return len(self._selections)

    def __iter__(self) -> Iterator[Selection]:
        return iter(self._selections)

    @overload
    def __getitem__(self, index: SupportsIndex) -> Selection: ...
    @overload
    def __getitem__(self, index: slice) -> list[Selection]: ...
    def __getitem__(self, index: Any) -> Any:
        return self._selections[index]

    def _table(self) -> tuple[list[str], Iterable[list[Any]]]:
        if self.tally is not None:
            return ["value", "matches"], map(list, self.tally.items())
        if self._is_count:
            return ["matches"], [[self.matches]]
        if not self:
            return (["matches"], [[self.matches]]) if self.matches else (["rows", "names"], [])
        first = self[0]
        headers = ["objective", "objective2"][: len(first.objectives)]
        lists = ["rows", "units", "names"] + ["slots"] * bool(first.slots)
        lists += ["places"] * bool(first.places)
        for column in first.totals:
            while column in headers + lists:
                column += " (total)"
            headers.append(column)
        rows = (
            [*each.objectives, *each.totals.values(), *(getattr(each, name) for name in lists)]
            for each in self
        )
        return headers + lists, rows

    def to_pandas(self) -> Any:
        """A frame with a row for each result, or for each value of a tally. Values stay exact."""
        import pandas

        headers, rows = self._table()
        return pandas.DataFrame(list(rows), columns=headers)

    def _summary(self) -> str:
        parts = [f"{len(self):,} results"] if self or self.matches is None else []
        if self.matches is not None:
            parts = [f"{readable(self.matches)} matches"]
        if self.space is not None:
            parts.append(f"of {readable(self.space)} selections")
        return " ".join(parts) + ("" if self.complete else "; incomplete")

    def __repr__(self) -> str:
        return f"<Found: {self._summary()}>"

    def _repr_html_(self) -> str:
        headers, rows = self._table()

        def shown(value: Any) -> Any:
            return ", ".join(map(str, value)) if isinstance(value, list) else value

        first_rows = (list(map(shown, row)) for row in islice(rows, SHOWN_ROWS))
        return html_table(headers, first_rows, self._summary())


def found(outcome: _native.Outcome) -> Found:
    tally, bound = outcome.tally, outcome.bound
    return Found(
        complete=outcome.complete,
        space=outcome.space,
        matches=outcome.matches,
        tally=None if tally is None else {exact(value): matches for value, matches in tally},
        bound=None if bound is None else exact(bound),
        method=outcome.method,
        _selections=_Selections(outcome),
        _is_count=outcome.is_count,
    )
