"""Visits every object of a combinatorial space, on every core.

A family, such as `combinations(52, 5)`, is a lazy sequence of any size. `top_k`, `count_if`,
`find_first`, `sum_of` and `tally` run your own function over one. `search` finds the best
selections, orders or splits of a table's rows.

>>> import enumerant as en
>>> hands = en.combinations(52, 5)
>>> hands.count, hands[1_000_000]
(2598960, (4, 15, 17, 35, 40))
>>> items = {"value": [60, 100, 120], "weight": [0.1, 0.2, 0.3]}
>>> en.search(items, where="weight <= 0.5", maximize="value")[0].rows
[1, 2]
"""

from . import _native
from ._families import (
    combinations,
    combinations_with_replacement,
    compositions,
    cycles,
    degree_trees,
    derangements,
    distinct_permutations,
    groups,
    multiset,
    necklaces,
    partitions,
    permutations,
    phylogenies,
    product,
    set_partitions,
    subsets,
    tary_trees,
)
from ._family import Family
from ._found import Found, Selection
from ._scores import Match, Scored, count_if, find_first, sum_of, tally, top_k
from ._search import merge, search

__version__ = _native.VERSION

__all__ = [
    "Family",
    "Found",
    "Match",
    "Scored",
    "Selection",
    "combinations",
    "combinations_with_replacement",
    "compositions",
    "count_if",
    "cycles",
    "degree_trees",
    "derangements",
    "distinct_permutations",
    "find_first",
    "groups",
    "merge",
    "multiset",
    "necklaces",
    "partitions",
    "permutations",
    "phylogenies",
    "product",
    "search",
    "set_partitions",
    "subsets",
    "sum_of",
    "tally",
    "tary_trees",
    "top_k",
]
