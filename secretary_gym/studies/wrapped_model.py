"""A user's model that sees episodes through the observation wrappers of the user's environment."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Protocol, runtime_checkable

import gymnasium
import numpy as np

from secretary_gym.baselines.guard import model_in
from secretary_gym.baselines.guards.no_loss import NoLoss
from secretary_gym.baselines.learned.base import Model
from secretary_gym.common.checks import InputError
from secretary_gym.engine.layout import Layout
from secretary_gym.engine.observers import OBSERVATIONS
from secretary_gym.engine.state import Shape
from secretary_gym.envs.single import SecretaryEnv, View
from secretary_gym.envs.wrappers import can_apply, changes_observations, is_sb3, names, step_limit_notes, unwrap
from secretary_gym.playing.protocols import Actor, RequestBatch
from secretary_gym.problem.policy import Policy
from secretary_gym.problem.setting import Setting
from secretary_gym.studies.snapshot import Snapshot, is_normaliser, map_arrays
from secretary_gym.workloads import Workload


@runtime_checkable
class _HasEnv(Protocol):
    def get_env(self) -> Any: ...


def through_wrappers(env: Any, policies: dict[str, Policy]) -> tuple[dict[str, Policy], list[str]]:
    """The policies, with each model behind observation wrappers, and notes on what was applied.

    The wrappers are those of `env`, or if it has none, those of the model's own environment.
    """
    base, wrappers = unwrap(env)
    applied = [wrapper for wrapper in wrappers if can_apply(wrapper)]
    notes = []
    if dropped := [wrapper for wrapper in wrappers if not can_apply(wrapper)]:
        notes.append(f"Not applied: {names(dropped)}. Episodes run whole, with the plain actions and profit.")
    notes += step_limit_notes(env)
    if not applied:
        policies, own_notes = through_own_wrappers(policies)
        return policies, notes + own_notes
    wrapped = _wrapped(policies, base, applied)
    notes += _applied_notes(applied, wrapped)
    if others := [name for name in policies if name not in wrapped]:
        notes.append(f"Not applied to policies with observations of their own ({', '.join(others)}): {names(applied)}.")
    return policies | wrapped, notes


def through_own_wrappers(policies: dict[str, Policy]) -> tuple[dict[str, Policy], list[str]]:
    """The same, for the wrappers of the environment that is attached to each model."""
    policies, notes = dict(policies), []
    for name, policy in policies.items():
        model = model_in(policy)
        if model is None or isinstance(model, WrappedModel) or not isinstance(model.model, _HasEnv):
            continue
        base, wrappers = unwrap(model.model.get_env())
        applied = [wrapper for wrapper in wrappers if can_apply(wrapper)]
        if dropped := [wrapper for wrapper in wrappers if changes_observations(wrapper) and not can_apply(wrapper)]:
            notes.append(f"Not applied for {name}: {names(dropped)}.")
        # A model applies its VecNormalize itself.
        if isinstance(base, View) and not all(is_sb3(wrapper, "VecNormalize") for wrapper in applied):
            wrapped = _wrapped({name: policy}, base, applied)
            policies |= wrapped
            notes += _applied_notes(applied, wrapped)
    return policies, notes


def _wrapped(policies: dict[str, Policy], base: View, wrappers: list[Any]) -> dict[str, Policy]:
    """Those of the policies that are models and fit the wrappers."""
    found: dict[str, Policy] = {}
    for name, policy in policies.items():
        if (model := model_in(policy)) is None:
            continue
        guard = policy if isinstance(policy, NoLoss) and policy.policy is model else None
        wrapped = WrappedModel(model, base.observation_names, wrappers, guard)
        if not wrapped.fits:
            continue
        if policy is not model and guard is None:
            raise InputError(f"{name}: NoLoss is the only guard that can go around a model with observation wrappers")
        found[name] = wrapped
    return found


def _applied_notes(wrappers: list[Any], wrapped: dict[str, Policy]) -> list[str]:
    frozen = [
        f"The statistics of {names([wrapper])} were frozen as they stood, after {wrapper.obs_rms.count:,.0f} "
        "observations."
        for wrapper in wrappers
        if is_normaliser(wrapper) and wrapper.update_running_mean
    ]
    return [f"Observations passed through {names(wrappers)} for: {', '.join(wrapped)}.", *frozen] if wrapped else []


class WrappedModel(Model):
    """A model behind observation wrappers.

    Args:
        policy: the model.
        entries: the names of the entries of the observation inside the wrappers.
        wrappers: from the inside out.
        guard: the `NoLoss` around the model, if there is one.
    """

    def __init__(
        self, policy: Model, entries: tuple[str, ...], wrappers: list[Any], guard: NoLoss | None = None
    ) -> None:
        super().__init__(policy.model)
        self._entries, self._guard = entries, guard
        self._snapshots = [Snapshot(wrapper) for wrapper in wrappers]
        self._normalised = any(is_sb3(wrapper, "VecNormalize") for wrapper in wrappers)

    @property
    def is_normalised(self) -> bool:
        return self._normalised or super().is_normalised

    @property
    def fits(self) -> bool:
        """Whether the model takes observations of the shape that the wrappers give."""
        return self.takes(self._snapshots[-1].space.shape)

    def replaying(self, workload: Workload, order: str, seeds: Sequence[int], shape: Shape) -> Actor:
        """The actor for the episodes with these seeds. A wrapper may read its environment, so each episode gets one."""
        layout = self._inner_observation(shape)
        recorders = [_Recorder(SecretaryEnv(workload=workload, order=order, observation=layout.kind)) for _ in seeds]
        envs: list[gymnasium.Env] = list(recorders)
        for snapshot in self._snapshots:
            envs = [snapshot.around(env) for env in envs]
        replay = _WrappedActor(self, layout, envs, recorders, seeds, None if self._normalised else self.normaliser)
        return self._guard.guarding(replace(replay, guarded=True)) if self._guard else replay

    def _inner_observation(self, shape: Shape) -> Layout:
        for kind in OBSERVATIONS:
            if (layout := Layout.of(kind, shape)).names == self._entries:
                return layout
        raise InputError(f"the environment's wrappers do not fit {shape}")


class _Recorder(gymnasium.ObservationWrapper):
    """Keeps the last observation as it was before any wrapper."""

    def observation(self, observation: np.ndarray) -> np.ndarray:
        self.last = observation.copy()
        return observation


class _LastStep(NamedTuple):
    wrapped: list[Any]
    """Each episode's last observation, as it left the wrappers."""
    actions: np.ndarray | None = None
    """The model's last."""
    memory: Any = None
    """The model's own state."""


