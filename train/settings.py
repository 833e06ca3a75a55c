"""Reading settings.toml, and laying a user's own settings over it."""

import os
import tomllib
from pathlib import Path
from types import NoneType
from typing import Any

from secretary_gym.baselines.registry import POLICIES
from secretary_gym.common.checks import InputError, one_of, real, whole
from secretary_gym.costs import Capacity
from secretary_gym.engine.observers import OBSERVATIONS
from secretary_gym.engine.rewards import REWARDS
from secretary_gym.problem.setting import Setting
from secretary_gym.train.models import ALGORITHMS, tunable
from secretary_gym.train.start import settings_of, starting_agent

_TABLES = tomllib.loads(Path(__file__).with_name("settings.toml").read_text(encoding="utf-8"))
_COUNTS = {"steps", "num_envs", "validation_episodes", "lstm_size", "n_steps", "batch_size", "n_epochs", "train_freq"}
_COUNTS |= {"checkpoints", "validate_every"}
_SHARES = {"gamma", "gae_lambda", "final_learning_rate"}
_LEAST = {"gradient_steps": -1, "ent_coef": -1e12}
_FEWEST_ROLLOUTS = 40


def settings_for(environment: str, setting: Setting, algorithm: str, overrides: dict[str, Any]) -> dict[str, Any]:
    """Every setting of a run on the environment, one of whose episodes has this `setting`."""
    settings = _TABLES["default"] | _TABLES["algorithm"][one_of("algorithm", algorithm, ALGORITHMS)]
    tuned = algorithm in ("ppo", "maskable-ppo")
    problem = _TABLES["problem"].get(_kind_of_problem(setting), {})
    settings |= problem if tuned else {key: problem[key] for key in ("rivals",) if key in problem}
    if tuned:
        settings |= _TABLES["environment"].get(environment, {})
        settings |= _TABLES["short"] if _is_short(settings, overrides) else {}
    overrides = dict(overrides)
    start = overrides.pop("start", None)
    if start is None and overrides.keys().isdisjoint(("observation", "layers")):
        start = settings.get("start")
    settings.pop("start", None)
    fixed: dict[str, Any] = {}
    if start not in (None, "none"):
        fixed = settings_of(starting_agent(os.fspath(start), setting), algorithm)
        # A problem's own table already allows for the start that it names.
        tuning = _TABLES["start"] if "start" not in problem else {}
        settings |= tuning | fixed | {"start": os.fspath(start)}
    types = {key: (type(value),) for key, value in settings.items()} | tunable(algorithm)
    for key, value in overrides.items():
        settings[key] = _checked(one_of(f"{algorithm} setting", key, types), value, types[key])
    for key, value in fixed.items():
        if settings[key] != value:
            raise InputError(f"the starting agent has {key}={value}, so the run cannot have {settings[key]}")
    if isinstance(every := settings.get("train_freq"), list) and every[1] == "episode" and settings["num_envs"] > 1:
        raise InputError("a train_freq in episodes needs num_envs=1")
    return settings


def _is_short(settings: dict[str, Any], overrides: dict[str, Any]) -> bool:
    steps = _checked("steps", overrides.get("steps", settings["steps"]), (int,))
    enough = min(settings["steps"], _FEWEST_ROLLOUTS * settings["num_envs"] * settings["n_steps"])
    return steps < enough and overrides.keys().isdisjoint(_TABLES["short"])


def losses_may_pay(setting: Setting) -> bool:
    """Whether an announced cost may never be paid, since requests can leave early."""
    return setting.has_outcomes and not all(isinstance(term, Capacity) for cost in setting.costs for term in cost.terms)


def _kind_of_problem(setting: Setting) -> str:
    if setting.logbook:
        return "logs"
    if losses_may_pay(setting):
        return "overbooking"
    return "stays" if setting.has_stays else "periods" if setting.history else "plain"


def _checked(key: str, value: Any, types: tuple[Any, ...]) -> Any:
    if key == "rivals":
        names = value if isinstance(value, list | tuple) else str(value).split(",")
        return [one_of("rival", name, POLICIES) for name in names]
    if key in ("reward", "observation"):
        return one_of(key, value, OBSERVATIONS if key == "observation" else REWARDS)
    if key == "layers":
        return [whole("a layer's width", width, 1) for width in (value if isinstance(value, list | tuple) else [value])]
    if key == "train_freq" and isinstance(value, list | tuple) and len(value) == 2:
        return [whole(key, value[0], 1), one_of("unit of train_freq", value[1], ("step", "episode"))]
    if NoneType in types and value in (None, "None", "none"):
        return None
    if bool in types:
        if not isinstance(value, bool):
            raise InputError(f"{key} must be true or false, not {value!r}")
        return value
    least = _LEAST.get(key, int(key in _COUNTS))
    if int in types:
        return whole(key, int(value) if isinstance(value, float) and value.is_integer() else value, int(least))
    return real(key, value, least, 1 if key in _SHARES else 1e12, above=key in ("learning_rate", "reward_scale"))
