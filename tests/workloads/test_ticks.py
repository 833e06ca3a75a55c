"""`Admission` and `Overbooking`, and the best online policy on them."""

import functools
import itertools
import math

import gymnasium as gym
import numpy as np
import pytest
from every_env import run

import secretary_gym as sg
from secretary_gym.baselines import make
from secretary_gym.engine.observers import OBSERVATIONS
from secretary_gym.studies.episodes import Episodes
from secretary_gym.valuation.place_prices import place_prices
from secretary_gym.workloads import Admission, Overbooking, Streams

OPTIONS = {
    Admission: {"n": 41, "servers": 3, "freeing": 0.5},
    Overbooking: {"lowest_fare": 7}
    | {"n": 41, "seats": 3, "fare_ratio": 3, "bump_cost": 50, "cancellation": 0.9, "no_show": 0.6},
}


def profits(workload, policy, episodes):
    return Episodes(workload, range(episodes)).play(policy, make(policy)).profits


def is_near(samples, mean):
    return abs(samples.mean() - mean) < 3.5 * samples.std() / math.sqrt(len(samples))


def fates(holders, leaving):
    """Each set of those who stay, with its chance."""
    for stays in itertools.product((False, True), repeat=len(holders)):
        yield tuple(itertools.compress(holders, stays)), math.prod(1 - leaving if s else leaving for s in stays)


def test_admission_equals_a_search_over_who_leaves():
    @functools.cache
    def best(tick, holders):
        def later(held):
            return sum(chance * best(tick + 1, kept) for kept, chance in fates(held, 0.2))

        if tick == 7:
            return 0.0
        gains = [value + later((*holders, tick)) if len(holders) < 2 else 0 for value in (1, 2, 4, 8)]
        return np.maximum(gains, later(holders)).mean()

    workload = Admission(7, 2, 0.2)
    assert place_prices(workload.model)[1] == pytest.approx(best(0, ()), rel=1e-12)
    assert is_near(profits(workload, "optimal-online", 4000), best(0, ()))


def test_overbooking_equals_a_search_over_the_fares_that_are_held():
    chances = np.linspace((0.8, 0.15, 0.05), (0.2, 0.45, 0.35), 6)

    @functools.cache
    def best(tick, fares):
        def later(held):
            return sum(chance * best(tick + 1, kept) for kept, chance in fates(sorted(held), 1 - 0.6 ** (1 / 6)))

        if tick == 6:
            return sum(chance * (sum(flown) - 500 * max(len(flown) - 2, 0)) for flown, chance in fates(fares, 0.3))
        return chances[tick] @ [max(later(fares), later((*fares, fare))) for fare in (100, 200, 400)]

    workload = Overbooking(6, 2, bump_cost=500, cancellation=0.4, no_show=0.3)
    assert place_prices(workload.model)[1] == pytest.approx(best(0, ()), rel=1e-12)
    assert is_near(profits(workload, "optimal-online", 4000), best(0, ()))


def test_the_long_run_of_admission_is_that_of_the_book():
    (prices, longer), (_, shorter) = (place_prices(Admission(n).model) for n in (2000, 1000))
    assert (longer - shorter) / 1000 == pytest.approx(2.747642, abs=1e-6)
    assert [(value > prices[0]).sum() for value in (1, 2, 4, 8)] == [0, 7, 10, 10]
    for policy, rate in ("optimal-online", 2.7476), ("greedy", 2.1814):
        assert is_near(profits(Admission(10_000), policy, 20) / 10_000, rate)


def test_overbooking_has_booking_limits_and_they_pass_the_seats():
    model = Overbooking().model
    prices, _ = place_prices(model)
    assert (np.diff(prices) > -1e-9).all()
    assert (model.paying[-1] * model.values[0] > prices[-1]).sum() > 50


@pytest.mark.parametrize(("kind", "option"), [(kind, option) for kind in OPTIONS for option in OPTIONS[kind]])
def test_each_option_has_an_effect(kind, option):
    usual, changed = kind(40), kind(**{"n": 40, option: OPTIONS[kind][option]})
    assert usual(np.random.default_rng(0)) != changed(np.random.default_rng(0))


@pytest.mark.parametrize(
    "workload",
    [
        Admission(1),
        Admission(9, 1, 1),
        Admission(9, 20, 1e-9),
        Overbooking(1),
        Overbooking(9, cancellation=0, no_show=0),
        Overbooking(9, cancellation=1),
        Overbooking(9, no_show=1, bump_cost=0),
    ],
)
def test_extreme_options_play(workload):
    run(gym.make("Secretary/Custom-v0", workload=workload), seed=0)
    assert np.isfinite(place_prices(workload.model)[1])
    assert all(np.isfinite(profits(workload, name, 3)).all() for name in ("optimal-online", "pretrained", "forecast"))


@pytest.mark.parametrize("kind", OPTIONS)
def test_a_row_of_a_batch_is_the_episode_of_its_seed(kind):
    together, alone = (kind(30).draw(Streams.seeded(seeds)).table.columns for seeds in ([4, 5], [5]))
    assert all(np.array_equal(together[name][1], alone[name][0]) for name in alone)


@pytest.mark.parametrize("observation", OBSERVATIONS)
@pytest.mark.parametrize(("kind", "moment"), [(Admission, 20), (Overbooking, -20)])
def test_nothing_shown_tells_an_outcome_before_it_happens(kind, moment, observation):
    class Other(kind):
        history = kind(40).history

        def draw(self, streams):
            batch = super().draw(streams)
            later = batch.others["left"] > moment
            batch.others["left"][later] = np.maximum(batch.schedule.times[later], moment + 0.5)
            batch.others["paid"] = np.where(later, 1.0, batch.others["paid"])
            return batch

    def shown(workload):
        env = gym.make("Secretary/Custom-v0", workload=workload, observation=observation, render_mode="ansi")
        env.reset(seed=0)
        return [(seen.tolist(), rest, env.render()) for seen, *rest in (env.step(1) for _ in range(21))]

    usual, other = shown(kind(40)), shown(Other(40))
    assert usual[:20] == other[:20]
    assert usual[20][2] != other[20][2]


@pytest.mark.parametrize("kind", OPTIONS)
def test_the_shipped_agent_earns_nearly_all_that_an_online_policy_can(kind):
    best, learned = (profits(kind(), name, 1000) for name in ("optimal-online", "pretrained"))
    assert learned.mean() >= 0.99 * best.mean()


@pytest.mark.parametrize(
    "workload",
    [
        Admission(20),
        Admission(servers=40),
        Admission(servers=3, freeing=0.3),
        Overbooking(seats=100),
        Overbooking(seats=15),
        Overbooking(cancellation=0.8, no_show=0.4),
        Overbooking(fare_ratio=1),
    ],
)
def test_with_other_options_pretrained_is_not_behind_greedy(workload):
    greedy, learned = (profits(workload, name, 200) for name in ("greedy", "pretrained"))
    assert learned.mean() >= 0.99 * greedy.mean()


def test_stress_refuses_and_benchmark_says_what_the_optimum_knows():
    with pytest.raises(sg.InputError, match="use evaluate"):
        sg.stress("Admission", "greedy")
    problems = tuple(
        sg.suites.Problem(name, "A short one.", name, {"n": 12}, 3) for name in ("Admission", "Overbooking")
    )
    results = sg.benchmark(sg.suites.Suite("mine", "With outcomes.", problems), ["greedy", "optimal-online"])
    assert any("loose yardstick" in note for note in results.notes)
