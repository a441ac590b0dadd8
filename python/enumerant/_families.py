"""The function that makes each family.

Wherever items are taken, a number n means `range(n)`. `order` and `as_` are the command's `--order`
and `--as`.
"""

from collections.abc import Iterable
from typing import Literal

from ._arguments import Sizes, ends, one_of, whole, wholes
from ._family import Family, Recipe, make
from ._items import (
    MOST_ITEMS,
    Blocks,
    Chains,
    Items,
    Kinds,
    Lens,
    Newick,
    Phylogeny,
    Pool,
    first_positions,
    kinds_of,
    pool_of,
)

_MOST_ARRANGED = 1 << 16


def combinations(
    iterable: Items,
    r: int,
    *,
    order: Literal["lex", "gray", "adjacent"] = "lex",
    as_: Literal["bits"] | None = None,
) -> Family:
    """The ways to choose `r` items, by default as `itertools.combinations` gives them.

    In "gray" order a step replaces one item, and in "adjacent" order it moves one by one place.

    >>> list(combinations("abc", 2))
    [('a', 'b'), ('a', 'c'), ('b', 'c')]
    """
    one_of("order", order, ("lex", "gray", "adjacent"))
    one_of("as_", as_, (None, "bits"))
    pool = pool_of(iterable)
    recipe = Recipe("combinations", order, (len(pool), whole("r", r)), form=as_)
    return make(recipe, Lens() if as_ else Lens((pool,), "increasing"))


def combinations_with_replacement(iterable: Items, r: int) -> Family:
    """The ways to choose `r` items with repeats, as itertools gives them.

    >>> list(combinations_with_replacement("ab", 2))
    [('a', 'a'), ('a', 'b'), ('b', 'b')]
    """
    pool, r = pool_of(iterable), whole("r", r)
    whole("the number of items plus r", len(pool) + r)
    recipe = Recipe("combinations-with-replacement", "lex", (len(pool), r))
    return make(recipe, Lens((pool,), "sorted"))


def subsets(
    items: Items,
    choose: Sizes | None = None,
    *,
    order: Literal["size", "gray"] = "size",
    as_: Literal["bits"] | None = None,
) -> Family:
    """The subsets of any size, or of the sizes in `choose`: by size, and then lexicographically.

    In "gray" order, which has all sizes, a step adds or drops one item.

    >>> list(subsets("ab"))
    [(), ('a',), ('b',), ('a', 'b')]
    """
    one_of("order", order, ("size", "gray") if choose is None else ("size",))
    one_of("as_", as_, (None, "bits"))
    pool = pool_of(items)
    numbers = (len(pool), *ends("choose", choose))
    recipe = Recipe("subsets", order, numbers, form=as_, pad=None if as_ else len(pool))
    return make(recipe, Lens() if as_ else Lens((pool,), "increasing"))


def _arrangements(values: tuple[int, ...], r: int | None, order: str) -> Recipe:
    chosen = () if r is None or whole("r", r) == len(values) else (whole("r", r),)
    one_of("order", order, ("lex",) if chosen else ("lex", "zigzag", "plain"))
    return Recipe("permutations", order, chosen, values)


def permutations(
    iterable: Items, r: int | None = None, *, order: Literal["lex", "zigzag", "plain"] = "lex"
) -> Family:
    """The arrangements of the items, or of `r` of them, by default as itertools gives them.

    Equal items count as different. In "plain" order a step swaps two neighbours.

    >>> permutations(10)[999_999]
    (2, 7, 8, 3, 9, 1, 5, 4, 6, 0)
    """
    pool = pool_of(iterable, _MOST_ARRANGED)
    return make(_arrangements(tuple(range(len(pool))), r, order), Lens((pool,), "distinct"))


def distinct_permutations(
    iterable: Items, r: int | None = None, *, order: Literal["lex", "zigzag", "plain"] = "lex"
) -> Family:
    """As `permutations`, but equal items are the same; in the order of more-itertools.

    In an array, an item has the position at which it first stands in `iterable`.

    >>> distinct_permutations("mississippi", 4).count
    176
    """
    pool = pool_of(iterable, _MOST_ARRANGED)
    kinds, values = kinds_of(pool)
    recipe = _arrangements(values, r, order)._replace(positions=first_positions(pool, kinds))
    return make(recipe, Kinds((kinds,), items=pool))


