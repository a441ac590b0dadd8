"""Runs problems with each of their methods left out in turn, and prints a Markdown table.

    python scripts/ablate.py ENUMERANT PROBLEMS.json...

Each PROBLEMS.json is as for `race.py`. A method wins a problem if that takes more than twice as
long without it, plus 50 ms. Such a run is stopped soon after.
"""

import json
import re
import subprocess
import sys
import time
from pathlib import Path

LIMIT = 5.0


def run(command: list[str], folder: Path, limit: float) -> tuple[float, str]:
    start, flags = time.perf_counter(), ["--threads=1", "--explain", f"--time-limit={limit}"]
    done = subprocess.run(command + flags, cwd=folder, capture_output=True, text=True, check=False)
    return time.perf_counter() - start, done.stderr


def main() -> None:
    program, tried, wins = (
        str(Path(sys.argv[1]).resolve()),
        dict[str, int](),
        dict[str, list[str]](),
    )
    for path in map(Path, sys.argv[2:]):
        for name, problem in json.loads(path.read_text()).items():
            command = [program, *problem["args"]]
            seconds, explanation = run(command, path.parent, LIMIT)
            chosen = explanation.partition("chosen\n")[2].partition("declined\n")[0]
            margin = 2 * seconds + 0.05
            for method in re.findall(r"^  (\S.*?)  ", chosen, re.MULTILINE)[1:]:
                tried[method] = tried.get(method, 0) + 1
                without = [*command, "--without", method]
                if seconds < LIMIT and run(without, path.parent, 1.05 * margin)[0] > margin:
                    wins.setdefault(method, []).append(name)
    print("| Method | Chosen for | Wins | Such as |\n|---|--:|--:|---|")
    for method, problems in tried.items():
        won = wins.get(method, [])
        print(f"| {method} | {problems} | {len(won)} | {', '.join(won[:2])} |")


if __name__ == "__main__":
    main()
