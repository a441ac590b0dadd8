"""Races enumerant against HiGHS, CP-SAT and SCIP, each on one thread, and prints a Markdown table.

    pip install highspy ortools pyscipopt
    python scripts/race.py ENUMERANT PROBLEMS.json [NAME_PATTERN]

PROBLEMS.json maps each name to the `args` of a search, to be run in that file's folder, and its
`answer`. The solvers get the problems that ask for one match, or for the one best: HiGHS and CP-SAT
if they are linear, and SCIP if they are quadratic too. Their times leave out starting Python,
reading the table and stating the model; ours are the whole command's.
"""

import csv
import json
import math
import multiprocessing
import re
import subprocess
import sys
import time
from collections.abc import Callable
from fractions import Fraction
from pathlib import Path
from typing import Any

from solvers import FAR, Program, Solve, cp_sat, highs, scip

LIMIT = 10.0
SUM = r'(\w+|count\(\)|count\((\w+) = "([^"]*)"\))'


def to_program(args: list[str], folder: Path) -> Program | None:
    with open(folder / args[1], newline="") as file:
        items = list(csv.DictReader(file))

    def whole(text: str, limit: str = "0") -> tuple[list[int], int]:
        found = re.fullmatch(SUM, text)
        if not found:
            raise ValueError(text)
        cells = [
            Fraction(item[found[2]] == found[3] if found[2] else item.get(text, 1))
            for item in items
        ]
        unit = math.lcm(Fraction(limit).denominator, *(cell.denominator for cell in cells))
        return [int(cell * unit) for cell in cells], int(Fraction(limit) * unit)

    program = Program([0] * len(items), [1] * len(items), [])
    words = args[2:-3] if args[-3:] == ["--all", "--limit", "1"] else args[2:]
    try:
        for flag, text in zip(words[::2], words[1::2], strict=True):
            if flag == "--matrix":
                with open(folder / text.split("=")[1], newline="") as file:
                    program.matrix = [list(map(float, row)) for row in csv.reader(file)]
            elif re.fullmatch(r"quad\(\w+\)", text):
                program.sign = 1 if flag == "--maximize" else -1
            elif ratio := re.fullmatch(r"(\w+) / sqrt\(quad\(\w+\)\)", text):
                program.means = [float(item[ratio[1]]) for item in items]
            elif distance := re.fullmatch(r"abs\((\w+) - (.+)\)", text):
                program.minimize_distance(*whole(distance[1], distance[2]))
            elif flag in ("--maximize", "--minimize"):
                program.gains = [gain if flag == "--maximize" else -gain for gain in whole(text)[0]]
            elif flag == "--max-each":
                program.caps = [int(item.get(text, text)) for item in items]
            elif flag in ("--choose", "--where"):
                test = f"count() == {text}" if flag == "--choose" else text
                left, comparison, right = test.rsplit(" ", 2)
                row, end = whole(left, right)
                program.rows.append(
                    (row, -FAR if comparison == "<=" else end, FAR if comparison == ">=" else end)
                )
            else:
                return None
    except ValueError:
        return None
    return program


def time_solver(prepare: Callable[[Program, float], Solve], program: Program) -> float:
    # Sums of twelve digits are past the tolerances of the solvers that work in floating point.
    is_wide = max(program.caps) > 10**9
    if (program.matrix and prepare is not scip) or (is_wide and prepare is not cp_sat):
        return math.inf
    solve = prepare(program, LIMIT)
    start = time.perf_counter()
    return min(time.perf_counter() - start, LIMIT) if solve() else LIMIT


def time_ours(command: str, problem: dict[str, Any], folder: Path) -> float:
    flags = ["--threads", "1", "--format", "json", "--quiet", "--time-limit", str(LIMIT)]
    start = time.perf_counter()
    run = subprocess.run(
        [command, *problem["args"], *flags], cwd=folder, capture_output=True, check=False
    )
    seconds, output = time.perf_counter() - start, json.loads(run.stdout)
    if not output["complete"]:
        return LIMIT
    answer = output.get("matches") or output["results"][0].get("objective", "found")
    expected = problem["answer"].split("..")[0]
    if str(answer) != expected and (
        "matches" in output or not math.isclose(answer, float(expected), rel_tol=1e-8)
    ):
        raise SystemExit(f"{problem['args']}: {answer} is not {expected}")
    return seconds


def main(command: str, path: str, pattern: str = "") -> None:
    problems, folder = json.loads(Path(path).read_text()), Path(path).parent
    pools = {solver: multiprocessing.Pool(1) for solver in (highs, cp_sat, scip)}
    leads = []
    print("| Problem | enumerant | HiGHS | CP-SAT | SCIP |\n|---|--:|--:|--:|--:|")
    for name in filter(re.compile(pattern).search, problems):
        ours = time_ours(str(Path(command).resolve()), problems[name], folder)
        program = to_program(problems[name]["args"], folder)
        theirs = [
            pool.apply(time_solver, (solver, program)) for solver, pool in pools.items() if program
        ]
        leads += [min(theirs) / ours] if theirs else []
        print(
            f"| {name} |",
            *(f"{seconds:.3f} |".replace("inf", "") for seconds in [ours, *theirs]),
            flush=True,
        )
    if leads:
        mean = math.exp(sum(map(math.log, leads)) / len(leads))
        print(f"\nThe best solver's time over ours, in geometric mean of {len(leads)}: {mean:.1f}")


if __name__ == "__main__":
    main(*sys.argv[1:])
