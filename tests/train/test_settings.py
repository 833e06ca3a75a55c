from secretary_gym.studies.task import as_task
from secretary_gym.train.settings import settings_for
from secretary_gym.train.validation import first_setting


def settings(env, **overrides):
    return settings_for("Custom", first_setting(as_task(env, {})), "ppo", overrides)


def rollout(env, **overrides):
    chosen = settings(env, **overrides)
    return chosen["num_envs"] * chosen["n_steps"]


def test_only_a_run_that_is_cut_short_gets_small_rollouts():
    assert rollout("Convex", steps=100_000) == 1024
    assert rollout("Convex") == rollout("Convex", steps=600_000) == 12_800
    assert rollout("Convex", steps=100_000, num_envs=16) == 1600
    assert rollout("Airline") == 12_800  # Its own table asks for few rollouts.


def test_training_explores_where_an_announced_loss_may_pay():
    assert settings("Overbooking")["ent_coef"] > 0
    assert "ent_coef" not in settings("Admission")
