import copy
import csv
import json
import pickle
from pathlib import Path
from types import SimpleNamespace

import gymnasium as gym
import numpy as np
import pytest

import secretary_gym as sg
from secretary_gym.cli import main
from secretary_gym.learning import journal
from secretary_gym.learning.entry import BUILT_IN
from secretary_gym.learning.run import examination_of
from secretary_gym.learning.standing import interquartile_mean, stratified_interval
from secretary_gym.learning.suite import BUDGETS, NAMES, TEST_SEEDS

STORED = Path(__file__).parents[1] / "stored"
VALUE, COST = 3, 4


def greedy(make_env, steps, seed):
    return lambda observations: observations[:, VALUE] > observations[:, COST]


def picky(make_env, steps, seed):
    envs = make_env(10)
    observations, _ = envs.reset()
    for _ in range(steps // 10):
        observations, *_ = envs.step(observations[:, VALUE] > 0.5)
    return lambda observations, masks: (observations[:, VALUE] > 0.5 + seed / 50) & masks[:, 1]


def run(learner, steps=1000, seeds=1, tasks=("Knapsack",), **options):
    return sg.benchmark_learning({"mine": learner}, steps=steps, seeds=seeds, tasks=tasks, **options)["mine"]


def error_of(learner, **options):
    (failure,) = run(learner, **options).failures
    return failure.error


def test_greedy_scores_0_on_the_whole_suite():
    def learner(make_env, steps, seed):
        classic = "rank" in make_env().observation_names
        return (lambda observations: np.ones(len(observations), int)) if classic else greedy(make_env, steps, seed)

    standing = run(learner, seeds=2, tasks=None)
    assert standing.scores.shape == (2, 10)
    assert not standing.failures
    # Where a value equals its cost, rounding decides.
    np.testing.assert_allclose(standing.scores, 0, atol=0.01)


def test_steps_are_counted_and_training_episodes_make_the_curve():
    standing = run(picky, steps=4100, seeds=3)
    assert [each.steps for each in standing.runs] == [4000] * 3  # A step that only resets is no decision.
    assert len(set(standing.scores.ravel())) == 3
    assert standing.low < standing.iqm < standing.high
    curve = standing.curve("Knapsack")
    assert len(curve) == 10
    assert curve[:, 1].mean() == pytest.approx(standing.scores[0, 0], abs=0.1)
    assert run(picky, steps=4100, seeds=3).runs[1].curve == standing.runs[1].curve


@pytest.mark.parametrize(
    "another",
    [
        lambda make_env: make_env(),
        lambda make_env: copy.deepcopy(make_env()),
        lambda make_env: gym.make("Secretary/Custom-v0", workload=make_env().workload),
    ],
)
def test_a_learner_that_goes_on_is_stopped(another):
    def endless(make_env, steps, seed):
        while True:
            env = another(make_env)
            env.reset()
            for _ in range(40):
                env.step(0)

    (failure,) = run(endless).failures
    assert failure.steps == 1000 + 2048
    assert "exceeded its budget of 1,000 steps" in failure.error


def test_a_learner_may_train_until_it_is_stopped():
    def patient(make_env, steps, seed):
        with pytest.raises(sg.BudgetExceeded):
            picky(make_env, 10 * steps, seed)
        return greedy(make_env, steps, seed)

    assert not run(patient).failures


@pytest.mark.parametrize(
    ("learner", "message"),
    [
        (lambda make_env, *_: make_env().reset(seed=TEST_SEEDS[5]), "kept for scoring"),
        (lambda make_env, *_: make_env(4).reset(seed=TEST_SEEDS[0] - 3), "kept for scoring"),
        (lambda make_env, *_: pickle.dumps(make_env()), "in place of subprocesses"),
        (lambda make_env, *_: make_env(observation="features"), "the plain track allows only observation='state'"),
        (lambda make_env, *_: make_env(8, reward="regret"), "the plain track allows only reward='profit'"),
        (lambda make_env, *_: make_env(largest=1), "option of make_env"),
        (lambda *_: sg.baselines.make("resolve"), "on the plain track a learner must return"),
        (lambda *_: None, "not NoneType"),
        (lambda *_: lambda observation: 1, "a batch of observations"),
        (lambda *_: lambda observations: observations[:, 99], "while it was scored, IndexError"),
        (lambda *_: lambda observations: observations[:, 3], "0 or 1, for each observation, not array([0."),
        (lambda *_: SimpleNamespace(predict=lambda observations, **_: observations[:, 1]), "must return a pair"),
        (lambda *_: 1 / 0, "ZeroDivisionError: division by zero (test_benchmark_learning.py"),
        (lambda *_: exit(2), "SystemExit"),
    ],
)
def test_what_breaks_a_rule_or_fails_is_reported(learner, message):
    assert message in error_of(learner)


def test_an_optional_second_argument_gets_the_masks_under_any_name():
    assert not run(lambda *_: lambda observations, legal=None: legal[:, 1]).failures


def test_the_open_track_allows_all_but_the_optimum():
    def on_features(make_env, steps, seed):
        entry = make_env(observation="features", reward="regret").observation_names.index("gain_projected")
        return lambda observations: observations[:, entry] > 0.5

    assert run(on_features, tasks=["Convex"], track="open").iqm > 0.5
    assert "told the distribution" in error_of(lambda *_: sg.baselines.make("optimal-online"), track="open")


def test_a_failed_run_scores_as_refusing_everything_and_the_others_go_on():
    def flaky(make_env, steps, seed):
        return {0: lambda observations: np.zeros(len(observations), int)}[seed]

    results = sg.benchmark_learning({"flaky": flaky}, steps=10, seeds=2, tasks=["Knapsack"])
    refusing, failed = results["flaky"].scores[:, 0]
    assert failed == pytest.approx(refusing, abs=0.02)
    assert "flaky failed in 1 run(s) on Knapsack" in str(results)


def test_a_killed_benchmark_makes_only_the_missing_and_failed_runs(tmp_path):
    calls = []

    def learner(make_env, steps, seed):
        calls.append(seed)
        if calls in ([0, 1], [0, 1, 2]):
            raise (ValueError if seed == 1 else KeyboardInterrupt)
        return picky(make_env, steps, seed)

    with pytest.raises(KeyboardInterrupt):
        run(learner, seeds=4, out=tmp_path)
    for options, message in (({}, "--resume"), ({"steps": 5, "resume": True}, "1000 steps")):
        with pytest.raises(sg.InputError, match=message):
            run(learner, out=tmp_path, **options)
    with pytest.raises(sg.InputError, match="plain track"):
        run(learner, out=tmp_path, resume=True, track="open")
    resumed = run(learner, seeds=4, out=tmp_path, resume=True)
    assert calls == [0, 1, 2, 1, 2, 3]
    np.testing.assert_array_equal(resumed.scores, run(picky, seeds=4).scores)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"learners": "sarsa"}, "learner"),
        ({"learners": "nowhere:learn"}, "cannot load the learner"),
        ({"learners": [greedy, greedy]}, "a different name"),
        ({"learners": {"a": lambda env: None}}, r"\(make_env, steps, seed\)"),
        ({"learners": "train", "track": "plain"}, "cannot enter the plain track"),
        ({"learners": {"ppo (reference)": greedy}}, "name of a reference"),
        ({"suite": "learning-v9"}, "suite"),
        ({"steps": 0}, "steps"),
        ({"seeds": [1, 1]}, "each seed once"),
        ({"tasks": ["Hotel"]}, "task"),
        ({"track": "fast"}, "track"),
        ({"resume": True}, "--out"),
    ],
)
def test_a_mistake_is_named_before_any_training(arguments, message):
    with pytest.raises(sg.InputError, match=message):
        sg.benchmark_learning(**{"learners": greedy} | arguments)


