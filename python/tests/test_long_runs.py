"""`args`, sums, tallies, pruning, executors and checkpoints, each against a plain loop."""

import math
import os
import subprocess
import sys
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from multiprocessing import get_context

import numba
import numpy as np
import pytest

import enumerant as en
from enumerant._runner import _task_limit

WEIGHTS = np.random.default_rng(1).normal(size=20) * 10.0 ** np.arange(-10, 10)


@numba.njit
def weigh(row, weights):
    total = 0.0
    for place in range(len(row)):
        total += weights[row[place]] * (place + 1)
    return total


def weigh_plainly(numbers, weights):
    return weigh.py_func(numbers, weights)


@numba.njit
def is_uneven(prefix, weights):
    return (prefix.sum() + 3 * len(prefix)) % 7 != 0


def slow(numbers, flag):
    if numbers == (3, 4, 5) and os.path.exists(flag):
        os.remove(flag)
        os._exit(1)
    time.sleep(0.001)
    return sum(numbers)


def fussy(numbers):
    if numbers[0] == 5:
        raise KeyError("five")
    return numbers == (4, 5, 6)


@pytest.fixture(scope="module")
def pool():
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        yield pool


def check_all(family, function, kept=lambda _: True, **options):
    options["args"] = (WEIGHTS,)
    scores = [
        (weigh_plainly(each, WEIGHTS), rank) for rank, each in enumerate(family) if kept(each)
    ]
    best = en.top_k(family, function, 3, minimize=True, **options)
    assert [each[:2] for each in best] == sorted(scores)[:3] and best.complete
    assert en.sum_of(family, function, **options) == math.fsum(score for score, _ in scores)
    counts = sorted(Counter(score for score, _ in scores).items())
    assert list(en.tally(family, function, **options).items()) == counts
    passing = [rank for score, rank in scores if score]
    assert en.count_if(family, function, **options) == len(passing)
    first = en.find_first(family, function, **options)
    assert (first and first.rank) == next(iter(passing), None)


def test_every_kind_of_function_and_worker_gives_the_same(pool):
    family = en.combinations(14, 5)[3:]
    for options in [{"threads": 1}, {"threads": 3}, {"time_limit": 60}, {"executor": pool}]:
        check_all(family, weigh, **options)
        check_all(family, weigh_plainly, each=True, **options)
    check_all(family, lambda rows, weights: np.array([weigh(row, weights) for row in rows]))


@pytest.mark.parametrize(
    "family",
    [
        en.permutations(6),
        en.permutations(6, 4)[17:300],
        en.permutations(5, order="plain"),
        en.combinations(12, 5)[::-3],
        en.combinations_with_replacement(5, 4),
        en.subsets(9)[5:-7],
        en.product(3, repeat=6),
        en.partitions(18)[9:],
        en.compositions(7, 4, order="antilex"),
        en.set_partitions(7),
        en.necklaces(7, 3),
    ],
    ids=repr,
)
def test_an_object_counts_if_each_of_its_prefixes_passes(family):
    def kept(numbers):
        return all((sum(numbers[:end]) + 3 * end) % 7 for end in range(1, len(numbers) + 1))

    check_all(family, weigh_plainly, kept, each=True, keep_prefix=is_uneven)
    check_all(family, weigh, kept, keep_prefix=is_uneven, threads=2)


def test_integers_are_added_exactly_and_a_nan_spreads():
    assert en.sum_of(en.product(9), numba.njit(lambda _: 2**62)) == 9 * 2**62
    assert en.sum_of(en.product(9), lambda rows: rows[:, 0] * 0 - 2**62) == -9 * 2**62
    with_nan = numba.njit(lambda row: np.nan if row[0] == 1 else 0.5)
    assert math.isnan(en.sum_of(en.product(3), with_nan))
    assert en.tally(en.product(3), with_nan) == {0.5: 2}


def test_new_args_of_the_same_types_compile_nothing():
    lookup = numba.njit(lambda row, table, scale: table[row[0]] * scale)
    for scale in (1, 2):
        table = numba.typed.List([5, 7 * scale])
        assert en.sum_of(en.product(2), lookup, args=(table, scale)) == scale * (5 + 7 * scale)
    assert len(lookup.signatures) == 1


def test_ranks_are_those_of_the_whole_family():
    assert en.combinations(52, 5)[10:90][5:20:3].ranks == range(15, 30, 3)


def test_a_stopped_run_resumes_and_another_problem_is_refused(tmp_path):
    family, options = en.combinations(12, 3), {"each": True, "checkpoint": tmp_path / "c"}
    with pytest.raises(TimeoutError, match="resume"):
        en.sum_of(family, slow, args=("",), time_limit=0.03, **options)
    saved = (tmp_path / "c").read_bytes()
    for other, function, args in [(family[1:], slow, ("",)), (family, slow, ("x",))]:
        with pytest.raises(ValueError, match="another problem"):
            en.sum_of(other, function, args=args, **options)
    with pytest.raises(ValueError, match="another problem"):
        en.sum_of(family, lambda numbers, _: 1, args=("",), **options)
    assert (tmp_path / "c").read_bytes() == saved
    assert en.sum_of(family, slow, args=("",), **options) == sum(map(sum, family))


