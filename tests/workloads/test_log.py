"""A log on one timeline: what is played, what a policy knows, and what forecast makes of it."""

import dataclasses

import gymnasium as gym
import numpy as np
import pandas as pd
import pytest
from regimes import Regime

import secretary_gym as sg
from secretary_gym.baselines import make
from secretary_gym.demand.log_outlook import LogOutlook
from secretary_gym.problem.logbook import Backdrop, LogWriter
from secretary_gym.studies.episodes import Episodes
from secretary_gym.workloads import Log

SMALL = Regime(days=140, per_day=5, notice=15)


def played(log, policy):
    return Episodes(log.held_out(), [0], "given").play("policy", make(policy))


def test_a_room_is_sold_once_across_periods():
    table = sg.Instance([1, 5, 7], [1, 1, 1], "capacity:1", times=[0, 1, 2], starts=[0, 12, 21], ends=[1, 25, 22])
    assert played(Log(table, 10, "capacity:1", holdout=0.6), "greedy").profits.tolist() == [5]


def test_periods_that_are_still_to_come_are_named_with_the_way_to_leave_them_out():
    starts = [1, 11, 21, 31, 41]
    table = sg.Instance([4] * 5, [1] * 5, "capacity:1", times=[0, 9, 20, 21, 22], starts=starts, ends=np.add(starts, 1))
    log = Log(table, 10, "capacity:1", holdout=0.6)
    assert "The last 2 of them begin after the last request" in str(sg.evaluate(log, "greedy"))
    assert "add --episodes 1," in log.held_out().notes[-1]
    assert "partly booked" not in str(log.held_out().first(1).notes)


def test_a_log_needs_stays():
    with pytest.raises(sg.InputError, match="with stays"):
        Log(sg.Instance([1, 2], [1, 1], "capacity:1", times=[0, 5]), 2)


def test_a_policy_sees_just_the_requests_that_have_arrived():
    table = SMALL.draw(np.random.default_rng(0))

    class Checking:
        def reset(self, setting, rng):
            self.setting = setting

        def decide(self, request):
            arrived = table.values[table.times <= request.time]
            assert self.setting.logbook.requests.values.tolist() == arrived.tolist()
            assert set(self.setting.history.values) <= set(arrived)
            return True

    assert played(Log(table, 7, "capacity:9"), Checking()).profits[0] > 0


@pytest.mark.parametrize("name", ["forecast", "pretrained", "generalist", "occupancy-price"])
def test_later_requests_change_no_earlier_decision(name):
    table, rng = SMALL.draw(np.random.default_rng(1)), np.random.default_rng(2)
    later = table.times > 92  # Training weeks are still being booked then.
    assert (later & (table.starts < 98)).any()
    changed = dataclasses.replace(table, values=table.values * (1 + 9 * later), ends=table.ends + 3 * later)
    changed = changed.take(np.flatnonzero(~later | (rng.random(len(later)) < 0.7)))
    first, second = (played(Log(each, 7, "capacity:6"), name).accepted[0].tolist() for each in (table, changed))
    count = int((~later & (table.starts >= 98)).sum())
    assert first[:count] == second[:count]
    assert 0 < sum(first[:count]) < count
    assert first[count:] != second[count:]


@pytest.mark.parametrize("observation", ["features", "prices", "bid_prices", "raw"])
def test_training_episodes_show_nothing_that_is_held_out(observation):
    table = SMALL.draw(np.random.default_rng(3))
    changed = dataclasses.replace(table, values=table.values * np.where(table.starts >= 98, 10, 1))
    seen = []
    for each in table, changed:
        env = gym.make(
            "Secretary/Custom-v0", workload=Log(each, 7, "capacity:9"), observation=observation, reward="regret"
        )
        steps, ended = [env.reset(seed=1)[0]], False
        while not ended:
            step, _, ended, *_ = env.step(len(steps) % 2)
            assert step in env.observation_space
            steps.append(step)
        seen.append(np.array(steps))
    assert np.array_equal(*seen)


def found_in(regime):
    """The best comparable on day 730 of a log that goes on."""
    table = dataclasses.replace(regime, days=900, per_day=30).draw(np.random.default_rng(4))
    writer = LogWriter(Backdrop(table, 1, None))
    writer.enter({**table.take(np.array([0])).columns, "times": np.array([730.0])})
    return LogOutlook(writer.logbook, writer.logbook.count - 1).comparables[0]


def test_a_comparable_is_used_where_the_log_shows_that_it_helps():
    plain = Regime(season=0, weekend=0, level_spread=0)
    steady = found_in(plain)
    assert (steady.rule.name, steady.price, set(steady.demand)) == ("recent", 1, {1})
    assert found_in(dataclasses.replace(plain, weekend=0.6)).rule.name == "weekday"
    seasonal = dataclasses.replace(plain, season=0.6)
    assert found_in(seasonal).rule.season == 364
    assert found_in(dataclasses.replace(seasonal, growth=0.4)).demand == pytest.approx(0.4 ** (364 / 900), rel=0.15)
    assert found_in(dataclasses.replace(seasonal, repricing=2)).price == pytest.approx(2 ** (364 / 900), rel=0.05)
    late, *_, early = found_in(dataclasses.replace(seasonal, earlier=6)).demand
    assert late < 0.9 < 1.3 < early


@pytest.mark.parametrize(
    "change",
    [
        {"growth": 4, "earlier": 4, "late_premium": 0},
        {"growth": 0.4},
        {"repricing": 0.5, "sudden": True},
        {"earlier": 3, "sudden": True},
    ],
    ids=str,
)
def test_change_leaves_no_policy_behind_greedy(change):
    log = Log(
        Regime(days=560, per_day=6, **change).draw(np.random.default_rng(5)),
        7,
        f"capacity:{round(12 * change.get('growth', 1) ** 0.5)}",
        holdout=0.2,
    )
    greedy = played(log, "greedy").profits[0]
    assert min(played(log, name).profits[0] for name in ("forecast", "pretrained")) > greedy


def test_without_a_comparable_past_forecast_takes_what_fits():
    times = np.linspace(0, 1, 60)
    starts = np.append(5, 100 + np.arange(59) % 3)
    table = sg.Instance(1 + times, np.ones(60), "capacity:9", times=times, starts=starts, ends=starts + 1)
    log = Log(table, 7, "capacity:9")
    assert np.array_equal(played(log, "forecast").accepted, played(log, "greedy").accepted)


def test_the_resort(data):
    bookings = pd.read_csv(data / "requests" / "resort-hotel.csv.gz")
    columns = {"value": "price", "time": "booked", "start": "check_in", "end": "check_out"}
    log = Log(sg.read_requests(bookings[bookings.cancelled.isna()], **columns), "1w", "capacity:120")
    results = sg.evaluate(log, ["forecast", "pretrained"])
    assert results["forecast"].ratio >= 0.95
    assert results["pretrained"].ratio >= 0.945
