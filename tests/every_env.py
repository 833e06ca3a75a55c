"""Every registered id, and the variants that run other code."""

import gymnasium as gym
import numpy as np
import pytest
from reference import random_instance
from timed import days, table

from secretary_gym.workloads.catalog import options_of
from secretary_gym.workloads.market import MATROIDS


def mixed(rng):
    """Episodes that differ in length, costs and kind of constraint."""
    return random_instance(rng, int(rng.integers(3, 9)), matroid=rng.choice(MATROIDS), dims=2, whole=False)


IDS = [name for name in gym.registry if name.startswith(("Secretary/", "SecretaryBench/"))]
CASES = [
    (name, {"workload": mixed} if "Custom" in name else {"n": 20} if "n" in options_of(name) else {}) for name in IDS
]
CASES += [("Secretary/Matroid-v0", {"n": 20, "matroid": kind}) for kind in MATROIDS[1:]]
CASES += [("Secretary/Custom-v0", {"workload": days(table([5, 9, 7, 3, 8, 6, 4, 11, 2, 10], groups=True))})]

NAMES = [
    *(name.removeprefix("Secretary").lstrip("/")[:-3] + options.get("matroid", "") for name, options in CASES[:-1]),
    "Periods",
]
every_env = pytest.mark.parametrize(("name", "options"), CASES, ids=NAMES)


def run(env, seed=None, episodes=1, accept=0.5):
    """All that an environment shows over some episodes of fixed actions."""
    rng, shown = np.random.default_rng(0), []
    for episode in range(episodes):
        shown.append(env.reset(seed=None if episode else seed)[0].tolist())
        shown += finish(env, rng, accept)
    return shown


def finish(env, rng, accept=0.5):
    shown, ended = [], False
    while not ended:
        mask = env.unwrapped.action_masks().tolist()
        observation, reward, ended, truncated, info = env.step(int(rng.random() < accept))
        assert observation in env.observation_space
        assert truncated is False
        shown.append((observation.tolist(), reward, info, mask))
    return shown
