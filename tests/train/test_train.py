import json
import shutil
import signal
import subprocess
import sys
import time
import warnings
import zipfile
from pathlib import Path
from types import SimpleNamespace

import gymnasium as gym
import numpy as np
import pytest
from every_env import every_env
from sb3_contrib import MaskablePPO
from sb3_contrib.common.maskable.evaluation import evaluate_policy as evaluate_masked
from sb3_contrib.common.maskable.utils import get_action_masks
from stable_baselines3 import PPO
from stable_baselines3.common.env_checker import check_env
from stable_baselines3.common.evaluation import evaluate_policy
from stable_baselines3.common.vec_env import DummyVecEnv, SubprocVecEnv, VecMonitor, VecNormalize

import secretary_gym as sg
from secretary_gym import baselines
from secretary_gym.baselines.learned.agent import standardised
from secretary_gym.studies.seed_ranges import MAX_SEED, episode_seeds
from secretary_gym.train import SecretaryVecEnv, checkpoint, models, train
from secretary_gym.train.models import ALGORITHMS
from secretary_gym.train.validation import Validation

SMALL = {"num_envs": 16, "validation_episodes": 16, "n_steps": 20, "batch_size": 160}
STORED = Path(__file__).parents[1] / "stored"


def small(out, steps=640, **arguments):
    return train("Convex", out, steps, **{"settings": SMALL, "n": 10} | arguments)


@every_env
def test_sb3_has_no_complaint(name, options):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        for observation in ("features", "raw"):
            check_env(gym.make(name, observation=observation, **options))


@every_env
def test_the_native_vec_env_agrees_with_dummy_vec_env(name, options):
    envs = SecretaryVecEnv(name, 3, **options), DummyVecEnv([lambda: gym.make(name, **options)] * 3)
    for env in envs:
        env.seed(5)
    np.testing.assert_equal(*(env.reset() for env in envs))
    for actions in np.random.default_rng(0).integers(0, 2, (45, 3)):
        np.testing.assert_equal(*map(get_action_masks, envs))
        ours, theirs = (env.step(actions) for env in envs)
        assert ["episode" in info and bool(info.pop("episode")) for info in ours[3]] == theirs[2].tolist()
        np.testing.assert_equal(ours, theirs)


@pytest.mark.parametrize("method", ["spawn", "forkserver"])
def test_masks_reach_subprocesses(method):
    workers = SubprocVecEnv([lambda: gym.make("secretary_gym:Secretary/Knapsack-v0", cost="capacity:0")], method)
    try:
        workers.reset()
        assert get_action_masks(workers).tolist() == [[True, False]]
    finally:
        workers.close()


@pytest.mark.filterwarnings("ignore:Evaluation environment is not wrapped")
def test_sb3_models_and_bound_policies_evaluate_both_ways():
    model = MaskablePPO("MlpPolicy", SecretaryVecEnv("Knapsack", 4, n=10), n_steps=20, batch_size=80, seed=0).learn(80)
    model.policy.action_net.bias.data[1] = 50  # It accepts whatever its mask allows.
    for policy, evaluator in ((model, evaluate_masked), ("resolve", evaluate_policy)):
        env = SecretaryVecEnv("Knapsack", 4, n=10)
        env.seed(0)
        actor = policy if policy is model else baselines.bind(policy, env)

        def never_blocked(variables, _):
            assert not variables["info"]["blocked"]

        mean, _ = evaluator(actor, env, 4, callback=never_blocked)
        assert sg.evaluate("Knapsack", policy, 4, n=10).results[0].mean_profit == pytest.approx(mean)


@pytest.mark.filterwarnings("ignore:Evaluation environment is not wrapped")
def test_a_model_is_evaluated_through_its_normalisation():
    env = VecNormalize(SecretaryVecEnv("Convex", 4, n=10, observation="raw"), norm_reward=False)
    model = PPO("MlpPolicy", env, n_steps=20, batch_size=80, seed=0).learn(80)
    env.training = False
    ours = sg.evaluate("Convex", model, 4, n=10).results[0].mean_profit
    for actor in (model, baselines.bind(model, env)):
        env.seed(0)
        assert evaluate_policy(actor, env, 4)[0] == pytest.approx(ours, rel=1e-5)


