"""Turns a function that numba has compiled into a kernel that the workers can call.

An exception cannot leave a C function, and a score in its place could win. So a kernel scores a
batch, and returns how many objects it did before any exception.
"""

import functools
import sys
from collections.abc import Callable
from typing import Any, NamedTuple

from . import _native

_COPIED_CELLS = 1024


class Kernel(NamedTuple):
    address: int
    cell_bytes: int
    """Of the numbers in the rows that it takes."""
    kind: str
    """NumPy's letter for the type of the scores."""
    code: object
    """It keeps the machine code alive."""
    on_row: Callable[[Any], object]
    """The user's function, for a row of int64."""
    overloads: dict[Any, Any]
    """The machine code that the user's function had when this was made."""
    is_solitary: bool
    """Whether it would abort the process if two threads ran it at once."""


def is_compiled(function: object) -> bool:
    # Such a function cannot exist unless its author has imported numba.
    if "numba" not in sys.modules:
        return False
    from numba.core.ccallback import CFunc
    from numba.extending import is_jitted

    return bool(is_jitted(function)) or isinstance(function, CFunc)


def _cell_type(function: Any, largest: int) -> str:
    """The type of array to give a function: int64, unless its signatures forbid that."""
    import numba
    import numpy as np

    declared = [] if function._can_compile else [signature[0] for signature in function.signatures]
    names = [str(array.dtype) for array in declared if isinstance(array, numba.types.Array)]
    name = names[0] if names and "int64" not in names else "int64"
    if np.array(largest).astype(name).item() != largest:
        raise ValueError(f"the function takes an array of {name}, which cannot hold {largest}")
    return name


def kernel(function: Any, is_test: bool, space: _native.Space) -> Kernel:
    import numba
    import numpy as np

    source_type = np.min_scalar_type(space.largest).name
    shape = (space.width, -1 if space.pad is None else space.pad)
    if not numba.extending.is_jitted(function):
        function = _from_cfunc(function)
    try:
        key = (function, is_test, shape, source_type, _cell_type(function, space.largest))
        used = _compile(*key).overloads.items()
        if any(function.overloads.get(signature) is not code for signature, code in used):
            # The user has called `recompile`.
            _compile.cache_clear()
        return _compile(*key)
    except numba.NumbaError as error:
        raise TypeError(
            f"numba cannot run the function on one object, an array: {error}"
        ) from error


@functools.lru_cache(maxsize=32)
def _from_cfunc(function: Any) -> Any:
    """A cfunc swallows its exceptions, so its source is compiled again."""
    import numba

    return numba.njit(function.__wrapped__)


@functools.cache
def _address_in() -> Any:
    """`&array[offset]`. An array made from it needs no reference count, as a slice would."""
    import numba

    def typed(_: Any, array: Any, offset: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            return builder.gep(
                context.make_array(array)(context, builder, values[0]).data, values[1:]
            )

        return numba.types.CPointer(array.dtype)(array, offset), generate

    return numba.extending.intrinsic(typed)


def _scorer(function: Any, is_test: bool, cell_type: str) -> tuple[str, Any]:
    """The kind of score that a function gives, and what computes it."""
    import numba
    from numba import types

    call = numba.njit(lambda row: function(row))
    call.compile((getattr(types, cell_type)[::1],))
    result = call.nopython_signatures[0].return_type
    if not isinstance(result, types.Boolean | types.Integer | types.Float):
        raise TypeError(f"the function must return a number or a bool, not {result}")
    if is_test:
        return "u", numba.njit(lambda row: 1 if abs(function(row) * 1.0) > 0 else 0)
    return "f" if isinstance(
        result, types.Float
    ) else "u" if result == types.uint64 else "i", function


@functools.lru_cache(maxsize=32)
def _compile(
    function: Any, is_test: bool, shape: tuple[int, int], source_type: str, cell_type: str
) -> Kernel:
    """The width is a constant of the code, so that the function's loops can be unrolled."""
    import numba
    import numpy as np
    from numba import carray, types

    width, pad = shape
    kind, score = _scorer(function, is_test, cell_type)
    cell, address_in = np.dtype(cell_type).type, _address_in()

    def score_all(source: Any, scores: Any, done: Any) -> None:
        # The function gets a copy, in its own type, of as many rows as stay in the nearest cache.
        objects = _COPIED_CELLS // (width + 1) + 1
        cells = np.empty(objects * width, cell)
        for first in range(0, len(scores), objects):
            part = source[first * width : (first + objects) * width]
            for place in range(len(part)):
                cells[place] = part[place]
            for index in range(first, min(first + objects, len(scores))):
                row, length = address_in(cells, (index - first) * width), width
                while pad >= 0 and length > 0 and row[length - 1] == pad:
                    length -= 1
                scores[index] = score(carray(row, length))
                done[0] = index + 1

    compiled = numba.njit(score_all)

    def run(rows: Any, objects: int, scores: Any) -> Any:
        done = np.zeros(1, np.intp)
        try:  # noqa: SIM105, since numba has no `suppress`
            compiled(carray(rows, objects * width), carray(scores, objects), done)
        except Exception:
            pass
        return done[0]

    rows = types.CPointer(getattr(types, source_type))
    scores = types.CPointer({"f": types.float64, "u": types.uint64, "i": types.int64}[kind])
    code = numba.cfunc(types.intp(rows, types.intp, scores))(run)
    size = np.dtype(source_type).itemsize
    return Kernel(
        code.address,
        size,
        kind,
        code,
        lambda row: function(row.astype(cell)),
        dict(function.overloads),
        _has_fragile_threads() and "numba_parallel_for" in code.inspect_llvm(),
    )


def _has_fragile_threads() -> bool:
    """Whether `parallel=True` runs on the layer of numba that only one thread may enter."""
    import numba

    try:
        return bool(numba.threading_layer() == "workqueue")
    except ValueError:
        return False
