"""Your own function, run over every object of a family."""

from __future__ import annotations

import contextlib
import inspect
import os
from collections.abc import Callable
from typing import Any, NamedTuple, TypedDict, TypeVar, Unpack

from . import _numba
from ._arguments import U64, whole
from ._checkpoints import Checkpoint
from ._family import Family
from ._goals import Best, Count, First, Goal, Sum, Tally
from ._machine import check_memory, workers
from ._runner import Run
from ._show import SHOWN_ROWS, html_table, readable
from ._tasks import Job


class Options(TypedDict, total=False):
    """The keywords that all five functions take. `top_k` describes them."""

    args: tuple[Any, ...]
    each: bool
    keep_prefix: Callable[..., Any] | None
    threads: int | None
    executor: Any
    time_limit: float | None
    checkpoint: str | os.PathLike[str] | None
    progress: bool


_Function = TypeVar("_Function", bound=Callable[..., Any])


def _spell_out_options(function: _Function) -> _Function:
    """Shows `help` and `inspect` each keyword, in place of `**options`."""
    defaults = {"args": (), "each": False, "progress": False}
    signature = inspect.signature(function)
    *own, _ = signature.parameters.values()
    options = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=defaults.get(name))
        for name in Options.__annotations__
    ]
    vars(function)["__signature__"] = signature.replace(parameters=own + options)
    return function


class Scored(NamedTuple):
    """An object that `top_k` kept."""

    score: Any
    rank: int
    object: Any


class Match(NamedTuple):
    """The object that `find_first` found."""

    rank: int
    object: Any


class _Best(list[Scored]):
    complete = True
    """False if the time limit stopped the run, so that these are only the best so far."""

    def _repr_html_(self) -> str:
        rows = ((best.score, readable(best.rank), best.object) for best in self[:SHOWN_ROWS])
        caption = f"the best {len(self):,}" + ("" if self.complete else " so far")
        return html_table(Scored._fields, rows, caption)


@_spell_out_options
def top_k(
    family: Family,
    score: Callable[..., Any],
    k: int = 1,
    *,
    minimize: bool = False,
    **options: Unpack[Options],
) -> _Best:
    """The `k` objects with the highest scores, or with `minimize` the lowest, best first.

    A function that numba has compiled gets one object, as an array, and runs on all workers
    without the GIL. Any other gets a 2-D batch of rows, as `Family.to_numpy` has them, and returns
    an array with a value for each. The numbers are int64 positions, not items.

    Of equal scores the lower rank wins, and a NaN is never a result. An exception in the function
    is raised here.

    Options:
        args: a tuple of further arguments for the function, and for `keep_prefix`. All workers
            share them, so a numba function must not change them.
        each: give a plain function one object at a time, as a `for` loop would.
        keep_prefix: a numba function of a prefix of an object's array. An object counts only if
            each of its prefixes passes, itself included.
        threads: the workers for a numba function. executor: anything with `submit`, such as a
            process pool or a Dask client.
        time_limit: seconds, after which the result is the best so far, and not `complete`. The
            other functions raise `TimeoutError`.
        checkpoint: a file to save to, and to resume from. progress: show a bar.

    >>> from enumerant import combinations
    >>> top_k(combinations("abcd", 2), lambda rows: rows[:, 1] - rows[:, 0])
    [Scored(score=3, rank=2, object=('a', 'd'))]
    """
    _check(family, score, options)
    k = min(whole("k", k, most=U64), family.count)
    check_memory(f"the best {readable(k)}", k * (400 + 8 * family._space.width), "lower k")
    if k == 0:
        return _Best()
    goal = Best(k, bool(minimize))
    run = _run(family, score, goal, options)
    best = _Best(Scored(value, rank, family[rank]) for value, rank in goal.ranked(run.total))
    best.complete = run.is_complete
    return best


@_spell_out_options
def count_if(family: Family, test: Callable[..., Any], **options: Unpack[Options]) -> int:
    """The number of objects that pass `test`, which is a function as for `top_k`.

    >>> from enumerant import combinations
    >>> count_if(combinations(52, 5), lambda hands: hands[:, 0] // 13 == hands[:, 4] // 13)
    5148
    """
    return int(_finished(family, test, Count(), options))


