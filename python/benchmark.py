"""Times the package beside its rivals, in turn, and prints a Markdown table.

Run it from the top of the checkout, with numba and more-itertools installed. Any argument keeps
only the jobs whose names hold it.
"""

import functools
import itertools
import math
import multiprocessing
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from typing import Any, NamedTuple

import more_itertools
import numba
import numpy as np

import enumerant as en

ROUNDS = 7
Run = Callable[[], Any]


class Job(NamedTuple):
    name: str
    objects: int
    ours: Run
    rivals: dict[str, Run]
    """Each gives what `ours` does, by `digest`."""
    digest: Callable[[Any], object] = lambda result: result


def loop(objects: Iterable[Any]) -> Any:
    for each in objects:  # noqa: B007
        pass
    return each


def into_array(objects: Iterable[Any], count: int, width: int) -> Any:
    """Of `np.array`, `np.fromiter` and this, the quickest from itertools."""
    cells = bytes(itertools.chain.from_iterable(objects))
    return np.frombuffer(cells, np.uint8).reshape(count, width)


def combinations_by_hand(n: int, k: int, count: int) -> Any:
    rows, row = np.empty((count, k), np.uint8), np.arange(k)
    for index in range(count):
        for place in range(k):
            rows[index, place] = row[place]
        place = k - 1
        while place > 0 and row[place] == n - k + place:
            place -= 1
        row[place] += 1
        for later in range(place + 1, k):
            row[later] = row[later - 1] + 1
    return rows


def block_numbers(n: int) -> Any:
    rows = bytearray()
    for blocks in more_itertools.set_partitions(range(n)):
        row = bytearray(n)
        for number, block in enumerate(sorted(blocks)):
            for item in block:
                row[item] = number
        rows += row
    return np.frombuffer(rows, np.uint8).reshape(-1, n)


def column_sums(rows: Any) -> object:
    return rows.sum(axis=0).tolist()


def sequence_jobs(name: str, family: en.Family, theirs: Run) -> Iterator[Job]:
    count, width = family.count, len(family[0])
    yield Job(f"for: {name}", count, lambda: loop(family), {"itertools": lambda: loop(theirs())})
    rivals: dict[str, Run] = {"itertools": lambda: into_array(theirs(), count, width)}
    if name.startswith("combinations"):
        by_hand = numba.njit(combinations_by_hand)
        rivals["a numba loop"] = lambda: by_hand(family[-1][-1] + 1, width, count)
    yield Job(f"to_numpy: {name}", count, lambda: family.to_numpy(threads=1), rivals, column_sums)


def score_jobs() -> Iterator[Job]:
    family, weights = en.combinations(32, 7), np.random.default_rng(1).random(32)

    def worth(row: Any) -> float:
        total = 0.0
        for item in row:
            total += weights[item]
        return total

    def best_of(rows: Any) -> float:
        best = -math.inf
        for index in range(len(rows)):
            best = max(best, score(rows[index]))
        return best

    score, best_row, rows = numba.njit(worth), numba.njit(best_of), family.to_numpy(int)

    def best(threads: int) -> Any:
        return en.top_k(family, score, threads=threads)[0].score

    def best_twice() -> Any:
        return [best(2), best(2)]

    def side_by_side() -> Any:
        # The second caller finds the one worker busy, and works on its own thread.
        with ThreadPoolExecutor(2) as pool:
            return list(pool.map(best, [1, 1]))

    alone: dict[str, Run] = {"the score alone, on stored rows": lambda: best_row(rows)}
    yield Job("top_k: a numba score, 7 of 32", family.count, lambda: best(1), alone)
    yield Job("top_k: two threads", 2 * family.count, best_twice, {"two runs": side_by_side})


