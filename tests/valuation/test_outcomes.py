"""What forecast expects of outcomes, against the chances by which they were drawn."""

import dataclasses

import numpy as np
import pytest
from regimes import Regime

import secretary_gym as sg
from secretary_gym.demand.outcomes import OutcomeModel
from secretary_gym.problem.request import checked_table
from secretary_gym.studies.episodes import Episodes


def test_chances_follow_the_segment_the_notice_and_the_length():
    rng, n = np.random.default_rng(0), 20_000
    segments, notices, lengths = rng.integers(2, size=n), rng.choice([2.0, 40.0], n), rng.choice([1.0, 8.0], n)
    times = rng.uniform(0, 500, n)
    starts, chances = times + notices, (0.1 + 0.4 * segments) * np.where(notices > 10, 1.5, 0.5)
    stayed = np.where(lengths > 5, 0.5, 1.0) * lengths
    left = np.where(rng.random(n) < chances, rng.uniform(times, starts), starts + stayed)
    table = checked_table(
        np.full(n, 9.0), np.ones(n), times=times, starts=starts, ends=starts + lengths, left=left, segments=segments
    )
    # By day 300, the bookings for later days show only their cancellations.
    model = OutcomeModel(dataclasses.replace(table, left=np.where(left <= 300, left, np.nan)), 300)
    shows, paid, expected = model.prospects(table, times)
    assert shows == pytest.approx(1 - chances, abs=0.04)
    assert (paid, expected) == (pytest.approx(9, rel=0.02), pytest.approx(stayed, rel=0.03))
    halfway = model.prospects(table, times + notices / 2).shows
    assert halfway == pytest.approx((1 - chances) / (1 - chances / 2), abs=0.05)


def profits(table, cost, names):
    episodes = Episodes(sg.workloads.Log(table, 7, cost).held_out(), [0], "given")
    return [episodes.play(name, sg.baselines.make(name)).profits[0] for name in names]


def test_forecast_overbooks_better_than_any_fixed_booking_limit():
    rng = np.random.default_rng(1)
    table = Regime(days=200, per_day=9, notice=10, value_spread=0.02, late_premium=0, season=0).draw(rng)
    table = checked_table(**table.columns, left=np.where(rng.random(len(table.values)) < 0.4, table.starts, np.nan))
    log = sg.workloads.Log(table, 7, "overflow:10,300").held_out()
    instance, by_limit = log(rng), []
    for limit in range(10, 18):
        limited = sg.Instance(**instance.table.columns, cost=f"capacity:{limit}")
        by_limit.append(instance.profit(sg.play(sg.baselines.make("greedy"), limited).accepted))
    assert profits(table, log.costs, ["forecast"])[0] > max(by_limit) > 1.1 * by_limit[0]


def test_forecast_learns_which_jobs_hold_more_than_they_pay_for():
    rng, n = np.random.default_rng(2), 3000
    times, hogs = np.sort(rng.uniform(0, 140, n)), rng.integers(2, size=n)
    left = times + rng.exponential(np.where(hogs, 3.0, 0.3))
    table = checked_table(np.ones(n), np.ones(n), times=times, left=left, segments=hogs)
    greedy, forecast, agent = profits(table, "capacity:5", ["greedy", "forecast", "pretrained"])
    assert min(forecast, agent) > 1.8 * greedy
