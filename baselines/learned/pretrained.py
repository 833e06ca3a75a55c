"""The agents that ship with the package."""

import functools
from pathlib import Path
from typing import Any

import numpy as np

from secretary_gym import workloads
from secretary_gym.baselines.learned.agent import Agent
from secretary_gym.baselines.learned.base import Learned, LearnedActor
from secretary_gym.constraints import name_of
from secretary_gym.costs import Cost
from secretary_gym.demand.stays import booked_ahead
from secretary_gym.problem.history import History, per_history
from secretary_gym.problem.setting import Setting
from secretary_gym.workloads.market import MATROIDS

FOLDER = Path(__file__).parents[1] / "agents"
SHIPPED = tuple(sorted(path.name for path in FOLDER.iterdir() if path.is_dir()))
SPECIALISTS = (
    *("Knapsack", "Convex", "MultiCost", "Cloud", "Wireless", "Ads"),
    *(f"{environment}-{matroid}" for environment in ("Matroid", "MultiCostMatroid") for matroid in MATROIDS),
)
"""The agents that earn more than the generalist on their own environments. docs/results.md has the figures."""


class Pretrained(Learned):
    """The shipped agent that suits the problem.

    A default environment with its own costs and n has a specialist. Other problems with a history or with stays get
    an agent for periods or for stays. Everything else gets `generalist`.
    """

    def agent_for(self, setting: Setting) -> Agent:
        """The shipped agent that plays in this setting."""
        name = _name_for(setting)
        return _wary() if name == "periods" and setting.history and not setting.history.network else shipped(name)

    def actor_for(self, setting: Setting) -> LearnedActor:
        return self.agent_for(setting).actor_for(setting)


def _name_for(setting: Setting) -> str:
    if setting.ranks_only:
        return "Classic"
    if setting.has_stays:
        return _name_for_stays(setting)
    if setting.history:
        return "periods"
    return _specialist_for(setting) or "generalist"


def _specialist_for(setting: Setting) -> str | None:
    """The specialist that trained on this very setting, if it is one that beats the generalist."""
    if setting.workload_kind not in ("Market", "Cloud", "Wireless", "Ads"):
        return None
    matroid = None if setting.constraint is None else name_of(setting.constraint)
    return _specialists().get((setting.workload_kind, setting.n, setting.costs, matroid))


@functools.cache
def _specialists() -> dict[tuple[Any, ...], str]:
    """By the kind of workload, n, costs and kind of matroid of their environments."""
    found = {}
    for name in SPECIALISTS:
        environment, _, matroid = name.partition("-")
        workload = workloads.make(environment, **({"matroid": matroid} if matroid else {}))
        n, costs, constraint = workload(np.random.default_rng(0)).setting
        found[type(workload).__name__, n, costs, None if constraint is None else name_of(constraint)] = name
    return found


def _name_for_stays(setting: Setting) -> str:
    """`Hotel` where most stays are booked further ahead than they last, and `Servers` otherwise.

    On one timeline the first request tells too little of that. `Hotel` follows the opportunity costs there, and also
    where there are outcomes and no history, since it trusts the announced lengths less.
    """
    if setting.logbook or (setting.has_outcomes and not setting.history):
        return "Hotel"
    if setting.workload_kind in ("Servers", "Hotel"):
        return setting.workload_kind
    kind, history = setting.workload_kind, setting.history
    if kind in ("Admission", "Overbooking") and history and _is_default(history, kind, tuple(setting.costs)):
        return kind
    return "Hotel" if history and booked_ahead(history) else "Servers"


@per_history
def _is_default(history: History, environment: str, costs: tuple[Cost, ...]) -> bool:
    """Whether the environment has its default options. An agent on the raw observation knows no others."""
    default: Any = workloads.make(environment)
    own, usual = history.columns.values(), default.history.columns.values()
    return costs == (default.model.cost,) and all(map(np.array_equal, own, usual))


@functools.cache
def _wary() -> Agent:
    """The network of `periods` on `wary_prices`, for demand whose chances are unknown. It ignores `halt`."""
    agent = shipped("periods")
    shift, scale, weights = (agent.arrays[name] for name in ("shift", "scale", "weight_0"))
    wider = {"shift": np.pad(shift, (0, 1)), "scale": np.pad(scale, (0, 1), constant_values=1)}
    wider["weight_0"] = np.pad(weights, ((0, 0), (0, 1)))
    layout = agent.layout._replace(kind="wary_prices")
    return Agent(layout, agent.activation, agent.arrays | wider, agent.about, agent.no_loss)


@functools.cache
def shipped(name: str) -> Agent:
    return Agent.load(FOLDER / name)
