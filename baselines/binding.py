"""Any policy behind Stable-Baselines3's `predict`."""

import copy
from typing import Any

import gymnasium
import numpy as np
from gymnasium.error import ResetNeeded

from secretary_gym.baselines.guard import Guard, model_in
from secretary_gym.baselines.learned.base import Learned
from secretary_gym.baselines.registry import make
from secretary_gym.common.checks import InputError, whole
from secretary_gym.envs.single import View
from secretary_gym.envs.wrappers import changes_observations, is_sb3, members, names, single_space, unwrap
from secretary_gym.playing.play import Player, policy_rng
from secretary_gym.problem.policy import Policy


class Bound:
    """A policy tied to an environment. It reads the current request there, and ignores the observation.

    Ask it at every step. It assumes that its answers are played.
    """

    def __init__(self, policy: Any, env: Any, seed: int) -> None:
        views = members(env)
        for view in views:
            if not isinstance(view, View):
                raise InputError(f"bind needs a Secretary environment in this process, not {type(view).__name__}")
        policy, seed = make(policy), whole("seed", seed)
        _refuse_observation_wrappers(policy, env)
        rows = [(view, row) for view in views for row in range(view._engine.count)]
        self._single = isinstance(env, gymnasium.Env)
        self._rows = [
            _BoundRow(_duplicate(policy) if k else policy, view, row, policy_rng(seed + k))
            for k, (view, row) in enumerate(rows)
        ]

    def predict(
        self,
        observation: Any,
        state: Any = None,
        episode_start: Any = None,
        deterministic: bool = True,
        **_: Any,
    ) -> tuple[np.ndarray, None]:
        if self._single and self._rows[0].ended:
            raise ResetNeeded("the episode has ended: call reset() before predict()")
        actions = np.array([row.action() for row in self._rows], np.int64)
        return (actions if np.ndim(observation) > 1 or len(actions) > 1 else actions.reshape(())), None


def _duplicate(policy: Policy) -> Policy:
    """A copy that can play another episode at the same time. Networks are shared."""
    if isinstance(policy, Guard):
        return policy.around(_duplicate(policy.policy))
    return copy.copy(policy) if isinstance(policy, Learned) else copy.deepcopy(policy)


def _refuse_observation_wrappers(policy: Policy, env: Any) -> None:
    """A model that takes what the wrappers give would be shown observations that it was not trained on."""
    if (model := model_in(policy)) is None:
        return
    wrappers = [wrapper for wrapper in unwrap(env)[1] if changes_observations(wrapper)]
    skipped = [wrapper for wrapper in wrappers if not (model.normaliser and is_sb3(wrapper, "VecNormalize"))]
    if skipped and model.takes(single_space(wrappers[-1]).shape):
        raise InputError(
            f"bind would show the {model.name} model observations that have not passed through {names(skipped)}: "
            "call the model's own predict(), or bind it to env.unwrapped if it was trained without them"
        )


class _BoundRow:
    """One policy on one row."""

    def __init__(self, policy: Any, view: View, row: int, rng: np.random.Generator) -> None:
        self._policy, self._view, self._row, self._rng = policy, view, row, rng
        self._episode = self._answered = 0
        self._answer = False

    @property
    def ended(self) -> bool:
        return bool(self._view._started().ended[self._row])

    def action(self) -> bool:
        engine = self._view._started()
        episode, t = engine.episodes[self._row], engine.rows["t"][self._row]
        if self.ended:  # A vector environment's next step only resets this row.
            return False
        if episode != self._episode:
            self._player = Player(self._policy, engine, self._row, self._rng)
            self._episode, self._answered = episode, 0
        if t > self._answered:
            raise InputError(f"the policy was not asked about step {self._answered}: call predict() at every step")
        if t == self._answered:
            self._answer = self._player.decide()
            self._answered += 1
        return self._answer


def bind(policy: Any, env: Any, seed: int = 0) -> Bound:
    """Give a policy SB3's `predict()`, for hand-written loops and `evaluate_policy`.

    Args:
        policy: anything that `make` takes.
        env: a single or vector Secretary environment, wrapped or not. A model of your own is refused
            if it takes what the environment's observation wrappers give, since they would not be applied.
        seed: for the policy's coins.
    """
    return Bound(policy, env, seed)
