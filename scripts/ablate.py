"""Runs problems with each of their methods left out in turn, and prints a Markdown table.

    python scripts/ablate.py ENUMERANT PROBLEMS.json...

Each PROBLEMS.json is as for `race.py`. A method wins a problem if that takes more than twice as
long without it, plus 50 ms. Such a run is stopped soon after. Some problems are made up here,
from a seed, for the methods whose kind of problem is in no public set.
"""

import json
import random
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

LIMIT = 5.0


def made_up(folder: Path) -> dict[str, list[str]]:
    rng = random.Random(2)
    pick = rng.randint

    def table(name: str, header: str, rows: list[list[int]]) -> str:
        lines = [header, *(",".join(map(str, row)) for row in rows)]
        (folder / name).write_text("\n".join(lines))
        return str(folder / name)

    weights = [pick(10**8, 10**9) for _ in range(6000)]
    near = table("near", "w,p,g", [[w, w + pick(0, 10**6), i % 600] for i, w in enumerate(weights)])
    arc = [[w // 1000, int((4e12 - (w // 1000 - 2e6) ** 2) ** 0.5 / 1.5)] for w in weights[:300]]
    cells = [[pick(1, 99), pick(1, 99), pick(1, 10**9), row % 20] for row in range(200)]
    many, few = table("many", "a,b,c,g", cells), table("few", "a,b,c,g", cells[:14])
    some = table("some", "a,b,c,g", cells[:60])
    copies = table("copies", "a,b,c,g", [[*row[:2], row[2] * 999, 0] for row in cells[:12]] * 5)
    covers = [[int(rng.random() < 0.07 or j % 44 == i) for j in range(80)] for i in range(44)]
    cover = table("cover", ",".join(f"r{j}" for j in range(80)), covers)
    bills = table("bills", "cents", [[round(rng.lognormvariate(9, 1.3))] for _ in range(3000)])
    gears = "--maximize=A.a*B.c + C.a*D.c + E.a*F.c + G.a*H.c + I.c"
    front = ["--pareto", "--maximize=a", "--minimize=b"]
    return {
        "600 choices": [near, "--where=w <= 2e11", "--where=count() == 1 per g", "--maximize=p"],
        "gains on an arc": [table("arc", "w,p", arc), "--where=w <= 9e7", "--maximize=p"],
        "covers counted": [
            cover,
            *(f"--where=r{j} >= 1" for j in range(80)),
            "--choose=13",
            "--count",
        ],
        "a front by groups": [many, "--choose=8", "--where=count() <= 1 per g", *front],
        "nine gears": [few, "--places=A,B,C,D,E,F,G,H,I", gears],
        "copies": [copies, "--where=c <= 7e12", "--where=a <= 700", "--maximize=c + b"],
        "a formula under a cap": [near, "--where=w <= 3.2e8", "--maximize=p % 1009"],
        "a wide count": [some, "--only=g < 15", "--choose=20", "--where=c <= 1e10", "--count"],
        "a large payment": [bills, "--where=cents == 3123456", "--minimize=count()"],
        "a loose count": [some, "--choose=9", "--where=c <= 7e9", "--where=a <= 750", "--count"],
        "a sum of roots": [some, "--choose=9", "--maximize=sqrt(a) + sqrt(b)"],
    }


def run(command: list[str], folder: Path, limit: float) -> tuple[float, str]:
    start, flags = time.perf_counter(), ["--threads=1", "--explain", f"--time-limit={limit}"]
    done = subprocess.run(command + flags, cwd=folder, capture_output=True, text=True, check=False)
    return time.perf_counter() - start, done.stderr


def main(scratch: Path) -> None:
    program = str(Path(sys.argv[1]).resolve())
    tried, wins = dict[str, int](), dict[str, list[str]]()
    problems = [
        (name, problem["args"], path.parent)
        for path in map(Path, sys.argv[2:])
        for name, problem in json.loads(path.read_text()).items()
    ]
    problems += [(name, ["search", *args], scratch) for name, args in made_up(scratch).items()]
    for name, args, folder in problems:
        seconds, explanation = run([program, *args], folder, LIMIT)
        chosen = explanation.partition("chosen\n")[2].partition("declined\n")[0]
        margin = 2 * seconds + 0.05
        for method in re.findall(r"^  (\S.*?)  ", chosen, re.MULTILINE)[1:]:
            tried[method] = tried.get(method, 0) + 1
            without = [program, *args, "--without-method", method]
            if seconds < LIMIT and run(without, folder, 1.05 * margin)[0] > margin:
                wins.setdefault(method, []).append(name)
    print("| Method | Chosen for | Wins | Such as |\n|---|--:|--:|---|")
    for method, chosen_for in tried.items():
        won = wins.get(method, [])
        print(f"| {method} | {chosen_for} | {len(won)} | {', '.join(won[:2])} |")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary))
