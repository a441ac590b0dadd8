"""What tells one problem's checkpoint from another's.

A problem is a function and all that it can reach: its arguments, its defaults, the globals and the
closure that it reads, and whatever those hold in turn. All of that is walked, and hashed by value.
The user's own functions and classes are walked too. Those of an installed library are known by
their names. Anything else is taken apart as pickle would take it, or else refused.

There are two digests, which differ only in how they see a function. The *exact* one has its
bytecode, and serves the Python that wrote it. The *portable* one has its source, and serves any
other. **Frozen** with format 2 of the checkpoint.
"""

from __future__ import annotations

import _thread
import copyreg
import dis
import enum
import functools
import hashlib
import io
import itertools
import logging
import os
import site
import sys
import sysconfig
import threading
import types
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from ._sources import source_digest

_ATOMS = {type(None), bool, float, complex, str, bytes, type(Ellipsis)}
# These hold no data of the problem's.
_INERT = (
    _thread.LockType,
    type(threading.RLock()),
    threading.Condition,
    threading.Event,
    threading.Semaphore,
    logging.Logger,
    types.MemberDescriptorType,
    types.GetSetDescriptorType,
)


class Fingerprint(NamedTuple):
    exact: bytes
    portable: bytes
    has_all_sources: bool
    """Whether the portable digest has seen what every function does."""


class _Code(NamedTuple):
    exact: bytes
    portable: bytes
    has_source: bool


_Parts = Iterator[bytes | _Code]


def fingerprint(problem: Iterable[tuple[str, Any]]) -> Fingerprint:
    """Each value has the name by which an error would call it."""
    exact, portable, has_all_sources = hashlib.sha256(), hashlib.sha256(), True
    walk = _Walk()
    for name, value in itertools.chain(problem, walk.module_values()):
        for part in walk.parts(value, name):
            views = (part, part) if isinstance(part, bytes) else part[:2]
            for digest, view in zip((exact, portable), views, strict=True):
                digest.update(len(view).to_bytes(8))
                digest.update(view)
            has_all_sources &= isinstance(part, bytes) or part.has_source
    return Fingerprint(exact.digest(), portable.digest(), has_all_sources)


@functools.cache
def _library_folders() -> tuple[str, ...]:
    paths = sysconfig.get_paths()
    folders = [paths[name] for name in ("stdlib", "platstdlib", "purelib", "platlib")]
    folders += [*site.getsitepackages(), site.getusersitepackages()]
    return tuple(os.path.join(os.path.realpath(folder), "") for folder in folders)


def _is_library(module_name: str | None) -> bool:
    """Whether a module is part of Python or is installed, and so is not the user's own."""
    package = (module_name or "__main__").partition(".")[0]
    if package in ("__main__", "enumerant"):
        return package == "enumerant"
    module = sys.modules.get(module_name or "")
    file = getattr(module, "__file__", None) or getattr(sys.modules.get(package), "__file__", None)
    return _is_in_library(file) if file else package in sys.stdlib_module_names


@functools.cache
def _is_in_library(file: str) -> bool:
    return os.path.realpath(file).startswith(_library_folders())


def is_installed(value: Any) -> bool:
    """Whether it is a library's module, function or class, which holds no data of the user's."""
    if isinstance(value, types.ModuleType):
        return _is_library(value.__name__)
    is_definition = isinstance(value, type | types.FunctionType | types.BuiltinFunctionType)
    return is_definition and _is_library(value.__module__)


def _name(value: Any) -> bytes:
    """Libraries move things between their private modules, so only the package counts."""
    module = getattr(value, "__module__", None) or ""
    package = module.partition(".")[0].lstrip("_") if _is_library(module) else ""
    return f"{package}.{getattr(value, '__qualname__', getattr(value, '__name__', ''))}".encode()


