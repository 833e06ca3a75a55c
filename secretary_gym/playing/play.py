"""Running a policy on an episode."""

import bisect
import functools
from dataclasses import dataclass
from inspect import isfunction
from typing import Any

import numpy as np

from secretary_gym.common.checks import InputError, whole
from secretary_gym.engine.engine import Engine
from secretary_gym.engine.order import USUAL_ORDER
from secretary_gym.playing.protocols import is_attentive, is_informed, reads_ledger
from secretary_gym.problem.history import History
from secretary_gym.problem.instance import Instance
from secretary_gym.problem.logbook import Logbook
from secretary_gym.problem.policy import Policy
from secretary_gym.problem.request import COLUMNS, Outcome, Request
from secretary_gym.problem.setting import Setting
from secretary_gym.workloads.base import Fixed, Workload


@dataclass(frozen=True)
class Episode:
    """The outcome of one episode. Requests are named by their index in the instance."""

    accepted: list[int]
    """In order of arrival."""
    profit: float
    order: list[int]
    """Every request, in order of arrival."""


def as_policy(policy: Any) -> Policy:
    if isinstance(policy, type) or not isinstance(policy, Policy):
        raise InputError(
            f"{policy!r} is not a policy: it must be an object with reset(setting, rng) and decide(request)"
            + (", as baselines.make(name) returns" if isinstance(policy, str) else "")
            + (
                ". A network needs predict(observations, **_), which returns (actions, None)"
                if isfunction(policy)
                else ""
            )
        )
    return policy


def policy_rng(seed: int) -> np.random.Generator:
    """The generator that a policy gets in the episode with this seed."""
    return np.random.default_rng([whole("seed", seed), 1])


def announced(setting: Setting, workload: Workload) -> Setting:
    """The setting with all that any policy may know of the workload. The workload itself knows the future."""
    bare = workload.constant and not workload.ranks_only
    kind: type = type(workload)
    return setting._replace(ranks_only=None if bare else workload.ranks_only, workload_kind=built_in_kind(kind))


@functools.lru_cache
def built_in_kind(kind: type) -> str:
    return next(base.__name__ for base in kind.__mro__ if base.__module__.startswith("secretary_gym."))


def setting_of(engine: Engine, row: int) -> Setting:
    """What a policy is told before the episode in a row."""
    setting = announced(engine.setting(row), engine.workload)
    setting.has_stays, setting.has_outcomes = engine.layout.stays, engine.state.has_outcomes
    if chronicle := engine.state.chronicle:
        return with_logbook(setting, chronicle.logbooks[row])
    estimate, columns = engine.state.estimate, engine.state.columns
    if not np.isnan(columns.origins[row]):
        setting.origin = columns.origins.item(row)
    return with_history(setting, estimate.histories[row], columns.horizons.item(row)) if estimate else setting


def with_history(setting: Setting, history: History, horizon: float) -> Setting:
    """The setting with the history in place of n, and of the constraint, which would also tell how many come."""
    return setting._replace(n=max(round(history.mean_count), 1), constraint=None, history=history, horizon=horizon)


def with_logbook(setting: Setting, logbook: Logbook) -> Setting:
    """The setting of one timeline, once its first request has arrived. Its history is what the logbook has then."""
    history = logbook.history()
    return with_history(setting, history, history.horizons[-1].item())._replace(logbook=logbook, ranks_only=False)


class Player:
    """Shows a policy the episode in one row of an engine, and no more than it may know."""

    def __init__(
        self, policy: Policy, engine: Engine, row: int, rng: np.random.Generator, setting: Setting | None = None
    ) -> None:
        if is_informed(policy):
            policy = policy.given_distribution(engine.workload, engine.state.arrivals.hidden[row].copy())
        self.policy, self.engine, self.row = policy, engine, row
        self._values: list[float] = []
        self._stand_ins: list[float] = []
        self._hides_length = engine.state.hides_length
        self._outcomes, self._told = engine.state.outcomes if is_attentive(policy) else None, 0
        self._width = 1 + engine.state.ledger.widths.item(row)
        self._shown = [(name, COLUMNS[name].item) for name in engine.state.columns.names if COLUMNS[name].on_arrival]
        policy.reset(setting or setting_of(engine, row), rng)
        if reads_ledger(policy):
            policy.use_ledger(engine.state.load.view(row))

    def tell(self, outcome: Outcome) -> None:
        """Pass on the outcome of the request whose turn is its index, if the policy asks to be told."""
        if is_attentive(self.policy):
            order = self.engine.state.arrivals.order
            self.policy.note_outcome(
                outcome if self._hides_length else outcome._replace(index=order.item(self.row, outcome.index))
            )

    def decide(self) -> bool:
        """Ask about the current request."""
        engine, row = self.engine, self.row
        if self._outcomes:
            for outcome in self._outcomes.since(row, self._told):
                self._told += 1
                self.tell(outcome)
        record: Any = engine.rows.item(row)
        t, _, barred, feasible, _, value, marginal, _ = record
        arrivals, columns = engine.state.arrivals, engine.state.columns
        if engine.layout.ranks_only:
            value = self._stand_in(value)
        sizes = arrivals.requests[row, t, 1 : self._width].copy()
        # In a shuffled period, an index would tell that at least so many requests come.
        index = t if self._hides_length else arrivals.order.item(row, t)
        request = Request(index, value, sizes, feasible, value - marginal)
        if barred:
            request.barred = True
        for name, item in self._shown:
            setattr(request, item, getattr(columns, name).item(row, t))
        answer: Any = self.policy.decide(request)
        if answer is not True and answer is not False and (np.size(answer) != 1 or answer not in (0, 1)):
            raise InputError(f"a policy's decide() must return True or False, not {answer!r}")
        return bool(answer)

    def _stand_in(self, value: float) -> float:
        """A number that ranks as `value` does among those seen, and tells nothing more."""
        at = bisect.bisect(self._values, value)
        below = self._stand_ins[at - 1] if at else 0.0
        stand_in = (below + self._stand_ins[at]) / 2 if at < len(self._values) else below + 1
        self._values.insert(at, value)
        self._stand_ins.insert(at, stand_in)
        return stand_in

    def finish(self) -> None:
        """Play the episode to its end."""
        engine, which = self.engine, self.engine.all[self.row : self.row + 1]
        ended = 0
        while not ended:
            engine.actions[self.row] = self.decide()
            ended = engine.step(which)


def play(policy: Policy, instance: Instance, seed: int = 0, order: str = USUAL_ORDER) -> Episode:
    """Run a policy through one instance.

    Args:
        seed: fixes the order and the policy's coins. `Custom-v0` has the same order for the same seed.
        order: "random", or "given" for the instance's own order. With times, the default is by time.
    """
    engine = Engine(Fixed(instance), 1, order)
    engine.start(engine.all, [whole("seed", seed)])
    Player(as_policy(policy), engine, 0, policy_rng(seed)).finish()
    return Episode(engine.selected(0), engine.rows["profit"].item(), engine.state.arrivals.order[0].tolist())
