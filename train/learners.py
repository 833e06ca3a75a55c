"""Our learners for `benchmark_learning`: Stable-Baselines3's algorithms on the plain track, and `train` on the open."""

import functools
import tempfile
import tomllib
from pathlib import Path
from typing import Any

import numpy as np
from stable_baselines3.common.logger import Logger

from secretary_gym.baselines.learned.agent import Agent
from secretary_gym.studies.task import as_task
from secretary_gym.train import models
from secretary_gym.train.run import one_thread, train
from secretary_gym.train.settings import settings_for
from secretary_gym.train.validation import first_setting

PLAIN = tomllib.loads(Path(__file__).with_name("learners.toml").read_text(encoding="utf-8"))
_VALIDATION_SHARE = 0.01


def learn_plainly(algorithm: str, make_env: Any, steps: int, seed: int, **overrides: Any) -> Any:
    """The algorithm as it comes, with one set of hyperparameters for every task."""
    settings = PLAIN["default"] | PLAIN[algorithm] | (PLAIN["large"][algorithm] if steps > 300_000 else {}) | overrides
    env = make_env(settings["num_envs"], sb3=True)
    with one_thread():
        model = models.build(algorithm, env, settings, seed)
        model.set_logger(Logger(None, []))
        env.seed(seed << 20)  # The rows count up from it, so neighbouring seeds would share episodes.
        return model.learn(_whole_rollouts(steps, settings), log_interval=None)


def learn_with_train(make_env: Any, steps: int, seed: int, **overrides: Any) -> Agent:
    """`train` with its defaults, but little validation: each step of that counts against the budget too."""
    workload = make_env().workload
    n = workload(np.random.default_rng(0)).n
    episodes = max(int(_VALIDATION_SHARE * steps) // n, 1)
    sparing = {"validation_episodes": episodes, "checkpoints": 1, "validate_every": steps, "rivals": []}
    left = steps - 4 * episodes * n  # Those episodes scale the observations, and are played before and after training.
    task = as_task(workload, {})
    planned = settings_for(task.name, first_setting(task), "ppo", sparing | overrides | {"steps": max(left, 1)})
    with tempfile.TemporaryDirectory() as folder:
        return train(
            workload, folder, _whole_rollouts(left, planned), seed, settings=sparing | overrides, progress=False
        )


def _whole_rollouts(steps: int, settings: dict[str, Any]) -> int:
    """The most steps, up to these, at which a rollout ends. There is at least one."""
    rollout = settings["num_envs"] * settings.get("n_steps", settings.get("train_freq"))
    return max(steps // rollout, 1) * rollout


LEARNERS: dict[str, Any] = {name: functools.partial(learn_plainly, name) for name in models.ALGORITHMS}
LEARNERS["train"] = learn_with_train
