"""`search` on each kind of table, against brute force and against the command."""

import collections
import datetime
import inspect
import itertools
import json
import pickle
import random
import re
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import enumerant as en

RNG = random.Random(5)
COLUMNS = {
    "name": [f'item "{row}", ü' for row in range(11)],
    "value": [RNG.randint(-5, 30) for _ in range(11)],
    "weight": [RNG.randint(1, 99) / 100 for _ in range(11)],
    "team": [RNG.choice(["NA", "b", "c"]) for _ in range(11)],
}
KINDS = [dict, pd.DataFrame, pl.DataFrame, pa.table]


def total(column, rows):
    return sum(Fraction(str(COLUMNS[column][row])) for row in rows)


def is_match(rows):
    teams = collections.Counter(COLUMNS["team"][row] for row in rows)
    return total("weight", rows) <= Fraction("1.9") and max(teams.values()) <= 2


QUESTION = {"choose": 4, "where": ["weight <= 1.9", "count() <= 2 per team"]}
MATCHES = [list(rows) for rows in itertools.combinations(range(11), 4) if is_match(rows)]


@pytest.mark.parametrize("kind", KINDS)
def test_every_goal_is_that_of_brute_force(kind):
    table = kind(COLUMNS)
    found = en.search(table, **QUESTION, maximize="value / weight", top=5)
    ranked = sorted(MATCHES, key=lambda rows: -total("value", rows) / total("weight", rows))
    assert (found.complete, found.space, found.matches, found.bound) == (True, 330, None, None)
    assert [each.rows for each in found] == ranked[:5]
    rows = ranked[0]
    assert found[0].objective == total("value", rows) / total("weight", rows)
    assert found[0].totals == {column: total(column, rows) for column in ("value", "weight")}
    assert found[0].names == [COLUMNS["name"][row] for row in rows]
    assert list(pickle.loads(pickle.dumps(found))) == found[:]
    assert list(found.to_pandas()["rows"]) == ranked[:5]
    assert en.search(table, **QUESTION, count=True).matches == len(MATCHES)
    assert sorted(each.rows for each in en.search(table, **QUESTION, all=True)) == MATCHES
    assert len(en.search(table, **QUESTION, all=True, limit=3)) == 3
    tally = en.search(table, **QUESTION, tally="weight").tally
    assert tally == collections.Counter(total("weight", rows) for rows in MATCHES)


def test_a_front_is_sorted_by_the_objective_given_first(tmp_path):
    plot = tmp_path / "front.svg"
    one = en.search(
        COLUMNS, **QUESTION, maximize="value", minimize="weight", pareto=True, plot=plot
    )
    other = en.search(COLUMNS, **QUESTION, minimize="weight", maximize="value", pareto=True)
    assert len(one) > 1 and "<svg" in plot.read_text()
    assert [each.objectives for each in one] == [each.objectives[::-1] for each in other][::-1]


@pytest.mark.parametrize(
    "expression, expected",
    [("x * 10", 3), ("x", Decimal("0.3")), ("x / 9", Fraction(1, 30)), ("sqrt(x)", 0.3**0.5)]
    + [("x + 1e40", Decimal("1" + "0" * 40 + ".3"))],
)
def test_values_are_exact(expression, expected):
    objective = en.search({"x": [0.1, 0.2]}, maximize=expression)[0].objective
    assert objective == expected and type(objective) is type(expected)


@pytest.mark.parametrize(
    "table",
    [
        {"x": np.array([0.1, 0.2], np.float32)},
        {"x": [np.float32(0.1), np.float64(0.2)]},
        {"x": (Decimal("0.10"), Fraction(1, 5))},
        {"x": ["0.1", "2e-1"]},
        pd.DataFrame({"x": [0.1, 0.2]}, dtype="float32"),
        pd.DataFrame({"x": [0.1, 0.2]}, dtype="Float32", index=[7, 3]),
        pd.DataFrame({"x": [0.1, 0.2]}, dtype="float32[pyarrow]"),
        pd.DataFrame({"x": [0.1, 0.2]}, dtype="float32").astype("category"),
        pl.DataFrame({"x": [0.1, 0.2]}, schema={"x": pl.Float32}),
        pa.table({"x": pa.array([0.1, 0.2], pa.float32())}),
        pa.table({"x": pa.array([0.1, 0.2], pa.float32()).dictionary_encode()}),
        pa.record_batch({"X": [Decimal("0.1"), Decimal("0.2")]}),
    ],
)
def test_a_float_is_its_shortest_decimal(table):
    assert [each.rows for each in en.search(table, where="x == 0.3", all=True)] == [[0, 1]]


@pytest.mark.parametrize("kind", KINDS)
def test_missing_values_are_refused_or_settled_and_rows_keep_their_numbers(kind):
    table = kind({"x": [1.0, None, 3.0], "ok": [True, None, True]})
    with pytest.raises(ValueError, match=r'(?s)row 1, column "x".*empty_as='):
        en.search(table, maximize="x")
    assert en.search(table, maximize="x", empty_as=-1)[0].rows == [0, 2]
    assert en.search(table, maximize="x", only='ok = "TRUE"')[0].rows == [0, 2]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("day", [datetime.date, datetime.datetime])
def test_dates_are_compared_and_no_row_is_a_total(kind, day):
    due = [day(2026, month, 2) for month in (1, 3, 2)]
    table = kind({"name": ["a", "b", "Total"], "due": due, "x": [1, 2, 3]})
    assert en.search(table, maximize="x", only='due <= "2026-02-02"')[0].rows == [0, 2]


