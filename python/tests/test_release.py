"""What the release 30ce9c3 offered, and what it pickled. Never write that file again."""

import inspect
import pickle
from pathlib import Path

import enumerant as en

PICKLES = Path(__file__).parents[2] / "tests" / "fixtures" / "v1.pickle"

# Each function's parameters. Those after the star are only given by name.
SIGNATURES = {
    "combinations": "iterable r * order as_",
    "combinations_with_replacement": "iterable r *",
    "compositions": "total parts * order",
    "count_if": "family test * threads",
    "degree_trees": "degrees * as_",
    "derangements": "items *",
    "distinct_permutations": "iterable r * order",
    "find_first": "family test * threads",
    "groups": "sizes items * order as_",
    "merge": "checkpoints * plot",
    "multiset": "caps choose * order as_",
    "necklaces": "length colors lyndon * order",
    "partitions": "total parts max_part distinct * order",
    "permutations": "iterable r * order",
    "product": "iterables * repeat order",
    "set_partitions": "items parts * order as_",
    "subsets": "items choose * order as_",
    "tary_trees": "arity nodes * order as_",
    "top_k": "family score k * threads",
    "search": """items * choose min_each max_each matrix where only maximize minimize top max_shared
        pareto count tally all limit plot quiet time_limit checkpoint checkpoint_every shard threads
        pin memory no_prune no_simd name empty_as dates credit duplicate_columns triangle delimiter
        decimal header_line no_header no_quotes encoding sheet last_row totals""",
}
ATTRIBUTES = {
    "Family": "count rank index shard sample to_numpy batches",
    "Found": "complete space matches tally bound method to_pandas",
    "Match": "rank object",
    "Scored": "score rank object",
}


def stored():
    items = {"name": ["a", "b", "c"], "x": [1, 2.5, 4], "kind": ["p", "q", "p"]}
    pairs = en.combinations("abcd", 2)
    families = [
        pairs,
        en.combinations(6, 3, order="adjacent", as_="bits")[3:17:2],
        en.combinations_with_replacement("ab", 3),
        en.compositions(3, 3).shard(1, 2),
        en.degree_trees([1, 2, 2]),
        en.degree_trees([1, 2], as_="newick"),
        en.derangements("abcd"),
        en.distinct_permutations("baab", 3),
        en.distinct_permutations([3, 1, 3], order="zigzag"),
        en.groups([2, 2], "abcd"),
        en.multiset([1, 2, 2], 3, as_="items"),
        en.necklaces(4, "ab", lyndon=True),
        en.partitions(9, parts=(2, 3), distinct=True),
        en.permutations(30)[10**20 : 10**20 + 3],
        en.product("ab", 3, order="gray")[::-1],
        en.set_partitions(4, 2),
        en.subsets(3, (1, 2)),
        en.tary_trees(3, 2, as_="positions"),
    ]
    searches = [
        en.search(items, choose=2, maximize="x / 3", top=2),
        en.search(items, where='fills(kind, "p, q")', all=True),
        en.search(items, maximize="x", minimize="sqrt(count())", pareto=True),
        en.search(items, tally="x"),
        en.search(items, count=True),
    ]
    best = en.top_k(pairs, lambda rows: rows.sum(axis=1), 2)
    return families, searches, best, en.find_first(pairs, lambda rows: rows[:, 0] == 1)


def test_every_released_name_takes_its_arguments():
    for name, signature in SIGNATURES.items():
        by_place, by_name = (part.split() for part in signature.split("*"))
        parameters = inspect.signature(getattr(en, name)).parameters
        assert list(parameters)[: len(by_place)] == by_place and set(by_name) <= set(parameters)
        added = [each for key, each in parameters.items() if key not in by_place + by_name]
        assert all(each.default is not each.empty for each in added), name
    for name, attributes in ATTRIBUTES.items():
        assert set(attributes.split()) <= set(dir(getattr(en, name)))
    assert {*SIGNATURES, *ATTRIBUTES, "Selection"} <= set(en.__all__) and en.__version__


def test_released_pickles_open_whole():
    families, searches, best, first = pickle.loads(PICKLES.read_bytes())
    new_families, new_searches, new_best, new_first = stored()
    for old, new in zip(families, new_families, strict=True):
        assert list(old) == list(new) and old.rank(old[-1]) == len(new) - 1
        assert old.to_numpy().shape == new.to_numpy().shape
    for old, new in zip(searches, new_searches, strict=True):
        assert list(old) == list(new) and old.to_pandas().equals(new.to_pandas())
        for name in ("complete", "space", "matches", "tally", "bound"):
            assert getattr(old, name) == getattr(new, name)
    assert (best, first) == (new_best, new_first)
    chosen = searches[1][0]
    assert (chosen.rows, chosen.units, chosen.names) == ([0, 1], [1, 1], ["a", "b"])
    assert (chosen.objective, chosen.objectives, chosen.totals) == (None, [], {})
    assert chosen.slots == [("p", 0), ("q", 1)]
