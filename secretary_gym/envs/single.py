"""The environment behind `gym.make`."""

from typing import Any

import gymnasium
import numpy as np
from gymnasium.envs.registration import EnvSpec
from gymnasium.error import ResetNeeded

from secretary_gym._registration import TASKS, Spec
from secretary_gym.common.checks import InputError, UnknownOption, one_of, whole
from secretary_gym.engine.engine import Engine
from secretary_gym.engine.order import USUAL_ORDER
from secretary_gym.envs.seeding import Seeded
from secretary_gym.problem.instance import Instance
from secretary_gym.workloads.base import Workload
from secretary_gym.workloads.catalog import make, problem_of

METADATA: dict[str, Any] = {"render_modes": ["ansi", "rgb_array", "human"], "render_fps": 10}
# Minari's collector reads this reset option, and passes it on.
_WRAPPER_OPTIONS = ("minari_autoseed",)


def _workload(problem: str, options: dict[str, Any]) -> Workload:
    if isinstance(options.get("instance"), dict):
        from secretary_gym.envs.options_json import decode_instance

        options = options | {"instance": decode_instance(options["instance"])}
    try:
        return make(problem, **options)
    except UnknownOption as error:
        # TorchRL and Gymnasium try keywords such as `frameskip`, and know a refusal by Python's own wording.
        raise UnknownOption(f"{error} (got an unexpected keyword argument {error.option!r})", error.option) from None


def defaults_of(problem: str) -> dict[str, Any]:
    """Where an environment's defaults differ from those of the others."""
    return {"observation": "state"} if problem_of(problem) in TASKS else {}


class View(Seeded):
    """What the single and the vector environment share: their arguments, their spec, and rendering."""

    _spec: Spec | None = None

    @property
    def spec(self) -> EnvSpec | None:
        return self._spec

    @spec.setter
    def spec(self, spec: EnvSpec | None) -> None:
        self._spec = spec if spec is None or isinstance(spec, Spec) else Spec.of(spec)

    def _open(
        self,
        count: int,
        problem: str,
        threads: int,
        /,
        order: str = USUAL_ORDER,
        reward: str = "profit",
        observation: str = "features",
        render_mode: str | None = None,
        **options: Any,
    ) -> None:
        modes = METADATA["render_modes"]
        self.render_mode = None if render_mode is None else one_of("render_mode", render_mode, modes)
        self.workload, self.problem = _workload(problem, options), problem_of(problem)
        observation = "None" if observation is None else observation
        self._engine = Engine(self.workload, count, order, reward, observation, threads)
        timed = self._engine.timed
        self.options = options | ({"order": order} if self._engine.state.arrivals.shuffled == timed else {})
        self.observation_names = self._engine.layout.names
        self._window: Any = None

    def _started(self) -> Engine:
        if not self._engine.episodes.all():
            raise ResetNeeded("no episode has begun: call reset() first")
        return self._engine

    def _frame(self, row: int) -> Any:
        from secretary_gym.envs import rendering

        if self.render_mode == "ansi":
            return rendering.as_text(self._started(), row)
        if self.render_mode == "rgb_array":
            return rendering.as_image(self._started(), row)
        if self.render_mode == "human":
            self._window = self._window or rendering.Window(1 / METADATA["render_fps"])
            self._window.show(self._started(), row)
        return None

    def _close_window(self) -> None:
        if self._window:
            self._window.close()
        self._window = None

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_window": None}


class SecretaryEnv(View, gymnasium.Env[np.ndarray, int]):
    """Requests arrive one at a time. Accept or reject each, for their value minus a convex cost of the load.

    Every id is this class with another workload. What follows holds for all of them, unless the workload's own
    docstring says otherwise.

    Example:
        >>> import gymnasium as gym
        >>> env = gym.make("secretary_gym:Secretary/Convex-v0")
        >>> observation, info = env.reset(seed=0)
        >>> terminated = False
        >>> while not terminated:
        ...     observation, reward, terminated, truncated, info = env.step(env.action_space.sample())

    Actions:
        0 rejects and 1 accepts. An infeasible accept counts as a reject and sets `info["blocked"]`.

    Observations:
        A flat float32 `Box`, whose entries `env.unwrapped.observation_names` lists. It shows only what has arrived.

    Rewards:
        An accept pays the request's value minus the rise in cost, which may be a loss. A reject pays 0. The return
        is therefore the profit.

    Episode end:
        `terminated` comes after the last request, never sooner. The last `info` has `"profit"`.

    Args:
        problem: the short name of an id, such as "Convex". `gym.make` sets it.
        order: "random", or "given" for the instance's own order. Requests with times arrive in order of time,
            unless "random" is asked for.
        reward: "profit", or for training "regret", "whole_regret", "running_regret" or "resolved_regret". A regret
            uses hindsight: never feed it to a policy.
        observation: "features", which are free of units and of n; "prices", which also have the same entries for
            every problem; "bid_prices" or "wary_prices", for problems with a history; "state", which has all
            that is known and no estimate; or "raw".
        render_mode: "ansi", "rgb_array" or "human".
        **options: those of the problem's workload, such as `n`. `secretary-gym list` names them.
    """

    metadata = METADATA

    def __init__(self, problem: str = "Custom", **options: Any) -> None:
        self._open(1, problem, 1, **defaults_of(problem) | options)
        self.action_space = gymnasium.spaces.Discrete(2)  # type: ignore[assignment]
        self.observation_space = self._engine.layout.space
        self._running = False
        self._instance: Instance | None = None

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[np.ndarray, dict[str, Any]]:
        """Begin an episode, and return its first observation and an empty `info`."""
        for name in options or ():
            if name not in _WRAPPER_OPTIONS:
                raise InputError(f"unknown reset option {name!r}: give options to gym.make")
        engine = self._engine
        if seed is None:
            self._start_next(engine.all)
        else:
            self._start_from(engine.all, whole("seed", seed))
        self._running, self._instance = True, None
        if self.render_mode == "human":
            self.render()
        return engine.observations[0].copy(), {}

    def step(self, action: int) -> tuple[np.ndarray, float, bool, bool, dict[str, Any]]:
        """Reject (0) or accept (1) the current request, and show the next."""
        engine = self._engine
        if not self._running:
            self._started()
            raise ResetNeeded("the episode has ended: call reset() before the next step")
        plain = type(action) is int or type(action) is np.int64
        if not (plain or (np.ndim(action) == 0 and np.asarray(action).dtype.kind in "iub")) or not 0 <= action <= 1:
            raise InputError(f"the action must be 0 (reject) or 1 (accept), not {action!r}")
        engine.actions[0] = action
        ended = engine.step(engine.all) > 0
        info: dict[str, Any] = {"blocked": engine.blocked.item()}
        if ended:
            self._running = False
            info["profit"] = engine.rows["profit"].item()
        if self.render_mode == "human":
            self.render()
        return engine.observations[0].copy(), engine.rewards.item(), ended, False, info

    def action_masks(self) -> np.ndarray:
        """Whether each action is possible. Rejecting always is."""
        return self._started().masks()[0]

    @property
    def instance(self) -> Instance:
        """The episode's whole instance, later requests included. For analysis, never for a policy."""
        self._instance = self._instance or self._started().instance(0)
        return self._instance

    @property
    def accepted(self) -> list[int]:
        """The indices in `instance` of the requests accepted so far."""
        return self._started().selected(0)

    def render(self) -> Any:
        """The episode so far: text for "ansi", an array for "rgb_array", and a window for "human"."""
        return self._frame(0)

    def close(self) -> None:
        self._close_window()
