"""A checkpoint is resumed by its own problem, and by no other."""

import collections
import dataclasses
import functools
import os
import shutil
import sqlite3
import subprocess
import sys
import threading
import types
from pathlib import Path

import numba
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from numba.experimental import jitclass

import enumerant as en
from enumerant import _checkpoints, _fingerprints

FIXTURES = Path(__file__).parents[2] / "tests" / "fixtures"


class Model:
    def __init__(self, limit):
        self.limit, self.lock = limit, threading.Lock()

    def get(self):
        return self.limit


@dataclasses.dataclass(slots=True)
class Rules:
    limits: set


@jitclass([("limit", numba.int64)])
class Compiled:
    def __init__(self, limit):
        self.limit = limit


def in_module(limit):
    module = types.ModuleType("settings")
    module.LIMIT = limit
    return module


def linked(limit):
    return functools.reduce(lambda inner, _: [inner], range(5000), [limit])


# Each holds a number, and gives it back.
HOLDERS = {
    "list": (lambda n: [n], lambda data: data[0]),
    "dict": (lambda n: {"a": n}, lambda data: data["a"]),
    "deque": (lambda n: collections.deque([n]), lambda data: data[0]),
    "object with a lock": (Model, lambda data: data.limit),
    "method": (lambda n: Model(n).get, lambda data: data()),
    "closure": (lambda n: lambda: n, lambda data: data()),
    "cached": (lambda n: functools.cache(lambda: n), lambda data: data()),
    "vectorized": (lambda n: np.vectorize(lambda _: n), lambda data: data(0)),
    "class": (lambda n: type("Kind", (), {"limit": n}), lambda data: data.limit),
    "module": (in_module, lambda data: data.LIMIT),
    "dataclass": (lambda n: Rules({n, 99}), lambda data: min(data.limits)),
    "jitclass": (Compiled, lambda data: data.limit),
    "typed list": (lambda n: numba.typed.List([n]), lambda data: data[0]),
    "index": (lambda n: pd.Series([1], index=[n]), lambda data: data.index[0]),
    "frame": (lambda n: pd.DataFrame({"a": [2**60 + n], "b": [0.5]}), lambda d: d.a[0] - 2**60),
    "polars": (lambda n: pl.DataFrame({"a": [n]}), lambda data: data["a"][0]),
    "pyarrow": (lambda n: pa.table({"a": [n]}), lambda data: data["a"][0].as_py()),
    "mask": (lambda n: np.ma.array(np.ones(9), mask=np.arange(9) >= n), lambda data: data.sum()),
    "deep": (linked, lambda data: functools.reduce(lambda x, _: x[0], range(5001), data)),
}


@pytest.mark.parametrize("kind", HOLDERS)
@pytest.mark.parametrize("is_argument", [True, False])
def test_other_data_is_refused_wherever_it_is(tmp_path, kind, is_argument):
    make, get = HOLDERS[kind]

    def count(limit):
        data, options = make(limit), {"each": True, "checkpoint": tmp_path / "c"}
        if is_argument:
            return en.count_if(en.product(9), lambda x, d: x[0] < get(d), args=(data,), **options)
        return en.count_if(en.product(9), lambda x: x[0] < get(data), **options)

    assert count(3) == count(3) == 3
    with pytest.raises(ValueError, match="another problem"):
        count(7)


def test_what_cannot_be_seen_is_not_saved(tmp_path):
    database = sqlite3.connect(":memory:")
    with pytest.raises(TypeError, match="database is or holds a Connection"):
        en.count_if(en.product(3), lambda _: database, each=True, checkpoint=tmp_path / "c")
    assert not list(tmp_path.iterdir())


def test_a_function_may_keep_notes_of_its_own(tmp_path):
    calls = []

    def test(numbers):
        calls.append(numbers)
        return True

    for _ in range(2):
        assert en.count_if(en.product(5), test, each=True, checkpoint=tmp_path / "c") == 5
    assert len(calls) == 5
    calls.clear()
    assert en.count_if(en.product(5), test, each=True, checkpoint=tmp_path / "c") == 5


SCRIPT = """
import collections, dataclasses, enum, sys, enumerant as en

Point = collections.namedtuple("Point", "x y")
Colour = enum.Enum("Colour", "RED BLUE")

@dataclasses.dataclass(frozen=True)
class Rules:
    banned: frozenset

RULES = {Rules(frozenset("abc")), Rules(frozenset({Point(1, "x"), Colour.RED})), "ann", "bo"}

def test(numbers):
    print("called", file=sys.stderr)
    return numbers[0] + len(RULES) > 5 or str(numbers) in {"a", "b", "c"}

print(en.count_if(en.product(9), test, each=True, checkpoint=sys.argv[1]))
"""


def test_a_script_finds_its_file_in_a_new_process(tmp_path):
    def run(text, seed):
        (script := tmp_path / "script.py").write_text(text)
        environment = os.environ | {"PYTHONHASHSEED": seed}
        command = [sys.executable, script, tmp_path / "c"]
        return subprocess.run(command, env=environment, capture_output=True, text=True)

    assert run(SCRIPT, "1").stdout == "7\n"
    again = run("# A new comment.\n" + SCRIPT, "2")
    assert (again.stdout, again.stderr) == ("7\n", "")
    assert "another problem" in run(SCRIPT.replace("+ len", "- len"), "1").stderr


def test_another_python_goes_by_the_source(tmp_path, monkeypatch):
    def less(numbers):
        return numbers[0] < 3

    def more(numbers):
        return numbers[0] > 3

    more.__qualname__ = less.__qualname__
    unseen = eval("lambda numbers: True")
    for name, function in [("a", less), ("b", unseen)]:
        en.count_if(en.product(9), function, each=True, checkpoint=tmp_path / name)
    monkeypatch.setattr(_checkpoints, "_PYTHON", "cpython 4.0")
    monkeypatch.setattr(_fingerprints, "_bytecode", lambda code: code.co_code[::-1])
    with pytest.raises(ValueError, match="another problem"):
        en.count_if(en.product(9), more, each=True, checkpoint=tmp_path / "a")
    assert en.count_if(en.product(9), less, each=True, checkpoint=tmp_path / "a") == 3
    with pytest.warns(UserWarning, match="no source to compare"):
        assert en.count_if(en.product(9), unseen, each=True, checkpoint=tmp_path / "b") == 9


PRICES = [5, 1, 4, 2, 3]


def weight(numbers, scale):
    return scale * numbers[0]


def price(numbers, scale):
    return scale * PRICES[numbers[0]]


@pytest.mark.skipif(sys.version_info[:2] != (3, 11), reason="format 1 hashes bytecode")
def test_files_of_format_1_resume_and_say_if_they_are_unsure(tmp_path):
    """Each has the total of the first three objects. Never write them again."""

    def total(function):
        name = f"v1-scores-{function.__name__}.checkpoint"
        if not (tmp_path / name).exists():
            shutil.copy(FIXTURES / name, tmp_path)
        return en.sum_of(en.product(5), function, args=(2,), each=True, checkpoint=tmp_path / name)

    for _ in range(2):
        assert total(weight) == 20
        with pytest.warns(UserWarning, match="did not look into PRICES"):
            assert total(price) == 30
