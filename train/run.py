"""Starting and resuming training runs."""

import contextlib
import importlib.metadata
import math
import os
import platform
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import torch

from secretary_gym import __version__
from secretary_gym.baselines.learned import agent as agents
from secretary_gym.common.checks import InputError, whole
from secretary_gym.common.progress import progress_bar
from secretary_gym.common.storage import PathLike
from secretary_gym.envs.single import View
from secretary_gym.envs.wrappers import names, step_limit_notes, unwrap
from secretary_gym.parallel.workers import spread
from secretary_gym.studies.seed_ranges import MAX_SEED
from secretary_gym.studies.task import Task, as_task
from secretary_gym.train import checkpoint
from secretary_gym.train.fingerprint import fingerprints
from secretary_gym.train.session import Session, clear
from secretary_gym.train.settings import settings_for
from secretary_gym.train.validation import first_setting

_LIBRARIES = ("gymnasium", "numpy", "numba", "torch", "stable-baselines3", "sb3-contrib")


def train(
    env: Any,
    out: PathLike,
    steps: int | None = None,
    seed: int | None = None,
    algorithm: str | None = None,
    *,
    start: PathLike | None = None,
    settings: dict[str, Any] | None = None,
    resume: bool = False,
    overwrite: bool = False,
    progress: bool | None = None,
    **options: Any,
) -> agents.Agent:
    """Train an agent into the folder `out`, and return the checkpoint that did best on validation episodes.

    Args:
        env: an id or its short name, an environment, an instance or a workload. An environment brings
            its own reward and observation, but not its wrappers: a warning and the run's notes name them.
        steps: in all, rounded up to whole rollouts. The default is in settings.toml.
        seed: 0 by default.
        algorithm: "ppo" (the default), "maskable-ppo", "a2c", "dqn" or "recurrent-ppo".
        start: begin with the weights of "generalist", "pretrained", or the agent in a run's folder. The
            result never scores below that agent on the validation episodes. "none" starts from nothing.
        settings: overrides of settings.toml.
        resume: continue the run in `out`, with its own seed and settings. More `steps` extend it.
        overwrite: replace the run in `out`.
        progress: whether to show progress. By default, on a terminal.
        **options: for the environment, such as `n=500` or `reward="profit"`.
    """
    task, overrides = _asked(env, steps, settings, resume, overwrite, start, **options)
    folder = Path(out)
    saved = checkpoint.load(folder) if resume else None
    if saved:
        record = _resumed(saved.record, task, seed, algorithm, overrides)
    else:
        record = _fresh(task, seed or 0, algorithm or "ppo", overrides)
        _check_free(folder, overwrite)
    for note in [*_wrapper_notes(env), *step_limit_notes(env)]:
        warnings.warn(note, stacklevel=2)
        record["notes"] = list(dict.fromkeys([*record["notes"], note]))
    with one_thread(), progress_bar("training", record["settings"]["steps"], progress) as update:
        Session(folder, task, record, saved, update).learn()
    return agents.Agent.load(folder)


@contextlib.contextmanager
def one_thread() -> Iterator[None]:
    """These networks are too small to gain from more."""
    threads = torch.get_num_threads()
    torch.set_num_threads(1)
    try:
        yield
    finally:
        torch.set_num_threads(threads)


def train_seeds(
    env: Any, out: PathLike, seeds: list[int], jobs: int = 1, ray: str | None = None, **arguments: Any
) -> list[agents.Agent]:
    """`train` into `out/seed-N` for each seed, spread over cores or a Ray cluster with a shared disk."""
    if len({whole("seed", seed, most=MAX_SEED) for seed in seeds}) < max(len(seeds), 1):
        raise InputError("give each seed once, and at least one")
    calls, together = [], jobs != 1 or ray is not None
    for seed in seeds:
        folder = Path(out, f"seed-{seed}").absolute()
        own = arguments | {"seed": seed} | ({"progress": False} if together else {})
        # A kill may have come before some seeds began.
        has_checkpoint = (folder / checkpoint.FILE).exists()
        resumes = arguments.get("resume") and (has_checkpoint or not any(Path(out).glob("seed-*")))
        if not resumes:
            # Checked here, so that a seed whose worker dies can start again over its own files.
            cleared = arguments.get("resume") and not (folder / agents.FILE).exists()
            _check_free(folder, bool(arguments.get("overwrite") or cleared))
            own |= {"resume": False, "overwrite": True}
        calls.append((env, folder, own))
    if arguments.get("overwrite"):  # All at once, so that resuming never finds a seed of the old run.
        task, overrides = _asked(env, **{k: v for k, v in arguments.items() if k not in ("algorithm", "progress")})
        settings_for(task.name, first_setting(task), arguments.get("algorithm") or "ppo", overrides)
        for _, folder, _ in calls:
            clear(folder)
    trained: list[agents.Agent] = []
    with progress_bar("training seeds", len(calls), arguments.get("progress") if together else False) as update:
        for agent in spread(_train_one, calls, jobs, ray):
            trained.append(agent)
            update(len(trained))
    return trained


