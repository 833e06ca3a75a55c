"""Timing loops and commands."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from peers import Work

ROOT = Path(__file__).resolve().parent.parent
EVALUATE = "evaluate Convex --policies paper,greedy,resolve,pretrained --episodes 1000"
FIRST_STEP = "import gymnasium as g; e = g.make('secretary_gym:Secretary/{}-v0'); e.reset(); e.step(1)"
STARTS = {
    "`import gymnasium`": ("-c", "import gymnasium"),
    "`import secretary_gym`, which includes that": ("-c", "import secretary_gym"),
    "`secretary-gym --help`": ("-m", "secretary_gym", "--help"),
}


def seconds_for(work: Work) -> float:
    """For each unit of work. `work` does some and returns how much."""
    start = time.perf_counter()
    amount = work()
    return (time.perf_counter() - start) / amount


def medians(contenders: dict[Any, Work], rounds: int = 5) -> dict[Any, float]:
    """Seconds for each unit of work, of contenders that take turns. A further first round warms them up."""
    turns = [{name: seconds_for(work) for name, work in contenders.items()} for _ in range(1 + rounds)]
    return {name: statistics.median(turn[name] for turn in turns[1:]) for name in contenders}


def environment_of(checkout: Path) -> dict[str, str]:
    """The variables under which Python imports the package from a checkout. Another's kernels are kept apart."""
    cache = {} if checkout == ROOT else {"NUMBA_CACHE_DIR": str(Path(tempfile.gettempdir(), f"{checkout.name}-cache"))}
    return os.environ | {"PYTHONPATH": str(checkout)} | cache


def command(*arguments: str, checkout: Path = ROOT, cache: str | None = None) -> Work:
    """Python with these arguments, in a new process and an empty folder. A `cache` of "." is empty each time."""

    def run() -> float:
        with tempfile.TemporaryDirectory() as folder:
            environment = environment_of(checkout) | ({"NUMBA_CACHE_DIR": str(Path(folder, cache))} if cache else {})
            subprocess.run([sys.executable, *arguments], cwd=folder, env=environment, check=True, capture_output=True)
        return 1

    return run


def seconds_compiling(*arguments: str, checkout: Path = ROOT) -> float:
    """How much longer Python takes with these arguments on an empty cache than on the one that this leaves."""
    with tempfile.TemporaryDirectory() as cache:
        run = command(*arguments, checkout=checkout, cache=cache)
        return seconds_for(run) - seconds_for(run)
