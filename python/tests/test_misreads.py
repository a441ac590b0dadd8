"""Labels, NaNs, recompiled code and other things that are easy to get silently wrong."""

import os
import subprocess
import sys
from datetime import timedelta

import numba
import numpy as np
import pandas as pd
import polars as pl
import pytest

import enumerant as en

GAIN = np.array([[0, 9, 1], [9, 0, 2], [1, 2, 0]])


def best_pair(items, matrix):
    return en.search(items, choose=2, matrix={"m": matrix}, maximize="quad(m)")[0].rows


@pytest.mark.parametrize(
    "index",
    [
        pd.Index([101, 102, 103]),
        pd.Index([3, 1, 2], name="id"),
        pd.Index(["a", "b", "c"]),
        pd.date_range("2026-01-01", periods=3),
        pd.MultiIndex.from_tuples([("bank", "A"), ("bank", "B"), ("oil", "C")]),
    ],
)
def test_a_frame_is_matched_by_its_labels(index):
    items, gain = pd.DataFrame({"price": [1, 1, 1]}, index), pd.DataFrame(GAIN, index, index)
    assert best_pair(items, gain.iloc[[2, 0, 1], [1, 2, 0]]) == [0, 1]
    assert best_pair(items.iloc[[2, 1]], gain) == [0, 1]
    with pytest.raises(ValueError):
        best_pair(items, gain.iloc[:2, :2])


def test_other_matrices_are_matched_or_refused():
    items = {"name": ["a", "b", "c"], "id": [7, 8, 9]}
    gain = pl.DataFrame({"c": [0, 1, 2], "a": [1, 0, 9], "b": [2, 9, 0]})
    by_id = pd.DataFrame(gain.to_numpy(), [9, 7, 8], [9, 7, 8])
    for matrix in (gain, gain.to_arrow(), by_id, pl.DataFrame(GAIN), GAIN > 5):
        assert best_pair(items, matrix) == [0, 1]
    km = np.array([[0, 1, 2, 3], [1, 0, 7, 5], [2, 7, 0, 4], [3, 5, 4, 0]])
    for matrix in (km, km[:, :3], km.tolist(), pd.DataFrame(km)):
        with pytest.raises(ValueError, match="3 items need 3 × 3"):
            best_pair(items, matrix)


def test_series_in_other_orders_are_refused():
    value, weight = pd.Series({"a": 10, "b": 5}), pd.Series({"b": 1, "a": 9})
    with pytest.raises(ValueError, match="aligns them"):
        en.search({"value": value, "weight": weight}, count=True)


def test_frames_have_counts_of_zero_durations_and_loose_text():
    items = {"time": [timedelta(minutes=m) for m in (20, 40, 1500)], "team": ["a", "A", "b"]}
    found = en.search(items, where="time < 0", count=True)
    assert found.to_pandas().to_dict("list") == {"matches": [0]}
    assert en.search(items, where="time == 1", durations="hours", all=True)[0].rows == [0, 1]
    question = {"where": "count() == 1 per team", "count": True}
    assert en.search(items, **question, match="loose").matches == 2
    with pytest.warns(UserWarning, match='row 1, column "team"'):
        assert en.search(items, **question).matches == 1


def test_positions_index_the_users_own_items():
    weights = np.array([30, 10, 30, 20])
    orders = en.distinct_permutations(weights.tolist())
    assert list(map(tuple, weights[orders.to_numpy()].tolist())) == list(orders)
    assert en.top_k(orders, lambda rows: weights[rows] @ [1, 2, 3, 4])[0].score == 260
    assert orders.rank(orders[7]) == 7
    points = np.array([[0, 0], [1, 2], [3, 4], [1, 2]])
    assert (points[1], points[2]) in en.combinations(points, 2)
    assert en.distinct_permutations(points).count == 12


def test_find_first_stops_at_its_match():
    wanted, asked = np.array([5]), []

    def test(rows):
        asked.append(len(rows))
        return rows[:, 2] == wanted[rows[:, 0] + rows[:, 2] // 7]

    assert en.find_first(en.combinations(100, 3), test) == (3, (0, 1, 5))
    assert sum(asked) < 100
    with pytest.raises(IndexError):
        en.find_first(en.combinations(100, 3)[4:], test)


def test_a_nan_is_no_match():
    is_fit, singles = np.array([np.nan, 0.0, 1.0, np.nan]), en.combinations(4, 1)
    for test in (lambda rows: is_fit[rows[:, 0]], numba.njit(lambda row: is_fit[row[0]])):
        assert (en.count_if(singles, test), en.find_first(singles, test).rank) == (1, 2)


def test_a_recompiled_function_runs_as_its_new_code():
    limit = 3
    is_small = numba.njit(lambda pair: pair[0] + pair[1] <= limit)
    assert en.count_if(en.combinations(6, 2), is_small) == 4
    limit = 6
    is_small.recompile()
    assert en.count_if(en.combinations(6, 2), is_small) == 11


def test_parallel_and_recursive_scores_do_not_kill_the_interpreter():
    script = """
import enumerant as en, numba, numpy as np

@numba.njit(parallel=True)
def total(row):
    result = 0
    for place in numba.prange(len(row)):
        result += row[place]
    return result

@numba.njit("float64(int64, float64)")
def worth(days, rate):
    return 0.0 if days == 0 else np.sqrt(rate + worth(days - 1, rate))

for score in (lambda row: total(row), lambda row: worth(100_000, row[0] * 1.0)):
    print(en.top_k(en.combinations(9, 3), numba.njit(score), threads=2)[0].score)
"""
    layer = {"NUMBA_THREADING_LAYER": "workqueue", "NUMBA_NUM_THREADS": "2"}
    printed = subprocess.check_output([sys.executable, "-c", script], env=os.environ | layer)
    assert list(map(float, printed.split())) == [21, pytest.approx(3)]
