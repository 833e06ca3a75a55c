"""The environment behind `gym.make_vec`."""

from collections.abc import Sequence
from typing import Any

import gymnasium
import numpy as np
from gymnasium.error import ResetNeeded
from gymnasium.vector import AutoresetMode, VectorEnv
from gymnasium.vector.utils import batch_space

from secretary_gym.common.checks import InputError, one_of, whole
from secretary_gym.envs.single import METADATA, View, defaults_of
from secretary_gym.problem.instance import Instance


class SecretaryVectorEnv(View, VectorEnv):
    """`num_envs` copies of `SecretaryEnv`, stepped by one call to compiled code.

    After `reset(seed=s)`, row i plays the same episodes as a single environment reset with s + i.
    Observations, rewards and `info` are those of Gymnasium's `SyncVectorEnv` in each `autoreset_mode`.
    In `human` mode it shows row 0.

    Args:
        num_envs: the number of rows.
        problem: the short name of an id, such as "Convex". `gym.make_vec` sets it.
        autoreset_mode: when a row whose episode has ended begins the next.
        max_episode_steps: truncate episodes at this step, as `gym.make` does. `None` and -1 set no limit.
        threads: how many threads share the rows. The episodes are the same for any number.
        **options: those of `SecretaryEnv`.
    """

    def __init__(
        self,
        num_envs: int = 1,
        problem: str = "Custom",
        autoreset_mode: AutoresetMode | str = AutoresetMode.NEXT_STEP,
        max_episode_steps: int | None = None,
        threads: int = 1,
        **options: Any,
    ) -> None:
        if not isinstance(autoreset_mode, AutoresetMode):
            modes = [mode.value for mode in AutoresetMode]
            autoreset_mode = AutoresetMode(one_of("autoreset_mode", autoreset_mode, modes))
        unlimited = max_episode_steps is None or max_episode_steps == -1
        self.max_episode_steps = None if unlimited else whole("max_episode_steps", max_episode_steps, 1)
        self._open(num_envs, problem, threads, **defaults_of(problem) | options)
        self.num_envs, self.autoreset_mode = self._engine.count, autoreset_mode
        self.metadata = {**METADATA, "autoreset_mode": autoreset_mode}
        self.single_action_space = gymnasium.spaces.Discrete(2)
        self.single_observation_space = self._engine.layout.space
        self.action_space = batch_space(self.single_action_space, self.num_envs)
        self.observation_space = batch_space(self.single_observation_space, self.num_envs)
        self._every_row = np.ones(self.num_envs, np.bool_)
        self._all_running = False

    def reset(
        self, *, seed: int | Sequence[int | None] | None = None, options: dict[str, Any] | None = None
    ) -> tuple[np.ndarray, dict[str, Any]]:
        """`options={"reset_mask": mask}` resets some rows and leaves the others."""
        engine, which = self._engine, self._engine.all
        for name, mask in (options or {}).items():
            one_of("reset option", name, ["reset_mask"])
            if np.shape(mask) != (self.num_envs,) or np.asarray(mask).dtype != np.bool_ or not np.any(mask):
                raise InputError(f"reset_mask must be {self.num_envs} booleans, at least one of them true")
            which = engine.all[np.asarray(mask)]
            if len(which) < self.num_envs:
                self._started()
        if isinstance(seed, Sequence | np.ndarray):
            if len(seed) != self.num_envs:
                raise InputError(f"there are {len(seed)} seeds for {self.num_envs} environments")
            self._start_each_from(which, [seed[row] for row in which.tolist()])
        elif seed is None:
            self._start_next(which)
        else:
            self._start_from(which, whole("seed", seed))
        self._all_running = not self._done().any()
        return self._shown(), {}

    def step(self, actions: Any) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray, dict[str, Any]]:
        engine, which = self._engine, self._engine.all
        if not self._all_running:
            self._started()
            if self.autoreset_mode != AutoresetMode.NEXT_STEP:  # Under SAME_STEP, a workload has raised.
                row = self._done().argmax()
                raise ResetNeeded(f"the episode in row {row} has ended: reset it with options={{'reset_mask': ...}}")
        given = np.asarray(actions)
        if given.shape != which.shape or given.dtype.kind not in "iub" or not _set_binary(engine.actions, given):
            raise InputError(f"the actions must be {self.num_envs} integers, each 0 (reject) or 1 (accept)")
        if self._all_running:
            stepped = self._every_row.copy()
        else:
            stepped = ~self._done()
            which, fresh = engine.all[stepped], engine.all[~stepped]
            self._start_next(fresh)
            engine.rewards[fresh], engine.blocked[fresh] = 0.0, False
        any_terminated = len(which) and engine.step(which)
        rewards, terminated, truncated = engine.rewards.copy(), engine.ended.copy(), self._truncated()
        self._all_running = not (any_terminated or (self.max_episode_steps and truncated.any()))
        info = {"blocked": engine.blocked.copy(), "_blocked": stepped} if len(which) else {}
        if any_terminated:
            info |= {"profit": np.where(terminated, engine.rows["profit"], 0.0), "_profit": terminated.copy()}
        if not self._all_running and self.autoreset_mode == AutoresetMode.SAME_STEP:
            info = self._restart(info, terminated | truncated)
        return self._shown(), rewards, terminated, truncated, info

    def _truncated(self) -> np.ndarray:
        if self.max_episode_steps is None:
            return np.zeros(self.num_envs, np.bool_)
        return self._engine.rows["t"] >= self.max_episode_steps

    def _done(self) -> np.ndarray:
        return self._engine.ended | self._truncated()

    def _restart(self, info: dict[str, Any], done: np.ndarray) -> dict[str, Any]:
        """Reset the rows that are done, and move what they last showed under `final_obs` and `final_info`."""
        which, last = self._engine.all[done], np.empty(self.num_envs, object)
        for row, observation in zip(which.tolist(), self._engine.observations[which], strict=True):
            last[row] = observation
        self._start_next(which)
        self._all_running = True
        final = info | {"blocked": info["blocked"] & done, "_blocked": done.copy()}
        others = {"blocked": info["blocked"] & ~done, "_blocked": ~done} if not done.all() else {}
        return others | {
            "final_obs": last,
            "_final_obs": done.copy(),
            "final_info": final,
            "_final_info": done.copy(),
        }

    def _shown(self) -> np.ndarray:
        if self.render_mode == "human":
            self.render()
        return self._engine.observations.copy()

    def action_masks(self) -> np.ndarray:
        """Shape (num_envs, 2): whether each action is possible."""
        return self._started().masks()

    @property
    def instances(self) -> tuple[Instance, ...]:
        """Each row's whole instance, later requests included. For analysis, never for a policy."""
        return tuple(self._started().instance(row) for row in range(self.num_envs))

    def render(self) -> Any:
        if self.render_mode in (None, "human"):
            return self._frame(0)
        return tuple(self._frame(row) for row in range(self.num_envs))

    def close_extras(self, **kwargs: Any) -> None:
        self._close_window()


def _set_binary(actions: np.ndarray, given: np.ndarray) -> bool:
    """Copy the actions, and tell whether each is 0 or 1. `argmax` starts far more quickly than a reduction."""
    actions[...] = given
    unsigned = actions.view(np.uint64)
    return unsigned.item(unsigned.argmax()) <= 1
