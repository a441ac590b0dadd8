"""Races the solvers on a grid of objectives, tests, goals and sizes that we did not tune for.

    pip install highspy ortools pyscipopt
    python scripts/grid.py ENUMERANT RIVALS.json [NAME_PATTERN]

It prints a Markdown table. The tables of items are made up from a seed, and each selection has 8 to
12 rows. The solvers get the questions for the one best, with Dinkelbach's iteration for a mean or a
ratio, and must agree with us. Their times, which leave out stating the model, are kept in
RIVALS.json; delete it to time them again.
"""

import itertools
import json
import math
import multiprocessing
import random
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy
from solvers import FAR, Program, Solve, cp_sat, highs, scip

LIMIT = 3.0
SIZES, TEAMS, SLOTS = (60, 200, 1000), 12, "A,A,B,B,B,C,C,A/B,B/C,*"
BUDGET = "--where=cost <= 3500"
TESTS = {
    "budget": [BUDGET],
    "equality": ["--where=cost == 3517"],
    "per": [BUDGET, "--where=count() <= 1 per team"],
    "or": ["--where=cost <= 3000 or size <= 150"],
    "distinct": [BUDGET, "--where=distinct(team) <= 3"],
    "fills": [BUDGET, f"--where=fills(post, '{SLOTS}')"],
}
OBJECTIVES = {
    "sum": "--maximize=value",
    "mean": "--maximize=mean(value)",
    "ratio": "--maximize=value / size",
    "product": "--maximize=product(chance)",
    "min": "--maximize=min(value)",
    "max": "--minimize=max(size)",
    "quad": "--minimize=quad(cov)",
}
Columns = dict[str, Any]


def make_up(rows: int) -> Columns:
    """What is worth more costs more, and the covariances have three factors."""
    rng = random.Random(rows)
    cost = [rng.randint(50, 999) for _ in range(rows)]
    loads = numpy.array([[rng.gauss(mean, 10) for mean in (20, 0, 0)] for _ in cost]).round()
    return {
        "cost": cost,
        "value": [each + rng.randint(0, 300) for each in cost],
        "size": [rng.randint(1, 99) for _ in cost],
        "chance": [round(0.8 + each / 6000 + rng.random() / 50, 4) for each in cost],
        "team": [rng.randrange(TEAMS) for _ in cost],
        "post": [rng.choice("ABC") for _ in cost],
        "cov": (loads @ loads.T + numpy.diag([rng.randint(200, 2000) for _ in cost])).astype(int),
    }


def state(items: Columns, test: str) -> Program:
    rows, cost = len(items["cost"]), items["cost"]
    program = Program([0] * rows, [1] * rows, [([1] * rows, 8, 12)])
    teams = [[int(each == team) for each in items["team"]] for team in range(TEAMS)]
    if test == "or":
        program.caps.append(1)
        program.rows += [([*cost, -9000], -FAR, 3000), ([*items["size"], 1100], -FAR, 1250)]
    else:
        program.rows.append((cost, 3517, 3517) if test == "equality" else (cost, -FAR, 3500))
    if test == "per":
        program.rows += [(team, -FAR, 1) for team in teams]
    if test == "distinct":
        program.caps += [1] * TEAMS
        program.rows += [([*team, *[0] * t, -12], -FAR, 0) for t, team in enumerate(teams)]
        program.rows.append(([0] * rows + [1] * TEAMS, -FAR, 3))
    if test == "fills":
        # Hall's conditions.
        for posts in ["A", "B", "C", "AB", "AC", "BC", "ABC"]:
            room = sum(bool({*slot} & {*posts, "*"}) for slot in SLOTS.split(","))
            row = [int(post in posts) for post in items["post"]]
            program.rows.append((row, room if posts == "ABC" else 0, room))
    return program