def by_recursion(score: Any, is_ordered: bool) -> Any:
    """The greatest score of any k of n, as a user would find it: a row filled depth first."""

    def best(n: int, k: int, data: Any) -> float:
        row, used, depth, top = np.full(k, -1), np.zeros(n + 1, np.bool_), 0, -math.inf
        while depth >= 0:
            used[row[depth]], item = False, row[depth] + 1
            while item < n and used[item]:
                item += 1
            if item == (n if is_ordered else n - k + depth + 1):
                depth -= 1
            elif depth == k - 1:
                row[depth], used[n] = item, False
                top = max(top, score(row, data))
            else:
                row[depth], used[item], depth = item, True, depth + 1
                row[depth] = -1 if is_ordered else item
                if not is_ordered:
                    used[item] = False
        return top

    return numba.njit(best)


def data_jobs() -> Iterator[Job]:
    def relevance(row: Any, cov: Any) -> float:
        total = 0.0
        for a in row:
            for b in row:
                total += cov[a, b]
        return total

    def length(row: Any, km: Any) -> float:
        total = km[row[-1], row[0]]
        for place in range(1, len(row)):
            total += km[row[place - 1], row[place]]
        return float(total)

    def is_safe(columns: Any) -> bool:
        last = len(columns) - 1
        for row in range(last):  # noqa: SIM110, since numba has no generators here
            if abs(columns[row] - columns[last]) in (0, last - row):
                return False
        return True

    def queens(n: int) -> int:
        row, depth, count = np.full(n, -1), 0, 0
        while depth >= 0:
            row[depth] += 1
            if row[depth] == n:
                row[depth], depth = -1, depth - 1
            elif safe(row[: depth + 1]):
                count, depth = count + (depth == n - 1), min(depth + 1, n - 1)
        return count

    def race(name: str, family: en.Family, n: int, score: Any) -> Job:
        data, k = np.random.default_rng(2).random((n, n)), len(family[0])
        by_hand = by_recursion(score, k == n)

        def ours() -> Any:
            return en.top_k(family, score, args=(data,), threads=1)[0].score

        return Job(name, family.count, ours, {"a numba loop": lambda: by_hand(n, k, data)})

    safe, boards = numba.njit(is_safe), en.permutations(12)
    yield race("args: 7 of 32 features", en.combinations(32, 7), 32, numba.njit(relevance))
    yield race("args: all tours of 11", en.permutations(11), 11, numba.njit(length))
    rival: dict[str, Run] = {"a numba loop": functools.partial(numba.njit(queens), 12)}
    ours = functools.partial(en.count_if, boards, safe, keep_prefix=safe, threads=1)
    yield Job("keep_prefix: 12 queens", boards.count, ours, rival)


def busy(_: object) -> int:
    until = time.thread_time() + 0.001
    while time.thread_time() < until:
        pass
    return 1


def exact_test_jobs() -> Iterator[Job]:
    def squares(row: Any) -> int:
        total = 0
        for place in range(len(row)):
            total += (row[place] - place) ** 2
        return total

    def record(row: Any, counts: Any) -> int:
        counts[statistic(row)] += 1
        return 0

    def spearman_by_hand() -> Any:
        counts = np.zeros(400, np.int64)
        walk(10, 10, counts)
        return {value: count for value, count in enumerate(counts) if count}

    def chance(row: Any, logs: Any) -> float:
        total = 0.0
        for cell in range(len(row)):
            total += logs[cell, row[cell]]
        return math.exp(total) if total <= -12 else 0.0

    def multinomial(n: int, logs: Any) -> float:
        row, total = np.zeros(len(logs), np.int64), 0.0
        row[0] = n
        while row[-1] < n:
            total, cell = total + term(row, logs), 0
            while row[cell] == 0:
                cell += 1
            units, row[cell] = row[cell], 0
            row[0], row[cell + 1] = units - 1, row[cell + 1] + 1
        return float(total + term(row, logs))

    statistic, term, by_hand = numba.njit(squares), numba.njit(chance), numba.njit(multinomial)
    walk, ranks = by_recursion(numba.njit(record), True), en.permutations(10)
    ours: Run = functools.partial(en.tally, ranks, statistic, threads=1)
    yield Job("tally: Spearman's, of 10", ranks.count, ours, {"a numba loop": spearman_by_hand})
    logs = np.tile([k * math.log(1 / 7) - math.lgamma(k + 1) for k in range(41)], (7, 1))
    logs[0] += math.lgamma(41)
    draws = en.compositions(40, 7)
    ours = functools.partial(en.sum_of, draws, term, args=(logs,), threads=1)
    rival: dict[str, Run] = {"a numba loop": functools.partial(by_hand, 40, logs)}
    yield Job("sum_of: a multinomial test", draws.count, ours, rival, lambda p: round(p, 9))


