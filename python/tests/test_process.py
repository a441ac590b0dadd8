"""How calls live with Python: threads, forks, signals, and the manual's examples."""

import doctest
import multiprocessing
import re
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import enumerant as en

HANDS = en.combinations(30, 5)


def work(family):
    matches = en.search({"x": range(25)}, where="x == 100", count=True, no_prune=True).matches
    return int(family.to_numpy().sum()), matches


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("method", ["threads", "fork", "spawn"])
def test_shards_run_in_other_threads_and_processes(method):
    whole, matches = work(HANDS)
    shards = [HANDS.shard(index, 4) for index in range(4)]
    pool = ThreadPoolExecutor if method == "threads" else multiprocessing.get_context(method).Pool
    with pool(4) as workers:
        # A new process can import only what is installed, and so not `work`.
        if method == "spawn":
            assert sum(int(rows.sum()) for rows in workers.map(en.Family.to_numpy, shards)) == whole
        else:
            sums, counts = zip(*workers.map(work, shards), strict=True)
            assert (sum(sums), set(counts)) == (whole, {matches})


def test_other_threads_run_during_a_call():
    class Stop(Exception):
        pass

    def stop(*_):
        raise Stop

    # The search would take years, unless the timer's thread gets the GIL.
    before = signal.signal(signal.SIGUSR1, stop)
    threading.Timer(0.2, signal.raise_signal, [signal.SIGUSR1]).start()
    with pytest.raises(Stop):
        en.search({"x": range(200)}, choose=20, maximize="x", no_prune=True)
    signal.signal(signal.SIGUSR1, before)


@pytest.mark.parametrize(
    "endless",
    [
        "en.count_if(en.permutations(30), numba.njit(lambda row: row[0] == 1))",
        "en.top_k(en.permutations(30), lambda rows: rows[:, 0])",
        "max(en.combinations(200, 20))",
        "en.search({'x': range(200)}, choose=20, maximize='x', no_prune=True, checkpoint='saved')",
    ],
)
def test_ctrl_c_ends_a_call_and_the_next_one_works(endless, tmp_path):
    script = f"""
import os, signal, threading, numba, enumerant as en
signal.signal(signal.SIGALRM, signal.default_int_handler)
en.count_if(en.permutations(3), numba.njit(lambda row: True))
signal.setitimer(signal.ITIMER_REAL, 2)
try:
    {endless}
except KeyboardInterrupt:
    print(len(en.combinations(30, 5).to_numpy()), os.listdir())
"""
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.stdout.startswith("142506"), done.stderr
    assert ("'saved'" in done.stdout) == ("saved" in endless)


def test_the_command_has_the_version_and_needs_no_numpy(command):
    assert command("--version") == f"enumerant {en.__version__}\n"
    script = "import sys, enumerant; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


@pytest.mark.parametrize("module", [en, en._families, en._scores, en._search])
def test_docstrings(module):
    failed, tried = doctest.testmod(module)
    assert tried and not failed


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_manual(page, examples, monkeypatch):
    monkeypatch.chdir(examples.parent)
    text = "\n".join(re.findall(r"```pycon\n(.*?)```", (examples.parent / page).read_text(), re.S))
    test = doctest.DocTestParser().get_doctest(text, {}, page, page, 0)
    failed, tried = doctest.DocTestRunner().run(test)
    assert tried and not failed