def _codes(code: types.CodeType) -> Iterator[types.CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from _codes(constant)


def names_read(function: types.FunctionType, *operations: str) -> list[str]:
    """The names that these instructions have, in the function or in any inside it."""
    steps = (step for code in _codes(function.__code__) for step in dis.get_instructions(code))
    return sorted({step.argval for step in steps if step.opname in operations})


def outside_values(function: types.FunctionType) -> dict[str, Any]:
    """The globals and the variables of enclosing functions that it reads."""
    scope = function.__globals__
    read = names_read(function, "LOAD_GLOBAL", "LOAD_NAME")
    values = {name: scope[name] for name in read if name in scope}
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        try:
            values[name] = cell.cell_contents
        except ValueError:
            values[name] = None
    return values


def _bytecode(code: types.CodeType) -> bytes:
    def constant(value: Any) -> Any:
        if isinstance(value, types.CodeType):
            return _bytecode(value)
        if isinstance(value, tuple | frozenset):
            members = [constant(each) for each in value]
            return sorted(map(ascii, members)) if isinstance(value, frozenset) else members
        return hex(value) if type(value) is int else value

    whole = (
        code.co_code,
        code.co_exceptiontable,
        code.co_names,
        code.co_varnames,
        code.co_freevars,
    )
    return hashlib.sha256(ascii((whole, constant(code.co_consts))).encode()).digest()


class _Walk:
    def __init__(self) -> None:
        # An object that is met again is known by the order in which it was first met. Holding it
        # keeps its `id` from being given to another.
        self._met: dict[int, tuple[int, Any]] = {}
        # The user's modules that have been met, and every attribute that some function reads.
        self._modules: dict[str, tuple[str, types.ModuleType]] = {}
        self._attributes: set[str] = set()

    def module_values(self) -> Iterator[tuple[str, Any]]:
        """What may be read of those modules. Walking one value may bring more to light."""
        given: set[tuple[str, str]] = set()
        while wanted := [
            (key, name)
            for key, (_, module) in sorted(self._modules.items())
            for name in sorted(self._attributes & vars(module).keys())
            if (key, name) not in given and not name.startswith("__")
        ]:
            given.update(wanted)
            for key, name in wanted:
                path, module = self._modules[key]
                yield f"{path}.{name}", (name, vars(module)[name])

    def parts(self, value: Any, path: str) -> _Parts:
        """It keeps its own stack, since a linked structure may be deeper than Python's."""
        stack: list[Iterator[Any]] = [iter([(path, value)])]
        while stack:
            match next(stack[-1], None):
                case None:
                    stack.pop()
                    yield b")"
                case bytes() | _Code() as part:
                    yield part
                case (name, member):
                    stack.append(self._members(member, name))

    def _members(self, value: Any, path: str) -> Iterator[Any]:
        """The value's own parts, and what it holds, each with a name for messages."""
        kind = type(value)
        if kind is int:
            yield hex(value).encode()
        elif kind in _ATOMS:
            yield ascii(value).encode()
        elif kind in (tuple, frozenset):
            yield from self._of_collection(value, path)
        elif isinstance(value, types.ModuleType):
            yield value.__name__.encode()
            if not _is_library(value.__name__):
                self._modules.setdefault(value.__name__, (path, value))
        elif id(value) in self._met:
            yield f"object {self._met[id(value)][0]}".encode()
        else:
            self._met[id(value)] = (len(self._met), value)
            yield from self._of_object(value, path)

    def _of_collection(self, value: Any, path: str) -> Iterator[Any]:
        yield type(value).__name__.encode()
        if isinstance(value, set | frozenset):
            # A set's order changes from one process to the next.
            value = sorted(value, key=lambda each: _order(each, path))
        if all(type(each) in (float, str) or _is_short(each) for each in value):
            yield ascii(list(value)).encode()
        else:
            yield from ((path, each) for each in value)

    def _of_function(self, function: types.FunctionType, path: str) -> Iterator[Any]:
        outside = outside_values(function)
        if _is_library(function.__globals__.get("__name__")):
            yield _name(function)
            # One that a library has made may wrap the user's function, or hold their data.
            if not _is_library(function.__module__) or "<locals>" in function.__qualname__:
                yield from ((path, outside[name]) for name in function.__code__.co_freevars)
            return
        source = source_digest(function)
        yield _Code(_bytecode(function.__code__), source or _name(function), source is not None)
        yield path, (function.__defaults__, function.__kwdefaults__, vars(function))
        self._attributes.update(names_read(function, "LOAD_ATTR", "LOAD_METHOD"))
        for name, value in sorted(outside.items()):
            yield name.encode()
            yield name, value

    def _of_class(self, kind: type, path: str) -> Iterator[Any]:
        yield _name(kind)
        if hasattr(kind, "class_type") and hasattr(kind, "_ctor"):
            yield path, kind.class_type.methods
        elif not _is_library(kind.__module__):
            yield path, kind.__bases__
            for name, member in sorted(vars(kind).items()):
                if _is_users_member(kind, name, member):
                    yield name.encode()
                    yield f"{path}.{name}", member

    def _of_object(self, value: Any, path: str) -> Iterator[Any]:
        kind, package = type(value), type(value).__module__.partition(".")[0]
        if kind in (list, set):
            yield from self._of_collection(value, path)
        elif kind in (dict, types.MappingProxyType):
            yield from ((path, tuple(each)) for each in (value.keys(), value.values()))
        elif isinstance(value, types.FunctionType):
            yield from self._of_function(value, path)
        elif isinstance(value, type):
            yield from self._of_class(value, path)
        elif isinstance(value, _INERT) or _is_output(value):
            yield b"inert"
        elif (contents := _contents(value, package)) is not None:
            yield path, contents
        else:
            yield path, _reduced(value, path)


def _is_short(value: Any) -> bool:
    return type(value) is int and value.bit_length() < 1000


def _order(member: Any, path: str) -> bytes:
    is_plain = type(member) is str or _is_short(member)
    return ascii(member).encode() if is_plain else fingerprint([(path, member)]).portable


def _is_output(value: Any) -> bool:
    is_stream = isinstance(value, io.IOBase) and (value.closed or not value.readable())
    return (
        is_stream
        or value is sys.stdout
        or value is sys.stderr
        or _name(type(value)).startswith(b"tqdm.")
    )


def _is_users_member(kind: type, name: str, member: Any) -> bool:
    """Python puts much into a class, and not the same in each version."""
    if isinstance(member, types.FunctionType):
        is_generated = member.__code__.co_filename == "<string>" and (
            hasattr(kind, "__dataclass_fields__") or hasattr(kind, "_fields")
        )
        return not (is_generated and name.startswith("__")) and not _is_library(
            member.__globals__.get("__name__")
        )
    is_internal = (name.startswith("_") and name.endswith("_")) or name == "_abc_impl"
    return not is_internal and not (
        issubclass(kind, tuple)
        and _is_library(type(member).__module__)
        and hasattr(member, "__get__")
    )


def _contents(value: Any, package: str) -> Any:
    """What a value holds, where pickle would miss that or would add something by chance."""
    if isinstance(value, types.MethodType):
        return value.__func__, value.__self__
    if isinstance(value, enum.Enum):
        return type(value), value.name, value.value
    if isinstance(value, property):
        return (value.fget,)
    if isinstance(value, functools.partial):
        return value.func, value.args, value.keywords
    if isinstance(value, functools.cached_property):
        return (value.func,)
    if isinstance(value, os.PathLike) and package == "pathlib":
        return (os.fspath(value),)
    if isinstance(value, type({}.keys()) | type({}.values()) | type({}.items())):
        return list(value)
    if hasattr(type(value), "_numba_type_") and hasattr(value._numba_type_, "struct"):
        fields = {name: getattr(value, name) for name in value._numba_type_.struct}
        return value._numba_type_.methods, fields
    if package == "numba" and hasattr(value, "py_func"):
        return (value.py_func,)
    if type(value).__module__.startswith("numba.typed"):
        return list(value.items() if hasattr(value, "items") else value)
    if package in ("numba", "functools", "builtins") and hasattr(value, "__wrapped__"):
        return (value.__wrapped__,)
    return _of_data(value, package)


def _of_data(value: Any, package: str) -> Any:
    """Arrays and tables are their cells and their labels, however they lie in memory."""
    numpy = sys.modules.get("numpy")
    if numpy and package == "numpy" and isinstance(value, numpy.ndarray | numpy.generic):
        mask = numpy.ma.getmaskarray(value) if hasattr(value, "mask") else None
        is_raw = value.dtype.kind in "biufcmMSU"
        cells = hashlib.sha256(value.tobytes()).digest() if is_raw else value.tolist()
        return str(value.dtype), value.shape, cells, mask
    if package == "pandas" and hasattr(value, "to_numpy") and hasattr(value, "shape"):
        if hasattr(value, "columns"):
            return value.columns, value.index, [column.array for _, column in value.items()]
        labels = [getattr(value, name, None) for name in ("index", "name", "names", "categories")]
        return value.to_numpy(), *(
            list(each) if isinstance(each, list) else each for each in labels
        )
    if package == "polars" and hasattr(value, "to_series"):
        return value.columns, value.get_columns()
    if package == "polars" and hasattr(value, "to_list"):
        return value.name, value.to_list()
    if package == "pyarrow" and hasattr(value, "to_pylist"):
        return (value.to_pylist(),)
    return None


def _reduced(value: Any, path: str) -> tuple[Any, ...]:
    """The recipe by which pickle would make the value again."""
    try:
        reducer = copyreg.dispatch_table.get(type(value))
        recipe: Any = reducer(value) if reducer else value.__reduce_ex__(4)
    except Exception as error:
        raise TypeError(
            f"a checkpoint cannot tell this problem from others, since {path} is or holds a "
            f"{type(value).__name__}, whose data cannot be seen; give the function plain data, "
            "or give what holds it a __getstate__ that returns what matters"
        ) from error
    if isinstance(recipe, str):
        return type(value), recipe
    maker, arguments, state, members, pairs = (*recipe, None, None, None)[:5]
    if isinstance(value, set | frozenset):
        arguments = frozenset(value)
    return type(value), maker, arguments, state, list(members or ()), list(pairs or ())
