"""What a policy may declare beyond `reset` and `decide`. It declares each by its class's methods."""

from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple, Protocol, Self, TypeGuard, runtime_checkable

import numpy as np

from secretary_gym.common.checks import InputError
from secretary_gym.common.records import replaced
from secretary_gym.engine.layout import Layout
from secretary_gym.ledger.ledger import LedgerView
from secretary_gym.problem.policy import Policy, PolicyInfo
from secretary_gym.problem.request import Outcome
from secretary_gym.problem.setting import Setting
from secretary_gym.workloads.base import Workload


class _RequestBatchItems(NamedTuple):
    observations: np.ndarray
    """(rows, entries). There are no entries for an actor without an observation."""
    feasible: np.ndarray
    """Whether each may be accepted. A guard clears those that it forbids."""
    marginal_profits: np.ndarray
    """On the classic problem, only their sign means anything."""
    ended: np.ndarray
    """The rows whose episode is over. They are infeasible, and their actions are ignored."""
    sizes: np.ndarray
    """(rows, dimensions). A row that has fewer costs than the widest has zeros for the rest."""


class RequestBatch(_RequestBatchItems):
    """The current request of each episode in a batch. The arrays are the caller's: do not change or keep them."""

    loads: np.ndarray
    """As `sizes`, the ledger's loads. With stays, the highest that each request would meet."""

    def _replace(self, /, **changes: Any) -> Self:
        return replaced(self, RequestBatch, changes)

    def masks(self) -> np.ndarray:
        """(rows, 2): whether each may be rejected, and accepted."""
        masks = np.empty((len(self.feasible), 2), np.bool_)
        masks[:, 0], masks[:, 1] = True, self.feasible
        return masks


class Actor(Hashable, Protocol):
    """Decides for many episodes at once. All that it remembers of them is in the state that it returns.

    Episodes with equal actors form one batch, whose rows stay in place until the longest has ended.
    """

    @property
    def observation(self) -> Layout | None:
        """What it observes, if anything."""

    def begin(self, settings: Sequence[Setting], rngs: Sequence[np.random.Generator]) -> Any:
        """The state before the first arrival. A row's randomness must come from its own generator."""

    def decide_batch(self, arrivals: RequestBatch, state: Any) -> tuple[np.ndarray, Any]:
        """An action for each row, 1 to accept and 0 to reject, and the next state."""


@runtime_checkable
class BatchPolicy(Policy, Protocol):
    """A policy that can decide for many episodes at once."""

    def actor_for(self, setting: Setting) -> Actor | None:
        """Who acts in this setting, or `None` to be asked through `reset` and `decide`.

        The choice may depend on the kind of constraint, but not on its groups or edges: it is made once for
        episodes that differ only in those. It raises an `InputError` if the policy does not fit.
        """


@runtime_checkable
class InformedPolicy(Policy, Protocol):
    """A policy that is told the true distribution."""

    def given_distribution(self, workload: Workload, parameters: np.ndarray) -> Policy:
        """A new policy for one episode, which `workload` drew with these hidden parameters."""


@runtime_checkable
class ChoosyPolicy(Policy, Protocol):
    """A policy that fits only some problems."""

    def misfit(self, setting: Setting) -> str:
        """Why it does not fit, and what to use instead. It is blank if it fits."""


@runtime_checkable
class LedgerPolicy(Policy, Protocol):
    """A policy that reads what is held."""

    def use_ledger(self, ledger: LedgerView) -> None:
        """Take the episode's ledger, just after `reset`. Whoever drives the policy by hand need not give one."""


@runtime_checkable
class AttentivePolicy(Policy, Protocol):
    """A policy that is told when the requests that it accepted leave."""

    def note_outcome(self, outcome: Outcome) -> None:
        """Called before the next request, in order of time. The ledger has taken it in already."""


@runtime_checkable
class DescribedPolicy(Policy, Protocol):
    """A policy that says what results should tell of it."""

    def policy_info(self) -> PolicyInfo: ...


# These ask the class, so that a policy which forwards unknown attributes to another is not bypassed.


def is_batched(policy: Policy) -> TypeGuard[BatchPolicy]:
    return issubclass(type(policy), BatchPolicy)


def is_informed(policy: Policy) -> TypeGuard[InformedPolicy]:
    return issubclass(type(policy), InformedPolicy)


def is_attentive(policy: Policy) -> TypeGuard[AttentivePolicy]:
    return issubclass(type(policy), AttentivePolicy)


def reads_ledger(policy: Policy) -> TypeGuard[LedgerPolicy]:
    return issubclass(type(policy), LedgerPolicy)


def misfit_of(policy: Any, setting: Setting) -> str:
    """Why a policy says that it does not fit a setting, if it does."""
    kind = type(policy)
    if issubclass(kind, ChoosyPolicy):
        # A user's subclass of a built-in policy may adapt the setting in its own reset.
        adapted = _is_built_in(kind.misfit) and not _is_built_in(kind.reset)
        return "" if adapted else policy.misfit(setting)
    try:
        if is_batched(policy):
            policy.actor_for(setting)
    except InputError as error:
        return str(error)
    return ""


def _is_built_in(method: Any) -> bool:
    return method.__module__.startswith("secretary_gym.")


def is_described(policy: Policy) -> TypeGuard[DescribedPolicy]:
    return issubclass(type(policy), DescribedPolicy)
