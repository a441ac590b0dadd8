"""The fingerprint of format 1 of the checkpoint. **Frozen.**

It misses much of what a function may read. What it passes over is noted, so that a run which
resumes such a file can say whether it is sure.
"""

from __future__ import annotations

import dis
import functools
import hashlib
import pickle
import sys
import types
from collections.abc import Iterator
from typing import Any

from ._fingerprints import is_installed


def _of_function(function: Any, seen: set[int], unseen: list[str]) -> Iterator[Any]:
    """Its code, and the constant data and the functions that it reads from outside."""
    code = function.__code__
    codes = [code, *(each for each in code.co_consts if isinstance(each, types.CodeType))]
    steps = [step for each in codes for step in dis.get_instructions(each)]
    changed = {step.argval for step in steps if step.opname in ("STORE_GLOBAL", "STORE_DEREF")}
    read = {step.argval for step in steps if step.opname == "LOAD_GLOBAL"}
    outside = {name: function.__globals__[name] for name in read & function.__globals__.keys()}
    for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
        outside[name] = cell.cell_contents
    yield from _parts((code, function.__defaults__, function.__kwdefaults__), seen, unseen)
    for name, value in sorted(outside.items()):
        value = getattr(value, "py_func", value)
        is_own = isinstance(value, types.FunctionType) and value.__module__ == function.__module__
        is_data = isinstance(value, int | float | str | tuple) or hasattr(value, "shape")
        if name not in changed and (is_own or is_data) and not isinstance(value, types.ModuleType):
            yield from _parts(value, seen, unseen)
        elif not is_installed(value):
            unseen.append(name)


def _parts(value: Any, seen: set[int], unseen: list[str]) -> Iterator[bytes]:
    """Bytes that tell a value from others, and are the same in every process."""
    value = getattr(value, "py_func", value)
    yield type(value).__name__.encode()
    if isinstance(value, types.FunctionType):
        if id(value) not in seen:
            yield from _of_function(value, seen | {id(value)}, unseen)
    elif isinstance(value, types.CodeType):
        yield from _parts((value.co_code, value.co_consts, value.co_names), seen, unseen)
    elif isinstance(value, functools.partial):
        yield from _parts((value.func, value.args, value.keywords), seen, unseen)
    elif isinstance(value, tuple | list):
        yield str(len(value)).encode()
        yield from (part for each in value for part in _parts(each, seen, unseen))
    elif isinstance(value, dict):
        yield from _parts(list(value.items()), seen, unseen)
    elif isinstance(value, set | frozenset):
        yield from sorted(b"".join(_parts(each, seen, unseen)) for each in value)
    elif isinstance(value, range):
        yield from _parts((value.start, value.stop, value.step), seen, unseen)
    elif isinstance(value, int):
        yield hex(value).encode()
    elif "numpy" in sys.modules and isinstance(value, sys.modules["numpy"].ndarray):
        cells = value.tolist() if value.dtype.hasobject else value.tobytes()
        yield from _parts((str(value.dtype), value.shape, cells), seen, unseen)
    elif hasattr(value, "to_numpy") and hasattr(value, "shape"):
        unseen.append("an index")
        yield from _parts(
            (list(map(str, getattr(value, "columns", ()))), value.to_numpy()), seen, unseen
        )
    elif type(value).__module__.startswith("numba.typed"):
        yield from _parts(list(value.items() if hasattr(value, "items") else value), seen, unseen)
    else:
        if not isinstance(value, float | complex | str | bytes | types.NoneType):
            unseen.append(type(value).__name__)
        try:
            yield pickle.dumps(value, 4)
        except Exception:
            yield type(value).__qualname__.encode()


def fingerprint(problem: tuple[Any, ...]) -> tuple[bytes, list[str]]:
    """The digest, and the names of what it could not see."""
    digest, unseen = hashlib.sha256(), list[str]()
    for part in _parts(problem, set(), unseen):
        digest.update(len(part).to_bytes(8) + part)
    return digest.digest(), unseen
