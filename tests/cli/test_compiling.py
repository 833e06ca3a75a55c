import functools
import os
import subprocess
import sys
import time
from pathlib import Path

import numba
import pytest

from secretary_gym.cli import compiling, main
from secretary_gym.studies.evaluate.rehearsal import rehearse
from secretary_gym.studies.task import as_task


def test_the_first_run_says_once_that_it_compiles_and_the_next_says_nothing(tmp_path):
    program = (
        "from secretary_gym import costs, workloads; from secretary_gym.cli import output\n"
        "with output.working(False): costs.Power(1, 2)(3.0), workloads.Streams.seeded([0])"
    )
    cold = os.environ | {"XDG_CACHE_HOME": str(tmp_path), "NUMBA_CACHE_DIR": ""}
    runs = [subprocess.run([sys.executable, "-c", program], env=cold, capture_output=True, text=True) for _ in range(2)]
    assert [run.stderr for run in runs] == [f"{compiling.NOTICE}\n", ""]


@pytest.mark.skipif(os.cpu_count() == 1, reason="one core gets no second process")
def test_a_second_process_starts_only_with_a_compilation_and_ends_with_the_block(tmp_path):
    mark = tmp_path / "pid"
    work = functools.partial(exec, f"import os, time; os.symlink(str(os.getpid()), {str(mark)!r}); time.sleep(600)")
    with compiling.alongside(work):
        time.sleep(0.3)
        assert not mark.is_symlink()
        numba.njit(lambda: 1)()
        for _ in range(600):
            time.sleep(0 if mark.is_symlink() else 0.1)
    with pytest.raises(ProcessLookupError):
        os.kill(int(Path.readlink(mark).name), 0)


def test_work_that_cannot_be_sent_to_a_second_process_does_no_harm():
    with compiling.alongside(lambda: None):
        assert numba.njit(lambda: 1)() == 1


def test_a_rehearsal_plays_only_built_in_policies():
    rehearse(as_task("Convex", {"n": 5}), ["greedy", "nowhere:Policy"])
    with pytest.raises(ValueError, match="paper"):
        rehearse(as_task("Hotel", {"n": 5}), ["paper"])


def test_evaluate_compares_pretrained_by_default(capsys):
    assert main(["evaluate", "Knapsack", "--episodes=2"]) == 0
    rows = capsys.readouterr().out.splitlines()[3:7]
    assert [row.split()[0] for row in rows] == ["paper", "greedy", "resolve", "pretrained"]