def derangements(items: Items) -> Family:
    """The arrangements in which no place keeps its item, or gets an equal one; lexicographically.

    >>> list(derangements("abc"))
    [('b', 'c', 'a'), ('c', 'a', 'b')]
    """
    pool = pool_of(items, _MOST_ARRANGED)
    kinds, values = kinds_of(pool)
    if len(kinds) == len(pool):
        return make(Recipe("derangements", "lex", (len(pool),)), Lens((pool,)))
    own = tuple(map(list(kinds).index, pool)) if len(pool) <= 100 else values
    recipe = Recipe("derangements", "lex", values=own, positions=first_positions(pool, kinds))
    return make(recipe, Kinds((kinds,), items=pool))


def cycles(items: Items, choose: int | None = None) -> Family:
    """The items, or `choose` of them, round a ring that starts with its first item.

    >>> list(cycles("abc"))
    [('a', 'b', 'c'), ('a', 'c', 'b')]
    """
    pool = pool_of(items, _MOST_ARRANGED)
    numbers = (len(pool), len(pool) if choose is None else whole("choose", choose))
    return make(Recipe("cycles", "lex", numbers), Lens((pool,), "distinct"))


def phylogenies(
    leaves: Items, rooted: bool = False, *, as_: Literal["newick"] | None = None
) -> Family:
    """The binary trees with labelled leaves.

    Given a number, an object is the edge that each leaf after the third splits; in a rooted tree,
    after the second. Given the leaves' names, or `as_="newick"`, it is Newick.

    >>> list(phylogenies(["ape", "cat", "dog"], rooted=True))
    ['((ape,dog),cat);', '(ape,(cat,dog));', '((ape,cat),dog);']
    """
    one_of("as_", as_, (None, "newick"))
    names = tuple(map(str, pool_of(leaves, _MOST_ARRANGED)))
    if len(set(names)) < len(names):
        raise ValueError("two of the leaves have the same name")
    is_shown = as_ or isinstance(leaves, Iterable)
    recipe = Recipe("phylogenies", "lex", (len(names), int(bool(rooted))))
    return make(recipe, Phylogeny(names=names, rooted=bool(rooted)) if is_shown else Lens())


