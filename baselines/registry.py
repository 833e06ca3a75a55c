"""Policies by name, and from the other ways in which a user may give one."""

import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple, Protocol, runtime_checkable

from secretary_gym.baselines.heuristics.dual_descent import DualDescent
from secretary_gym.baselines.heuristics.forecast import Forecast
from secretary_gym.baselines.heuristics.greedy import Greedy
from secretary_gym.baselines.heuristics.random import Random
from secretary_gym.baselines.heuristics.resolve import Resolve
from secretary_gym.baselines.learned.agent import Agent
from secretary_gym.baselines.learned.base import Model, Predictor
from secretary_gym.baselines.learned.checkpoints import refuse_checkpoint
from secretary_gym.baselines.learned.generalist import Generalist
from secretary_gym.baselines.learned.pretrained import Pretrained
from secretary_gym.baselines.literature import KlimmKnaack, ScaledLP, ZhouThreshold
from secretary_gym.baselines.literature.decomposition import Decomposition
from secretary_gym.baselines.literature.occupancy_price import OccupancyPrice
from secretary_gym.baselines.optimal_online import OptimalOnline
from secretary_gym.baselines.paper import Algorithm2, Algorithm4, Algorithm5, Algorithm9, Dynkin, Paper, PaperTuned
from secretary_gym.common.checks import InputError, build, one_of
from secretary_gym.common.importing import is_import_path, loading
from secretary_gym.common.text import literal
from secretary_gym.playing.play import as_policy
from secretary_gym.playing.protocols import is_described, is_informed
from secretary_gym.problem.policy import GUARANTEE, HEURISTIC, LEARNED, TOLD, Policy, PolicyInfo


class Entry(NamedTuple):
    factory: Callable[..., Policy]
    kind: str
    summary: str


POLICIES = {
    "paper": Entry(Paper, GUARANTEE, "Algorithm 2, 4, 5 or 9, whichever fits, as published (9 can lose money)"),
    "paper-tuned": Entry(PaperTuned, HEURISTIC, "the paper's threshold rule with practical constants"),
    "dynkin": Entry(Dynkin, GUARANTEE, "the most profitable single request, with probability at least 1/e"),
    "scaled-lp": Entry(ScaledLP, GUARANTEE, "rounds the LP of the arrivals so far (hard capacities, small sizes)"),
    "klimm-knaack": Entry(KlimmKnaack, GUARANTEE, "1/6.52 of the optimum, whatever the sizes (one hard capacity)"),
    "zhou-threshold": Entry(ZhouThreshold, HEURISTIC, "a density threshold that rises with load (one hard capacity)"),
    "greedy": Entry(Greedy, HEURISTIC, "whatever gains now"),
    "random": Entry(Random, HEURISTIC, "a coin flip"),
    "resolve": Entry(Resolve, HEURISTIC, "shadow prices from re-solving a forecast at each arrival"),
    "dual-descent": Entry(DualDescent, HEURISTIC, "prices updated by mirror descent"),
    "forecast": Entry(Forecast, HEURISTIC, "mean hindsight prices of futures drawn from past periods"),
    "decomposition": Entry(Decomposition, TOLD, "bid prices from Topaloglu's Lagrangian relaxation (Airline)"),
    "occupancy-price": Entry(OccupancyPrice, HEURISTIC, "a price that rises with each moment's load (stays)"),
    "optimal-online": Entry(OptimalOnline, TOLD, "the ceiling for online policies (where the distribution is known)"),
    "pretrained": Entry(Pretrained, LEARNED, "the best shipped agent for the problem"),
    "generalist": Entry(Generalist, LEARNED, "one PPO agent for any costs, constraint and n"),
}


def make(policy: Any, /, **parameters: Any) -> Policy:
    """A policy from its name, a saved agent's path, "module:Class", an SB3 model or a policy object.

    `parameters` go to the class behind a name or "module:Class". A name may carry its own: "hedged:caution=1".
    """
    if isinstance(policy, str) and policy.partition(":")[0] in POLICIES and not os.path.exists(policy):
        policy, parameters = _split_parameters(policy, parameters)
    if isinstance(policy, str) and policy in POLICIES:
        return build(POLICIES[policy].factory, f"the policy {policy}", parameters)
    if is_import_path(policy) and not os.path.exists(policy):
        with loading("policy", policy) as found:
            return make(found(**parameters) if callable(found) else found)
    if parameters:
        raise InputError(f"{policy!r} takes no parameters, such as {next(iter(parameters))!r}")
    if isinstance(policy, str | os.PathLike) and not os.path.exists(policy):
        refuse_checkpoint(Path(f"{os.fspath(policy)}.zip"))  # SB3 adds this suffix when it saves.
    if isinstance(policy, str) and not os.path.exists(policy) and not os.path.dirname(policy):
        one_of("policy", policy, [*POLICIES, "the path of a saved agent", "module:Class"])
    if isinstance(policy, str | os.PathLike):
        return Agent.load(policy)
    if isinstance(policy, Predictor) and not isinstance(policy, Policy):
        return Model(policy)
    return as_policy(policy)


def _split_parameters(text: str, given: dict[str, Any]) -> tuple[str, dict[str, Any]]:
    """The name in "name:key=value:key=value", and its parameters joined to those `given`.

    A value is a number or a truth value where it reads as one. It may hold a colon, as "module:Class" does.
    """
    name, *pairs = re.split(r":(?=\w+=)", text)
    if re.fullmatch(r"[\w-]+:[\d.]*", name):
        raise InputError(f"cannot read the policy {text}: give parameters as name:key=value, as in hedged:caution=1")
    parameters = dict(given)
    for key, _, value in (pair.partition("=") for pair in pairs):
        if key in parameters:
            raise InputError(f"the policy {text} is given {key} twice")
        parameters[key] = literal(value)
    return name, parameters


@runtime_checkable
class _Named(Protocol):
    name: Any


def name_of(given: Any, policy: Policy) -> str:
    """What to call a policy in results."""
    if isinstance(given, str | os.PathLike):
        return os.fspath(given)
    return str(policy.name) if isinstance(policy, _Named) else type(policy).__name__


def info_of(policy: Policy) -> PolicyInfo:
    """What a policy declares of itself, or else what `POLICIES` declares of its class. A subclass claims nothing."""
    if is_described(policy):
        return policy.policy_info()
    kinds: dict[Any, str] = {entry.factory: entry.kind for entry in POLICIES.values()}
    kinds |= dict.fromkeys((Algorithm2, Algorithm4, Algorithm5, Algorithm9), GUARANTEE)
    return PolicyInfo(kinds.get(type(policy), TOLD if is_informed(policy) else ""))


def kind_of(policy: Policy) -> str:
    """What sort of claim a policy's results support. Empty for a user's own."""
    return info_of(policy).kind