def test_the_benchmark_of_fixed_policies_points_here():
    with pytest.raises(sg.InputError, match="use benchmark-learning"):
        sg.benchmark("learning-v1", "greedy")


@pytest.mark.parametrize(
    ("seed", "shape", "mean", "interval"),
    [(0, (5, 10), 0.5178076923076923, (0.4729, 0.5648)), (1, (3, 7), 0.4955454545454545, (0.4385, 0.5488))],
)
def test_the_figures_are_those_of_rliable(seed, shape, mean, interval):
    """From `get_interval_estimates` of rliable 1.2.0, with `aggregate_iqm` and 20,000 repetitions."""
    scores = np.random.default_rng(seed).normal(np.linspace(0, 1, shape[1]), 0.2, shape).round(3)
    assert interquartile_mean(scores) == pytest.approx(mean, rel=1e-12)
    assert stratified_interval(scores) == pytest.approx(interval, abs=0.003)


@pytest.mark.parametrize("name", BUILT_IN)
def test_our_learners_keep_to_the_budget(name):
    standing = run(name, steps=2100, tasks=["Convex"])
    assert not standing.failures
    assert 1000 < standing.runs[0].steps <= 2100
    assert standing.track == BUILT_IN[name]


def test_stock_ppo_on_one_environment_may_finish_its_rollout():
    from stable_baselines3 import PPO

    standing = run(lambda make_env, steps, seed: PPO("MlpPolicy", make_env(), seed=seed, n_epochs=1).learn(steps))
    assert (standing.failures, standing.runs[0].steps) == ([], 2048)


