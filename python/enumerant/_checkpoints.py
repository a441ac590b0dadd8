"""The checkpoint of a run of the user's own function.

Both formats are **frozen**. A file is a line that names its format, the SHA-256 of the problem,
that of the rest, and a pickle of plain values.

In format 1 those are the total, and the ends of the ranges that are left. Format 2 has a third: by
version of Python, the digests that the problem is known by. A function may keep a cache or count
its calls, so the problem is known both as it was at the start and as the last run left it.
"""

from __future__ import annotations

import contextlib
import hashlib
import os
import pickle
import sys
import tempfile
from typing import Any

from . import _fingerprints_v1
from ._fingerprints import Fingerprint, fingerprint
from ._goals import ExactSum, Sum
from ._tasks import Job
from ._watcher import warn

_NAME = b"enumerant scores "
_HEADS = (_NAME + b"1\n", _NAME + b"2\n")
_PYTHON = f"{sys.implementation.name} {sys.version_info.major}.{sys.version_info.minor}"
_ANOTHER = "is from another problem: the family, the function or its data differ"


class Checkpoint:
    def __init__(self, path: str | os.PathLike[str], job: Job) -> None:
        self._path, self._job = os.path.realpath(path), job
        self._is_sum = isinstance(job.goal, Sum)
        # Each is a version of Python, and the problem's exact and portable digests under it.
        self._known: list[tuple[str, bytes, bytes]] = []
        # That of a file of format 1 which may be another problem's. It stays in that format.
        self._old_fingerprint: bytes | None = None

    def _space(self) -> tuple[Any, ...]:
        job, family = self._job, self._job.family
        items = family._lens.pools if job.each else ()
        return tuple(family._recipe), family.ranks, items, repr(job.goal), job.each

    def _fingerprint(self) -> Fingerprint:
        job = self._job
        arguments = [(f"args[{index}]", each) for index, each in enumerate(job.args)]
        functions = [("the function", job.function), ("keep_prefix", job.keep_prefix)]
        return fingerprint([("the family", self._space()), *functions, *arguments])

    def _note(self, found: Fingerprint) -> None:
        """Keeps the first state under each version of Python, and the latest."""
        earlier = [each for each in self._known if each[0] == _PYTHON][:1]
        others = [each for each in self._known if each[0] != _PYTHON]
        self._known = list(dict.fromkeys([*others, *earlier, (_PYTHON, *found[:2])]))

    def _require(self, is_met: bool, fault: str) -> None:
        if not is_met:
            raise ValueError(f"{self._path} {fault}; give another path, or remove it")

    def _check_format_1(self, saved: bytes) -> None:
        job = self._job
        problem = (self._space(), job.function, job.keep_prefix, job.args)
        digest, unseen = _fingerprints_v1.fingerprint(problem)
        self._require(digest == saved, _ANOTHER)
        if not unseen:
            self._note(self._fingerprint())
            return
        self._old_fingerprint = saved
        warn(
            f"{self._path} was started by an older release, which did not look into {unseen[0]}; "
            "if the data may have changed since then, remove it and start again"
        )

    def _check_format_2(self, known: list[tuple[str, bytes, bytes]]) -> None:
        found, self._known = self._fingerprint(), known
        exact = [digest for python, digest, _ in known if python == _PYTHON]
        is_portable = any(found.portable == digest for _, _, digest in known)
        self._require(found.exact in exact if exact else is_portable, _ANOTHER)
        if not exact and not found.has_all_sources:
            warn(
                f"{self._path} was saved by another version of Python, and a function has no "
                "source to compare; if it may have changed since then, remove it and start again"
            )
        self._note(found)

    def load(self) -> tuple[Any, list[range]] | None:
        try:
            with open(self._path, "rb") as file:
                head, problem, checksum = file.read(len(_HEADS[0])), file.read(32), file.read(32)
                state = file.read() if head in _HEADS else b""
        except FileNotFoundError:
            self._note(self._fingerprint())
            return None
        self._require(head.startswith(_NAME), "is not a checkpoint of a function over a family")
        self._require(head in _HEADS, "is from a newer release")
        self._require(hashlib.sha256(state).digest() == checksum, "is damaged")
        total, ends, *known = pickle.loads(state)
        if head == _HEADS[0]:
            self._check_format_1(problem)
        else:
            self._check_format_2(*known)
        return ExactSum(*total) if self._is_sum else total, [range(*each) for each in ends]

    def note_end(self) -> None:
        """Notes the problem as the run has left it, for another call in this process."""
        if self._old_fingerprint is None:
            # If the function has since made something that cannot be seen, the start still serves.
            with contextlib.suppress(TypeError, RuntimeError):
                self._note(self._fingerprint())

    def save(self, total: Any, left: list[range]) -> None:
        ends = [(each.start, each.stop) for each in left]
        values = (tuple(total) if self._is_sum else total, ends)
        if self._old_fingerprint is None:
            head, state = _HEADS[1] + self._known[0][2], pickle.dumps((*values, self._known), 4)
        else:
            head, state = _HEADS[0] + self._old_fingerprint, pickle.dumps(values, 4)
        folder, name = os.path.split(self._path)
        descriptor, draft = tempfile.mkstemp(prefix=f".{name}.", dir=folder)
        try:
            with open(descriptor, "wb") as file:
                file.write(head + hashlib.sha256(state).digest() + state)
                file.flush()
                os.fsync(descriptor)
            os.replace(draft, self._path)
        except BaseException:
            os.unlink(draft)
            raise
