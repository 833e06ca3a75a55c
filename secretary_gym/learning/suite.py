"""The rules of `learning-v1`. Results stay comparable only while these and the tasks stay as they are."""

from secretary_gym._registration import TASKS
from secretary_gym.common.checks import one_of
from secretary_gym.workloads import Workload, make

SUITE = "learning-v1"
NAMES = tuple(task.partition("/")[2] for task in TASKS)
TRACKS = ("plain", "open")
BUDGETS = (100_000, 1_000_000)
"""Those that have reference results."""
TEST_REQUESTS = 100_000
"""A learned policy is scored on as many episodes as hold so many."""
TEST_SEEDS = range(2**64 - TEST_REQUESTS, 2**64)
"""Above those of `evaluate` and `train`."""


def task_named(name: str) -> str:
    """A task's name, from that or its id."""
    return one_of("task", str(name).removeprefix("SecretaryBench/").removesuffix("-v0"), NAMES)


def workload_of(task: str) -> Workload:
    return make(f"SecretaryBench/{task}")


def ability_of(task: str) -> str:
    return TASKS[f"SecretaryBench/{task}"]