def test_an_environment_brings_its_options_to_training(tmp_path):
    env = gym.make("Secretary/Convex-v0", n=5, observation="raw", cost=sg.costs.Capacity(9))
    about = train(env, tmp_path, 320, settings=SMALL).about
    assert (about["settings"]["observation"], about["settings"]["reward"]) == ("raw", "profit")
    assert about["options"] == {"n": 5, "cost": "capacity:9"}


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_the_saved_network_is_the_trained_one_and_resumes(algorithm, tmp_path, monkeypatch):
    learners, build = [], models.build
    monkeypatch.setattr(models, "build", lambda *arguments: learners.append(build(*arguments)) or learners[-1])
    monkeypatch.setattr(Validation, "score", lambda self, policy: 0.0)  # The last checkpoint is then kept.
    settings = {"num_envs": 16, "validation_episodes": 4, "learning_rate": 0.01}
    settings |= {"dqn": {"learning_starts": 64}, "a2c": {}}.get(algorithm, SMALL)
    agent = train("Knapsack", tmp_path, 960, algorithm=algorithm, settings=settings, n=10)
    envs = gym.make_vec("Secretary/Knapsack-v0", 40, n=10, observation=agent.layout.kind, cost="capacity:500")
    (observations, _), ours, theirs = envs.reset(seed=0), None, None
    for _ in range(10):
        scaled = standardised(observations, agent.arrays["shift"], agent.arrays["scale"]).astype(np.float32)
        expected, theirs = learners[0].predict(scaled, theirs, deterministic=True)
        actions, ours = agent.predict(observations, ours)
        assert actions.tolist() == expected.tolist()
        assert ours is None or ours[0] == pytest.approx(theirs[0][0], abs=1e-5)
        observations = envs.step(actions)[0]

    train("Knapsack", tmp_path, resume=True, n=10)
    for first, second in zip(*(learner.policy.parameters() for learner in learners), strict=True):
        assert first.equal(second)
    first, second = (learner.policy.optimizer.state_dict()["state"] for learner in learners)
    assert first[0]["step"] == second[0]["step"] > 0
    assert train("Knapsack", tmp_path, 1500, resume=True, n=10).about["steps_done"] >= 1500


def test_ppo_learns_and_keeps_its_best_checkpoint(tmp_path):
    agent = small(tmp_path, 24_000, settings=SMALL | {"num_envs": 64, "batch_size": 320}, n=20)
    record = json.loads((tmp_path / "run.json").read_text())
    assert sg.evaluate("Convex", {"agent": agent, "greedy": "greedy"}, 200, n=20).difference("agent", "greedy").low > 0
    assert agent.about["score"] == max(score for _, score in record["curve"])
    assert (record["seed"], record["options"], record["settings"]["num_envs"]) == (0, {"n": 20}, 64)
    assert {"torch", "gymnasium", "secretary-gym"} <= set(record["versions"])
    assert set(record["baselines"]) == {"greedy", "resolve"}
    assert b"validation/agent" in next(tmp_path.glob("tensorboard/events*")).read_bytes()


def test_training_validation_and_evaluation_share_no_seed(tmp_path, monkeypatch):
    used, seeded = [], sg.workloads.Streams.seeded
    monkeypatch.setattr(sg.workloads.Streams, "seeded", lambda seeds: used.append(seeds) or seeded(seeds))
    small(tmp_path, settings=SMALL | {"validation_episodes": 5})
    training, validation = (next(seeds for seeds in used if len(seeds) == count) for count in (16, 5))
    assert episode_seeds(MAX_SEED, 10**7)[-1] < min(training) <= max(training) < min(validation)


