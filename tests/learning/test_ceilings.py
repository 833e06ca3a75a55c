"""The ceilings against searches over whole histories, which assume nothing about what the past can tell."""

import dataclasses
import functools
import itertools
import math

import gymnasium as gym
import numpy as np
import pytest

from secretary_gym import workloads
from secretary_gym.baselines import make
from secretary_gym.costs import Capacity, Power
from secretary_gym.learning.entry import as_entry
from secretary_gym.learning.regret import ceiling_of, regrets
from secretary_gym.learning.run import examination_of
from secretary_gym.learning.suite import NAMES, workload_of
from secretary_gym.studies.episodes import Episodes
from secretary_gym.valuation.finite_prices import Segment, opportunity_costs
from secretary_gym.valuation.place_prices import place_prices
from secretary_gym.workloads import Classic, learning_tasks
from secretary_gym.workloads.catalog import options_of
from secretary_gym.workloads.finite import Finite


def small(task, every, **changes):
    """A task with fewer requests and values."""
    model = workload_of(task).model
    segments = [(values[::-every][::-1], chances[::-every][::-1]) for values, chances in model.segments]
    segments = tuple(Segment(values, chances / chances.sum()) for values, chances in segments)
    return Finite(dataclasses.replace(model, segments=segments, **changes))


def searched(model, told=None):
    """The best expected profit over all policies. With `told`, of one that knows the regime."""

    @functools.cache
    def likelihood(segments):
        if model.cap is not None:
            everyone = np.arange(model.n) * len(model.segments) // model.n
            return sum(order[: len(segments)] == segments for order in itertools.permutations(everyone.tolist()))
        regimes = model.regimes if told is None else model.regimes[[told]]
        return sum(math.prod(regime[k] for k in segments) for regime in regimes)

    @functools.cache
    def best(segments, taken):
        if len(segments) == model.n:
            loads = np.sum([sizes for _, sizes in taken] or [[0] * len(model.costs)], axis=0)
            over = any(sum(k == group for k, _ in taken) > (model.cap or model.n) for group in set(segments))
            return -math.inf if over else -sum(cost(float(load)) for cost, load in zip(model.costs, loads, strict=True))
        total = 0.0
        for k, (values, chances) in enumerate(model.segments):
            if chance := likelihood(later := (*segments, k)) / likelihood(segments):
                for sizes in map(tuple, model.sizes.tolist()):
                    accepting = values + best(later, tuple(sorted((*taken, (k, sizes)))))
                    total += chance / len(model.sizes) * chances @ np.maximum(accepting, best(later, taken))
        return total

    return best((), ())


SMALL = {
    "Knapsack": small("Knapsack", 4, n=5, costs=(Capacity(5),)),
    "HeavyTail": small("HeavyTail", 1, n=7),
    "LongHorizon": small("LongHorizon", 1, n=7, costs=(Capacity(3),)),
    "Convex": small("Convex", 3, n=6, costs=(Power(0.1, 2),)),
    "MultiCost": small("MultiCost", 3, n=4, costs=(Power(0.05, 2), Power(0.15, 2))),
    "Matroid": small("Matroid", 5, n=6, cap=1, costs=(Power(0.08, 2),), sizes=np.array([[1], [3]])),
    "HiddenRegime": small("HiddenRegime", 1, n=7, costs=(Capacity(1),)),
}


@pytest.mark.parametrize("task", SMALL)
def test_a_ceiling_equals_a_search_over_all_histories(task):
    assert ceiling_of(SMALL[task]) == pytest.approx(searched(SMALL[task].model), rel=1e-12)


def test_the_ceiling_of_the_hidden_regime_is_below_that_of_a_policy_that_is_told():
    workload = SMALL["HiddenRegime"]
    assert ceiling_of(workload) < 0.995 * np.mean([searched(workload.model, told) for told in (0, 1)])


def test_the_classic_ceiling_equals_a_search_over_all_ranks():
    def best(orders, t):
        """The orders that agree on how the first t candidates compare, and how many of them can be won."""
        if t == 6:
            return 0
        seen = {}
        for order in orders:
            seen.setdefault(sum(value > order[t] for value in order[:t]), []).append(order)
        return sum(max(sum(order[t] == 5 for order in alike), best(alike, t + 1)) for alike in seen.values())

    assert ceiling_of(Classic(6)) == pytest.approx(best(list(itertools.permutations(range(6))), 0) / 720)
    assert ceiling_of(Classic(100)) == pytest.approx(0.371043, abs=1e-6)


