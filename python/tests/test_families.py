"""Each family against a peer or a naive oracle, and then as a sequence."""

import itertools
import math
import pickle
import random
import xml.dom.minidom

import more_itertools
import numpy as np
import pytest
from sympy.utilities import iterables

import enumerant as en

SMALL = range(6)


@pytest.mark.parametrize("name", ["combinations", "permutations", "combinations_with_replacement"])
@pytest.mark.parametrize("items", ["", "a", "abca", "dcbaa", range(6), range(3, 9, 2), [[1], None]])
def test_itertools_arguments_give_its_order(name, items):
    for r in range(8):
        ours = getattr(en, name)(iter(items), r)
        expected = list(getattr(itertools, name)(items, r))
        # A loop over the whole family may be itertools' own, and one over a slice never is.
        assert list(ours) == [*ours[:1], *ours[1:]] == expected
        assert all(ours[ours.rank(each)] == each for each in ours[:30])


@pytest.mark.parametrize("pools", [[], [""], ["ab"], ["ab", range(3), [None]], ["ab", []]])
def test_product_is_itertools(pools):
    for repeat in range(4):
        ours, expected = en.product(*pools, repeat=repeat), itertools.product(*pools, repeat=repeat)
        assert list(ours) == [*ours[:1], *ours[1:]] == list(expected)


def test_a_long_loop_goes_on_from_one_stretch_to_the_next():
    for family in [en.combinations(200, 20), en.product(3, 50, repeat=9)]:
        assert list(itertools.islice(family, 40_000)) == list(family[:40_000])


@pytest.mark.parametrize("items", ["", "mississi", [3, 1, 3, 2], [[2], [1], [2]]])
def test_distinct_permutations_are_more_itertools(items):
    for r in [None, *SMALL]:
        expected = list(more_itertools.distinct_permutations(items, r))
        assert list(en.distinct_permutations(items, r)) == expected
    assert list(en.distinct_permutations([1, "a", 1]))[1] == (1, "a", 1)


@pytest.mark.parametrize("n", range(1, 8))
def test_the_everyday_families_match_their_peers(n):
    items = "abcdefg"[:n]
    assert list(en.subsets(items)) == list(more_itertools.powerset(items))
    assert list(en.subsets(n, range(2, 4))) == [s for s in en.subsets(n) if 2 <= len(s) <= 3]
    assert list(en.derangements(n)) == sorted(map(tuple, iterables.generate_derangements(range(n))))
    for parts in [None, *range(1, n + 1)]:
        theirs = more_itertools.set_partitions(items, parts)
        assert sorted(en.set_partitions(items, parts)) == sorted(
            tuple(sorted(map(tuple, blocks))) for blocks in theirs
        )
    assert list(en.necklaces(n, 3)) == sorted(iterables.necklaces(n, 3))
    ordered = sorted((tuple(p[::-1]) for p in iterables.ordered_partitions(2 * n)), reverse=True)
    assert list(en.partitions(2 * n)) == ordered
    assert list(en.partitions(2 * n, (2, 3), n, distinct=True)) == [
        p for p in ordered if 2 <= len(p) == len(set(p)) <= 3 and p[0] <= n
    ]


