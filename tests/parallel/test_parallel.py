"""Workers change nothing. scaling/test_cluster.py runs `TestWorkers` again on a Ray cluster."""

import importlib
import json
import os
import signal
import subprocess
import sys
import sysconfig
import threading
import time

import numpy as np
import pytest

import secretary_gym as sg
from secretary_gym.common.checks import MissingExtra
from secretary_gym.parallel.pickling import own_modules
from secretary_gym.parallel.workers import spread

MODULE = """
import numpy as np
import secretary_gym as sg
from margins import wanted

class Picky:
    def reset(self, setting, rng):
        self.rng = rng

    def decide(self, request):
        print("thinking") if self.rng.random() < 0.001 else None
        return request.marginal_profit > wanted(self.rng)

draw = lambda rng: sg.Instance(50 * rng.random(12), 20 * rng.random(12), sg.costs.Power(0.1, 2))
"""


@pytest.fixture
def workers():
    return {"jobs": 2}


@pytest.fixture
def mine(tmp_path):
    """A user's module, which needs a second one, in a folder that no worker searches."""
    (tmp_path / "mine.py").write_text(MODULE)
    (tmp_path / "margins.py").write_text("def wanted(rng):\n    return 20 * rng.random()\n")
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(tmp_path)
        module = importlib.import_module("mine")
    yield module
    del sys.modules["mine"], sys.modules["margins"]


def assert_same(one, other):
    assert one.to_dict() == other.to_dict()
    for a, b in zip(one.outcomes, other.outcomes, strict=True):
        np.testing.assert_array_equal(a, b, strict=True)


def wait_until(condition):
    for _ in range(12_000):
        if condition():
            return
        time.sleep(0.05)
    raise TimeoutError


def die():
    os.kill(os.getpid(), signal.SIGKILL)


class Doomed:
    """Logs the process of each episode. One process is killed, halfway through an episode after the 150th."""

    def __init__(self, folder):
        self.log, self.grave = folder / "log", folder / "grave"

    def reset(self, setting, rng):
        self.rng, self.left = rng, setting.n // 2
        with self.log.open("a") as log:
            self.due = len(self.log.read_text().split()) >= 150
            log.write(f"{os.getpid()}\n")

    def decide(self, request):
        self.left -= 1
        if self.left == 0 and self.due:
            try:
                self.grave.symlink_to(str(os.getpid()))
            except FileExistsError:
                pass
            else:
                die()
        return request.marginal_profit > 20 * self.rng.random()


class Faulty:
    def reset(self, setting, rng):
        self.rng = rng

    def decide(self, request):
        return 1 / int(self.rng.integers(2000)) > 0.001


