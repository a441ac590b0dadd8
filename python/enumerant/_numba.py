"""Turns a function that numba has compiled into a kernel that the workers can call.

An exception cannot leave a C function, and a score in its place could win. So a kernel scores a
batch, and returns how many objects it did before any exception. It finds the user's `args` at an
address, so it is compiled once for their types, whatever their values.
"""

import ctypes
import functools
import sys
import threading
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from . import _native
from ._fingerprints import outside_values

if TYPE_CHECKING:
    from numpy.typing import NDArray

_COPIED_CELLS = 1024
_SCORE_TYPES = {"f": "float64", "u": "uint64", "i": "int64"}

SOLITUDE = threading.RLock()
"""Held while a solitary kernel runs."""

Role = Literal["score", "test", "prefix", "rows"]


class Kernel(NamedTuple):
    address: int
    cell_bytes: int
    """Of the numbers in the rows that it takes."""
    kind: str
    """NumPy's letter for the type of the scores, or "p" for a test of prefixes."""
    code: object
    """It keeps the machine code and the arguments alive."""
    on_row: Callable[..., object]
    """The user's function, for a row of int64 and the arguments."""
    overloads: dict[Any, Any]
    """The machine code that the user's function had when this was made."""
    is_solitary: bool
    """Whether it would abort the process if two threads ran it at once."""
    arguments: int = 0
    """Their address."""

    def on_rows(self, rows: "NDArray[Any]") -> "NDArray[Any]":
        """The scores of the rows before any that raises an exception, without the GIL."""
        import numpy as np

        cells = np.ascontiguousarray(rows, f"u{self.cell_bytes}")
        scores, word = np.empty(len(rows), _SCORE_TYPES[self.kind]), ctypes.c_ssize_t
        run = ctypes.CFUNCTYPE(word, word, word, word, word)(self.address)
        return scores[: run(cells.ctypes.data, len(rows), scores.ctypes.data, self.arguments)]


def is_compiled(function: object) -> bool:
    # Such a function cannot exist unless its author has imported numba.
    if "numba" not in sys.modules:
        return False
    from numba.core.ccallback import CFunc
    from numba.extending import is_jitted

    return bool(is_jitted(function)) or isinstance(function, CFunc)


def is_parallel(function: Any) -> bool:
    """Whether it, or a function that it calls by name, was compiled with `parallel=True`."""
    pending, seen = [function], set()
    while pending:
        each = pending.pop()
        if id(each) not in seen and is_compiled(each) and hasattr(each, "py_func"):
            if each.targetoptions.get("parallel"):
                return True
            seen.add(id(each))
            pending += outside_values(each.py_func).values()
    return False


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


def kernel(function: Any, role: Role, space: _native.Space, args: tuple[Any, ...]) -> Kernel:
    """With the role "prefix", it tests one prefix. With "rows", it tests all those of each row."""
    import numba
    import numpy as np

    from ._packing import Packed

    source_type = np.min_scalar_type(space.largest).name
    shape = (space.width, -1 if space.pad is None else space.pad)
    if not numba.extending.is_jitted(function):
        function = _from_cfunc(function)
    packed = Packed(args)
    try:
        types = (source_type, _cell_type(function, space.largest), packed.type)
        key = (function, role, (0, -1) if role == "prefix" else shape, types)
        used = _compile(*key).overloads.items()
        if any(function.overloads.get(signature) is not code for signature, code in used):
            # The user has called `recompile`.
            _compile.cache_clear()
        made = _compile(*key)
    except numba.NumbaError as error:
        given = f", and {len(args)} args" if args else ""
        raise TypeError(
            f"numba cannot run the function on one object, an array{given}: {error}"
        ) from error
    return made._replace(code=(made.code, packed), arguments=packed.address)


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


def _scorer(function: Any, role: Role, cell_type: str, args_type: Any) -> tuple[str, Any]:
    """The kind of score that a function gives, and what computes it from a row and the args."""
    import numba
    from numba import types

    inlined = numba.njit(inline="always")
    call = numba.njit(lambda row, args: function(row, *args))
    call.compile((getattr(types, cell_type)[::1], args_type))
    result = call.nopython_signatures[0].return_type
    if not isinstance(result, types.Boolean | types.Integer | types.Float):
        raise TypeError(f"the function must return a number or a bool, not {result}")
    if role == "score":
        kind = "f" if isinstance(result, types.Float) else "u" if result == types.uint64 else "i"
        return kind, call
    test = inlined(lambda row, args: 1 if abs(function(row, *args) * 1.0) > 0 else 0)

    def of_all_prefixes(row: Any, args: Any) -> int:
        for length in range(1, len(row) + 1):
            if not test(row[:length], args):
                return 0
        return 1

    return "u", numba.njit(of_all_prefixes) if role == "rows" else test


def _prefix_code(test: Any, cell_type: str, args_type: Any) -> Any:
    import numba
    import numpy as np
    from numba import carray, types

    from ._packing import loader

    load, cell = loader(args_type), np.dtype(cell_type).type
    as_cells = (lambda row: row) if cell_type == "int64" else (lambda row: row.astype(cell))
    converted = numba.njit(inline="always")(as_cells)
    passes = numba.njit(lambda row, length, at: test(converted(carray(row, length)), load(at)))

    def run(prefix: Any, length: int, arguments: int) -> Any:
        try:
            return passes(prefix, length, arguments)
        except Exception:
            return -1

    return numba.cfunc(types.int8(types.CPointer(types.int64), types.intp, types.intp))(run)


def _batch_code(score: Any, kind: str, shape: tuple[int, int], types_: tuple[str, str, Any]) -> Any:
    """The width is a constant of the code, so that the function's loops can be unrolled."""
    import numba
    import numpy as np
    from numba import carray, types

    from ._packing import loader

    (width, pad), (source_type, cell_type, args_type) = shape, types_
    cell, address_in, load = np.dtype(cell_type).type, _address_in(), loader(args_type)

    def score_all(source: Any, scores: Any, done: Any, args: Any) -> None:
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
                scores[index] = score(carray(row, length), args)
                done[0] = index + 1

    compiled = numba.njit(score_all)

    def run(rows: Any, objects: int, scores: Any, arguments: int) -> Any:
        done = np.zeros(1, np.intp)
        try:  # noqa: SIM105, since numba has no `suppress`
            compiled(carray(rows, objects * width), carray(scores, objects), done, load(arguments))
        except Exception:
            pass
        return done[0]

    rows, scores = (types.CPointer(getattr(types, of)) for of in (source_type, _SCORE_TYPES[kind]))
    return numba.cfunc(types.intp(rows, types.intp, scores, types.intp))(run)


@functools.lru_cache(maxsize=32)
def _compile(
    function: Any, role: Role, shape: tuple[int, int], types: tuple[str, str, Any]
) -> Kernel:
    import numpy as np

    source_type, cell_type, args_type = types
    kind, score = _scorer(function, role, cell_type, args_type)
    if role == "prefix":
        kind, code = "p", _prefix_code(score, cell_type, args_type)
    else:
        code = _batch_code(score, kind, shape, types)
    return Kernel(
        code.address,
        np.dtype(source_type).itemsize,
        kind,
        code,
        lambda row, *args: function(row.astype(cell_type), *args),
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