FAMILIES = {
    "combinations --from 9 --choose 4": en.combinations(9, 4),
    "combinations --from 300 --choose 2": en.combinations(300, 2),
    "combinations --from 70000 --choose 1": en.combinations(70000, 1),
    "combinations --from 20 --choose 6 --order gray": en.combinations(20, 6, order="gray"),
    "combinations --from 8 --choose 3 --order adjacent --as bits": en.combinations(
        8, 3, order="adjacent", as_="bits"
    ),
    "subsets --from 14": en.subsets(14),
    "subsets --from 6 --order gray": en.subsets(6, order="gray"),
    "permutations --from 8 --order lex": en.permutations(8),
    "permutations --from 5 --order plain": en.permutations(5, order="plain"),
    "permutations --of 0,0,1,2,2": en.distinct_permutations([0, 1, 2, 2, 0], order="zigzag"),
    "derangements --from 6": en.derangements(6),
    "product --sizes 2,3,4 --order gray": en.product(2, 3, 4, order="gray"),
    "compositions --total 9 --parts 7": en.compositions(total=9, parts=7),
    "multiset --caps 1,2,2,1,1 --choose 4": en.multiset(caps=[1, 2, 2, 1, 1], choose=4),
    "multiset --caps 1,2,2 --choose 3 --order lex": en.multiset([1, 2, 2], 3, order="lex"),
    "multiset --caps 1,2,2 --choose 3 --as items": en.multiset([1, 2, 2], 3, as_="items"),
    "partitions --total 30": en.partitions(30),
    "set-partitions --from 9": en.set_partitions(9),
    "groups --sizes 2,3,2": en.groups([2, 3, 2]),
    "necklaces --length 8 --colors 3 --lyndon": en.necklaces(8, 3, lyndon=True),
    "tary-trees --arity 3 --nodes 5": en.tary_trees(arity=3, nodes=5),
    "tary-trees --arity 2 --nodes 5 --as positions": en.tary_trees(2, 5, as_="positions"),
    "degree-trees --degrees 1,2,2,3": en.degree_trees([1, 2, 2, 3]),
    "degree-trees --degrees 1,2,3 --as preorder": en.degree_trees([1, 2, 3], as_="preorder"),
}


def parsed(lines):
    return [tuple(map(int, line.replace("|", "").split())) for line in lines.splitlines()]


@pytest.mark.parametrize("flags", FAMILIES)
def test_a_family_is_the_commands(flags, command, tmp_path):
    family, flags = FAMILIES[flags], flags.split()
    assert list(family) == parsed(command("list", *flags))
    assert family.sample(300, seed=7) == parsed(
        command("sample", *flags, "--limit=300", "--seed=7")
    )
    command("list", *flags, "--format=npy", "-o", tmp_path / "all.npy")
    np.testing.assert_array_equal(family.to_numpy(), np.load(tmp_path / "all.npy"), strict=True)


SHAPED = [
    en.combinations_with_replacement(250, 2),
    en.combinations_with_replacement("abcdefgh", 9),
    en.product("ab", 300, [None, 1.5]),
    en.set_partitions("abcde"),
    en.set_partitions(5, as_="blocks"),
    en.groups([2, 2, 1], "abcde"),
    en.tary_trees(2, 5, as_="newick"),
    en.degree_trees([1, 2, 3], as_="newick"),
    en.combinations(5, 0),
    en.combinations(3, 5),
]


@pytest.mark.parametrize("family", [*FAMILIES.values(), *SHAPED], ids=repr)
def test_a_family_is_a_sequence(family):
    objects, array, rng = list(family), family.to_numpy(), random.Random(1)
    n = len(objects)
    assert (family.count, len(family), bool(family), len(array)) == (n, n, n > 0, n)
    assert list(reversed(family)) == objects[::-1]
    assert [each for i in range(3) for each in family.shard(i, 3)] == objects
    for step in [1, -1, 2, -3, 64, 65, -1000]:
        cut = slice(rng.randint(-n - 2, n + 2), rng.choice([None, rng.randint(-n, n)]), step)
        part = pickle.loads(pickle.dumps(family[cut]))
        assert list(part) == objects[cut]
        assert list(part[1::2]) == objects[cut][1::2]
        np.testing.assert_array_equal(part.to_numpy(np.int64, threads=3), array[cut])
        for index in rng.choices(range(len(part)), k=5 * bool(part)):
            assert part[index] == part[index - len(part)] == objects[cut][index]
            assert part.rank(part[index]) == index
    if n:
        batches = list(family.batches(1000))
        assert all(len(batch) == 1000 for batch in batches[:-1])
        np.testing.assert_array_equal(np.concatenate(batches), array)
        assert objects[0] in family and objects[0] not in family[1:]
        if picture := family._repr_svg_():
            xml.dom.minidom.parseString(picture)
    with pytest.raises(IndexError, match="past the end"):
        family[n]


