"""Keeps a function's `args` at an address, as numba lays them out, for a kernel to load."""

import functools
import weakref
from typing import Any

import numba
import numpy as np
from numba import types
from numba.core.registry import cpu_target


def _type_of(index: int, argument: Any) -> Any:
    try:
        found = numba.typeof(argument)
    except (ValueError, numba.NumbaError):
        found = None
    if found is None or isinstance(found, types.List | types.Set | types.PyObject):
        raise TypeError(
            f"numba cannot take args[{index}], a {type(argument).__name__}; give a NumPy array, "
            "as from np.asarray or .to_numpy(), a number, a tuple, or a numba.typed container"
        )
    return found


def _slot(context: Any, builder: Any, address: Any, args_type: Any) -> Any:
    return builder.inttoptr(address, context.get_value_type(args_type).as_pointer())


def _store(_: Any, address: Any, args: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        stored = values[1]
        for index, member in enumerate(args):
            if isinstance(member, types.Array):
                # Python keeps it alive, so the workers need not fight over a reference count.
                array = context.make_array(member)(
                    context, builder, builder.extract_value(stored, index)
                )
                array.meminfo, array.parent = array.meminfo.type(None), array.parent.type(None)
                stored = builder.insert_value(stored, array._getvalue(), index)
        context.nrt.incref(builder, args, stored)
        builder.store(stored, _slot(context, builder, values[0], args))
        return context.get_dummy_value()

    return types.none(address, args), generate


@functools.cache
def _access(args_type: Any, is_last: bool) -> Any:
    def typed(_: Any, address: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            args = builder.load(_slot(context, builder, values[0], args_type))
            for index, member in enumerate(args_type):
                value = builder.extract_value(args, index)
                if isinstance(member, types.Array):
                    # It is null already, but now the compiler knows.
                    array = context.make_array(member)(context, builder, value)
                    array.meminfo = array.meminfo.type(None)
                    args = builder.insert_value(args, array._getvalue(), index)
                elif not is_last:
                    context.nrt.incref(builder, member, value)
            return args

        return args_type(address), generate

    return numba.extending.intrinsic(typed)


def loader(args_type: Any) -> Any:
    """In compiled code: the args at an address."""
    return _access(args_type, False)


_store_in_numba = numba.extending.intrinsic(_store)
_pack = numba.njit(lambda address, args: _store_in_numba(address, args))


@functools.cache
def _releaser(args_type: Any) -> Any:
    take = _access(args_type, True)
    return numba.njit("intp(intp)")(lambda address: len(take(address)))


class Packed:
    def __init__(self, args: tuple[Any, ...]) -> None:
        members = [_type_of(index, argument) for index, argument in enumerate(args)]
        self.type, self._args, context = numba.typeof(args), args, cpu_target.target_context
        size = context.get_abi_sizeof(context.get_value_type(self.type))
        self._memory = np.zeros(size // 16 + 1, np.complex128)
        self.address: int = self._memory.ctypes.data
        if args:
            # A plain call would take any Python integer for one of the type that it met first.
            _pack.compile((types.intp, self.type))(self.address, args)
        if not all(
            isinstance(each, types.Array | types.Number | types.Boolean) for each in members
        ):
            release, memory = _releaser(self.type), self._memory
            weakref.finalize(self, lambda: release(memory.ctypes.data)).atexit = False