def pool_job() -> Job:
    family, pool = en.product(2000), ProcessPoolExecutor(2, multiprocessing.get_context("spawn"))
    ours = functools.partial(en.sum_of, family, busy, each=True, executor=pool)
    rival: dict[str, Run] = {"its map": lambda: sum(pool.map(busy, family, chunksize=100))}
    return Job("executor: a score of 1 ms, two processes", family.count, ours, rival)


def search_job() -> Job:
    path, test, objective = "examples/us-states.csv", "electors >= 270", "population"
    flags = ["--choose=11", f"--where={test}", f"--minimize={objective}", "--no-prune"]
    program = ["target/release/enumerant", "search", path, *flags, "--threads=1", "--format=csv"]

    def ours() -> Any:
        keywords: Any = {"where": test, "minimize": objective, "no_prune": True, "threads": 1}
        return [each.objective for each in en.search(path, choose=11, **keywords)]

    def command() -> Any:
        lines = subprocess.run(program, capture_output=True, text=True, check=True).stdout
        return [int(line.split(",")[1]) for line in lines.splitlines()[1:]]

    return Job("search: a scan of 11 of 51", math.comb(51, 11), ours, {"the command": command})


def jobs() -> Iterator[Job]:
    for name, arguments in [("combinations", (52, 5)), ("combinations", (24, 12))]:
        yield from sequence_jobs(
            f"{name}, {arguments[1]} of {arguments[0]}",
            en.combinations(*arguments),
            lambda n=arguments[0], k=arguments[1]: itertools.combinations(range(n), k),  # type: ignore[misc]
        )
    yield from sequence_jobs(
        "permutations of 10", en.permutations(10), lambda: itertools.permutations(range(10))
    )
    yield from sequence_jobs(
        "product of 7 eights",
        en.product(8, repeat=7),
        lambda: itertools.product(range(8), repeat=7),
    )
    blocks = en.set_partitions(11)
    yield Job(
        "to_numpy: set partitions of 11",
        blocks.count,
        lambda: blocks.to_numpy(threads=1),
        {"more-itertools": lambda: block_numbers(11)},
        column_sums,
    )
    hands, ranks = en.combinations(52, 5), range(0, 2_598_960, 100)
    yield Job(
        "the nth of 5 of 52",
        len(ranks),
        lambda: [hands[rank] for rank in ranks],
        {
            "more-itertools": lambda: [
                more_itertools.nth_combination(range(52), 5, r) for r in ranks
            ]
        },
    )
    yield from score_jobs()
    yield from data_jobs()
    yield from exact_test_jobs()
    yield pool_job()
    yield search_job()


def seconds(run: Run) -> float:
    start = time.perf_counter()
    run()
    return time.perf_counter() - start


def main() -> None:
    print("| Job | ns per object | Rival's time over ours |\n|---|--:|---|")
    for job in jobs():
        if not all(word in job.name for word in sys.argv[1:]):
            continue
        runs = [job.ours, *job.rivals.values()]
        results = [job.digest(run()) for run in runs]
        assert all(result == results[0] for result in results), job.name
        rounds = [[seconds(run) for run in runs] for _ in range(ROUNDS)]
        ratios = ", ".join(
            f"{rival} {statistics.median(times[place] / times[0] for times in rounds):.3g}"
            for place, rival in enumerate(job.rivals, 1)
        )
        least = min(times[0] for times in rounds)
        print(f"| {job.name} | {least / job.objects * 1e9:.3g} | {ratios} |", flush=True)


if __name__ == "__main__":
    main()
