"""The reference results of `learning-v1`, and their tuning.

    python benchmarks/learning.py tune [LEARNER ...]        print the scores of each plain learner's four settings
    python benchmarks/learning.py references STEPS [LEARNER ...]    run learners, and ship their results
    python benchmarks/learning.py time                      time one learner's whole run
    python benchmarks/learning.py tables                    write the shipped results into the docs

Finished runs are kept under build/learning, so a command that is killed goes on where it was.
"""

import argparse
import functools
import inspect
import itertools
import shutil
import time
from pathlib import Path
from typing import Any
from unittest import mock

from pages import markdown, publish

import secretary_gym as sg
from secretary_gym.learning import journal
from secretary_gym.learning.entry import BUILT_IN
from secretary_gym.learning.run import examination_of
from secretary_gym.learning.standing import Standing
from secretary_gym.learning.suite import BUDGETS, NAMES, ability_of
from secretary_gym.train import SecretaryVecEnv
from secretary_gym.train.learners import LEARNERS
from secretary_gym.workloads.catalog import _FACTORIES

RUNS = Path("build/learning")
TUNING_SEED = 100
GRID = {"learning_rate": (0.001, 0.004), "gamma": (0.97, 0.997)}


def tune(names: list[str], jobs: int) -> None:
    for name in names or [name for name, track in BUILT_IN.items() if track == "plain"]:
        settings = [dict(zip(GRID, values, strict=True)) for values in itertools.product(*GRID.values())]
        learners = {f"{name} {each}": functools.partial(LEARNERS[name], **each) for each in settings}
        out = RUNS / f"tune-{name}"
        print(sg.benchmark_learning(learners, seeds=[TUNING_SEED], out=out, resume=True, references=False, jobs=jobs))


def references(steps: int, names: list[str], jobs: int) -> None:
    file = journal.reference_file(steps)
    for name in names or BUILT_IN:
        # RecurrentPPO is slow, and only one task has anything to remember.
        tasks = ["HiddenRegime"] if name == "recurrent-ppo" and steps > 100_000 else None
        out = RUNS / f"{name}-{steps}"
        results = sg.benchmark_learning(
            name, steps=steps, tasks=tasks, out=out, resume=True, references=False, jobs=jobs
        )
        print(results, flush=True)
        others = [run for run in journal.read_runs(file, steps) if run.learner != name] if file.exists() else []
        runs = sorted([*others, *results[name].runs], key=lambda run: list(BUILT_IN).index(run.learner))
        journal.write_runs(file, steps, runs)


def timing() -> None:
    """A whole run of `ppo` on two cores, which `references` takes up, and the environments' share on one seed."""
    shutil.rmtree(out := RUNS / "ppo-100000", ignore_errors=True)
    began = time.perf_counter()
    sg.benchmark_learning("ppo", out=out, references=False, jobs=2)
    minutes, stepping, step_wait = (time.perf_counter() - began) / 60, [], SecretaryVecEnv.step_wait

    def timed(self: SecretaryVecEnv) -> Any:
        began = time.perf_counter()
        result = step_wait(self)
        stepping.append(time.perf_counter() - began)
        return result

    with mock.patch.object(SecretaryVecEnv, "step_wait", timed):
        runs = sg.benchmark_learning("ppo", seeds=1, references=False)["ppo"].runs
    share = sum(stepping) / sum(run.seconds for run in runs)
    whole = f"All 50 runs of `ppo` at 100,000 steps take {minutes:.1f} minutes on two cores."
    publish("results.md", "learning time", f"{whole} The environments take {share:.0%} of that (`learning.py time`).")


def tables() -> None:
    rows = [["Task", "Tests", "What it is", "Dial", "`greedy`", "Ceiling"]]
    for task in NAMES:
        factory, exam = _FACTORIES[f"SecretaryBench/{task}"], examination_of(task)
        text, dial = (" ".join(part.split()) for part in inspect.getdoc(factory).split("Args:"))
        ((name, option),) = inspect.signature(factory).parameters.items()
        dial = dial.replace(f"{name}:", f"`{name}={option.default}`:")
        rows.append(
            [f"`{task}`", ability_of(task), text, dial, f"{exam.ceiling - exam.gap:.3f}", f"{exam.ceiling:.3f}"]
        )
    publish("reference/learning-suite.md", "tasks", markdown(rows).replace("--:", "---"))
    for steps in BUDGETS:
        runs = journal.reference_runs(steps)
        standings = [Standing.of(name, [run for run in runs if run.learner == name], NAMES) for name in BUILT_IN]
        rows = [["Task", *(f"`{name}`" for name in BUILT_IN)]]
        for task in NAMES:
            rows.append([task, *(f"{s.task_scores[task]:z.2f}" if task in s.task_scores else "" for s in standings)])
        rows.append(
            ["**IQM**", *("" if s.iqm is None else f"{s.iqm:.3f} ({s.low:.3f}, {s.high:.3f})" for s in standings)]
        )
        publish("results.md", f"learning {steps}", markdown(rows))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("command", choices=["tune", "references", "time", "tables"])
    parser.add_argument("arguments", nargs="*")
    parser.add_argument("--jobs", type=int, default=1)
    given = parser.parse_args()
    if given.command == "tune":
        tune(given.arguments, given.jobs)
    elif given.command == "references":
        references(int(given.arguments[0]), given.arguments[1:], given.jobs)
    elif given.command == "time":
        timing()
    else:
        tables()