def product(*iterables: Items, repeat: int = 1, order: Literal["lex", "gray"] = "lex") -> Family:
    """One item from each of the iterables, by default as `itertools.product` gives them.

    In "gray" order a step moves one place by one item.

    >>> product(2, 3, 4, 5)[77], product("ab", repeat=3)[-2]
    ((1, 0, 3, 2), ('b', 'b', 'a'))
    """
    one_of("order", order, ("lex", "gray"))
    pools = tuple(map(pool_of, iterables))
    repeat = whole("repeat", repeat, most=MOST_ITEMS // max(len(pools), 1))
    recipe = Recipe("product", order, values=tuple(map(len, pools)) * repeat)
    return make(recipe, Lens(pools if len(pools) == 1 else pools * repeat))


def compositions(total: int, parts: int, *, order: Literal["tree", "antilex"] = "tree") -> Family:
    """The ways to put `total` units in `parts` bins, as a count for each bin.

    >>> list(compositions(2, 2, order="antilex"))
    [(2, 0), (1, 1), (0, 2)]
    """
    one_of("order", order, ("tree", "antilex"))
    numbers = (whole("total", total), whole("parts", parts))
    return make(Recipe("compositions", order, numbers), Lens())


def multiset(
    caps: Iterable[int],
    choose: int,
    *,
    order: Literal["gray", "lex"] = "gray",
    as_: Literal["items"] | None = None,
) -> Family:
    """The ways to choose units from kinds with these caps, as a count for each kind.

    In "gray" order a step moves one unit. That order can be shown as the "items" chosen.

    >>> multiset([1, 2, 2, 1, 1], 4)[8]
    (1, 2, 1, 0, 0)
    """
    one_of("order", order, ("gray", "lex"))
    one_of("as_", as_, (None, "items") if order == "gray" else (None,))
    recipe = Recipe("multiset", order, (whole("choose", choose),), wholes("caps", caps), as_)
    return make(recipe, Lens())


def partitions(
    total: int,
    parts: Sizes | None = None,
    max_part: int | None = None,
    distinct: bool = False,
    *,
    min_part: int = 1,
    order: Literal["antilex"] = "antilex",
) -> Family:
    """The ways to write `total` as a sum, with the greatest part first.

    >>> list(partitions(5, parts=2))
    [(4, 1), (3, 2)]
    """
    one_of("order", order, ("antilex",))
    total = whole("total", total)
    greatest = total if max_part is None else whole("max_part", max_part)
    name = "distinct-partitions" if distinct else "partitions"
    numbers = (total, *ends("parts", parts), greatest, whole("min_part", min_part))
    return make(Recipe(name, order, numbers, pad=0), Lens())


def _blocks(pool: Pool, are_named: bool, as_: str | None) -> Lens:
    one_of("as_", as_, (None, "blocks"))
    return Blocks((pool,)) if as_ or are_named else Lens()


def set_partitions(
    items: Items,
    parts: Sizes | None = None,
    *,
    block_size: Sizes | None = None,
    order: Literal["lex"] = "lex",
    as_: Literal["blocks"] | None = None,
) -> Family:
    """The ways to split items into unlabelled blocks.

    Given a number, an object is each item's block, numbered as they first appear. Given the items,
    or `as_="blocks"`, it is the blocks themselves.

    >>> set_partitions(3)[2], set_partitions("abc")[2]
    ((0, 1, 0), (('a', 'c'), ('b',)))
    """
    one_of("order", order, ("lex",))
    pool = pool_of(items)
    sizes = () if block_size is None else ends("block_size", block_size)
    recipe = Recipe("set-partitions", order, (len(pool), *ends("parts", parts), *sizes))
    return make(recipe, _blocks(pool, isinstance(items, Iterable), as_))


def groups(
    sizes: Iterable[int],
    items: Iterable[object] | None = None,
    *,
    order: Literal["leader"] = "leader",
    as_: Literal["blocks"] | None = None,
) -> Family:
    """The ways to split items into unlabelled blocks of these sizes; shown as `set_partitions`.

    >>> groups([2, 2], "abcd")[1]
    (('a', 'c'), ('b', 'd'))
    """
    one_of("order", order, ("leader",))
    values = wholes("sizes", sizes)
    pool = pool_of(sum(values) if items is None else items)
    if len(pool) != sum(values):
        raise ValueError(f"the groups hold {sum(values)} items, but there are {len(pool)}")
    return make(Recipe("groups", order, values=values), _blocks(pool, items is not None, as_))


def necklaces(
    length: int, colors: Items, lyndon: bool = False, *, order: Literal["lex"] = "lex"
) -> Family:
    """Rings of beads, each as its least rotation. A Lyndon word differs from its other rotations.

    >>> ["".join(beads) for beads in necklaces(3, "ab")]
    ['aaa', 'aab', 'abb', 'bbb']
    """
    one_of("order", order, ("lex",))
    pool = pool_of(colors)
    numbers = (whole("length", length), len(pool), int(bool(lyndon)))
    return make(Recipe("necklaces", order, numbers), Lens((pool,)))


def _trees(recipe: Recipe, as_: str | None, plain: Lens) -> Family:
    if as_ == "newick":
        return make(recipe._replace(form="preorder"), Newick())
    return make(recipe._replace(form=as_), Lens() if as_ else plain)


def tary_trees(
    arity: int,
    nodes: int,
    *,
    order: Literal["reverse-b"] = "reverse-b",
    as_: Literal["positions", "preorder", "newick"] | None = None,
) -> Family:
    """The trees whose internal nodes each have `arity` children, as a bit for each node.

    >>> list(tary_trees(2, 2, as_="newick"))
    ['((,),);', '(,(,));']
    """
    one_of("order", order, ("reverse-b",))
    one_of("as_", as_, (None, "positions", "preorder", "newick"))
    numbers = (whole("arity", arity), whole("nodes", nodes))
    return _trees(Recipe("tary-trees", order, numbers), as_, Lens())


def degree_trees(
    degrees: Iterable[int], *, as_: Literal["preorder", "newick"] | None = None
) -> Family:
    """The ordered trees whose internal nodes have these degrees: the d sequence, then the c.

    >>> degree_trees([1, 2, 2], as_="preorder").count
    10
    """
    one_of("as_", as_, (None, "preorder", "newick"))
    values = wholes("degrees", degrees)
    return _trees(Recipe("degree-trees", "zigzag", values=values), as_, Chains(nodes=len(values)))
