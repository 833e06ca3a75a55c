"""`evaluate`, `benchmark` and `stress` on one timeline."""

import csv
import gzip

import gymnasium as gym
import numpy as np
import pytest
from timed import Spy, table

import secretary_gym as sg
from secretary_gym.studies import optima

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def log_of(cost="power:0.02,2+capacity:6", periods=20):
    return sg.workloads.Log(table([12] * periods, stays=True), 24, cost)


def test_the_resort_has_its_true_figures(data, tmp_path):
    with gzip.open(data / "requests" / "resort-hotel.csv.gz", "rt") as file:
        header, *rows = csv.reader(file)
    with (tmp_path / "kept.csv").open("w", newline="") as file:
        csv.writer(file).writerows([header, *(row for row in rows if not row[header.index("cancelled")])])
    requests = sg.read_requests(tmp_path / "kept.csv", "price", time="booked", start="check_in", end="check_out")
    results = sg.evaluate(sg.workloads.Log(requests, "1w", "capacity:120"), "greedy")
    assert (results.episodes, results.unproven) == (34, 0)
    assert (round(results["greedy"].mean_profit), round(results.mean_optimum)) == (78_858, 97_026)


@pytest.mark.parametrize("gap", [0, 1])
def test_the_periods_add_up_to_one_play_and_one_optimum(gap):
    log, spy = log_of(), Spy()
    instance = log.held_out()(np.random.default_rng(0))
    results, best = sg.evaluate(log, [spy], gap=gap), sg.solve(instance, gap=gap)
    assert (len(spy.settings), len(spy.requests), best.optimal) == (1, instance.n, not gap)
    gains = np.maximum([request.marginal_profit for request in spy.requests], 0)
    records = results.records()
    assert [row["period"] for row in records] == log.held_out().labels
    assert [row["profit"] for row in records] == pytest.approx(np.bincount(log.held_out().periods_played, gains))
    assert sum(row["accepted"] for row in records) == np.count_nonzero(gains)
    assert sum(row["optimum"] for row in records) == pytest.approx(best.upper_bound)
    assert results["Spy"].ratio == pytest.approx(gains.sum() / best.upper_bound)
    assert results.worst_gap == pytest.approx(1 - best.profit / best.upper_bound)


def test_a_period_may_earn_more_than_its_share_of_the_optimum():
    # The optimum refuses the long stay of the third period, and takes nothing else there.
    times, ends = np.array([0.0, 24, 48, 72, 96]), np.array([1.0, 25, 80, 73, 97])
    requests = sg.Requests(np.array([1.0, 1, 4, 9, 3]), np.ones((5, 1)), times=times, starts=times, ends=ends)
    results = sg.evaluate(sg.workloads.Log(requests, 24, "capacity:1", holdout=0.6), "greedy")
    assert [(row["profit"], row["optimum"]) for row in results.records()] == [(4, 0), (0, 9), (3, 3)]
    assert (results["greedy"].ratio, results.zero_optimum) == (pytest.approx(7 / 12), 0)
    assert results["greedy"].percentile_5 is None


def test_a_log_on_which_nothing_pays_has_no_ratio(tmp_path):
    requests = table([3] * 10, stays=True)
    requests = sg.Requests(requests.values, requests.sizes, times=requests.times, ends=requests.times + 1)
    results = sg.evaluate(sg.workloads.Log(requests, 24, "capacity:0.5"), "greedy")
    assert (results["greedy"].ratio, results["greedy"].gain) == (None, 0)
    results.to_html(tmp_path / "report.html")


def test_gains_are_over_the_true_greedy_whether_or_not_it_is_named():
    both, alone = sg.evaluate(log_of(), ["random", "greedy"]), sg.evaluate(log_of(), {"greedy": "random"})
    gain = both["random"].mean_profit - both["greedy"].mean_profit
    assert [result["gain"] for result in alone.to_dict()["results"]] == [pytest.approx(gain)]
    assert alone.to_dict()["greedy_profit"] == pytest.approx(both["greedy"].mean_profit)
    assert both.table()[0][2:4] == ["gain per period", "95% interval"]
    assert sg.evaluate("Convex", "greedy", 2)["greedy"].gain is None


def test_episodes_are_the_first_periods():
    whole, one, more = (sg.evaluate(log_of(), "greedy", *count) for count in ([], [1], [50]))
    assert one.profits("greedy").tolist() == whole.profits("greedy")[:1].tolist()
    assert "Only the first 1 of the 6 periods are played." in str(one)
    assert (more.records(), more.notes[:-1]) == (whole.records(), whole.notes)
    assert "played once" in more.notes[-1]


