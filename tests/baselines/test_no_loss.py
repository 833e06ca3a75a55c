"""No accept at a loss: `NoLoss`, the shipped policies, and the two formats of a saved agent."""

import copy
import dataclasses
import json
import pickle
import shutil
from pathlib import Path

import gymnasium as gym
import numpy as np
import pytest
from reference import COSTS, MATROIDS, profit_of, random_cost, random_instance

import secretary_gym as sg
from secretary_gym import baselines, workloads
from secretary_gym.baselines.learned.pretrained import FOLDER
from secretary_gym.baselines.registry import HEURISTIC, LEARNED, POLICIES
from secretary_gym.engine.layout import Layout

STORED = Path(__file__).parents[1] / "stored"
STEEP = ["queueing:100,300", "linear:3+capacity:200", "linear:4"]


class Eager:
    """A model that accepts everything, and notes the size of each batch."""

    def __init__(self):
        self.batches = []

    def predict(self, observation, **_):
        self.batches.append(len(observation))
        return np.ones(len(observation), int), None


class Bookkeeper:
    """Passes requests on, and lists those that it believes accepted."""

    def __init__(self, policy):
        self.policy = baselines.make(policy)

    def reset(self, setting, rng):
        self.seen, self.accepted = 0, []
        self.policy.reset(setting, rng)

    def decide(self, request):
        self.seen += 1
        if accept := self.policy.decide(request):
            self.accepted.append(request.index)
        return accept


NEED_A_HISTORY = (
    "forecast",
    "decomposition",
    "occupancy-price",
)  # The next test has the first, and their own files all.


def least_gain(instance, accepted):
    return np.diff([profit_of(instance, accepted[:k]) for k in range(len(accepted) + 1)]).min(initial=0)


def steep(cost="queueing:100,300"):
    return workloads.make("Convex", cost=cost)(np.random.default_rng(0))


@pytest.mark.parametrize("matroid", [None, *MATROIDS])
def test_no_shipped_agent_or_heuristic_but_random_ever_loses(matroid):
    names = [name for name, entry in POLICIES.items() if entry.kind in (HEURISTIC, LEARNED) and name != "random"]
    names = [name for name in names if name not in NEED_A_HISTORY]
    policies = {name: baselines.make(name) for name in [*names, "dynkin"]}
    policies |= {f"NoLoss({name})": baselines.NoLoss(name) for name in ("random", "paper")}
    agents = {path.name: baselines.Agent.load(path) for path in sorted(FOLDER.iterdir())}
    rng, tempted = np.random.default_rng(0), 0
    for seed, (cost, dims) in enumerate((cost, dims) for cost in COSTS for dims in (1, 2, 3)):
        instance = random_instance(rng, 12, cost, matroid, dims, whole=seed % 2)
        layout = Layout("features", dims, matroid is not None, False)
        fitting = {name: agent for name, agent in agents.items() if agent.layout == layout}
        assert fitting or dims == 2
        for name, policy in (policies | fitting).items():
            misfit = name == "zhou-threshold" and not policy.fits(instance.setting)
            if not misfit:
                episode = sg.play(policy, instance, seed)
                assert episode.profit >= 0, (name, instance)
                assert least_gain(instance, episode.accepted) > -1e-9, (name, instance)
        tempted += least_gain(instance, sg.play(baselines.Random(1), instance, seed).accepted) < 0
    assert tempted > 3


@pytest.mark.parametrize("stays", [False, True])
@pytest.mark.parametrize("cost", COSTS)
def test_in_time_no_shipped_policy_loses_or_wastes_room_on_a_request_without_value(cost, stays):
    rng = np.random.default_rng(1)
    times = rng.uniform(0, 10, 200)
    requests = sg.Requests(
        rng.exponential(8, 200) * (rng.random(200) < 0.5), rng.uniform(0.5, 3, (200, 1)), times=times
    )
    if stays:
        requests = dataclasses.replace(requests, starts=times, ends=times + rng.exponential(0.5, 200))
    days = sg.workloads.Periods(requests, 1, random_cost(rng, cost))
    for name in ("pretrained", "generalist", "forecast", *["occupancy-price"] * stays):
        env = gym.make("Secretary/Custom-v0", workload=days)
        policy, (observation, _), ended = baselines.bind(name, env), env.reset(seed=0), False
        while not ended:
            observation, reward, ended, _, _ = env.step(policy.predict(observation)[0])
            assert reward >= 0, name
        assert env.instance.values[env.accepted].all(), name


