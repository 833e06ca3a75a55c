"""A small part of an evaluation, which compiles what the whole needs."""

import numpy as np

from secretary_gym.baselines.registry import POLICIES, make
from secretary_gym.studies.episodes import Episodes
from secretary_gym.studies.evaluate.default_policies import default_policies
from secretary_gym.studies.optima import hindsight
from secretary_gym.studies.task import Task
from secretary_gym.workloads import Log

_EPISODES, _SECONDS = 3, 0.2


def rehearse(task: Task, policies: list[str], choosing: bool = False) -> None:
    """Go through an evaluation from its end. Only built-in policies play, since others may have side effects.

    With `choosing`, the policies are first put through `default_policies`.
    """
    workload = task.workload.held_out()
    workload, count = (workload.first(1), 1) if isinstance(workload, Log) else (workload, _EPISODES)
    for seed in range(count):  # No engine yet: the evaluation is compiling that now.
        hindsight(workload(np.random.default_rng(seed)), _SECONDS, None)
    episodes = Episodes(workload, range(count), task.order)
    for name in reversed(default_policies(task, policies)[0] if choosing else policies):
        if name in POLICIES:
            episodes.play(name, make(name))