def daily(values, after=0):
    """Each day has two requests for one place. The last few days were booked on the day before them."""
    starts = 24.0 * np.arange(len(values)).repeat(2) + 1
    times = np.minimum(starts, starts[-1] - 24 * after)
    requests = sg.Requests(np.ravel(values), np.ones((len(starts), 1)), times=times, starts=starts, ends=starts + 1)
    return sg.workloads.Log(requests, 24, "capacity:1", holdout=0.5)


class Choosy:
    def reset(self, setting, rng):
        pass

    def decide(self, request):
        return request.value > 5


def test_the_notes_describe_the_periods_that_are_played():
    log = daily([[1.0, 9.0]] * 12, after=2)
    assert "To leave them out, add --episodes 4," in str(sg.evaluate(log, "greedy"))
    shorter = str(sg.evaluate(log, "greedy", 4))
    assert "partly booked" not in shorter and "held-out periods (4 from" in shorter


@pytest.mark.parametrize(
    ("day", "verdict"), [([1.0, 9.0], "going by their intervals: Choosy."), ([2.0, 3.0], "No policy clearly")]
)
def test_a_note_says_whether_a_gain_is_clear(day, verdict):
    assert verdict in str(sg.evaluate(daily([day] * 12), ["greedy", Choosy()]))
    assert "clearly gains" not in str(sg.evaluate(daily([day] * 12), "greedy"))


def test_an_interval_that_says_nothing_is_explained():
    drifting = sg.evaluate(daily([[1.0, 1.0]] * 35 + [[2.0, 6.0]] * 5), "greedy")
    assert (drifting["greedy"].ci_low, drifting["greedy"].ci_high) == (0, 1)
    assert "ratio drifts" in str(drifting)
    assert "ratio drifts" not in str(sg.evaluate(daily([[1.0, 2.0]] * 40), "greedy"))


def test_the_one_optimum_gets_more_effort_unless_another_is_asked_for(monkeypatch):
    efforts = []
    monkeypatch.setattr(optima, "solve", lambda instance, *effort: efforts.append(effort) or sg.solve(instance, 1, 1))
    sg.evaluate(log_of(), "greedy")
    sg.evaluate(log_of(), "greedy", time_limit=10, gap=0.1)
    assert efforts == [(60, 0.005), (10, 0.1)]


def test_jobs_change_nothing():
    one, two = (sg.evaluate(log_of(), ["random", "forecast"], seed=2, jobs=jobs) for jobs in (1, 2))
    assert (one.to_dict(), one.records()) == (two.to_dict(), two.records())


def test_a_model_earns_what_it_does_in_a_loop_over_its_wrappers():
    class Touchy:
        def predict(self, stacks, **_):
            return (stacks.reshape(len(stacks), -1).astype(float).sum(axis=1) * 97 % 1 < 0.5).astype(int), None

    def wrapped(log):
        return gym.wrappers.FrameStackObservation(gym.make("Secretary/Custom-v0", workload=log), 2)

    env = wrapped(log_of().held_out())
    (observation, info), ended = env.reset(seed=0), False
    while not ended:
        observation, _, ended, _, info = env.step(int(Touchy().predict(observation[None])[0][0]))
    assert sg.evaluate(wrapped(log_of()), Touchy()).profits("Touchy").sum() == pytest.approx(info["profit"])


def test_a_benchmark_has_the_figures_of_evaluate():
    log = log_of(periods=40)
    suite = sg.suites.Suite("mine", "One log.", (sg.suites.Problem("log", "Stays.", "Custom", {"workload": log}, 99),))
    results = sg.benchmark(suite, ["random", "greedy", "paper"])
    expected, greedy = sg.evaluate(log, ["random", "greedy"]), results["greedy"]
    assert (results.rows[0].episodes, list(results.rows[0].refusals)) == (12, ["paper"])
    assert (greedy.ratio, greedy.ci_low) == pytest.approx((expected["greedy"].ratio, expected["greedy"].ci_low))
    assert (greedy.lead, greedy.lead_low, greedy.lead_high) == pytest.approx(expected.difference("greedy", "random"))


def test_stress_refuses():
    with pytest.raises(sg.InputError, match="without times or stays"):
        sg.stress(log_of(), "greedy")
