"""This checkout's times beside another's, which take turns. It uses only what release 1.0.0 has.

Run as a script, it times each loop that is named on its standard input, with the checkout that Python finds.
"""

import contextlib
import functools
import statistics
import subprocess
import sys
import time
from pathlib import Path

import gymnasium as gym
import numpy as np
import peers
from pages import markdown
from timing import EVALUATE, FIRST_STEP, ROOT, STARTS, command, environment_of, medians, seconds_compiling, seconds_for

import secretary_gym as sg

Times = dict[str, list[float]]
"""For each job, the seconds of this checkout and of the other."""
_ENVS = ("Classic", "Convex", "MultiCost", "MultiCostMatroid", "Cloud")
_LOOPS = [f"{kind} {env}" for kind in ("single", "vector", "regret") for env in _ENVS]
_LOOPS += [f"{policy} {env}" for policy in ("greedy", "resolve", "paper") for env in ("Convex", "MultiCostMatroid")]
_FIRST_RUNS = (
    "Convex --episodes 20 --policies paper,greedy,resolve,pretrained",
    "MultiCostMatroid --episodes 20 --policies paper,greedy,resolve,pretrained",
    "Hotel --episodes 5 --policies greedy,forecast,occupancy-price,pretrained",
)


@functools.cache
def _loop(name: str) -> peers.Work:
    kind, env = name.split()
    if kind == "single":
        return peers.single(gym.make(f"Secretary/{env}-v0"))
    if kind in ("vector", "regret"):
        reward = "regret" if kind == "regret" else "profit"
        return peers.vector(gym.make_vec(f"Secretary/{env}-v0", peers.ROWS, reward=reward), 101)
    instances = [sg.workloads.make(env)(np.random.default_rng(seed)) for seed in range(10)]
    policy = sg.baselines.make(kind)
    return lambda: sum(len(sg.play(policy, instance).order) for instance in instances)


def _loops(other: Path) -> Times:
    with contextlib.ExitStack() as stack:
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        processes = [
            stack.enter_context(subprocess.Popen([sys.executable, __file__], env=environment_of(checkout), **pipes))
            for checkout in (ROOT, other)
        ]

        def ask(process: subprocess.Popen[str], name: str) -> float:
            print(name, file=process.stdin, flush=True)
            return float(process.stdout.readline())

        turns = {name: [[ask(process, name) for process in processes] for _ in range(22)] for name in _LOOPS}
    return {name: [statistics.median(own) for own in zip(*turns[name][1:], strict=True)] for name in _LOOPS}


def _commands(other: Path) -> Times:
    def both(arguments: tuple[str, ...], rounds: int) -> list[float]:
        return [*medians({k: command(*arguments, checkout=at) for k, at in enumerate((ROOT, other))}, rounds).values()]

    step = "-c", FIRST_STEP.format("Convex")
    times = {name: both(arguments, 3) for name, arguments in STARTS.items()}
    times["A later first step"] = both(step, 3)
    times["The first step ever"] = [seconds_for(command(*step, checkout=at, cache=".")) for at in (ROOT, other)]
    times[f"`{EVALUATE}`"] = both(("-m", "secretary_gym", *EVALUATE.split()), 1)
    return times


def _compiling(other: Path) -> Times:
    """A first run's time less a later one's, as the median of three turns. Both sides play the same policies."""
    times: Times = {}
    for job in _FIRST_RUNS:
        arguments = "-m", "secretary_gym", "evaluate", *job.split()
        turns = [[seconds_compiling(*arguments, checkout=at) for at in (ROOT, other)] for _ in range(3)]
        times[f"`evaluate {job}`"] = [statistics.median(own) for own in zip(*turns, strict=True)]
    return times


def _demo(other: Path) -> Times:
    demo = "-m", "secretary_gym", "demo"
    for checkout in ROOT, other:
        command(*demo, "--steps", "100", "--episodes", "20", checkout=checkout)()  # It compiles the kernels.
    return {"`demo`": [seconds_for(command(*demo, checkout=checkout)) for checkout in (ROOT, other)]}


SECTIONS = {"loops": _loops, "commands": _commands, "compiling": _compiling, "demo": _demo}


def compare(section: str, other: Path) -> str:
    if not (other / "secretary_gym").is_dir():
        sys.exit(f"{other} is not a checkout of secretary-gym")
    times = SECTIONS[section](other)
    rows = [[name, f"{own:.3g}", f"{theirs:.3g}", f"{own / theirs:.2f}"] for name, (own, theirs) in times.items()]
    return markdown([["Job", "Seconds here", "Seconds there", "Ratio"], *rows])


if __name__ == "__main__":
    for line in sys.stdin:
        work, start = _loop(line.strip()), time.process_time()
        amount = work()
        print((time.process_time() - start) / amount, flush=True)
