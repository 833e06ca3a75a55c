"""The reference results of `learning-v1`, and their tuning.

    python benchmarks/learning.py tune [LEARNER ...]        print the scores of each plain learner's four settings
    python benchmarks/learning.py references STEPS [LEARNER ...]    run learners, and ship their results
    python benchmarks/learning.py tables                    write the shipped results into the docs

Finished runs are kept under build/learning, so a command that is killed goes on where it was.
"""

import argparse
import functools
import itertools
from pathlib import Path

import secretary_gym as sg
from secretary_gym.learning import journal
from secretary_gym.learning.entry import BUILT_IN
from secretary_gym.train.learners import LEARNERS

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
        others = [run for run in journal.read_trials(file, steps) if run.learner != name] if file.exists() else []
        runs = sorted([*others, *results[name].runs], key=lambda run: list(BUILT_IN).index(run.learner))
        journal.write_trials(file, steps, runs)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("command", choices=["tune", "references", "tables"])
    parser.add_argument("arguments", nargs="*")
    parser.add_argument("--jobs", type=int, default=1)
    given = parser.parse_args()
    if given.command == "tune":
        tune(given.arguments, given.jobs)
    elif given.command == "references":
        references(int(given.arguments[0]), given.arguments[1:], given.jobs)
