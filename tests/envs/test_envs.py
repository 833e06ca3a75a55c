import copy
import math
import pickle
import warnings

import gymnasium as gym
import numpy as np
import pytest
import reference_stays
from every_env import IDS, every_env, finish, run
from gymnasium.error import ResetNeeded
from gymnasium.utils.env_checker import check_env
from reference import MATROIDS, profit_of, random_instance

import secretary_gym as sg
from secretary_gym import constraints, costs, workloads


def custom(instance, **options):
    return gym.make("Secretary/Custom-v0", instance=instance, **options)


def test_every_id_is_registered():
    assert len(IDS) == 16 + 10


@every_env
@pytest.mark.parametrize("extra", [{}, {"observation": "raw", "reward": "regret"}])
def test_gymnasium_has_no_complaint(name, options, extra):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        check_env(gym.make(name, **options, **extra).unwrapped, skip_render_check=bool(extra))


@every_env
def test_the_return_is_the_profit_and_only_the_last_step_ends(name, options):
    env = gym.make(name, order="given", **options)
    for seed in range(10):
        steps, instance = run(env, seed)[1:], env.unwrapped.instance.turned_out
        profit = reference_stays.profit_of if instance.has_stays else profit_of
        actions, held = np.random.default_rng(0).random(instance.n) < 0.5, []
        assert len(steps) == instance.n
        for i, (_, _, info, mask) in enumerate(steps):
            fits = profit(instance, [*held, i]) > -math.inf
            assert mask == [True, fits]
            assert info["blocked"] == (actions[i] and not fits)
            assert ("profit" in info) == (i == instance.n - 1)
            held += [i] if actions[i] and fits else []
        expected = float(held == [instance.values.argmax()]) if "Classic" in name else profit(instance, held)
        assert env.unwrapped.accepted == held
        assert sum(step[1] for step in steps) == pytest.approx(expected) == steps[-1][2]["profit"]


@every_env
def test_seeds_repeat_whatever_came_before(name, options):
    used, fresh = gym.make(name, **options), gym.make(name, **options)
    run(used, 5)
    used.reset()
    used.step(1)
    shown = run(fresh, 0, episodes=3)
    assert run(used, 0, episodes=3) == shown
    assert run(used, 1, episodes=3) != shown
    assert run(used, 2**80) == run(fresh, 2**80) != run(fresh, 2**80 + 2**64)
    assert run(gym.make(name, **options), episodes=3) != run(gym.make(name, **options), episodes=3)


@every_env
@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda env: pickle.loads(pickle.dumps(env))])
def test_a_copy_continues_identically(name, options, duplicate):
    env = gym.make(name, reward="regret", **options)
    env.reset(seed=3)
    env.step(1)
    twin = duplicate(env)
    assert finish(twin, np.random.default_rng(1)) + run(twin) == finish(env, np.random.default_rng(1)) + run(env)


@every_env
def test_what_was_returned_never_changes(name, options):
    env = gym.make(name, **options)
    kept = [env.reset(seed=0)[0], env.step(1)[0], env.action_masks(), env.instance.values]
    copies = copy.deepcopy(kept)
    run(env, 1, episodes=2)
    assert all(np.array_equal(a, b) for a, b in zip(kept, copies, strict=True))


@every_env
def test_each_option_has_an_effect_and_an_unknown_one_raises(name, options):
    others = {"order": "given", "reward": "regret", "observation": "raw"}
    instance = workloads.make(name, **options)(np.random.default_rng(0))
    if instance.has_stays:
        del others["order"]
        with pytest.raises(sg.InputError, match="order of time"):
            gym.make(name, order="random", **options)
    elif instance.times is not None:
        others["order"] = "random"
    if "Airline" in name:
        options = {}  # `periods` and `n` exclude each other.
    if "Custom" not in name:
        known = {"n": 21, "cost": ["linear:1"] * instance.dims, "family": "pareto", "spread": 0.1, "dims": 2}
        known |= {"matroid": "partition" if "matroid" in options else "graphic", "cores": 9, "memory": 9, "gpus": 1}
        known |= {"tenants": 2, "quota": 3, "bandwidth": 5, "power_price": 1, "depth": 9, "campaigns": 2, "cap": 1}
        known |= {"spokes": 2, "periods": 21, "load_factor": 3, "fare_ratio": 2, "network_seed": 1}
        known |= {"servers": 40, "duration": 1, "largest": 3, "rhythm": 0.1, "dispersion": 0.1}
        known |= {"rooms": 9, "nights": 3, "business": 0.9, "premium": 9, "lead_time": 2, "parties": 0.9}
        known |= {"freeing": 0.5, "seats": 3, "bump_cost": 50, "cancellation": 0.9, "no_show": 0.6}
        known |= {"lowest_fare": 7, "shape": 3, "exponent": 3, "groups": 2, "contrast": 0.1}
        known |= {"dims": 1} if "Bench" in name else {}
        known |= {"fare_ratio": 3} if "Overbooking" in name else {}
        others |= {key: known[key] for key in workloads.catalog.options_of(name)}
    usual = run(gym.make(name, **options), 0, episodes=3)
    for key, value in others.items():
        assert run(gym.make(name, **options | {key: value}), 0, episodes=3) != usual, key
        with pytest.raises(sg.InputError, match=key):
            gym.make(name, **options | {key: "nonsense"})
    for make in (gym.make, gym.make_vec):
        with pytest.raises(TypeError, match="unknown option 'colour'"):
            make(name, colour=1, **options)


