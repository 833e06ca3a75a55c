"""A small part of an evaluation, which compiles what the whole needs."""

from secretary_gym.baselines.registry import POLICIES, make
from secretary_gym.studies.episodes import Episodes
from secretary_gym.studies.optima import hindsight
from secretary_gym.studies.task import Task
from secretary_gym.workloads import Log

_EPISODES, _SECONDS = 3, 0.2


def rehearse(task: Task, policies: list[str]) -> None:
    """Go through an evaluation from its end. Only built-in policies play, since others may have side effects."""
    workload = task.workload.held_out()
    count = 1 if isinstance(workload, Log) else _EPISODES
    episodes = Episodes(workload.first(1) if isinstance(workload, Log) else workload, range(count), task.order)
    for row in range(count):
        hindsight(episodes.engine.instance(row), _SECONDS, None)
    for name in reversed(policies):
        if name in POLICIES:
            episodes.play(name, make(name))