def test_shifted_rows_fit_the_type_of_their_own_numbers():
    family = en.combinations_with_replacement(256, 2)
    expected = list(itertools.combinations_with_replacement(range(256), 2))
    np.testing.assert_array_equal(family.to_numpy(), np.array(expected, np.uint8), strict=True)


def test_ranks_may_be_huge():
    family = en.combinations(10**6, 20)
    assert family.count == math.comb(10**6, 20)
    rank = family.count // 3
    assert family.rank(family[rank]) == rank
    assert list(family[rank :: 10**50][:2]) == [family[rank], family[rank + 10**50]]
    assert en.permutations(100)[10**150] == more_itertools.nth_permutation(range(100), 100, 10**150)
    assert en.product(10**9, 10**9).rank((np.int64(5), 7)) == 5 * 10**9 + 7
    assert "e" in repr(en.permutations(3000)) and "<svg" in en.partitions(9)._repr_svg_()
    with pytest.raises(OverflowError, match="use .count"):
        len(family)
    with pytest.raises(MemoryError, match="use batches"):
        family[: 10**15].to_numpy()


@pytest.mark.parametrize(
    "family, stranger",
    [
        (en.combinations(5, 2), (1, 1)),
        (en.combinations(5, 2), (2, 1)),
        (en.combinations(10**9, 2), (0.5, "a")),
        (en.combinations_with_replacement(5, 2), (2, 1)),
        (en.permutations("aab"), "aaa"),
        (en.product("ab", "cd"), "acd"),
        (en.partitions(3), (3, 0, 0)),
        (en.compositions(3, 2), (4, -1)),
        (en.set_partitions("abc"), ["ab", "b"]),
        (en.tary_trees(2, 2, as_="newick"), "(,"),
    ],
)
def test_a_stranger_has_no_rank(family, stranger):
    assert stranger not in family and None not in family
    with pytest.raises(ValueError):
        family.rank(stranger)


@pytest.mark.parametrize(
    "call, error, words",
    [
        (lambda: en.combinations(5, -1), ValueError, "r must be"),
        (lambda: en.combinations(2**40, 2), ValueError, "number of items"),
        (lambda: en.combinations(5.0, 2), TypeError, "whole number"),
        (lambda: en.combinations(7, 2, order="adjacent"), ValueError, "adjacent"),
        (lambda: en.combinations(7, 2, order="up"), ValueError, "'gray'"),
        (lambda: en.permutations(itertools.count()), ValueError, "limit"),
        (lambda: en.permutations(5, 2, order="plain"), ValueError, "'lex'"),
        (lambda: en.partitions(10**9), ValueError, "limit"),
        (lambda: en.product(2, repeat=10**12), ValueError, "repeat"),
        (lambda: en.subsets(5, range(0, 5, 2)), ValueError, "step"),
        (lambda: en.groups([2, 2], "abc"), ValueError, "hold 4 items"),
        (lambda: en.combinations(5, 2).shard(3, 3), ValueError, "count from 0"),
        (lambda: en.combinations(1, 2).sample(1), ValueError, "empty"),
        (lambda: en.combinations(300, 2).to_numpy(np.uint8), ValueError, "cannot hold 299"),
        (lambda: en.combinations(5, 2).to_numpy(float), TypeError, "integers"),
        (lambda: en.combinations(5, 2).batches(0), ValueError, "size"),
        (lambda: en.combinations(5, 2)["a"], TypeError, "integer"),
    ],
)
def test_bad_input_names_its_cause(call, error, words):
    with pytest.raises(error, match=words):
        call()


def test_cycles_phylogenies_and_the_limits_on_parts():
    assert en.cycles(6, 4).count == 90 and en.cycles("abcd").rank("adcb") == 5
    trees = en.phylogenies(["a b", "it's", "c", "d", "e"])
    assert trees.count == 15 and all(trees.rank(trees[rank]) == rank for rank in range(15))
    assert list(en.partitions(8, min_part=3)) == [(8,), (5, 3), (4, 4)]
    assert en.set_partitions(6, block_size=2).count == 15
    assert ["".join(each) for each in en.derangements("baac")] == ["abca", "acba"]
