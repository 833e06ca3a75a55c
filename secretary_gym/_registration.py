"""The environment ids, registered with Gymnasium without importing the environments."""

import copy
import dataclasses

import gymnasium
from gymnasium.envs.registration import EnvSpec

PROBLEMS = {
    "Classic": "one pick, ranks only, reward 1 for the best",
    "Knapsack": "one hard capacity",
    "Convex": "one quadratic cost",
    "Matroid": "one cost and a matroid constraint",
    "MultiCost": "several costs",
    "MultiCostMatroid": "several costs and a matroid constraint",
    "Cloud": "jobs with CPU, memory and GPU demand, a quota per tenant",
    "Wireless": "connections, transmit power exponential in the total rate",
    "Ads": "keywords, a price that rises with spend, a cap per campaign",
    "Airline": "seats on a network of flights, cheap fares first",
    "Servers": "a day of jobs that hold servers and leave, a convex cost of power",
    "Hotel": "a week of stays booked ahead, cheap bookings first",
    "Admission": "customers of four priorities hold a server for a hidden time",
    "Overbooking": "one flight with cancellations, no-shows and a cost of bumping",
    "Mixed": "another kind of cost, tightness, values and sizes in each episode",
    "Custom": "your own instance or workload",
}
TASKS = {
    "SecretaryBench/Knapsack": "a plain knapsack",
    "SecretaryBench/Classic": "a rare reward",
    "SecretaryBench/HeavyTail": "heavy-tailed values",
    "SecretaryBench/LongHorizon": "a long horizon",
    "SecretaryBench/Convex": "a convex cost",
    "SecretaryBench/MultiCost": "several costs",
    "SecretaryBench/Matroid": "a matroid constraint",
    "SecretaryBench/HiddenRegime": "a hidden regime that must be remembered",
    "SecretaryBench/UnknownEnds": "unknown ends",
    "SecretaryBench/LateCost": "a cost that comes late",
}
"""Those of the benchmark for learning algorithms, and what each tests."""


class Spec(EnvSpec):
    """An `EnvSpec` whose `to_json` can write costs and instances. `kwargs` keeps the objects themselves."""

    @classmethod
    def of(cls, spec: EnvSpec) -> "Spec":
        return cls(**{field.name: getattr(spec, field.name) for field in dataclasses.fields(spec) if field.init})

    def to_json(self) -> str:
        from secretary_gym.envs.options_json import encode

        plain = copy.copy(self)
        plain.kwargs = encode(self.kwargs)
        return EnvSpec.to_json(plain)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, EnvSpec) and vars(self) == vars(other)


def env_id(problem: str) -> str:
    return f"{problem}-v0" if problem in TASKS else f"Secretary/{problem}-v0"


def register() -> None:
    for problem in PROBLEMS | TASKS:
        gymnasium.register(
            env_id(problem),
            entry_point="secretary_gym.envs.single:SecretaryEnv",
            vector_entry_point="secretary_gym.envs.vector:SecretaryVectorEnv",
            kwargs={"problem": problem},
            # The environment makes both checks itself, and without wrappers `action_masks` is in reach.
            order_enforce=False,
            disable_env_checker=True,
        )
        # `make_vec` copies the registered spec to whichever vector environment it builds.
        gymnasium.registry[env_id(problem)] = Spec.of(gymnasium.spec(env_id(problem)))
