"""What a call may use of the machine: its workers and its memory."""

import functools
import os
import sys

from . import _native
from ._arguments import whole

# Less than this is granted without asking the system.
_TRIFLE = 64 << 20


class TooLargeError(MemoryError, ValueError):
    """A result would not fit in memory. Nothing has been allocated for it."""


def workers(threads: int | None, pin: bool | None = None) -> _native.Workers:
    # A forked child has none of its parent's threads, and so starts its own.
    return _workers(os.getpid(), None if threads is None else whole("threads", threads), pin)


@functools.lru_cache(maxsize=4)
def _workers(process: int, threads: int | None, pin: bool | None) -> _native.Workers:
    return _native.Workers(threads, pin)


def cores() -> int:
    """Those that this process may keep busy, by its affinity and its CPU quota."""
    return workers(None).threads


def _number_in(path: str, label: str) -> int | None:
    try:
        with open(path, encoding="ascii") as lines:
            words = next(line for line in lines if line.startswith(label)).removeprefix(label)
        return int(words.split()[0]) * (1024 if "kB" in words else 1)
    except (OSError, ValueError, StopIteration):
        return None


def free_memory() -> int:
    """In bytes. Linux would grant more, and kill the process that used it."""
    limits = [_native.free_memory()]
    if address_space := _number_in("/proc/self/limits", "Max address space"):
        limits.append(max(address_space - (_number_in("/proc/self/status", "VmSize:") or 0), 0))
    if "SC_PHYS_PAGES" in getattr(os, "sysconf_names", ()):
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    return min((limit for limit in limits if limit is not None), default=sys.maxsize)


def check_memory(what: str, size: int, remedy: str) -> None:
    if size > _TRIFLE and size > (free := free_memory()):
        needed = f"{size / 1e9:,.1f} GB" if size < 1e18 else "over an exabyte"
        raise TooLargeError(
            f"{what} would take {needed} of memory, and {free / 1e9:,.1f} GB is free; {remedy}"
        )
