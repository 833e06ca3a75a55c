"""What a Stable-Baselines3 model's own records say against the figures that it gets."""

from collections.abc import Iterator, Sequence
from typing import Any, Protocol, runtime_checkable

from secretary_gym.baselines.guard import model_in
from secretary_gym.problem.policy import Policy


@runtime_checkable
class _Trained(Protocol):
    seed: int | None
    n_envs: int
    num_timesteps: int


@runtime_checkable
class _OnPolicy(Protocol):
    gae_lambda: float
    _last_original_obs: Any
    """An on-policy model keeps it only under `VecNormalize`."""


def training_notes(policies: dict[str, Policy], seeds: Sequence[int]) -> Iterator[str]:
    """`seeds` are those of the episodes that the policies may have trained on."""
    for name, policy in policies.items():
        if (model := model_in(policy)) is None:
            continue
        trained = model.model
        if isinstance(trained, _OnPolicy) and trained._last_original_obs is not None and not model.is_normalised:
            yield f"{name} was trained under VecNormalize, and runs without it here: load it with env=its VecNormalize."
        if isinstance(trained, _Trained) and trained.seed is not None and trained.num_timesteps:
            first_episodes = range(trained.seed, trained.seed + trained.n_envs)
            if shared := sum(seed in seeds for seed in first_episodes):
                yield (
                    f"{name} was trained with seed={trained.seed}, so it may have met {shared:,} of these episodes: "
                    "evaluate it with another seed."
                )
