"""Orderings, places and splits, and `explain`."""

import itertools

import numpy as np
import pandas as pd
import pytest

import enumerant as en

TOWNS = {"name": ["Aby", "Bro", "Cue", "Dal", "Eke"]}
KM = np.array([[abs(a * a - b * b) + (a * b) % 7 for b in range(5)] for a in range(5)])


def test_a_tour_is_the_first_of_the_shortest():
    def length(tour):
        return sum(KM[a, b] for a, b in zip(tour, tour[1:] + tour[:1], strict=True))

    expected = min(([0, *rest] for rest in itertools.permutations(range(1, 5))), key=length)
    best = en.search(TOWNS, arrange="cycle", matrix={"km": KM}, minimize="sum(step(km))")[0]
    assert (best.rows, best.places, best.objective) == (expected, [1, 2, 3, 4, 5], length(expected))


def test_places_are_a_list_or_a_table_and_a_missing_cell_forbids():
    team = pd.DataFrame({"who": list("abc"), "back": [1.5, None, 3], "fly": [1, 9, 2.25]})
    best = en.search(team, places=["back", "fly"], minimize="sum(column(place))")[0]
    assert (best.names, best.places, float(best.objective)) == (["a", "c"], ["back", "fly"], 3.75)
    vans = {"van": ["big", "small"], "limit": [7, 2]}
    boxes = {"kg": [2, 3, 4, 6]}
    test = "kg <= place.limit per place"
    best = en.search(boxes, into=vans, choose=range(5), where=test, maximize="kg")[0]
    assert (best.rows, best.places) == ([1, 2, 0], ["big", "big", "small"])


def test_the_second_matrix_of_a_quad_is_over_the_places():
    far = pd.DataFrame([[0, 5], [1, 0]], index=["y", "x"], columns=["y", "x"])
    flow = [[0, 1, 2], [3, 0, 4], [5, 6, 0]]
    matrix = {"flow": flow, "far": far}
    found = en.search({"n": list("abc")}, places=["x", "y"], matrix=matrix, tally="quad(flow, far)")
    pairs = itertools.permutations(range(3), 2)
    assert list(found.tally) == sorted({flow[x][y] + 5 * flow[y][x] for x, y in pairs})


@pytest.mark.parametrize(
    ("split", "count"), [(2, 15), (range(2, 4), 40), ("any", 52), ([2, 3], 10)]
)
def test_splits_are_counted(split, count):
    assert en.search(TOWNS, split=split, count=True).matches == count


def test_two_spaces_are_refused():
    with pytest.raises(ValueError, match="give arrange or split"):
        en.search(TOWNS, arrange="line", split=2, count=True)


def test_an_explanation_goes_to_standard_error(capsys):
    assert en.search({"a": [1, 2]}, maximize="a", explain=True)[0].rows == [0, 1]
    captured = capsys.readouterr()
    assert not captured.out and "declined" in captured.err and "finished by" in captured.err


def test_each_file_may_have_keywords_of_its_own(tmp_path):
    (path := tmp_path / "km.csv").write_text("from;to;km\na;b;1.350\nb;c;900\na;c;5\n")
    question = {"arrange": "line", "matrix": {"km": path}, "maximize": "sum(step(km))"}
    found = en.search({"town": list("abc")}, read={"km": {"decimal": "comma"}}, **question)
    assert found[0].objective == 2250
    for read, fault in [({"miles": {}}, "miles"), ({"km": {"sheat": "x"}}, "sheat")]:
        with pytest.raises(ValueError, match=fault):
            en.search({"town": list("abc")}, read=read, **question)