def test_a_matrix_is_in_the_rows_order_or_has_their_names():
    frame = pd.DataFrame({"mean": [1, 2, 3]}, index=["x", "y", "z"])
    cov = np.array([[0.5, 0.1, -0.2], [0.1, 0.3, 0.0], [-0.2, 0.0, 0.6]])
    named = pd.DataFrame(cov, frame.index, frame.index).iloc[[2, 0, 1], [1, 2, 0]]
    for matrix in [cov, cov.astype("f"), cov.tolist(), pd.DataFrame(cov), pl.DataFrame(cov), named]:
        best = en.search(frame, matrix={"cov": matrix}, choose=2, minimize="quad(cov)")[0]
        assert (best.objective, best.names) == (Decimal("0.7"), ["x", "z"])


def test_a_path_gives_what_the_command_does(command, examples):
    path = examples / "us-states.csv"
    flags = ["--choose=12", "--where=electors >= 270", "--minimize=population", "--top=3"]
    expected = json.loads(command("search", path, *flags, "--format=json"))
    for table in [path, str(path), pd.read_csv(path)]:
        found = en.search(table, choose=12, where="electors >= 270", minimize="population", top=3)
        assert found.space == int(expected["space"])
        assert [(each.objective, each.names) for each in found] == [
            (each["objective"], [item["name"] for item in each["items"]])
            for each in expected["results"]
        ]


def test_every_flag_has_a_keyword(command):
    flags = set(re.findall(r"^ +(?:-\w, )?--([\w-]+)", command("search", "--help"), re.M))
    keywords = {keyword.replace("_", "-") for keyword in inspect.signature(en.search).parameters}
    assert flags - keywords == {"format", "help", "mpi", "no-pin"}


def test_a_file_is_read_with_its_keywords_and_warnings(tmp_path):
    path = tmp_path / "bank.csv"
    path.write_bytes("é;1.234\nb;2,5\n".encode("cp1252"))
    with pytest.warns(UserWarning, match="encoding=") as caught:
        found = en.search(path, no_header=True, delimiter=";", decimal="comma", maximize="B")
    assert found[0].objective == Decimal("1236.5") and caught[0].filename == __file__


def test_slots_and_units():
    table = {"pos": ["G", "F/G", "F"], "pts": [1, 5, 3], "most": [1, 1, 2]}
    best = en.search(table, where="fills(pos, 'G, F, F')", max_each="most", maximize="pts")[0]
    assert (best.rows, best.units, best.slots) == ([1, 2], [1, 2], [("G", 1), ("F", 2), ("F", 2)])


def test_shards_merge_and_a_stopped_search_resumes(tmp_path):
    paths = [tmp_path / f"{index}.checkpoint" for index in range(3)]
    for index, path in enumerate(paths):
        en.search(COLUMNS, **QUESTION, count=True, shard=(index, 3), checkpoint=path)
    assert en.merge(paths).matches == len(MATCHES)
    with pytest.raises(ValueError, match="shard"):
        en.merge(paths[:2])

    question = {**QUESTION, "count": True, "checkpoint": tmp_path / "whole"}
    assert not en.search(COLUMNS, **question, time_limit=0).complete
    assert en.search(COLUMNS, **question).matches == len(MATCHES)


def test_a_long_search_shows_progress_and_stops_with_its_best(capsys, monkeypatch):
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    monkeypatch.setattr("enumerant._watcher._FIRST_SHOWN", 0)
    found = en.search({"x": range(200)}, choose=20, maximize="x", no_prune=True, time_limit=2)
    assert not found.complete and len(found[0].rows) == 20 and "incomplete" in repr(found)
    assert "%  best" in capsys.readouterr().err


def test_matches_that_would_not_fit_are_refused(monkeypatch):
    monkeypatch.setattr("enumerant._watcher.free_memory", lambda: 1 << 20)
    with pytest.raises(ValueError, match="give a limit"):
        en.search({"x": range(60)}, all=True)


def test_a_notebook_shows_names_as_text():
    found = en.search({"name": ["<script>"], "rows": [1]}, maximize="rows")
    assert "&lt;script&gt;" in found._repr_html_() and "<script>" not in found._repr_html_()
    assert found.to_pandas().columns.is_unique


@pytest.mark.parametrize(
    "items, keywords, error, words",
    [
        (COLUMNS, {}, ValueError, "one goal"),
        (COLUMNS, {"count": True, "maximize": "value"}, ValueError, "one goal"),
        (COLUMNS, {"maximize": "wieght"}, ValueError, 'did you mean "weight"'),
        (COLUMNS, {"maximize": "value +"}, ValueError, r"\^"),
        (COLUMNS, {"maximize": 3}, TypeError, "takes text"),
        (COLUMNS, {"count": True, "choose": -1}, ValueError, "choose"),
        (COLUMNS, {"count": True, "threads": 0}, ValueError, "thread"),
        (COLUMNS, {"count": True, "memory": "lots"}, ValueError, "512M"),
        (COLUMNS, {"count": True, "dates": "soon"}, ValueError, "day-first"),
        (COLUMNS, {"count": True, "sheet": "a"}, ValueError, "for files"),
        (COLUMNS, {"minimize": "quad(c)", "matrix": {"c": [[1]]}}, ValueError, "11 × 11"),
        ({"a": [1], "b": [1, 2]}, {"count": True}, ValueError, "2 values, not 1"),
        ({"a": [float("inf")]}, {"maximize": "a"}, ValueError, "inf"),
        ({"a": [Fraction(1, 3)]}, {"maximize": "a"}, ValueError, "not a decimal"),
        ({"a": 5}, {"count": True}, TypeError, "list of cells"),
        ([1, 2], {"count": True}, TypeError, "dict of columns"),
        ("no such file.csv", {"count": True}, ValueError, "cannot read"),
    ],
)
def test_bad_input_names_its_cause(items, keywords, error, words):
    with pytest.raises(error, match=words):
        en.search(items, **keywords)
