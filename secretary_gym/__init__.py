"""Gymnasium environments for online accept/reject decisions with convex costs.

Importing the package registers the environments. Everything else loads on first use, because numba
and the solver take longer to import than Gymnasium itself.
"""

import importlib as _importlib
import typing as _typing

from secretary_gym import _imports, _registration

if _typing.TYPE_CHECKING:
    from secretary_gym import baselines, constraints, costs, suites, workloads
    from secretary_gym.common.checks import InputError, PolicyError
    from secretary_gym.desks.live import Live
    from secretary_gym.desks.reservations import Reservations
    from secretary_gym.evaluation import Evaluation, evaluate, stress
    from secretary_gym.learning.benchmark import benchmark_learning
    from secretary_gym.learning.budget import BudgetExceeded
    from secretary_gym.learning.results import LearningBenchmark
    from secretary_gym.optimum import Solution, solve
    from secretary_gym.playing.play import Episode, play
    from secretary_gym.problem.instance import Instance
    from secretary_gym.problem.policy import Policy
    from secretary_gym.problem.request import Outcome, Request
    from secretary_gym.problem.setting import Setting
    from secretary_gym.readers import Requests, read_instance, read_instances, read_requests, write_instance
    from secretary_gym.suites import Benchmark, benchmark

__version__ = "1.2.0"

__all__ = [
    "Benchmark",
    "BudgetExceeded",
    "Episode",
    "Evaluation",
    "InputError",
    "Instance",
    "LearningBenchmark",
    "Live",
    "Outcome",
    "Policy",
    "PolicyError",
    "Request",
    "Requests",
    "Reservations",
    "Setting",
    "Solution",
    "baselines",
    "benchmark",
    "benchmark_learning",
    "constraints",
    "costs",
    "evaluate",
    "play",
    "read_instance",
    "read_instances",
    "read_requests",
    "solve",
    "stress",
    "suites",
    "workloads",
    "write_instance",
]

_HOMES = {
    "desks.live": ("Live",),
    "playing.play": ("Episode", "play"),
    "desks.reservations": ("Reservations",),
    "evaluation": ("Evaluation", "evaluate", "stress"),
    "learning.benchmark": ("benchmark_learning",),
    "learning.budget": ("BudgetExceeded",),
    "learning.results": ("LearningBenchmark",),
    "optimum": ("Solution", "solve"),
    "common.checks": ("InputError", "PolicyError"),
    "problem.instance": ("Instance",),
    "problem.policy": ("Policy",),
    "problem.request": ("Outcome", "Request"),
    "problem.setting": ("Setting",),
    "readers": ("Requests", "read_instance", "read_instances", "read_requests", "write_instance"),
    "suites": ("Benchmark", "benchmark"),
}


def __getattr__(name: str) -> _typing.Any:
    for home, names in _HOMES.items():
        if name in names:
            globals()[name] = getattr(_importlib.import_module(f"{__name__}.{home}"), name)
            return globals()[name]
    if name in __all__:
        return _importlib.import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


_imports.add_finder()
_registration.register()
