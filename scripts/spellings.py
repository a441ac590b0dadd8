"""Times a dozen jobs in each of their ordinary spellings, and prints a Markdown table.

    python scripts/spellings.py ENUMERANT

The table is made up from a seed. Each spelling also runs with six decimals and with the rows
reversed, and must give the answer of the first.
"""

import json
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

LIMIT = 3.0
BEST, BUDGET = "--maximize=value", "--where=cost <= 9000"

# By job: the flags that stay, and those of each spelling.
JOBS: dict[str, tuple[list[str], list[str]]] = {
    "a two-sided count": (
        ["--count", "--choose=20", "--only=id < 60"],
        [
            "--where=size >= 1200 or size <= 800",
            "--where=abs(size - 1000) >= 200",
            "--where=not (800 < size < 1200)",
            "--where=abs(mean(size) - 50) >= 10",
        ],
    ),
    "a budget": (
        [BEST],
        [BUDGET, "--where=9000 - cost >= 0", "--where=not cost > 9000", "--where=cost / 9 <= 1e3"],
    ),
    "a scaled objective": ([BUDGET], [BEST, "--minimize=-value", "--maximize=3 * value + 7"]),
    "a mean": (
        ["--where=size >= 600", BUDGET],
        ["--maximize=mean(value)", "--maximize=value / count()", "--minimize=-mean(value)"],
    ),
    "a ratio": (
        ["--where=value >= 9000"],
        ["--maximize=value / cost", "--minimize=cost / value", "--maximize=100 * value / cost"],
    ),
    "a test of a mean": (
        [BEST, BUDGET, "--choose=1.."],
        ["--where=mean(size) >= 60", "--where=size >= 60 * count()", "--where=size/count() >= 60"],
    ),
    "either limit": (
        [BEST],
        [
            "--where=cost <= 9000 or size <= 700",
            "--where=not (cost > 9000 and size > 700)",
            "--where=min(cost - 9000, size - 700) <= 0",
            "--where=if(cost > 9000, size, 0) <= 700",
        ],
    ),
    "a cap for each group": (
        [BEST, BUDGET],
        [
            "--where=count() <= 3 per team",
            "--where=" + " and ".join(f"count(team = 't{team}') <= 3" for team in range(8)),
            "--where=max(count() per team) <= 3",
        ],
    ),
    "no large row": (
        [BEST, BUDGET],
        ["--where=max(size) <= 50", "--only=size <= 50", "--where=count(size > 50) == 0"],
    ),
    "the weakest member": (
        [BUDGET, "--choose=25"],
        ["--maximize=min(value)", "--minimize=max(-value)", "--maximize=2 * min(value) - 1"],
    ),
    "few teams": (
        [BEST, BUDGET],
        [
            "--where=distinct(team) <= 2",
            "--where=distinct(team) < 3",
            "--where=2 >= distinct(team)",
        ],
    ),
    "a near sum": (
        ["--choose=6", "--only=id < 60"],
        ["--minimize=abs(cost - 2000)", "--maximize=-abs(2000 - cost)"],
    ),
}


def write_tables(folder: Path) -> list[Path]:
    rng, paths = random.Random(1), []
    rows = [
        (row, rng.randrange(8), rng.randint(1, 99), rng.randint(50, 999), rng.randint(50, 999))
        for row in range(200)
    ]
    for name, ordered, decimals in [("a", rows, ""), ("b", rows[::-1], ""), ("c", rows, ".000000")]:
        lines = [f"{a},t{b},{c}{decimals},{d}{decimals},{e}{decimals}" for a, b, c, d, e in ordered]
        paths.append(folder / f"{name}.csv")
        paths[-1].write_text("\n".join(["id,team,size,cost,value", *lines]))
    return paths


def run(table: Path, flags: list[str]) -> tuple[float, object]:
    command = [sys.argv[1], "search", str(table), *flags, "--threads=1", f"--time-limit={LIMIT}"]
    start = time.perf_counter()
    done = subprocess.run([*command, "--format=json"], capture_output=True, check=False)
    seconds, found = time.perf_counter() - start, json.loads(done.stdout)
    answer = found.get("matches") or [item["row"] for item in found["results"][0]["items"]]
    return seconds, answer if found["complete"] else None


def main() -> None:
    print("| Job | Fastest, ms | Slowest, ms | Its spelling |\n|---|--:|--:|---|")
    with tempfile.TemporaryDirectory() as folder:
        tables = write_tables(Path(folder))
        for name, (flags, spellings) in JOBS.items():
            times = []
            for table in tables:
                runs = [run(table, [*flags, spelling]) for spelling in spellings]
                assert len({str(answer) for _, answer in runs if answer}) <= 1, name
                times += [(each[0], text) for each, text in zip(runs, spellings, strict=True)]
            least, (most, slowest) = min(times)[0], max(times)
            print(
                f"| {name} | {1e3 * least:.0f} | {1e3 * most:.0f} | `{slowest[:50]}` |", flush=True
            )


if __name__ == "__main__":
    main()
