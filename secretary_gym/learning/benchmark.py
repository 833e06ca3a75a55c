"""`benchmark_learning`: learners against each other on every task of the suite."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from secretary_gym.common.checks import InputError, one_of, whole
from secretary_gym.common.progress import progress_bar
from secretary_gym.common.storage import PathLike
from secretary_gym.learning import journal
from secretary_gym.learning.entry import Learner, as_learners
from secretary_gym.learning.results import LearningBenchmark
from secretary_gym.learning.run import LearningRun, run_once
from secretary_gym.learning.standing import Standing
from secretary_gym.learning.suite import NAMES, SUITE, task_named
from secretary_gym.parallel.workers import spread
from secretary_gym.studies.seed_ranges import MAX_SEED

_MOST_SEEDS = 1000


def benchmark_learning(
    learners: Any,
    suite: str = SUITE,
    steps: int = 100_000,
    seeds: int | Sequence[int] = 5,
    *,
    track: str | None = None,
    tasks: Sequence[str] | None = None,
    out: PathLike | None = None,
    resume: bool = False,
    references: bool = True,
    jobs: int = 1,
    ray: str | None = None,
    progress: bool | None = None,
) -> LearningBenchmark:
    """Train each learner on each task from each seed, and score what it learned against the exact online optimum.

    A learner is a function `learn(make_env, steps, seed)`. It returns a model with Stable-Baselines3's `predict`, or a
    function from a batch of observations to their actions. One that raises, or exceeds its budget, is reported.

    Args:
        learners: a dictionary from names to learners, or a list. In place of a function, give "module:function", or
            one of "ppo", "maskable-ppo", "a2c", "dqn", "recurrent-ppo" and "train".
        suite: "learning-v1".
        steps: the budget of each run. Reference results exist for 100,000 and 1,000,000.
        seeds: how many, from 0, or a list.
        track: "plain" allows only the `state` observation, the mask and the profit reward. "open" allows anything but
            the tables of the optimum. The default is "plain", except for "train".
        tasks: the names of some of the tasks. By default, all.
        out: a folder that keeps each run as it finishes.
        resume: take from `out` the runs that finished without failing, and make only the others.
        references: whether to show the shipped results beside yours.
        jobs: cores to use, or -1 for all.
        ray: the address of a Ray cluster to use.
        progress: whether to show progress. By default, on a terminal.
    """
    one_of("suite", SUITE if suite == "learning" else suite, [SUITE])
    steps, seeds = whole("steps", steps, 1), _seeds(seeds)
    names = NAMES if tasks is None else _once("task", map(task_named, [tasks] if isinstance(tasks, str) else tasks))
    entered = as_learners(learners, track)
    shipped = _references(steps, names) if references else []
    if taken := {learner.name for learner in entered} & {standing.learner for standing in shipped}:
        raise InputError(f"{min(taken)!r} is the name of a reference result: choose another")
    file = None if out is None else Path(out, journal.FILE)
    done = {(run.learner, run.task, run.seed): run for run in _earlier(file, resume, steps, entered)}
    calls = [
        (learner, task, seed, steps)
        for learner in entered
        for seed in seeds
        for task in names
        if (run := done.get((learner.name, task, seed))) is None or run.error is not None
    ]
    if file:  # Also now, so that a folder that cannot be written to costs no training.
        journal.write_runs(file, steps, done.values())
    total = len(entered) * len(seeds) * len(names)
    with progress_bar(SUITE, total, progress) as update:
        update(total - len(calls))
        for count, run in enumerate(spread(run_once, calls, jobs, ray), total - len(calls) + 1):
            done[run.learner, run.task, run.seed] = run
            if file:
                journal.write_runs(file, steps, done.values())
            update(count, f"{run.task}, seed {run.seed}: {'failed' if run.error else f'{run.score:.3f}'}")
    standings = [
        Standing.of(learner.name, [done[learner.name, task, seed] for seed in seeds for task in names], names)
        for learner in entered
    ]
    return LearningBenchmark(steps, names, [*standings, *shipped])


def _seeds(seeds: Any) -> list[int]:
    if not isinstance(seeds, Iterable) or isinstance(seeds, str):
        return list(range(whole("seeds", seeds, 1, _MOST_SEEDS)))
    return _once("seed", (whole("a seed", seed, most=MAX_SEED) for seed in seeds))


def _once(what: str, given: Iterable[Any]) -> list[Any]:
    items = list(given)
    if not items or len(set(items)) < len(items):
        raise InputError(f"give each {what} once, and at least one")
    return items


def _earlier(file: Path | None, resume: bool, steps: int, entered: list[Learner]) -> list[LearningRun]:
    if file is None and resume:
        raise InputError("resuming needs the folder of the earlier runs: give it as --out")
    runs = journal.read_runs(file, steps) if file and file.exists() else []
    if runs and not resume:
        raise InputError(f"{file} has runs already: continue with --resume, or choose another folder")
    tracks = {learner.name: learner.track for learner in entered}
    for run in runs:
        if tracks.get(run.learner, run.track) != run.track:
            raise InputError(
                f"{file} has runs of {run.learner} on the {run.track} track, and resuming cannot change it"
            )
    return runs


def _references(steps: int, tasks: Sequence[str]) -> list[Standing]:
    by_learner: dict[str, list[LearningRun]] = {}
    for run in journal.reference_runs(steps):
        if run.task in tasks:
            by_learner.setdefault(run.learner, []).append(run)
    return [Standing.of(f"{name} (reference)", runs, tasks, is_reference=True) for name, runs in by_learner.items()]