@every_env
def test_a_mistake_leaves_the_environment_as_it_was(name, options):
    env, clean = gym.make(name, **options), gym.make(name, **options)
    for call in (lambda: env.step(0), env.action_masks, lambda: env.instance):
        with pytest.raises(ResetNeeded, match="reset"):
            call()
    env.reset(seed=0)
    for action in (2, -1, 0.5, 1.0, "1", None, [1], np.array([0, 1]), math.nan):
        with pytest.raises(sg.InputError, match="action"):
            env.step(action)
    for arguments in ({"seed": -1}, {"seed": 1.5}, {"options": {"n": 5}}):
        with pytest.raises(sg.InputError):
            env.reset(**arguments)
    assert finish(env, np.random.default_rng(0)) == run(clean, 0)[1:]
    with pytest.raises(ResetNeeded, match="ended"):
        env.step(0)
    assert run(env) == run(clean)


@pytest.mark.parametrize("matroid", [None, *MATROIDS])
@pytest.mark.parametrize("dims", [1, 3])
@pytest.mark.parametrize("observation", ["features", "raw"])
def test_nothing_shown_depends_on_later_requests(matroid, dims, observation):
    rng = np.random.default_rng(0)
    for t in (1, 5, 11):
        one = random_instance(rng, 12, matroid=matroid, dims=dims, whole=False)
        values, sizes = one.values.copy(), one.sizes.copy()
        values[t:], sizes[t:] = rng.uniform(50, 900, 12 - t), rng.uniform(0, 9, (12 - t, dims))
        options = {"order": "given", "observation": observation, "render_mode": "ansi"}
        envs = [custom(each, **options) for each in (one, sg.Instance(values, sizes, one.costs, one.constraint))]
        a, b = (run(env, 0) for env in envs)
        assert a[:t] == b[:t]
        assert a[t][1:] == b[t][1:]
        assert a[t][0] != b[t][0]
        for env in envs:
            env.reset()
            [env.step(1) for _ in range(t - 1)]
        assert envs[0].render() == envs[1].render()


@pytest.mark.parametrize("observation", ["features", "raw"])
def test_classic_shows_ranks_alone(observation):
    class Squared(workloads.Classic):
        def draw(self, streams):
            batch = super().draw(streams)
            return batch._replace(values=batch.values**2)

    class Spy(sg.baselines.Greedy):
        def __init__(self):
            self.shown = []

        def decide(self, request):
            self.shown.append((request.value, request.marginal_profit))
            return False

    shown, spies = [], [Spy(), Spy()]
    for workload, spy in zip((workloads.Classic(30), Squared(30)), spies, strict=True):
        shown.append(run(gym.make("Secretary/Custom-v0", workload=workload, observation=observation), 0, 3, 0.1))
        sg.evaluate(workload, spy, 3)
    assert shown[0] == shown[1]
    assert spies[0].shown == spies[1].shown


EXTREMES = [
    ([1e-250, 1e-250], [1e30, 1], "power:1,2"),
    ([5], [1], "power:1,2"),
    ([0, 0, 0], [0, 0, 0], "capacity:0"),
    ([0, 3, 3, 3], [2, 0, 1, 1], "linear:9"),
    ([1e-300, 1e100, 5e-324, 1], [1e100, 1e-300, 1, 5e-324], "power:1e100,3"),
    ([1e100, 1, 1e100, 0], [5e-324, 1e100, 1e-100, 1e100], "power:1e100,2+capacity:1e100"),
    ([9, 9, 9, 9], [400, 400, 1, 0], "exponential:1,1"),
    ([9, 9, 9, 9], [1, 1, 0, 2], "queueing:1,2"),
]