def rival(
    prepare: Callable[[Program, float], Solve], rows: int, test: str, objective: str, limit: float
) -> tuple[float, float | None]:
    """Its seconds, and the best value if it proved that."""
    items = make_up(rows)
    program, value = state(items, test), numpy.array(items["value"])
    divisor = numpy.array(items["size"] if objective == "ratio" else [1] * rows)
    if objective in ("min", "max"):
        column = value if objective == "min" else 2000 - numpy.array(items["size"])
        last = len(program.caps)
        for row, cell in enumerate(column.tolist()):
            program.rows.append(([0] * row + [2000 - cell] + [0] * (last - row - 1) + [1], 0, 2000))
        program.gains, program.caps = [0] * last + [1], [*program.caps, 2000]
    elif objective == "quad":
        program.matrix, program.sign = items["cov"].tolist(), -1
    else:
        logs = [round(1e9 * math.log(chance)) for chance in items["chance"]]
        program.gains = logs if objective == "product" else value.tolist()
    seconds, best = 0.0, None
    while seconds < limit:
        program.gains += [0] * (len(program.caps) - len(program.gains))
        solve, start = prepare(program, limit - seconds), time.perf_counter()
        units = solve()
        seconds += time.perf_counter() - start
        if units is None:
            break
        taken = numpy.flatnonzero(units[:rows])
        top, bottom = value[taken].sum(), divisor[taken].sum()
        if objective not in ("mean", "ratio"):
            return seconds, float(
                {
                    "sum": top,
                    "product": numpy.array(items["chance"])[taken].prod(),
                    "min": value[taken].min(),
                    "max": numpy.array(items["size"])[taken].max(),
                    "quad": items["cov"][taken][:, taken].sum(),
                }[objective]
            )
        if best == top / bottom:
            return seconds, best
        best, program.gains = float(top / bottom), (bottom * value - top * divisor).tolist()
    return LIMIT, None


def ours(folder: Path, rows: int, flags: list[str]) -> tuple[float, float | None]:
    command = [sys.argv[1], "search", f"{folder}/{rows}.csv", "--choose=8..12", *flags]
    command += [f"--matrix=cov={folder}/{rows}-cov.csv"] * any("cov" in flag for flag in flags)
    command += ["--threads=1", "--format=json", f"--time-limit={LIMIT}"]
    start = time.perf_counter()
    found = json.loads(subprocess.run(command, capture_output=True, check=False).stdout)
    if not found["complete"]:
        return LIMIT, None
    return time.perf_counter() - start, (found.get("results") or [{}])[0].get("objective")


def main(path: Path, pattern: str, folder: Path) -> None:
    for rows in SIZES:
        items = make_up(rows)
        numpy.savetxt(folder / f"{rows}-cov.csv", items.pop("cov"), "%d", ",")
        lines = [items, *zip(*items.values(), strict=True)]
        (folder / f"{rows}.csv").write_text("\n".join(",".join(map(str, line)) for line in lines))
    rivals = json.loads(path.read_text()) if path.exists() else {}
    pools = {solver: multiprocessing.Pool(1) for solver in (highs, cp_sat, scip)}
    leads = []
    print("| Problem | The best, s | The best solver, s | The best 10, s |\n|---|--:|--:|--:|")
    for objective, test, rows in itertools.product([*OBJECTIVES, "count"], TESTS, SIZES):
        name = f"{objective}, {test}, {rows}"
        if not re.search(pattern, name):
            continue
        if objective == "count":
            print(f"| {name} | {ours(folder, rows, [*TESTS[test], '--count'])[0]:.3f} | | |")
            continue
        if name not in rivals:
            rivals[name] = (LIMIT, None)
            for solver in [scip] if objective == "quad" else pools:
                run = pools[solver].apply(rival, (solver, rows, test, objective, rivals[name][0]))
                rivals[name] = run if run[0] < rivals[name][0] else rivals[name]
            path.write_text(json.dumps(rivals))
        flags = [*TESTS[test], OBJECTIVES[objective]]
        (seconds, best), (theirs, expected) = ours(folder, rows, flags), rivals[name]
        if best and expected and not math.isclose(best, expected, rel_tol=1e-8):
            raise SystemExit(f"{name}: {best} is not {expected}")
        ten = ours(folder, rows, [*flags, "--top=10"])[0] if seconds < LIMIT else LIMIT
        print(f"| {name} | {seconds:.3f} | {theirs:.3f} | {ten:.3f} |", flush=True)
        leads.append(theirs / seconds)
    if leads:
        mean = math.exp(sum(map(math.log, leads)) / len(leads))
        print(f"\nThe best solver's time over ours, in geometric mean of {len(leads)}: {mean:.1f}")
        print(f"The least is {min(leads):.3f}, and the greatest {max(leads):.0f}.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(sys.argv[2]), "".join(sys.argv[3:]), Path(temporary))