def _asked(
    env: Any,
    steps: int | None = None,
    settings: dict[str, Any] | None = None,
    resume: bool = False,
    overwrite: bool = False,
    start: PathLike | None = None,
    **options: Any,
) -> tuple[Task, dict[str, Any]]:
    """The problem, and the overrides of settings.toml, that `train`'s arguments name."""
    overrides: dict[str, Any] = {key: options.pop(key) for key in ("reward", "observation") if key in options}
    if isinstance(view := unwrap(env)[0], View):
        overrides.setdefault("reward", view._engine.reward_name)
        overrides.setdefault("observation", view._engine.layout.kind)
    task = as_task(env, options)
    if resume and overwrite:
        raise InputError("choose one of resume and overwrite")
    if start is not None:
        overrides["start"] = os.fspath(start)
    return task, overrides | (settings or {}) | ({} if steps is None else {"steps": steps})


def _check_free(folder: Path, overwrite: bool) -> None:
    if folder.exists() and (not folder.is_dir() or (not overwrite and any(folder.iterdir()))):
        raise InputError(f"{folder} exists: continue it with --resume, replace it with --overwrite, or choose another")


def _train_one(env: Any, folder: Path, arguments: dict[str, Any]) -> agents.Agent:
    return train(env, folder, **arguments)


def _wrapper_notes(env: Any) -> list[str]:
    skipped = names(unwrap(env)[1])
    return [f"Not applied in training: {skipped}. A saved agent builds its own observations."] if skipped else []


def _fresh(task: Task, seed: int, algorithm: str, overrides: dict[str, Any]) -> dict[str, Any]:
    versions = {"secretary-gym": __version__, "python": platform.python_version()}
    return {
        "environment": task.name,
        "options": task.options,
        "notes": list(task.workload.notes),
        **fingerprints(task),
        "algorithm": algorithm,
        "seed": whole("seed", seed, most=MAX_SEED),
        "settings": settings_for(task.name, first_setting(task), algorithm, overrides),
        "versions": versions | {name: importlib.metadata.version(name) for name in _LIBRARIES},
        "steps_done": 0,
        "curve": [],
        "baselines": {},
    }


def _resumed(
    record: dict[str, Any], task: Task, seed: int | None, algorithm: str | None, overrides: dict[str, Any]
) -> dict[str, Any]:
    if any(record.setdefault(key, value) != value for key, value in fingerprints(task).items()):
        raise InputError(f"the run was on another problem: {record['environment']} with options {record['options']}")
    # The starting agent plays no further part, and need not exist any more.
    checked = settings_for(task.name, first_setting(task), record["algorithm"], overrides | {"start": "none"})
    asked = {key: checked.get(key, overrides[key]) for key in overrides}
    if asked.get("start") == "none":
        asked["start"] = None
    asked |= {key: value for key, value in (("seed", seed), ("algorithm", algorithm)) if value is not None}
    if asked.get("steps", math.inf) < record["settings"]["steps"] and asked["steps"] < record["steps_done"]:
        raise InputError(
            f"the run has done {record['steps_done']:,} steps already, which is more than {asked['steps']:,}"
        )
    record["settings"] = {key: checked[key] for key in ("checkpoints", "validate_every", "rivals")} | record["settings"]
    record["settings"]["steps"] = asked.pop("steps", record["settings"]["steps"])
    for key, value in asked.items():
        if value != (was := (record["settings"] | record).get(key)):
            raise InputError(f"the run has {key}={was}, and resuming cannot change that to {value}")
    return record