@pytest.mark.parametrize("steps", BUDGETS)
def test_the_references_are_whole_and_shown_without_a_rerun(steps):
    results = sg.benchmark_learning(greedy, steps=steps, seeds=1, tasks=["Knapsack", "HiddenRegime"])
    assert [each.learner for each in results.standings[1:]] == [f"{name} (reference)" for name in BUILT_IN]
    runs = journal.reference_runs(steps)
    for name in BUILT_IN:
        tasks = ["HiddenRegime"] if (name, steps) == ("recurrent-ppo", 1_000_000) else NAMES
        assert {(each.task, each.seed) for each in runs if each.learner == name} == {
            (task, seed) for task in tasks for seed in range(5)
        }
    assert all(each.error is None and 0.9 * steps < each.steps <= steps for each in runs)


def test_the_tasks_and_their_scales_are_as_they_were_released():
    stored = json.loads((STORED / "suite-learning-v1.json").read_text())
    assert list(stored) == list(NAMES)
    for task, (ceiling, gap, observation) in stored.items():
        exam = examination_of(task)
        assert (exam.ceiling, exam.gap) == pytest.approx((ceiling, gap))
        env = gym.make(f"SecretaryBench/{task}-v0")
        env.reset(seed=0)
        assert [env.step(t % 2)[0] for t in range(9)][-1] == pytest.approx(observation, abs=1e-6)


def test_stored_runs_resume(tmp_path):
    (tmp_path / "runs.json").write_bytes((STORED / "learning-runs-v1.json").read_bytes())
    stored = run(lambda *_: 1 / 0, seeds=2, out=tmp_path, resume=True)
    np.testing.assert_allclose(stored.scores, run(picky, seeds=2).scores)


@pytest.mark.parametrize(("flags", "advice"), [(["--out=kept"], "finished runs are in kept"), ([], "No run was kept")])
def test_ctrl_c_says_what_is_kept(tmp_path, capsys, monkeypatch, flags, advice):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    Path("halting.py").write_text("def learn(make_env, steps, seed):\n    raise KeyboardInterrupt\n")
    assert main(["benchmark-learning", "halting:learn", "--tasks=Knapsack", *flags]) == 130
    assert advice in capsys.readouterr().err


def test_the_command_writes_every_format_and_keeps_text_inert(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    Path("a_learner.py").write_text(
        "def learn(make_env, steps, seed):\n"
        "    print('noise')\n"
        "    assert seed != 8, '<marquee>\\x1b'\n"
        "    return lambda observations: observations[:, 3] > 0.5\n"
    )
    flags = "--tasks Knapsack,Convex --seeds 2 --first-seed 7 --json --csv c.csv --report r.html"
    assert main(["benchmark-learning", "a_learner:learn", *flags.split()]) == 1
    printed = capsys.readouterr()
    assert 'a_learner.py", line 3' in printed.err and "\x1b" not in printed.err
    mine, *references = json.loads(printed.out)["learners"]
    assert [each["error"] is None for each in mine["runs"]] == [True, True, False, False]
    rows = list(csv.DictReader(Path("c.csv").read_text().splitlines()))
    assert float(rows[0]["score"]) == mine["runs"][0]["score"]
    assert {row["learner"] for row in rows if row["phase"] == "training"} == {each["learner"] for each in references}
    page = Path("r.html").read_text()
    assert "<marquee>" not in page and "&lt;marquee&gt;" in page
    assert page.count("data:image/svg+xml") == 2
    results = sg.benchmark_learning({"=1+1\x1b": greedy}, steps=10, seeds=1, tasks="Knapsack")
    results.to_csv("c.csv")
    assert "\n'=1+1" in Path("c.csv").read_text()
    assert "\x1b" not in str(results)
