"""A learner by its name, and the policy that it returns."""

import inspect
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from secretary_gym.baselines.learned.agent import Agent
from secretary_gym.baselines.learned.base import Model, Predictor, shape_of
from secretary_gym.baselines.registry import kind_of, make
from secretary_gym.common.checks import InputError, one_of
from secretary_gym.common.importing import is_import_path, loading
from secretary_gym.engine.layout import Layout
from secretary_gym.learning.suite import TRACKS
from secretary_gym.problem.policy import TOLD, Policy
from secretary_gym.problem.setting import Setting
from secretary_gym.studies.wrapped_model import through_own_wrappers

BUILT_IN = dict.fromkeys(("ppo", "maskable-ppo", "a2c", "dqn", "recurrent-ppo"), "plain") | {"train": "open"}
"""Our learners, and their tracks."""


class Learner(NamedTuple):
    name: str
    track: str
    learn: Callable[[Any, int, int], Any]
    """From `make_env`, the steps and a seed, to a policy."""


def as_learners(learners: Any, track: str | None) -> list[Learner]:
    """From a name, "module:function" or a function, or from a list or a dictionary of those."""
    if isinstance(learners, str) or callable(learners):
        learners = [learners]
    if isinstance(learners, Mapping):
        named = [(str(name), given) for name, given in learners.items()]
    elif isinstance(learners, list | tuple):
        named = [
            (given if isinstance(given, str) else getattr(given, "__name__", "learner"), given) for given in learners
        ]
    else:
        raise InputError(f"learners must be a dictionary or a list, not {type(learners).__name__}")
    if not named or len(dict(named)) < len(named):
        raise InputError("give at least one learner, and a different name for each")
    return [_learner(name, given, track and one_of("track", track, TRACKS)) for name, given in named]


def _learner(name: str, given: Any, track: str | None) -> Learner:
    if is_import_path(given):
        with loading("learner", given) as found:
            given = found
    elif isinstance(given, str):
        one_of("learner", given, [*BUILT_IN, "module:function"])
        if track == "plain" and BUILT_IN[given] == "open":
            raise InputError(f"{given} uses its own observation and reward, so it cannot enter the plain track")
        from secretary_gym.train.learners import LEARNERS

        return Learner(name, track or BUILT_IN[given], LEARNERS[given])
    if not _takes(given, 3):
        raise InputError(f"the learner {name} must be a function of (make_env, steps, seed)")
    return Learner(name, track or "plain", given)


def _takes(function: Any, count: int) -> bool:
    try:
        inspect.signature(function).bind(*range(count))
    except TypeError:
        return False
    return True


def _declares_two(function: Any) -> bool:
    """Whether it has a second parameter of its own, optional or not."""
    parameters = inspect.signature(function).parameters.values()
    return sum(each.kind in (each.POSITIONAL_ONLY, each.POSITIONAL_OR_KEYWORD) for each in parameters) > 1


def as_entry(learned: Any, track: str, observation: str) -> Policy:
    """The policy to score, from what a learner returned after training on `observation`."""
    if not isinstance(learned, Policy) and (isinstance(learned, Predictor) or callable(learned)):
        model = _ModelOn(learned if isinstance(learned, Predictor) else _Acting(learned), observation)
        return through_own_wrappers({"learned": model})[0]["learned"]
    if track == "plain" and not (isinstance(learned, Agent) and learned.layout.kind == observation):
        raise InputError(
            "on the plain track a learner must return a function of the observations, or a model with predict(), "
            f"not {type(learned).__name__}"
        )
    if kind_of(policy := make(learned)) == TOLD:
        raise InputError("no track allows a policy that is told the distribution")
    return policy


class _ModelOn(Model):
    """A model whose observation is known, and need not be guessed from its length."""

    def __init__(self, model: Any, observation: str) -> None:
        super().__init__(model)
        self._kind = observation

    def _observation(self, setting: Setting) -> Layout:
        return Layout.of(self._kind, shape_of(setting))


class _Acting:
    """Gives `predict` to a function from a batch of observations, and their masks if it takes them, to actions."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function, self._masked = function, _declares_two(function)

    def predict(self, observation: np.ndarray, action_masks: np.ndarray, **_: Any) -> tuple[np.ndarray, tuple[()]]:
        actions = self._function(observation, action_masks) if self._masked else self._function(observation)
        if np.shape(actions) != (len(observation),):
            raise InputError(
                f"a policy gets a batch of observations, here of shape {observation.shape}, and must return an action "
                f"for each row, not an array of shape {np.shape(actions)}"
            )
        return np.asarray(actions), ()