def test_the_best_so_far_is_not_complete(capsys):
    best = en.top_k(en.permutations(20), weigh, args=(WEIGHTS,), time_limit=0.2, progress=True)
    assert len(best) == 1 and not best.complete and "millionths" in capsys.readouterr().err


def test_a_checkpoint_survives_the_death_of_a_worker(tmp_path, pool):
    (flag := tmp_path / "flag").touch()
    family = en.combinations(12, 3)
    options = {"each": True, "args": (str(flag),), "checkpoint": tmp_path / "c"}
    with pytest.raises(BrokenProcessPool), ProcessPoolExecutor(2, get_context("spawn")) as doomed:
        en.tally(family, slow, executor=doomed, **options)
    assert en.tally(family, slow, executor=pool, **options) == Counter(map(sum, family))


def test_an_exception_is_passed_on_unless_a_match_comes_first(pool):
    with pytest.raises(KeyError, match="five"):
        en.count_if(en.combinations(9, 3), fussy, each=True, executor=pool)
    match = en.find_first(en.combinations(9, 3), fussy, each=True, executor=pool)
    assert match.object == (4, 5, 6)
    with pytest.raises(KeyError, match="five"):
        en.find_first(en.combinations(9, 3)[match.rank + 1 :], fussy, each=True, executor=pool)


def test_an_executor_has_few_tasks_in_flight_and_gets_only_ranges():
    class Counting(ThreadPoolExecutor):
        futures, most = [], 0

        def submit(self, job, indices, *rest):
            assert isinstance(indices, range)
            self.futures.append(super().submit(job, indices, *rest))
            self.most = max(self.most, sum(not each.done() for each in self.futures))
            return self.futures[-1]

    with Counting(2) as executor:
        assert en.count_if(en.product(300), slow, args=("",), each=True, executor=executor) == 299
    assert 1 < executor.most <= 4


def test_a_dask_client_is_an_executor():
    from distributed import Client, LocalCluster

    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with LocalCluster(n_workers=2, **options) as cluster, Client(cluster) as client:
        family = en.combinations(12, 4)
        found = en.tally(family, lambda each: sum(each), each=True, executor=client)
    assert found == Counter(map(sum, family))


def test_each_mistake_says_what_to_do(pool):
    family = en.permutations(3)
    with pytest.raises(TypeError, match=r"args=\(data,\) gives"):
        en.top_k(family, weigh)
    with pytest.raises(TypeError, match=r"args\[0\], a dict; give a NumPy array"):
        en.top_k(family, weigh, args=({},))
    with pytest.raises(TypeError, match="top level of a module"):
        en.top_k(family, lambda _: 1, each=True, executor=pool)
    with pytest.raises(ValueError, match="no prefixes"):
        en.top_k(en.degree_trees([2, 2]), weigh, args=(WEIGHTS,), keep_prefix=is_uneven)


def test_dask_never_takes_a_task_for_a_cancelled_one():
    from distributed import Client

    keys = []
    options = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": None}
    with Client(processes=False, n_workers=1, threads_per_worker=3, **options) as client:

        class Recording:
            nthreads = client.nthreads

            def submit(self, *task):
                keys.append((future := client.submit(*task)).key)
                return future

        for _ in range(3):
            assert en.find_first(en.product(99), sum, each=True, executor=Recording()).rank == 1
        assert len(set(keys)) == len(keys)
        assert _task_limit(client) == _task_limit(client.get_executor()) == 6


def test_an_integer_in_args_keeps_its_value_whatever_came_before():
    echo = numba.njit(lambda row, number: number)
    for number in (1, 2**63, -1):
        assert en.top_k(en.product(1), echo, args=(number,))[0].score == number


PARALLEL = """
import concurrent.futures, sys, enumerant as en, numba

@numba.njit(parallel=True)
def test(row):
    total = 0.0
    for i in numba.prange(100_000):
        total += (i + row[0]) ** 0.5
    return total > 0

if __name__ == "__main__":
    with getattr(concurrent.futures, sys.argv[1])(2) as pool:
        print(en.count_if(en.product(100), test, executor=pool))
"""


@pytest.mark.parametrize(
    ("pool", "layer"), [("ProcessPoolExecutor", "default"), ("ThreadPoolExecutor", "workqueue")]
)
def test_a_parallel_function_runs_under_an_executor(tmp_path, pool, layer):
    (script := tmp_path / "script.py").write_text(PARALLEL)
    environment = os.environ | {"NUMBA_THREADING_LAYER": layer}
    assert subprocess.check_output([sys.executable, script, pool], env=environment) == b"100\n"