@_spell_out_options
def find_first(
    family: Family, test: Callable[..., Any], **options: Unpack[Options]
) -> Match | None:
    """The object of lowest rank that passes `test`, which is a function as for `top_k`.

    It stops soon after that is known, so the family may be far too large to visit.

    >>> from enumerant import permutations
    >>> find_first(permutations(50), lambda rows: rows[:, -1] == 46).rank
    9
    """
    ranks = _finished(family, test, First(), options)
    return Match(ranks[0], family[ranks[0]]) if ranks else None


@_spell_out_options
def sum_of(family: Family, term: Callable[..., Any], **options: Unpack[Options]) -> Any:
    """The sum of a function as for `top_k`. It is exact, and if there are floats, rounded once.

    >>> from enumerant import product
    >>> sum_of(product(10), lambda rows: 0 * rows[:, 0] + 0.1)
    1.0
    """
    return _finished(family, term, Sum(), options).value()


@_spell_out_options
def tally(
    family: Family, statistic: Callable[..., Any], **options: Unpack[Options]
) -> dict[Any, int]:
    """The number of objects at each value of a function as for `top_k`, least value first.

    >>> from enumerant import product
    >>> tally(product(2, repeat=3), sum, each=True)
    {0: 1, 1: 3, 2: 3, 3: 1}
    """
    counts = sorted(_finished(family, statistic, Tally(), options).items())
    # Which zero came first is chance.
    return {value + 0.0 if isinstance(value, float) else value: count for value, count in counts}


def _check_signature(name: str, function: object, args: tuple[Any, ...]) -> None:
    if not callable(function):
        raise TypeError(f"expected a function, not {type(function).__name__}")
    with contextlib.suppress(ValueError):
        signature = inspect.signature(getattr(function, "py_func", function))
        try:
            signature.bind(None, *args)
        except TypeError as error:
            raise TypeError(
                f"{name} takes {signature}, but is given the object and {len(args)} args "
                f"({error}); args=(data,) gives it more, in order"
            ) from None


def _check(family: object, function: object, options: Options) -> None:
    if not isinstance(family, Family):
        raise TypeError(f"expected one of enumerant's families, not {type(family).__name__}")
    for keyword in options.keys() - Options.__annotations__.keys():
        raise TypeError(f"there is no option {keyword!r}; see help(top_k)")
    args, keep_prefix = options.get("args", ()), options.get("keep_prefix")
    if not isinstance(args, tuple):
        raise TypeError("args must be a tuple; for one argument write args=(data,)")
    _check_signature("the function", function, args)
    if keep_prefix is not None:
        if not _numba.is_compiled(keep_prefix):
            raise TypeError("keep_prefix must be compiled with numba.njit")
        _check_signature("keep_prefix", keep_prefix, args)
        if family._recipe.name == "degree-trees" or family._recipe.form is not None:
            raise ValueError(
                "this family's arrays are not built a number at a time, so it has no prefixes; "
                "leave out as_, or test the whole object in the function"
            )
    if (executor := options.get("executor")) is not None and not hasattr(executor, "submit"):
        raise TypeError(
            "executor must have `submit`, as a ProcessPoolExecutor or a Dask client has"
        )
    if (limit := options.get("time_limit")) is not None and not limit >= 0:
        raise ValueError("time_limit must be a number of seconds, 0 or more")


def _run(family: Family, function: Callable[..., Any], goal: Goal, options: Options) -> Run:
    executor, threads = options.get("executor"), options.get("threads")
    if threads is not None:
        workers(threads)
    elif executor is not None:
        # Each of its workers has one core.
        threads = 1
    args, each = options.get("args", ()), bool(options.get("each"))
    job = Job(family, goal, function, args, each, options.get("keep_prefix"), threads)
    path, limit = options.get("checkpoint"), options.get("time_limit")
    checkpoint = None if path is None else Checkpoint(path, job)
    run = Run(job, checkpoint, None if limit is None else min(float(limit), 1e10))
    run.finish(executor, bool(options.get("progress")))
    return run


def _finished(family: Family, function: Callable[..., Any], goal: Goal, options: Options) -> Any:
    _check(family, function, options)
    run = _run(family, function, goal, options)
    if not run.is_complete:
        advice = "call again to resume" if run.checkpoint else "checkpoint=FILE keeps the work"
        raise TimeoutError(f"the time limit came before the end; {advice}")
    return run.total