def test_a_seed_repeats_and_a_run_is_never_replaced_unasked(tmp_path):
    first = small(tmp_path)
    (tmp_path / "notes.txt").write_text("mine")
    before = {path: path.read_bytes() for path in tmp_path.glob("*.*")}
    refused = [
        ({}, "exists"),
        ({"overwrite": True, "settings": {"learning_rat": 1}}, "did you mean 'learning_rate'"),
        ({"overwrite": True, "settings": {"gamma": 2}}, "gamma"),
        ({"overwrite": True, "algorithm": "sac"}, "algorithm"),
        ({"resume": True, "seed": 1}, "seed=0"),
        ({"resume": True, "n": 11}, "another problem"),
        ({"resume": True, "family": "pareto"}, "another problem"),
        ({"resume": True, "steps": 5}, "already"),
        ({"resume": True, "overwrite": True}, "one of"),
    ]
    for arguments, cause in refused:
        with pytest.raises(sg.InputError, match=cause):
            small(tmp_path, **arguments)
    assert {path: path.read_bytes() for path in tmp_path.glob("*.*")} == before
    np.testing.assert_equal(small(tmp_path, overwrite=True).arrays, first.arrays)
    assert not np.array_equal(small(tmp_path, overwrite=True, seed=1).arrays["weight_0"], first.arrays["weight_0"])
    assert (tmp_path / "notes.txt").read_text() == "mine"
    assert len(list(tmp_path.glob("weights*"))) == 1


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
def test_an_interrupted_run_resumes(ending, tmp_path):
    command = [sys.executable, "-m", "secretary_gym", "train", "Convex", "--set=n=10", f"--out={tmp_path}"]
    command += [f"--hyper={key}={value}" for key, value in SMALL.items()]
    with subprocess.Popen(
        [*command, "--steps=100000"],
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as process:
        while process.poll() is None and not (
            (tmp_path / "run.json").exists() and json.loads((tmp_path / "run.json").read_text())["steps_done"]
        ):
            time.sleep(0.02)
        process.send_signal(ending)
        errors = process.communicate()[1]
    assert "Traceback" not in errors
    assert ending == signal.SIGKILL or (process.returncode == 130 and "--resume" in errors)
    saved = checkpoint.load(tmp_path).record
    assert 0 < saved["steps_done"] < 100_000
    small(tmp_path, saved["steps_done"] + 320, resume=True)
    assert checkpoint.load(tmp_path).record["curve"][:-1] == saved["curve"]


def test_an_agent_holds_no_pickle_and_acts_the_same_in_a_process_without_torch(tmp_path):
    agent = small(tmp_path, 3000)
    for path in tmp_path.glob("*.npz"):
        assert all(name.endswith(".npy") for name in zipfile.ZipFile(path).namelist())
        assert all(array.dtype != object for array in np.load(path, allow_pickle=False).values())
    script = "import sys; sys.modules['torch'] = None; import secretary_gym as sg\n"
    script += "print(sg.evaluate('Convex', sys.argv[1], 20, n=10).results[0].mean_profit)"
    printed = subprocess.run([sys.executable, "-c", script, tmp_path], capture_output=True, text=True, check=True)
    assert float(printed.stdout) == sg.evaluate("Convex", agent, 20, n=10).results[0].mean_profit != 0


def test_a_run_stored_in_format_1_opens_and_resumes(tmp_path):
    folder = shutil.copytree(STORED / "run-v1", tmp_path / "run")
    expected = json.loads((STORED / "run-v1-profits.json").read_text())
    assert sg.evaluate("Convex", {"a": folder}, len(expected), n=10).profits("a") == pytest.approx(expected)
    done = checkpoint.load(folder).record["steps_done"]
    with pytest.raises(sg.InputError, match="another problem"):
        train("Convex", folder, resume=True, n=11)
    train("Convex", folder, done + 1, resume=True, n=10)
    assert checkpoint.load(folder).record["steps_done"] > done


@pytest.mark.parametrize(
    ("pattern", "damage", "cause"),
    [
        ("agent.json", lambda data: data[:50], "damaged"),
        ("agent.json", lambda data: data.replace(b'"version": 1', b'"version": 4'), "upgrade"),
        ("agent.json", lambda data: data.replace(b"tanh", b"sine"), "damaged"),
        ("agent.json", lambda data: data.replace(b'"dims": 1', b'"dims": 2'), "damaged"),
        ("weights*", lambda data: data[:-9], "checksum"),
        ("checkpoint.npz", lambda data: data[: len(data) // 2], "cannot be resumed"),
    ],
)
def test_a_damaged_file_gives_a_clear_error(pattern, damage, cause, tmp_path):
    folder = shutil.copytree(STORED / "run-v1", tmp_path / "run")
    (path,) = folder.glob(pattern)
    path.write_bytes(damage(path.read_bytes()))
    with pytest.raises(sg.InputError, match=cause):
        train("Convex", folder, resume=True, n=10)


@pytest.mark.parametrize("env", ["Classic", "Matroid", "MultiCost"])
def test_an_agent_says_where_it_does_not_fit(env):
    with pytest.raises(sg.InputError, match=r"trained on Convex .* does not fit"):
        sg.evaluate(env, STORED / "run-v1", 1)


def test_a_model_that_logs_to_tensorboard_and_to_a_file_goes_to_workers(tmp_path):
    env = VecMonitor(SecretaryVecEnv("Convex", 4, n=100), str(tmp_path / "monitor"))
    model = PPO("MlpPolicy", VecNormalize(env), n_steps=20, batch_size=80, seed=0, tensorboard_log=str(tmp_path))
    model.learn(80)
    here, there = (sg.evaluate("Convex", model, 4, n=10, jobs=jobs).profits("PPO").tolist() for jobs in (1, 2))
    assert here == there
    model.learn(80, reset_num_timesteps=False)
    assert model.num_timesteps == 160
    env.close()


def test_settings_are_taken_as_sb3_takes_them(tmp_path, monkeypatch):
    learners, build = [], models.build
    monkeypatch.setattr(models, "build", lambda *arguments: learners.append(build(*arguments)) or learners[-1])
    dqn = {"max_grad_norm": 0.5, "gradient_steps": -1, "buffer_size": 1e3, "learning_starts": 10}
    ppo = {"target_kl": None, "clip_range_vf": 0.5, "ent_coef": -0.01}
    few = {"num_envs": 1, "validation_episodes": 2, "batch_size": 8}
    small(tmp_path / "dqn", 20, algorithm="dqn", settings=few | dqn | {"train_freq": (1, "episode")})
    small(tmp_path / "ppo", 8, settings=few | ppo | {"n_steps": 8})
    assert {key: getattr(learners[0], key) for key in dqn} == dqn
    assert learners[0]._n_updates == 10
    assert (learners[1].target_kl, learners[1].ent_coef) == (None, -0.01)
    with pytest.raises(sg.InputError, match="cannot change"):
        small(tmp_path / "ppo", 8, settings={"clip_range_vf": None}, resume=True)
    for bad in ({"gradient_steps": -2}, {"buffer_size": 0.5}, {"tau": None}, {"train_freq": (1, "episode")}):
        with pytest.raises(sg.InputError, match=next(iter(bad))):
            small(tmp_path / "bad", algorithm="dqn", settings=bad)


def _instance(values=(1, 2, 3, 4), sizes=(4, 2, 3, 1), cost="linear:0.1", constraint=None):
    return sg.Instance(values, sizes, cost, constraint)


def _long_file(last=1.0, **options):
    table = SimpleNamespace(values=np.append(np.ones(9999), last), sizes=np.ones(10_000))
    return sg.workloads.Rows(table, "linear:0.1", 4, **options)


def _without(pair):
    return _instance(constraint=sg.constraints.Oracle(lambda members: not pair <= set(members)))


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (_instance, lambda: _instance(values=(4, 3, 2, 1))),
        (_instance, lambda: _instance(sizes=(1, 2, 3, 4))),
        (_instance, lambda: _instance(values=(1, 2, 3, 4 + 1e-12))),
        (_instance, lambda: _instance(cost="linear:0.100000000001")),
        (
            lambda: _instance(constraint=sg.constraints.Partition([0, 0, 1, 1], 1)),
            lambda: _instance(constraint=sg.constraints.Partition([0, 1, 0, 1], 1)),
        ),
        (lambda: _without({0, 1}), lambda: _without({2, 3})),
        (_long_file, lambda: _long_file(last=2.0)),
    ],
)
def test_resuming_sees_every_part_of_the_problem(first, second, tmp_path):
    train(first(), tmp_path, 8, settings={"num_envs": 1, "validation_episodes": 2, "n_steps": 8, "batch_size": 8})
    train(first(), tmp_path, resume=True)
    with pytest.raises(sg.InputError, match="another problem"):
        train(second(), tmp_path, resume=True)


def test_training_names_the_wrappers_that_it_leaves_out(tmp_path):
    env = gym.wrappers.NormalizeObservation(gym.make("Secretary/Convex-v0", n=5))
    with pytest.warns(UserWarning, match="Not applied in training: NormalizeObservation"):
        train(env, tmp_path, 320, settings=SMALL)
    assert "NormalizeObservation" in json.loads((tmp_path / "run.json").read_text())["notes"][0]