@dataclass(frozen=True, eq=False)
class _WrappedActor:
    """Replays each episode under its copies of the wrappers, and asks the model about what they show."""

    model: Model
    observation: Layout
    envs: list[gymnasium.Env]
    recorders: list[_Recorder]
    seeds: Sequence[int]
    normaliser: Any
    guarded: bool = False
    """Whether an accept that is shown as infeasible is carried out as a reject."""

    def begin(self, settings: Sequence[Setting], rngs: Sequence[np.random.Generator]) -> _LastStep:
        return _LastStep([env.reset(seed=seed)[0] for env, seed in zip(self.envs, self.seeds, strict=True)])

    def decide_batch(self, arrivals: RequestBatch, state: _LastStep) -> tuple[np.ndarray, _LastStep]:
        wrapped, running = list(state.wrapped), np.flatnonzero(~arrivals.ended)
        if state.actions is not None:
            for row in running:
                wrapped[row] = self.envs[row].step(int(state.actions[row]))[0]
        if not np.allclose([self.recorders[row].last for row in running], arrivals.observations[running]):
            raise InputError(
                "the episode went otherwise under the wrappers: one of them changes actions, "
                "or the workload draws from a generator other than the one it is given"
            )
        batch = map_arrays(lambda *rows: np.stack(rows), *wrapped)
        if self.normaliser:
            batch = self.normaliser.normalize_obs(batch)
        actions, memory = self.model.ask(batch, arrivals.masks(), state.memory, first=state.actions is None)
        played = actions * arrivals.feasible if self.guarded else actions
        return actions, _LastStep(wrapped, played, memory)