@pytest.mark.parametrize("cost", STEEP)
@pytest.mark.parametrize("policy", ["pretrained", STORED / "agent-v2"], ids=["shipped", "stored"])
def test_an_agent_accepts_no_loss_by_any_route(policy, cost):
    instance = steep(cost)
    episode = sg.play(baselines.make(policy), instance)
    assert least_gain(instance, episode.accepted) > -1e-9
    assert sg.evaluate(instance, {"a": policy}, 1).profits("a").tolist() == [episode.profit]
    live = sg.Live(baselines.make(policy), instance.n, instance.costs)
    for i in episode.order:
        live.offer(instance.values[i], instance.sizes[i], i)
    assert live.profit == episode.profit
    agent = baselines.make(policy).actor_for(instance.setting).policy
    env = gym.make("Secretary/Custom-v0", instance=instance, observation=agent.layout.kind)
    for model in (agent, baselines.bind(policy, env)):
        observation, info = env.reset(seed=0)
        for _ in range(instance.n):
            observation, *_, info = env.step(model.predict(observation)[0])
        assert info["profit"] == episode.profit


def test_live_takes_none_of_ten_losing_requests():
    live = sg.Live(baselines.make("pretrained"), 10, "linear:4")
    assert not any(live.offer(value, 10) for value in range(30, 40))


def test_a_model_stays_batched_and_loses_money_only_unwrapped():
    model = Eager()
    results = sg.evaluate("Convex", [baselines.NoLoss(model), "greedy", Eager()], 5)
    assert model.batches == [5] * 100
    assert results.profits("NoLoss(Eager)") == pytest.approx(results.profits("greedy"))
    assert results.profits("Eager").max() < 0


@pytest.mark.parametrize("policy", ["random", STORED / "run-v1"], ids=["random", "agent"])
def test_a_wrapped_policy_sees_every_request_and_keeps_a_true_account(policy):
    instance, books = steep("linear:4"), Bookkeeper(policy)
    assert least_gain(instance, sg.play(books, instance).accepted) < 0
    episode = sg.play(baselines.NoLoss(books), instance)
    assert (books.seen, books.accepted) == (instance.n, episode.accepted)
    assert sg.play(baselines.NoLoss(policy), instance) == episode
    assert least_gain(instance, episode.accepted) == 0 < episode.profit


@pytest.mark.parametrize("name", ["resolve", "pretrained", "optimal-online"])
def test_a_policy_that_never_loses_is_unchanged_and_can_be_copied(name):
    wrapped = baselines.NoLoss(name)
    copies = {"copy": copy.deepcopy(wrapped), "pickle": pickle.loads(pickle.dumps(wrapped))}
    results = sg.evaluate("Knapsack", {"plain": name, "twice": baselines.NoLoss(wrapped), **copies}, 3)
    for other in ("twice", *copies):
        assert results.profits(other).tolist() == results.profits("plain").tolist()
        assert results[other].kind == results["plain"].kind


def test_an_agent_of_format_1_still_accepts_losses_also_when_saved_again(tmp_path):
    baselines.Agent.load(STORED / "run-v1").save(tmp_path)
    for folder in (STORED / "run-v1", tmp_path):
        episode = sg.play(baselines.make(folder), steep())
        assert episode.profit == pytest.approx(4054.702123435208)  # As with version 1.0.0.
        assert least_gain(steep(), episode.accepted) < 0


def test_an_agent_stored_in_format_2_opens():
    expected = json.loads((STORED / "agent-v2-profits.json").read_text())
    results = sg.evaluate("Convex", {"a": STORED / "agent-v2"}, len(expected), n=10, cost="linear:4")
    assert results.profits("a") == pytest.approx(expected)


def test_an_agent_stored_in_format_3_opens():
    expected = json.loads((STORED / "agent-v3-profits.json").read_text())
    results = sg.evaluate("SecretaryBench/Matroid", {"a": STORED / "agent-v3"}, len(expected))
    assert results.profits("a") == pytest.approx(expected)


@pytest.mark.parametrize("damage", ['"no_loss": "no",', ""])
def test_format_2_must_say_whether_the_agent_accepts_losses(damage, tmp_path):
    file = shutil.copytree(STORED / "agent-v2", tmp_path / "agent") / "agent.json"
    file.write_text(file.read_text().replace('"no_loss": true,', damage))
    with pytest.raises(sg.InputError, match=r"damaged.*no_loss"):
        baselines.make(file)


def test_a_new_run_saves_an_agent_without_losses_and_a_resumed_run_keeps_its_kind(tmp_path):
    train = pytest.importorskip("secretary_gym.train").train
    small = {"num_envs": 16, "validation_episodes": 16, "n_steps": 20, "batch_size": 160}
    assert train("Convex", tmp_path / "new", 320, settings=small, n=10).no_loss
    old = shutil.copytree(STORED / "run-v1", tmp_path / "old")
    for folder, steps, no_loss in ((tmp_path / "new", 640, True), (old, 6720, False)):
        beaten = baselines.Agent.load(folder)
        beaten.about["score"] = -1e9
        beaten.save(folder)
        agent = train("Convex", folder, steps, resume=True, n=10)
        assert (agent.about["steps_done"], agent.no_loss) == (steps, no_loss)