@pytest.mark.parametrize(
    ("workload", "fares", "leaving", "no_show", "cost"),
    [
        (learning_tasks.Admission(6, 2, 0.06), (1, 2, 4, 8), 0.06, 0, lambda load: math.inf if load > 2 else 0),
        (learning_tasks.late_cost(5), (0.5, 1, 2), 1 - 0.75**0.2, 0.1, lambda load: 3 * max(load - 3, 0)),
    ],
    ids=["UnknownEnds", "LateCost"],
)
def test_a_ceiling_with_outcomes_equals_a_search_over_who_leaves(workload, fares, leaving, no_show, cost):
    def fates(held, chance):
        for stays in itertools.product((False, True), repeat=len(held)):
            yield tuple(itertools.compress(held, stays)), math.prod(1 - chance if s else chance for s in stays)

    @functools.cache
    def best(tick, held):
        def later(now):
            return sum(chance * best(tick + 1, kept) for kept, chance in fates(sorted(now), leaving))

        if tick == workload.n:  # Only a flight is paid for at the end.
            return sum(p * (sum(flown) * (no_show > 0) - cost(len(flown))) for flown, p in fates(held, no_show))
        fits = cost(len(held) + 1) < math.inf
        accepting = [fare * (not no_show) + later((*held, fare)) if fits else -math.inf for fare in fares]
        return workload.model.chances[tick] @ np.maximum(accepting, later(held))

    assert ceiling_of(workload) == pytest.approx(best(0, ()), rel=1e-12)


def on_state(decide):
    return as_entry(lambda observations: decide(observations).astype(int), "plain", "state")


@pytest.mark.parametrize("task", NAMES)
def test_the_profit_of_any_policy_is_the_ceiling_less_its_regret(task):
    workload = workload_of(task)
    episodes, rng = Episodes(workload, range(200_000 // workload.n)), np.random.default_rng(0)
    profits, accepted = episodes.play("coin", on_state(lambda seen: rng.random(len(seen)) < 0.2 + seen[:, 0] / 2))
    sums = profits + regrets(episodes.engine, accepted)
    assert abs(sums.mean() - ceiling_of(workload)) < 3.5 * sums.std() / math.sqrt(len(sums))


@pytest.mark.parametrize("task", NAMES)
def test_optimal_online_loses_nothing(task):
    episodes = Episodes(workload_of(task), range(4))
    assert regrets(episodes.engine, episodes.play("best", make("optimal-online")).accepted) == pytest.approx(
        0, abs=1e-9
    )


def best_from_state(task):
    """The optimal decisions, as a function of one observation."""
    workload, names = workload_of(task), gym.make(f"SecretaryBench/{task}-v0").unwrapped.observation_names
    n = workload.n

    def decide(observations):
        seen = dict(zip(names, observations.astype(float).T, strict=True))

        def amounts(prefix):
            return np.sinh(2 * np.stack([seen[name] for name in names if name.startswith(prefix)], axis=1))

        t = np.rint(seen["time"] * n).astype(int)
        if task == "Classic":
            return (seen["best_so_far"] > 0) & (t >= 37)
        model, value = workload.model, amounts("value")[:, 0]
        limit = {"UnknownEnds": 10, "LateCost": n // 2}.get(
            task, model.costs[0].ceiling if hasattr(model, "costs") else 0
        )
        loads = np.rint(amounts("load_") if limit == math.inf else limit * seen["load_0"][:, None]).astype(int)
        if task in ("UnknownEnds", "LateCost"):
            t = np.rint(seen["time"] * (n + (task == "LateCost"))).astype(int)  # The flight leaves after the last tick.
            return model.paying[t] * value > place_prices(model)[0][t, loads[:, 0]]
        segments, tallies, held = np.zeros(len(t), int), t[:, None] + 1, loads
        if task == "Matroid":
            segments, places = amounts("needs_").argmax(axis=1), np.rint(amounts("places_")).astype(int)
            tallies = 10 - np.rint(amounts("rivals_")).astype(int) + np.eye(3, dtype=int)[segments]
            for k in range(3):  # A full group shows no rivals. Only their number in all matters.
                spare = np.clip(tallies.sum(axis=1) - t - 1, 0, 10) * (places[:, k] == 0)
                tallies[:, k] -= np.minimum(spare, tallies[:, k])
            tallies, held = tallies.clip(0, 10), np.hstack([loads, 2 - places])
        use = model.use(segments, np.rint(amounts("size_")))
        return value - amounts("cost")[:, 0] > opportunity_costs(model, tallies, held, use)

    return decide


@pytest.mark.parametrize("task", [name for name in NAMES if name != "HiddenRegime"])
def test_a_function_of_the_state_alone_scores_1(task):
    score, _ = examination_of(task).grade(on_state(best_from_state(task)))
    assert score == pytest.approx(1, abs=1e-6)


@pytest.mark.parametrize("task", NAMES)
def test_the_dial_changes_the_ceiling(task):
    dials = {"largest": 2, "n": 30, "shape": 2, "exponent": 3, "dims": 1, "groups": 2, "contrast": 0.1, "freeing": 0.2}
    (dial,) = options_of(name := f"SecretaryBench/{task}")
    assert ceiling_of(workloads.make(name, **{dial: dials[dial]})) != pytest.approx(ceiling_of(workload_of(task)))
