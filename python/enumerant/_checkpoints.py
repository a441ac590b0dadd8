"""The checkpoint of a run of the user's own function.

Format 1 is **frozen**: a line that names it, the SHA-256 of the problem, that of the rest, and a
pickle of plain values: the total, and the ends of the ranges that are left.
"""

from __future__ import annotations

import dis
import functools
import hashlib
import os
import pickle
import sys
import tempfile
import types
from collections.abc import Iterator
from typing import Any

from ._goals import ExactSum, Sum
from ._tasks import Job

_NAME = b"enumerant scores "
_HEAD = _NAME + b"1\n"


def _of_function(function: Any, seen: set[int]) -> Iterator[Any]:
    """Its code, and the constant data and the functions that it reads from outside."""
    code = function.__code__
    codes = [code, *(each for each in code.co_consts if isinstance(each, types.CodeType))]
    steps = [step for each in codes for step in dis.get_instructions(each)]
    changed = {step.argval for step in steps if step.opname in ("STORE_GLOBAL", "STORE_DEREF")}
    read = {step.argval for step in steps if step.opname == "LOAD_GLOBAL"}
    outside = {name: function.__globals__[name] for name in read & function.__globals__.keys()}
    for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
        outside[name] = cell.cell_contents
    yield from _parts((code, function.__defaults__, function.__kwdefaults__), seen)
    for name, value in sorted(outside.items()):
        value = getattr(value, "py_func", value)
        is_own = isinstance(value, types.FunctionType) and value.__module__ == function.__module__
        is_data = isinstance(value, int | float | str | tuple) or hasattr(value, "shape")
        if name not in changed and (is_own or is_data) and not isinstance(value, types.ModuleType):
            yield from _parts(value, seen)


def _parts(value: Any, seen: set[int]) -> Iterator[bytes]:
    """Bytes that tell a value from others, and are the same in every process."""
    value = getattr(value, "py_func", value)
    yield type(value).__name__.encode()
    if isinstance(value, types.FunctionType):
        if id(value) not in seen:
            yield from _of_function(value, seen | {id(value)})
    elif isinstance(value, types.CodeType):
        yield from _parts((value.co_code, value.co_consts, value.co_names), seen)
    elif isinstance(value, functools.partial):
        yield from _parts((value.func, value.args, value.keywords), seen)
    elif isinstance(value, tuple | list):
        yield str(len(value)).encode()
        yield from (part for each in value for part in _parts(each, seen))
    elif isinstance(value, dict):
        yield from _parts(list(value.items()), seen)
    elif isinstance(value, set | frozenset):
        yield from sorted(b"".join(_parts(each, seen)) for each in value)
    elif isinstance(value, range):
        yield from _parts((value.start, value.stop, value.step), seen)
    elif isinstance(value, int):
        yield hex(value).encode()
    elif "numpy" in sys.modules and isinstance(value, sys.modules["numpy"].ndarray):
        cells = value.tolist() if value.dtype.hasobject else value.tobytes()
        yield from _parts((str(value.dtype), value.shape, cells), seen)
    elif hasattr(value, "to_numpy") and hasattr(value, "shape"):
        yield from _parts((list(map(str, getattr(value, "columns", ()))), value.to_numpy()), seen)
    elif type(value).__module__.startswith("numba.typed"):
        yield from _parts(list(value.items() if hasattr(value, "items") else value), seen)
    else:
        try:
            yield pickle.dumps(value, 4)
        except Exception:
            yield type(value).__qualname__.encode()


class Checkpoint:
    def __init__(self, path: str | os.PathLike[str], job: Job) -> None:
        self._path, self._is_sum = os.path.realpath(path), isinstance(job.goal, Sum)
        family, digest = job.family, hashlib.sha256()
        items = family._lens.pools if job.each else ()
        problem = (tuple(family._recipe), family.ranks, items, repr(job.goal), job.each)
        for part in _parts((problem, job.function, job.keep_prefix, job.args), set()):
            digest.update(len(part).to_bytes(8) + part)
        self._fingerprint = digest.digest()

    def load(self) -> tuple[Any, list[range]] | None:
        try:
            with open(self._path, "rb") as file:
                head, problem, checksum = file.read(len(_HEAD)), file.read(32), file.read(32)
                state = file.read() if head == _HEAD else b""
        except FileNotFoundError:
            return None
        for is_met, fault in [
            (head.startswith(_NAME), "is not a checkpoint of a function over a family"),
            (head == _HEAD, "is from a newer release"),
            (hashlib.sha256(state).digest() == checksum, "is damaged"),
            (problem == self._fingerprint, "is from another problem: the family, the function or "
             "its args differ"),
        ]:  # fmt: skip
            if not is_met:
                raise ValueError(f"{self._path} {fault}; give another path, or remove it")
        total, ends = pickle.loads(state)
        return ExactSum(*total) if self._is_sum else total, [range(*each) for each in ends]

    def save(self, total: Any, left: list[range]) -> None:
        ends = [(each.start, each.stop) for each in left]
        state = pickle.dumps((tuple(total) if self._is_sum else total, ends), 4)
        folder, name = os.path.split(self._path)
        descriptor, draft = tempfile.mkstemp(prefix=f".{name}.", dir=folder)
        try:
            with open(descriptor, "wb") as file:
                file.write(_HEAD + self._fingerprint + hashlib.sha256(state).digest() + state)
                file.flush()
                os.fsync(descriptor)
            os.replace(draft, self._path)
        except BaseException:
            os.unlink(draft)
            raise