class TestWorkers:
    @pytest.mark.parametrize("env", ["Convex", "Matroid"])
    def test_evaluate(self, workers, env):
        arguments = (env, ["paper", "random", "resolve"], 210, 3)
        assert_same(sg.evaluate(*arguments, n=12, **workers), sg.evaluate(*arguments, n=12))

    def test_code_that_workers_cannot_import(self, workers, mine):
        assert list(spread(lambda: importlib.util.find_spec("mine"), [()], **workers)) == [None]
        for workload in (mine.draw, lambda rng: mine.draw(rng)):
            arguments = (workload, "mine:Picky", 110)
            assert_same(sg.evaluate(*arguments, **workers), sg.evaluate(*arguments))

    def test_the_command_line(self, workers, mine, tmp_path):
        def printed(**options):
            command = "-m secretary_gym evaluate Convex --policies mine:Picky,greedy --episodes 210 --set n=20 --json"
            command = [sys.executable, *command.split(), *(f"--{key}={value}" for key, value in options.items())]
            return json.loads(subprocess.run(command, cwd=tmp_path, stdout=subprocess.PIPE, check=True).stdout)

        assert printed(**workers) == printed()

    def test_benchmark_learning(self, workers):
        def learn(make_env, steps, seed):
            bar = make_env().step(0)[0][3]
            return {0: lambda observations: observations[:, 3] > bar}[seed]

        here, there = (
            sg.benchmark_learning(learn, steps=9, seeds=2, tasks="Convex", **w)["learn"] for w in ({}, workers)
        )
        np.testing.assert_array_equal(here.scores, there.scores)
        assert [run.error is None for run in there.runs] == [True, False]

    def test_stress(self, workers):
        here, there = (sg.stress("Convex", "greedy", budget=1000, orders=50, n=10, **w) for w in ({}, workers))
        assert here.to_dict() == there.to_dict()
        np.testing.assert_array_equal(here.results[0].instance.values, there.results[0].instance.values)

    def test_train_seeds(self, workers, tmp_path):
        train_seeds = pytest.importorskip("secretary_gym.train", exc_type=ImportError).train_seeds
        tiny = {"steps": 320, "num_envs": 4, "n_steps": 20, "batch_size": 40, "validation_episodes": 8, "layers": [8]}
        here = train_seeds("Convex", tmp_path / "here", [4, 0], settings=tiny, n=10)
        there = train_seeds("Convex", tmp_path / "there", [4, 0], settings=tiny, n=10, **workers)
        for one, other in zip(here, there, strict=True):
            np.testing.assert_equal(other.arrays, one.arrays)
            assert other.about == one.about
            # The best agent may be an early one, so compare the last as well.
            with np.load(one.folder / "checkpoint.npz") as a, np.load(other.folder / "checkpoint.npz") as b:
                np.testing.assert_equal(dict(b), dict(a))
        assert not np.array_equal(there[0].arrays["weight_0"], there[1].arrays["weight_0"])

    def test_large_arrays_reach_the_kernels(self, workers, tmp_path):
        rows = np.random.default_rng(0).integers(1, 20, (200_000, 3))
        np.savetxt(tmp_path / "rows.csv", rows, "%d", ",", header="pay,cpu,team", comments="")
        requests = sg.read_requests(tmp_path / "rows.csv", value="pay", sizes=["cpu"], group="team")
        workload = sg.workloads.Rows(requests, cost=sg.costs.Power(0.02, 2), n=12, per_group=1)
        arguments = (workload, ["greedy", "resolve"], 110)
        assert_same(sg.evaluate(*arguments, **workers), sg.evaluate(*arguments))

    @pytest.mark.parametrize("size", [10, 200_000])
    def test_arrays_are_as_writeable_as_they_were(self, workers, size):
        def write(array, same, frozen):
            array += 1
            return same, frozen.flags.writeable, frozen.sum()

        array, frozen = np.zeros(size), np.ones(size)
        frozen.flags.writeable = False
        for written, writeable, total in spread(write, [(array, array, frozen)] * 3, **workers):
            assert (written == 1).all()
            assert (written.flags.writeable, writeable, total) == (True, False, size)

    def test_results_come_in_order_and_before_the_end(self, workers, tmp_path):
        def work(name, after):
            wait_until((tmp_path / after).exists)
            (tmp_path / name).touch()
            return name

        results = spread(work, [("a", "b"), ("b", "."), ("c", "seen")], **workers)
        assert next(results) == "a"
        (tmp_path / "seen").touch()
        assert list(results) == ["b", "c"]

    def test_workers_have_one_thread(self, workers, monkeypatch):
        monkeypatch.setenv("OMP_NUM_THREADS", "3")
        names = [("OMP_NUM_THREADS",), ("OPENBLAS_NUM_THREADS",), ("MKL_NUM_THREADS",)]
        assert list(spread(lambda name: os.environ[name], names, **workers)) == ["1"] * 3

    def test_a_killed_worker_loses_nothing(self, workers, tmp_path):
        policy = Doomed(tmp_path)
        there = sg.evaluate("Convex", policy, 500, n=12, **workers)
        log, victim = policy.log.read_text().split(), os.readlink(policy.grave)
        last = len(log) - log[::-1].index(victim)
        assert 150 < last < len(log)
        assert len(log) > 500, "the victim's episodes were played again"
        assert_same(there, sg.evaluate("Convex", policy, 500, n=12))

    @pytest.mark.filterwarnings("error")
    @pytest.mark.parametrize(
        ("policy", "env", "kind"), [(Faulty(), "Convex", sg.PolicyError), ("optimal-online", "Matroid", sg.InputError)]
    )
    def test_errors_arrive_as_themselves(self, workers, policy, env, kind):
        messages = set()
        for options in ({}, workers):
            with pytest.raises(kind) as caught:
                sg.evaluate(env, policy, 800, n=12, **options)
            assert type(caught.value) is kind
            messages.add(str(caught.value))
        assert len(messages) == 1
        assert "\n" not in messages.pop()

    def test_a_worker_that_always_dies_is_given_up(self, workers):
        with pytest.raises(ChildProcessError, match="died"):
            list(spread(die, [()], **workers))


def test_an_error_that_cannot_be_unpickled_keeps_its_text():
    class Odd(Exception):
        def __init__(self, a, b):
            super().__init__(f"{a} and {b}")

    def fail():
        raise Odd(1, 2)

    with pytest.raises(RuntimeError, match="Odd: 1 and 2"):
        list(spread(fail, [()], jobs=2))


def test_what_cannot_be_sent_is_named(mine):
    with pytest.raises(sg.InputError, match=r"cannot be sent to workers.*lock"):
        list(spread(id, [(threading.Lock(),)], jobs=2))
    mine.wanted = threading.Lock()
    with pytest.raises(sg.InputError, match=r"a worker cannot load.*'mine'"):
        sg.evaluate("Convex", "mine:Picky", 2, jobs=2)


def test_without_ray_the_message_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "ray", None)
    with pytest.raises(MissingExtra, match=r"secretary-gym\[ray\]"):
        sg.evaluate("Convex", "greedy", 2, ray="auto")


def test_the_standard_library_behind_a_link_is_not_taken_for_the_users_code(mine, tmp_path, monkeypatch):
    (tmp_path / "opt").symlink_to(sysconfig.get_path("stdlib"))
    monkeypatch.setattr(sysconfig, "get_path", lambda name: str(tmp_path / "opt"))
    own = {module.__name__ for module in own_modules()}
    assert "mine" in own
    assert not own & sys.stdlib_module_names
