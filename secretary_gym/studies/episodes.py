"""A set of episodes that every policy meets alike."""

import functools
import traceback
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numpy as np

from secretary_gym.common.checks import InputError, PolicyError
from secretary_gym.engine.engine import Engine
from secretary_gym.engine.order import USUAL_ORDER
from secretary_gym.playing.play import Player, policy_rng, setting_of
from secretary_gym.playing.protocols import Actor, RequestBatch, is_batched, misfit_of
from secretary_gym.problem.policy import Policy
from secretary_gym.studies.wrapped_model import WrappedModel
from secretary_gym.workloads import Workload

T = TypeVar("T")


class Played(NamedTuple):
    """What one policy did, with a row for each episode."""

    profits: np.ndarray
    accepted: np.ndarray
    """Whether it accepted at each step. Only an episode's first n entries count."""


class Episodes:
    """The episodes that an environment begins when it is reset with each of `seeds`."""

    def __init__(
        self, workload: Workload, seeds: Sequence[int], order: str = USUAL_ORDER, reward: str = "profit"
    ) -> None:
        self.seeds, self.order = seeds, order
        self.engine = Engine(workload, len(seeds), order, reward)
        self.engine.start(self.engine.all, seeds)

    def play(self, name: str, policy: Policy) -> Played:
        """Play them all, in batches where the policy can. Errors call it `name`."""
        try:
            if not is_batched(policy) and (why := misfit_of(policy, setting_of(self.engine, 0))):
                raise InputError(why)
            batches = self._rows_by_actor(policy)
        except InputError as error:
            raise InputError(f"{name}: {error}") from error
        played = Played(np.zeros(self.engine.count), np.zeros_like(self.engine.state.arrivals.accepted))
        fork = functools.cache(self.engine.fork)  # Actors with the same observation share an engine.
        for actor, rows in batches.items():
            engine = fork(None if actor is None else actor.observation)
            if actor is None:
                self._play_each(name, policy, engine, rows)
            else:
                self._play_batch(name, actor, engine, rows)
            played.profits[rows] = engine.rows["profit"][rows]
            played.accepted[rows] = engine.state.arrivals.accepted[rows]
        return played

    def _rows_by_actor(self, policy: Policy) -> dict[Actor | None, list[int]]:
        """The rows under `None` are played one at a time."""
        engine, every_row = self.engine, list(range(self.engine.count))
        if isinstance(policy, WrappedModel):
            return {policy.replaying(engine.workload, self.order, self.seeds, engine.state.shape): every_row}
        if not is_batched(policy):
            return {None: every_row}
        batches: dict[Actor | None, list[int]] = {}
        for rows in engine.state.load.rows_by_costs():
            actor = policy.actor_for(setting_of(engine, rows[0]))
            batches.setdefault(actor, []).extend(rows)
        return {actor: sorted(rows) for actor, rows in batches.items()}

    def _play_each(self, name: str, policy: Policy, engine: Engine, rows: list[int]) -> None:
        for row in rows:
            seed = self.seeds[row]
            try:
                player = Player(policy, engine, row, policy_rng(seed))
            except InputError as error:
                raise InputError(f"{name}: {error}") from error
            except Exception as error:
                raise _failure(name, error, seed, None) from error
            try:
                player.finish()
            except Exception as error:
                raise _failure(name, error, seed, engine.rows["t"][row]) from error

    def _play_batch(self, name: str, actor: Actor, engine: Engine, rows: list[int]) -> None:
        settings = _OnDemand(rows, lambda row: setting_of(engine, row))
        rngs = _OnDemand(rows, lambda row: policy_rng(self.seeds[row]))
        try:
            state = actor.begin(settings, rngs)
        except Exception as error:
            raise _failure(name, error, self.seeds[rows[0]], None) from error
        which = running = engine.all[rows]
        indices, step = np.array(rows), 0
        while len(running):
            try:
                actions, state = actor.decide_batch(_arrivals(engine, indices), state)
                if np.shape(actions) != which.shape or not ((actions == 0) | (actions == 1)).all():
                    raise InputError(
                        f"a policy must return one action, 0 or 1, for each observation, not {actions!r:.60}"
                    )
            except Exception as error:
                raise _failure(name, error, self.seeds[running[0]], step) from error
            engine.actions[indices] = actions
            if engine.step(running):
                running = which[~engine.ended[indices]]
            step += 1


def _arrivals(engine: Engine, rows: np.ndarray) -> RequestBatch:
    ended = engine.ended[rows]
    feasible = engine.rows["feasible"][rows] & ~ended
    profits = engine.rows["value"][rows] - engine.rows["marginal"][rows]
    if engine.layout.ranks_only:  # The values are hidden.
        profits = np.where(profits >= 0, 1.0, -np.inf)
    sizes = engine.state.arrivals.requests[rows, engine.rows["t"][rows] - ended, 1:]
    arrivals = RequestBatch(engine.observations.take(rows, axis=0), feasible, profits, ended, sizes)
    arrivals.loads = engine.state.ledger.dims["load"].take(rows, axis=0)
    return arrivals


class _OnDemand(Sequence[T]):
    """An item for each row, made when it is first read. Most actors read no setting and no generator."""

    def __init__(self, rows: list[int], make: Callable[[int], T]) -> None:
        self._rows, self._make = rows, functools.cache(make)

    def __len__(self) -> int:
        return len(self._rows)

    def __getitem__(self, at: Any) -> Any:
        if isinstance(at, slice):
            return [self._make(row) for row in self._rows[at]]
        return self._make(self._rows[at])


def _failure(name: str, error: Exception, seed: int, step: int | None) -> PolicyError:
    frame = traceback.extract_tb(error.__traceback__)[-1]
    when = "in reset(), before step 0" if step is None else f"at step {step}"
    return PolicyError(
        f"the policy {name!r} raised {type(error).__name__}: {error} ({Path(frame.filename).name}, line "
        f"{frame.lineno}) {when} of the episode with seed {seed}. To reproduce it, call env.reset(seed={seed}) "
        f"and play baselines.bind(policy, env, seed={seed})"
    )
