"""What every policy that wraps another has in common."""

import copy
from typing import Any, Self

import numpy as np

from secretary_gym.baselines.learned.base import Model
from secretary_gym.baselines.registry import info_of, make, name_of
from secretary_gym.playing.protocols import Actor, is_attentive, is_batched, is_informed, misfit_of
from secretary_gym.problem.policy import GUARANTEE, HEURISTIC, Policy, PolicyInfo
from secretary_gym.problem.request import Outcome, Request
from secretary_gym.problem.setting import Setting
from secretary_gym.workloads import Workload


class Guard:
    """A policy that overrules another. It is told what that one is told, and is batched where that one is.

    A subclass defines `decide` for one request, and `guarding` for a batch.

    Args:
        policy: anything that `make` takes.
    """

    def __init__(self, policy: Any) -> None:
        self.policy = make(policy)
        self.name = f"{type(self).__name__}({name_of(policy, self.policy)})"

    def around(self, policy: Policy) -> Self:
        """The same guard around another policy."""
        twin = copy.copy(self)
        twin.policy = policy
        return twin

    def policy_info(self) -> PolicyInfo:
        """That of the wrapped policy, except that a proof does not cover a policy that is overruled."""
        info = info_of(self.policy)
        return info._replace(kind=HEURISTIC) if info.kind == GUARANTEE else info

    def misfit(self, setting: Setting) -> str:
        return misfit_of(self.policy, setting)

    def given_distribution(self, workload: Workload, parameters: np.ndarray) -> Policy:
        if is_informed(self.policy):
            return self.around(self.policy.given_distribution(workload, parameters))
        return self

    def note_outcome(self, outcome: Outcome) -> None:
        if is_attentive(self.policy):
            self.policy.note_outcome(outcome)

    def actor_for(self, setting: Setting) -> Actor | None:
        actor = self.policy.actor_for(setting) if is_batched(self.policy) else None
        return None if actor is None else self.guarding(actor)

    def guarding(self, actor: Actor) -> Actor:
        """The actor that overrules `actor`. Equal actors must give equal ones, to stay in one batch."""
        raise NotImplementedError

    def reset(self, setting: Setting, rng: np.random.Generator) -> None:
        self.policy.reset(setting, rng)

    def decide(self, request: Request) -> bool:
        raise NotImplementedError


def model_in(policy: Policy) -> Model | None:
    """The model that a policy is or guards."""
    while isinstance(policy, Guard):
        policy = policy.policy
    return policy if isinstance(policy, Model) else None
