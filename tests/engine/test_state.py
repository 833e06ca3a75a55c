import math

import gymnasium as gym
import numpy as np
import pytest
from every_env import IDS, run

import secretary_gym as sg
from secretary_gym import constraints
from secretary_gym.train import train


def shown(instance, actions):
    env = gym.make("Secretary/Custom-v0", instance=instance, observation="state", order="given")
    observation, _ = env.reset(seed=0)
    for action in actions:
        observation, *_ = env.step(action)
    return dict(zip(env.observation_names, observation.tolist(), strict=True))


def scaled(*amounts):
    return pytest.approx([math.asinh(amount) / 2 for amount in amounts], abs=1e-6)


def column(seen, prefix):
    return [value for name, value in seen.items() if name.startswith(prefix)]


def test_it_shows_the_request_and_each_load():
    costs = ["capacity:10", "power:0.5,2", "overflow:2,3"]
    seen = shown(sg.Instance([9, 70, 5, 1], [[4, 2, 3], [3, 1, 1], [1, 1, 1], [1, 1, 1]], costs), [1])
    assert (seen["time"], seen["feasible"]) == (0.25, 1)
    assert [seen["to_come"], seen["value"], seen["cost"]] == scaled(2, 70, 2.5 + 3)
    assert column(seen, "size_") == scaled(3, 1, 1)
    assert column(seen, "room_") == scaled(6, 0, 0)
    assert column(seen, "load_") == pytest.approx([0.4, math.asinh(2) / 2, 1.5])


@pytest.mark.parametrize(
    ("constraint", "rank", "needs", "places", "rivals"),
    [
        (constraints.Partition([0, 1, 1, 0, 1], [2, 3]), 5, [0, 1], [1, 2], [1, 2]),
        (constraints.Laminar([[0, 2, 3, 4], [2, 3], [1]], [3, 1, 1]), 4, [1, 1, 0], [2, 1, 0], [3, 2, 0]),
        (
            constraints.Graphic([(0, 1), (1, 2), (2, 3), (0, 2), (3, 4)]),
            4,
            [0.5, 0.5, 1, 1, 0],
            [2, 2, 2, 4, 4],
            [1, 1, 1, 2, 1],
        ),
        (constraints.Transversal([[0, 1], [2], [0], [1], [3]]), 4, [1, 0.5, 0, 0], [0, 1, 0, 1], [0, 2, 0, 1]),
    ],
    ids=lambda value: type(value).__name__,
)
def test_it_shows_each_part_of_a_constraint(constraint, rank, needs, places, rivals):
    seen = shown(sg.Instance([1] * 5, [1] * 5, "linear:0", constraint), [1, 1])
    assert [seen["places"]] == scaled(rank - 2)
    assert column(seen, "needs_") == needs
    assert column(seen, "places_") == scaled(*places)
    assert column(seen, "rivals_") == scaled(*rivals)


def test_it_shows_the_calendar_during_and_around_a_stay():
    times, starts, ends = [-1, 0, 0], [2, 9, 3], [5, 10, 7]
    seen = shown(sg.Instance([1] * 3, [2, 1, 1], "capacity:4", times=times, starts=starts, ends=ends), [1, 1])
    assert [seen["lead_time"], seen["duration"]] == scaled(3, 4)
    assert [seen["start"], seen["end"]] == pytest.approx([3 / 14, 7 / 14])
    assert column(seen, "during_") == [0.5, 0.5, 0, 0]
    assert column(seen, "ahead_") == [0, 0, 0.5, 0.5, 0.5, 0, 0, 0, 0, 0.25, 0, 0, 0, 0]


def test_it_forgets_what_was_rejected_and_knows_nothing_to_come():
    def after(first, last):
        return shown(sg.Instance([first, 4, 5, last], [first, 2, 3, last], "power:0.1,2"), [0, 1])

    assert after(1, 2) == after(900, 70)


@pytest.mark.parametrize("name", [name for name in IDS if "Custom" not in name])
def test_its_entries_are_of_order_1_on_every_default_environment(name):
    env = gym.make(name, observation="state")
    seen = np.array([step[0] for seed in range(2) for step in run(env, seed, accept=0.3)[1:]])
    assert seen.max() < 10
    assert seen[:, env.observation_names.index("rank" if "Classic" in name else "value")].max() > 0.5


def test_a_constraint_with_more_parts_than_entries_gets_a_warning():
    counts = iter([2, 3])
    env = gym.make(
        "Secretary/Custom-v0",
        workload=lambda rng: sg.Instance(
            [1] * 3, [1] * 3, "linear:0", constraints.Partition(np.arange(3) % next(counts), 1)
        ),
        observation="state",
    )
    with pytest.warns(UserWarning, match="than the 2 for which"):
        env.reset(seed=0)


def test_an_agent_on_it_acts_alike_when_saved_evaluated_and_asked_step_by_step(tmp_path):
    small = {"num_envs": 8, "validation_episodes": 4, "n_steps": 20, "batch_size": 160}
    train("Matroid", tmp_path, 320, settings=small, n=30, observation="state")
    agent, env = sg.baselines.Agent.load(tmp_path), gym.make("Secretary/Matroid-v0", n=30, observation="state")
    assert agent.layout.names == env.observation_names
    for n in (30, 10):  # With fewer groups, the entries of the others are 0.
        env = gym.make("Secretary/Matroid-v0", n=n)
        bound, (observation, _), ended = sg.baselines.bind(agent, env), env.reset(seed=0), False
        while not ended:
            observation, _, ended, _, info = env.step(bound.predict(observation)[0])
        assert sg.evaluate("Matroid", [agent], 1, n=n).results[0].mean_profit == pytest.approx(info["profit"])
