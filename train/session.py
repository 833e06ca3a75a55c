"""The loop of one run: learning, validating and saving."""

import shutil
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from stable_baselines3.common.callbacks import BaseCallback
from stable_baselines3.common.logger import configure

from secretary_gym.baselines.learned import agent as agents
from secretary_gym.baselines.learned import runs
from secretary_gym.common.checks import InputError
from secretary_gym.engine.layout import Layout
from secretary_gym.playing.play import setting_of
from secretary_gym.studies.task import Task
from secretary_gym.train import checkpoint, models, scaling
from secretary_gym.train.settings import losses_may_pay
from secretary_gym.train.start import starting_agent
from secretary_gym.train.validation import Validation, first_setting
from secretary_gym.train.vec_env import SecretaryVecEnv
from secretary_gym.train.veto import Vetoed


def clear(folder: Path) -> None:
    """Remove an earlier run's files, and no others. Its weights go when the next agent is saved."""
    if folder.is_dir():
        for name in (checkpoint.FILE, agents.FILE, runs.FILE):
            (folder / name).unlink(missing_ok=True)
        shutil.rmtree(folder / "tensorboard", ignore_errors=True)


class Session(BaseCallback):
    """Validates and saves at even distances, always between two updates."""

    def __init__(
        self,
        folder: Path,
        task: Task,
        record: dict[str, Any],
        saved: checkpoint.Checkpoint | None,
        update: Callable[..., None],
    ) -> None:
        super().__init__()
        self.folder, self.record, self.update = folder, record, update
        settings = record["settings"]
        self.validation = Validation(task, settings["validation_episodes"], settings["reward"])
        episodes = self.validation.episodes.engine
        self.layout = Layout.of(settings["observation"], episodes.state.shape)
        start = starting_agent(settings["start"], first_setting(task)) if "start" in settings and not saved else None
        if saved:
            self.scales = saved.section("scales/")
        elif start:
            self.scales = {key: start.arrays[key] for key in ("shift", "scale")}
        else:
            self.scales = scaling.measure(episodes, settings["observation"])
        options = {key: settings[key] for key in ("reward", "observation")}
        env = SecretaryVecEnv("Custom", settings["num_envs"], workload=task.workload, order=task.order, **options)
        unit = self.validation.profit_unit if settings["reward"] == "profit" else 1.0
        kinds = (setting_of(episodes, rows[0]) for rows in episodes.state.load.rows_by_costs())
        self.no_loss = not any(map(losses_may_pay, kinds))
        vetoed = Vetoed(env) if self.no_loss and "pays" in self.layout.names else env
        scaled = scaling.Scaled(vetoed, self.scales, unit, settings["reward_scale"])
        # Each start has its own seeds, above those of `evaluate` and below those of validation.
        entropy = np.random.SeedSequence([record["seed"], record["steps_done"]]).generate_state(2, np.uint64)
        self.learner = models.build(record["algorithm"], scaled, settings, int(entropy[0]) % 2**31)
        env.seed(2**63 + int(entropy[1]) % 2**61)
        self.best = -np.inf
        self.note = ""
        self.start_no_loss = bool(start and start.no_loss)
        if saved:
            saved.restore(self.learner)
            best = agents.Agent.load(folder)
            self.best, self.no_loss = best.about["score"], self.no_loss and best.no_loss
        else:
            record["baselines"] = self.validation.baselines(settings["rivals"])
            if start:  # It is then the first checkpoint, which only a better one replaces.
                models.load(self.learner, start.arrays)
            clear(folder)

    def learn(self) -> None:
        if not self.record["curve"]:
            self._save()
        left = self.record["settings"]["steps"] - self.record["steps_done"]
        if left <= 0:
            return
        logger = configure(str(self.folder / "tensorboard"), ["tensorboard"])
        self.learner.set_logger(logger)
        try:
            self.learner.learn(left, self, log_interval=None, reset_num_timesteps=False)
            self._save()
            self._log()
        except ValueError as error:
            if all(weights.isfinite().all() for weights in self.learner.policy.parameters()):
                raise
            raise InputError("training diverged: lower learning_rate, or use larger rollouts") from error
        finally:
            logger.close()

    def _on_step(self) -> bool:
        return True

    def _on_rollout_start(self) -> None:
        done = self.learner.num_timesteps
        settings = self.record["settings"]
        if done >= self.record["steps_done"] + min(
            settings["steps"] / settings["checkpoints"], settings["validate_every"]
        ):
            self._save()
            self._log()
        self.update(done, self.note)

    def _save(self) -> None:
        record, done = self.record, self.learner.num_timesteps
        activation, arrays = models.export(self.learner)
        about = {key: record[key] for key in ("environment", "options", "algorithm", "seed", "settings", "versions")}
        # A workload of the user's own may change its costs between episodes.
        load = self.validation.episodes.engine.state.load
        seen = {load.costs(rows[0]) for rows in load.rows_by_costs()}
        about["costs"] = [str(cost) for cost in seen.pop()] if len(seen) == 1 else None
        no_loss = self.no_loss or (self.start_no_loss and not done)  # The first checkpoint is the starting agent.
        agent = agents.Agent(self.layout, activation, arrays | self.scales, about, no_loss)
        score = self.validation.score(agent)
        if score >= self.best:
            self.best, agent.about = score, about | {"steps_done": done, "score": score}
            agent.save(self.folder)
        if not record["curve"] and "start" in record["settings"]:
            record["baselines"]["start"] = score
        record["steps_done"] = done
        record["curve"].append([done, score])
        checkpoint.save(self.folder, record, self.scales, self.learner)
        runs.write_run(self.folder, record)
        self.note = f"(validation score {score:.4f})"

    def _log(self) -> None:
        for name, score in {"agent": self.record["curve"][-1][1], **self.record["baselines"]}.items():
            self.learner.logger.record(f"validation/{name}", score)
        self.learner.dump_logs()
