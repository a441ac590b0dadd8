"""`top_k`, `count_if` and `find_first`, compiled and on batches, against plain Python."""

import numba
import numpy as np
import pytest

import enumerant as en

HANDS = en.combinations(24, 5)


@numba.njit
def mixed(row):
    total = 0
    for number in row:
        total = (total * 7 + number - row[0]) % 101
    return total - len(row)


@numba.njit
def is_rare(row):
    return mixed(row) == 90


def best(scores, k):
    ranked = sorted((pair for pair in enumerate(scores) if pair[1] == pair[1]), key=lambda p: -p[1])
    return [(score, rank) for rank, score in ranked[:k]]


def pairs(scored):
    return [(each.score, each.rank) for each in scored]


@pytest.mark.parametrize(
    "family",
    [HANDS, HANDS[-7::-3], en.subsets(12), en.partitions(25), en.combinations(2, 3), en.product()],
    ids=repr,
)
@pytest.mark.parametrize("threads", [1, 3])
def test_a_compiled_function_sees_each_object(family, threads):
    scores = [mixed.py_func(each) for each in family]
    for k in [0, 1, 700, 10**18 if len(scores) < 5000 else 2]:
        found = en.top_k(family, mixed, k, threads=threads)
        assert pairs(found) == best(scores, k)
        assert all(each.object == family[each.rank] for each in found)
    assert en.count_if(family, is_rare, threads=threads) == scores.count(90)
    first = (scores.index(90), family[scores.index(90)]) if 90 in scores else None
    assert en.find_first(family, is_rare, threads=threads) == first


@pytest.mark.parametrize(
    "score",
    [
        lambda rows: (rows @ [3, -1, 4, -1, 5]) % 17,
        lambda rows: rows[:, 0] * 1000 + rows[:, 4],
        lambda rows: np.where(rows[:, 4] == 23, np.nan, np.sin(rows.sum(axis=1))),
        lambda rows: rows[:, 3].astype(object) + 10**30,
        lambda rows: rows[:, 1] == 20,
    ],
)
def test_a_function_on_batches_sees_each_object(score):
    scores = score(HANDS.to_numpy(int)).tolist()
    for k in [1, 5, 20_000]:
        assert pairs(en.top_k(HANDS, score, k)) == best(scores, k)
    assert en.count_if(HANDS, score) == sum(bool(each) and each == each for each in scores)
    assert en.find_first(HANDS, score).rank == next(i for i, s in enumerate(scores) if s)


def test_compiled_scores_keep_their_type():
    pair = en.combinations(3, 2)
    assert en.top_k(pair, numba.njit(lambda row: 2**60 + row[1] - row[0]))[0][:2] == (2**60 + 2, 1)
    high = numba.njit(lambda row: np.uint64(row[0]) << np.uint64(63))
    assert en.top_k(pair, high)[0].score == 2**63
    gappy = numba.njit("float32(uint8[:])")(lambda row: np.nan if row[0] else -np.inf)
    assert pairs(en.top_k(pair, gappy, 3)) == [(-np.inf, 0), (-np.inf, 1)]
    with pytest.raises(ValueError, match="cannot hold"):
        en.top_k(en.combinations(300, 2), gappy)
    with pytest.raises(TypeError, match="must return a number"):
        en.top_k(pair, numba.njit(lambda row: (1, 2)))
    with pytest.raises(TypeError, match="is given the object and 0 args"):
        en.top_k(pair, numba.njit(lambda row, other: 1))


def test_a_function_may_change_its_object():
    @numba.njit
    def scribble(row):
        total = row.sum()
        row[:] = 99
        return total == 50

    assert en.count_if(HANDS, scribble) == sum(sum(hand) == 50 for hand in HANDS)


def faulty(row):
    if row[0] == 9:
        raise KeyError("nine")
    return -1.0 if row[0] < 12 else 1.0


@pytest.mark.parametrize("run", [en.top_k, en.count_if])
@pytest.mark.parametrize(
    "function",
    [
        numba.njit(faulty),
        numba.cfunc("float64(int64[:])")(faulty),
        lambda rows: np.array([faulty(row) for row in rows]),
    ],
)
def test_an_exception_reaches_the_caller(run, function):
    with pytest.raises(KeyError, match="nine"):
        run(HANDS, function)


def test_the_earlier_of_a_match_and_an_exception_wins():
    test = numba.njit(lambda row: 1 // (row[0] - 9) == -1 and row[0] == 8 or row[0] == 12)
    assert en.find_first(HANDS, test).object == (8, 9, 10, 11, 12)
    with pytest.raises(ZeroDivisionError):
        en.find_first(HANDS[HANDS.rank((9, 10, 11, 12, 13)) :], test)


def test_the_first_is_found_in_a_space_too_large_to_visit():
    family = en.permutations(40)
    assert en.find_first(family, numba.njit(lambda row: row[30] == 31)).rank == 362_880


@pytest.mark.parametrize("family", [HANDS, en.combinations(4, 3)[:3]])
def test_a_plain_function_of_one_object_is_refused(family):
    with pytest.raises(ValueError, match="numba.njit"):
        en.top_k(family, sum)


def test_a_notebook_shows_the_best_as_text():
    html = en.top_k(en.combinations(["<b>", "&"], 2), lambda rows: rows[:, 0])._repr_html_()
    assert "&lt;b&gt;" in html and "<b>" not in html