@pytest.mark.parametrize(("values", "sizes", "cost"), EXTREMES)
@pytest.mark.parametrize("dims", [1, 2])
@pytest.mark.parametrize("k", [None, 0, 2])
def test_extreme_instances_stay_in_the_space(values, sizes, cost, dims, k):
    constraint = None if k is None else constraints.Uniform(k)
    instance = sg.Instance(values, np.repeat(sizes, dims).reshape(-1, dims), [cost] * dims, constraint)
    for options in ({}, {"observation": "raw"}, {"reward": "regret"}):
        env = custom(instance, **options)
        for seed in range(8):
            assert all(math.isfinite(step[1]) for step in run(env, seed, accept=seed % 3 / 2)[1:])


@pytest.mark.parametrize("name", [name for name in IDS if "n" in workloads.catalog.options_of(name)])
@pytest.mark.parametrize("n", [1, 2, 700])
def test_any_length_stays_in_the_space(name, n):
    env = gym.make(name, n=n, reward="regret")
    steps = len(run(env, 0, accept=0.9)) - 1
    assert steps == env.instance.n
    assert steps == n or (env.instance.has_stays and n / 3 < steps < 3 * n + 5)  # There, n is the mean.


def test_an_accept_that_loses_money_costs_it():
    assert run(custom(sg.Instance([1], [3], costs.Power(1, 2))), 0, accept=1)[1][1] == -8


def test_the_order_is_uniformly_random():
    instance = sg.Instance([1, 1, 1], [0, 0, 0], costs.Linear(0))
    orders = [sg.play(sg.baselines.Greedy(), instance, seed).order for seed in range(1800)]
    counts = np.unique(orders, axis=0, return_counts=True)[1]
    assert len(counts) == 6
    assert ((counts - 300) ** 2 / 300).sum() < 20.5  # chi-squared with 5 degrees of freedom, at 0.999


def test_a_failing_oracle_or_workload_changes_nothing():
    failing = False

    def test(chosen):
        if failing:
            raise KeyError("down")
        return len(chosen) <= 2

    def workload(rng):
        return sg.Instance(rng.random(6), rng.random(6), costs.Linear(0.1), constraints.Oracle(test))

    env, clean = (gym.make("Secretary/Custom-v0", workload=workload, reward="regret") for _ in range(2))
    env.reset(seed=0)
    failing = True
    for call in (lambda: env.step(1), env.reset):
        with pytest.raises(KeyError, match="down"):
            call()
    failing = False
    assert finish(env, np.random.default_rng(0)) + run(env) == run(clean, 0)[1:] + run(clean)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"values": np.ones((1, 2))}, "shape"),
        ({"sizes": np.ones((1, 9))}, "shape"),
        ({"values": np.full((1, 9), np.nan)}, "NaN"),
        ({"costs": ()}, "cost"),
        ({"constraint": constraints.Partition([0, 1], 1)}, "2 requests"),
        ({"constraint": np.zeros((1, 4))}, "constraints"),
    ],
)
def test_a_batch_of_your_own_is_checked(change, cause):
    class Mine(workloads.Workload):
        def draw(self, streams):
            return workloads.Batch(streams.uniform(9), streams.uniform(9)[..., None], "linear:1")._replace(**change)

    with pytest.raises(sg.InputError, match=cause):
        gym.make("Secretary/Custom-v0", workload=Mine())


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({}, "exactly one"),
        ({"instance": [1, 2]}, "must be an Instance"),
        ({"workload": lambda rng: None}, "must return an Instance"),
        ({"workload": lambda rng: random_instance(rng, 3, dims=int(rng.integers(1, 4)))}, "cannot change shape"),
    ],
)
def test_custom_names_what_is_wrong(options, cause):
    with pytest.raises(sg.InputError, match=cause):
        run(gym.make("Secretary/Custom-v0", **options), 0, episodes=20)


@pytest.mark.parametrize(
    "options", [{"n": 10**9}, {"dims": 10**6}, {"num_envs": 10**9}, {"num_envs": 10**5, "n": 10**4}]
)
def test_limits_are_refused_before_any_memory_is_taken(options):
    with pytest.raises(sg.InputError, match="above the limit"):
        gym.make_vec("Secretary/MultiCost-v0", **options)


def test_rendering_shows_what_was_taken(capsys):
    instance, frames = sg.Instance([9, 4, 6], [1, 2, 3], costs.Power(1, 2)), {}
    for mode in ("ansi", "rgb_array", "human"):
        for action in (0, 1):
            env = custom(instance, order="given", render_mode=mode)
            env.reset()
            env.step(action)
            frames[mode, action] = env.render()
            env.close()
    assert "1 accepted, profit 8" in frames["ansi", 1]
    assert frames["ansi", 1].count("#") == frames["ansi", 0].count("#") + 1
    assert frames["rgb_array", 0].shape == frames["rgb_array", 1].shape
    assert (frames["rgb_array", 0] != frames["rgb_array", 1]).any()
    assert frames["ansi", 1] in capsys.readouterr().out
