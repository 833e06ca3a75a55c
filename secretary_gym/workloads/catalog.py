"""The workload behind each environment id."""

import functools
from collections.abc import Callable
from typing import Any

from secretary_gym._registration import PROBLEMS, TASKS, env_id
from secretary_gym.common.checks import InputError, UnknownOption, build, one_of, parameters_of
from secretary_gym.problem.instance import Instance
from secretary_gym.workloads import learning_tasks, market
from secretary_gym.workloads.admission import Admission
from secretary_gym.workloads.ads import Ads
from secretary_gym.workloads.airline import Airline
from secretary_gym.workloads.base import Fixed, Function, Workload
from secretary_gym.workloads.classic import Classic
from secretary_gym.workloads.cloud import Cloud
from secretary_gym.workloads.hard import Hard
from secretary_gym.workloads.hotel import Hotel
from secretary_gym.workloads.mixed import Mixed
from secretary_gym.workloads.mixed_periods import MixedPeriods
from secretary_gym.workloads.overbooking import Overbooking
from secretary_gym.workloads.servers import Servers
from secretary_gym.workloads.wireless import Wireless


def custom(instance: Instance | None = None, workload: Any = None, **options: Any) -> Workload:
    """Your own problem: one instance in every episode, or a workload that draws a new one each time.

    Give exactly one of `instance` and `workload`. `Rows` and `Periods` make a workload from a file of requests.

    Example:
        >>> import secretary_gym as sg
        >>> values, sizes = [10, 7, 6, 3, 9, 4, 8, 5], [4, 2, 2, 1, 3, 3, 1, 2]
        >>> instance = sg.Instance(values, sizes, "power:0.2,2+capacity:10")
        >>> env = gym.make("secretary_gym:Secretary/Custom-v0", instance=instance)

    Args:
        instance: an `Instance`. Unless it has times, each episode shuffles its requests.
        workload: a `Workload`, a function from a numpy generator to an `Instance`, or the name of a hard family.
        **options: those of the hard family, such as `n`.
    """
    if (instance is None) == (workload is None):
        raise InputError("Custom needs exactly one of instance= and workload=")
    if isinstance(workload, str) and workload == "mixed-periods":
        return build(MixedPeriods, f"the {workload} workload", options)
    if isinstance(workload, str):
        return build(functools.partial(Hard, workload), f"the {workload} workload", options)
    if options:
        option = next(iter(options))
        raise UnknownOption(f"unknown option {option!r}: your instance or workload settles it", option)
    if instance is not None:
        return Fixed(instance)
    if not callable(workload):
        raise InputError(f"workload must be a Workload, a function or a name, not {type(workload).__name__}")
    return workload if isinstance(workload, Workload) else Function(workload)


_FACTORIES: dict[str, Callable[..., Workload]] = {
    "Classic": Classic,
    "Knapsack": market.knapsack,
    "Convex": market.convex,
    "Matroid": market.with_matroid,
    "MultiCost": market.multi_cost,
    "MultiCostMatroid": market.multi_cost_matroid,
    "Cloud": Cloud,
    "Wireless": Wireless,
    "Ads": Ads,
    "Airline": Airline,
    "Servers": Servers,
    "Hotel": Hotel,
    "Admission": Admission,
    "Overbooking": Overbooking,
    "Mixed": Mixed,
    "Custom": custom,
    "SecretaryBench/Knapsack": learning_tasks.knapsack,
    "SecretaryBench/Classic": learning_tasks.classic,
    "SecretaryBench/HeavyTail": learning_tasks.heavy_tail,
    "SecretaryBench/LongHorizon": learning_tasks.long_horizon,
    "SecretaryBench/Convex": learning_tasks.convex,
    "SecretaryBench/MultiCost": learning_tasks.multi_cost,
    "SecretaryBench/Matroid": learning_tasks.matroid,
    "SecretaryBench/HiddenRegime": learning_tasks.hidden_regime,
    "SecretaryBench/UnknownEnds": learning_tasks.unknown_ends,
    "SecretaryBench/LateCost": learning_tasks.late_cost,
}


def problem_of(name: str) -> str:
    """The short name of an environment, from that or from its id."""
    ids = {env_id(problem): problem for problem in PROBLEMS | TASKS}
    name = name.removeprefix("secretary_gym:") if isinstance(name, str) else name
    return ids.get(name) or ids.get(f"Secretary/{name}") or one_of("environment", name, PROBLEMS | TASKS)


def options_of(name: str) -> list[str]:
    return parameters_of(_FACTORIES[problem_of(name)])


def make(name: str, /, **options: Any) -> Workload:
    """The workload of an environment, such as `make("Matroid", n=50, matroid="graphic")`.

    Args:
        name: an id, or its short name.
        **options: the arguments of that environment.
    """
    problem = problem_of(name)
    return custom(**options) if problem == "Custom" else build(_FACTORIES[problem], problem, options)
