"""The `make_env` that a learner is given."""

from typing import Any

import numpy as np

from secretary_gym.common.checks import InputError, one_of
from secretary_gym.envs.single import SecretaryEnv
from secretary_gym.envs.vector import SecretaryVectorEnv
from secretary_gym.learning.budget import Budget
from secretary_gym.learning.suite import workload_of

_PLAIN = {"observation": "state", "reward": "profit"}
_OPTIONS = (*_PLAIN, "autoreset_mode")


class EnvMaker:
    """Makes environments of one task, whose steps count against one budget.

    Attributes:
        observation: that of the last one made, which a returned model is taken to want.
    """

    def __init__(self, task: str, track: str, budget: Budget, seed: int) -> None:
        self._workload, self._track = workload_of(task), track
        self._workload.meter = budget
        self._seeds = np.random.default_rng(seed)
        self.observation = _PLAIN["observation"]

    def __call__(self, num_envs: int | None = None, *, sb3: bool = False, **options: Any) -> Any:
        """One Gymnasium environment, or a vector of `num_envs`. It is seeded already, from the run's seed.

        Args:
            num_envs: the rows of a vector.
            sb3: whether the vector is to be Stable-Baselines3's `VecEnv`, in place of Gymnasium's.
            **options: `autoreset_mode` for a Gymnasium vector, and on the open track `observation` and `reward`.
        """
        for name, value in options.items():
            one_of("option of make_env", name, _OPTIONS)
            if self._track == "plain" and value != _PLAIN.get(name, value):
                raise InputError(f"the plain track allows only {name}={_PLAIN[name]!r}: use the open one for {value!r}")
        if "autoreset_mode" in options and (sb3 or num_envs is None):
            raise InputError(
                "autoreset_mode is an option of Gymnasium's vectors, as in make_env(64, autoreset_mode=...)"
            )
        options = _PLAIN | options | {"workload": self._workload}
        self.observation, seed = options["observation"], int(self._seeds.integers(2**62))
        if sb3:
            from secretary_gym.train import SecretaryVecEnv

            venv = SecretaryVecEnv("Custom", 1 if num_envs is None else num_envs, **options)
            venv.vector.reset(seed=seed)
            return venv
        env = SecretaryEnv(**options) if num_envs is None else SecretaryVectorEnv(num_envs, **options)
        env.reset(seed=seed)
        return env
