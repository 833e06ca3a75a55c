"""Policies that act on an environment's observations."""

import inspect
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Protocol, runtime_checkable

import numpy as np

from secretary_gym.common.checks import InputError
from secretary_gym.constraints import table_of
from secretary_gym.constraints.tables import PARTS
from secretary_gym.engine.layout import Layout
from secretary_gym.engine.observers import OBSERVATIONS, observer_for
from secretary_gym.engine.state import Shape
from secretary_gym.ledger.ledger import LedgerView
from secretary_gym.playing.protocols import RequestBatch
from secretary_gym.playing.stepwise import Stepwise
from secretary_gym.problem.policy import LEARNED, PolicyInfo
from secretary_gym.problem.request import Request
from secretary_gym.problem.setting import Setting


def shape_of(setting: Setting) -> Shape:
    constrained, parts = setting.constraint is not None, table_of(setting.constraint, setting.n).item(PARTS)
    return Shape(len(setting.costs), constrained, bool(setting.ranks_only), setting.has_stays, parts)


class Learned:
    """A `BatchPolicy` that maps observations and action masks to actions."""

    no_loss = False
    """Whether its accept mask leaves out the requests that do not gain."""
    _stepwise: Stepwise | None = None

    def policy_info(self) -> PolicyInfo:
        return PolicyInfo(LEARNED)

    def actor_for(self, setting: Setting) -> "LearnedActor":
        return LearnedActor(self, self._observation(setting))

    def _observation(self, setting: Setting) -> Layout:
        """The observation to act on. Raises if none fits."""
        raise NotImplementedError

    def act(self, observations: np.ndarray, masks: np.ndarray, state: Any) -> tuple[np.ndarray, Any]:
        """An action for each row, and the state for the next step. At the first step `state` is `None`."""
        raise NotImplementedError

    def reset(self, setting: Setting, rng: np.random.Generator) -> None:
        self._stepwise = Stepwise(self.actor_for(setting))
        self._stepwise.reset(setting, rng)

    def use_ledger(self, ledger: LedgerView) -> None:
        if self._stepwise:
            self._stepwise.use_ledger(ledger)

    def decide(self, request: Request) -> bool:
        assert self._stepwise is not None
        return self._stepwise.decide(request)


@dataclass(frozen=True)
class LearnedActor:
    """A learned policy on one observation."""

    policy: Learned
    observation: Layout

    def begin(self, settings: Sequence[Setting], rngs: Sequence[np.random.Generator]) -> None:
        return None

    def decide_batch(self, arrivals: RequestBatch, state: Any) -> tuple[np.ndarray, Any]:
        masks = arrivals.masks()
        if self.policy.no_loss:
            masks[:, 1] &= arrivals.marginal_profits > 0
        return self.policy.act(arrivals.observations, masks, state)


@runtime_checkable
class Predictor(Protocol):
    """Anything with Stable-Baselines3's `predict`."""

    def predict(self, observation: Any, *arguments: Any, **keywords: Any) -> tuple[np.ndarray, Any]: ...


@runtime_checkable
class _HasSpace(Protocol):
    observation_space: Any


@runtime_checkable
class _HasNormaliser(Protocol):
    def get_vec_normalize_env(self) -> Any: ...


class Model(Learned):
    """A Stable-Baselines3 model, or anything with its `predict`. It acts deterministically.

    Observations pass through the model's `VecNormalize`, if it still has one.
    """

    def __init__(self, model: Any) -> None:
        self.model, self.name = model, type(model).__name__
        self._masked = "action_masks" in inspect.signature(model.predict).parameters
        self._may_normalise = isinstance(model, _HasNormaliser)
        self._space = model.observation_space if isinstance(model, _HasSpace) else None

    @property
    def normaliser(self) -> Any:
        """The model's own `VecNormalize`, or `None`."""
        return self.model.get_vec_normalize_env() if self._may_normalise else None

    @property
    def is_normalised(self) -> bool:
        """Whether its observations pass through a `VecNormalize`."""
        return self.normaliser is not None

    def takes(self, shape: tuple[int, ...] | None) -> bool:
        """Whether it takes observations of this shape. A model that declares no space takes any."""
        return self._space is None or self._space.shape == shape

    def _observation(self, setting: Setting) -> Layout:
        problem = shape_of(setting)
        layouts = [Layout.of(kind, problem) for kind in OBSERVATIONS]
        if setting.history is None:
            layouts = [layout for layout in layouts if not observer_for(layout.kind, layout.shape).for_periods]
        fitting = [layout for layout in layouts if self.takes((len(layout.names),)) or self.takes(None)]
        if fitting:  # Two observations of one length may still differ in their bounds.
            return next((layout for layout in fitting if len(fitting) > 1 and layout.space == self._space), fitting[0])
        shape = self.model.observation_space.shape
        raise InputError(
            f"the {self.name} model takes observations of shape {shape}, which does not fit {problem}. "
            "If it needs observation wrappers, load it with its wrapped environment as env="
        )

    def act(self, observations: np.ndarray, masks: np.ndarray, state: Any) -> tuple[np.ndarray, Any]:
        if normaliser := self.normaliser:
            observations = normaliser.normalize_obs(observations)
        return self.ask(observations.copy(), masks, state, first=state is None)

    def ask(self, observations: Any, masks: np.ndarray, state: Any, first: bool) -> tuple[np.ndarray, Any]:
        """Call the model's `predict` on observations as they are. `first` says that the episodes begin."""
        extra = {"action_masks": masks} if self._masked else {}
        starts = np.full(len(masks), first)
        answer = self.model.predict(observations, state=state, episode_start=starts, deterministic=True, **extra)
        if not isinstance(answer, tuple | list) or len(answer) != 2:
            raise InputError("predict() must return a pair: the actions, and its next state or None")
        return answer[0], answer[1]
