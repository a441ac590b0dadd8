"""What the user is told while a search runs: its warnings, and a progress bar."""

import os
import re
import sys
import time
import warnings
from typing import Self

from ._machine import free_memory

_BAR_CELLS = 24
_FIRST_SHOWN = 0.5
_SHOWN_EVERY = 0.2


def in_python_terms(message: str, is_frame: bool) -> str:
    """The library's message, with the keyword for each flag, and a frame's rows counted from 0."""
    if is_frame:
        message = re.sub(
            r"\brow (\d+) \(line \d+\), column \"",
            lambda m: f'row {int(m[1]) - 1}, column "',
            message,
        )
    flags = dict.fromkeys(re.findall(r"(?<![\w-])--([a-z]{2}[a-z-]*)", message))
    keywords = (f"--{flag} is {flag.replace('-', '_')}=" for flag in flags)
    return f"{message}\n(in Python, {', '.join(keywords)})" if flags else message


def warn(text: str) -> None:
    """A warning that points at the user's line."""
    frame, level, package = sys._getframe(), 1, os.path.dirname(__file__)
    while frame.f_back and os.path.dirname(frame.f_code.co_filename) == package:
        frame, level = frame.f_back, level + 1
    warnings.warn(text, stacklevel=level)


class Watcher:
    """The native search calls `warn`, `explain` and `show`, on the thread that started it."""

    def __init__(self, quiet: bool, is_frame: bool) -> None:
        # Half of the memory is left for the results as Python's objects.
        self.room = free_memory() // 2
        self.is_frame = is_frame
        is_watched = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
        self._is_shown = is_watched and not quiet
        self._next = time.monotonic() + _FIRST_SHOWN
        # The first reading of the progress, which is not 0 after a resumption.
        self._first: tuple[float, float] | None = None
        self._drawn = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._drawn:
            self._draw("")

    def warn(self, text: str) -> None:
        warn(in_python_terms(text, self.is_frame))

    def explain(self, text: str) -> None:
        if self._drawn:
            self._draw("")
        print(text, file=sys.stderr)

    def show(self, settled: float, best: float | None) -> None:
        now = time.monotonic()
        since, before = self._first = self._first or (now, settled)
        if not self._is_shown or now < self._next:
            return
        self._next = now + _SHOWN_EVERY
        line = f"{'█' * round(settled * _BAR_CELLS):░<{_BAR_CELLS}} {settled:6.1%}"
        if best is not None:
            line += f"  best {best:.8g}"
        if settled > before:
            line += f"  {_duration((1 - settled) * (now - since) / (settled - before))} left"
        self._draw(line)

    def _draw(self, line: str) -> None:
        print(f"\r{line:<{self._drawn}}", end="" if line else "\r", file=sys.stderr, flush=True)
        self._drawn = len(line)


def _duration(seconds: float) -> str:
    if seconds > 365 * 86400:
        return "years"
    units = ((86400, "days"), (3600, "hours"), (60, "minutes"))
    size, unit = next((unit for unit in units if seconds >= 2 * unit[0]), (1, "seconds"))
    return f"{seconds / size:.0f} {unit}"
