import importlib
import json
import shlex

import gymnasium as gym
import numpy as np
import pytest
from timed import days, table

import secretary_gym as sg
from secretary_gym.cli import main
from secretary_gym.relaxations.lagrangian import relax

LENGTHS = [5, 9, 7, 3, 8, 6, 4, 11, 2, 10]
RIDES = "--data rides.csv --value fare --cost capacity:4 --time at"


def test_each_held_out_period_is_played_once_and_its_seed_replays_it():
    workload = days(table(LENGTHS))
    test, results = workload.held_out(), sg.evaluate(workload, "greedy", seed=3)
    assert results.outcomes.optimum.tolist() == [sg.solve(test.instance(k)).profit for k in range(3)]
    assert [record["period"] for record in results.records()] == ["168", "192", "216"]
    env = gym.make("Secretary/Custom-v0", workload=test)
    for k, seed in enumerate(results.seeds):
        env.reset(seed=seed)
        assert (env.instance, seed >> 32) == (test.instance(k), 3)


def test_repeated_periods_are_solved_once_and_narrow_no_interval(monkeypatch):
    workload, solved = days(table(LENGTHS)), []
    once = sg.evaluate(workload, "greedy")
    optima = importlib.import_module("secretary_gym.studies.optima")
    monkeypatch.setattr(optima, "solve", lambda *arguments: solved.append(0) or sg.solve(*arguments))
    often = sg.evaluate(workload, "greedy", 1000)
    assert (len(solved), len(set(often.seeds))) == (3, 1000)
    assert often.outcomes.optimum.tolist() == np.resize(once.outcomes.optimum, 1000).tolist()
    assert often["greedy"].ci_low == pytest.approx(once["greedy"].ci_low)
    assert "Only the first 2 of the 3 periods are played." in sg.evaluate(workload, "greedy", 2).notes


@pytest.mark.parametrize(
    ("order", "needs"),
    [("given", "a known number of requests and a random order"), ("random", "a known number of requests")],
)
def test_the_notes_say_where_a_guarantee_does_not_hold(order, needs):
    notes = sg.evaluate(days(table(LENGTHS)), ["paper", "greedy"], order=order).notes
    assert [note for note in notes if "guarantee" in note] == [
        f"The guarantee of paper does not hold here: it assumes {needs}."
    ]
    assert ("assumes a random order" in str(sg.evaluate("Convex", "paper", 2, order=order))) == (order == "given")


def test_the_notes_say_how_much_of_the_load_outlasts_its_period():
    def notes(duration):
        times = np.arange(10) * 24 + 18.0
        stays = sg.Requests(np.ones(10), np.ones((10, 1)), times=times, starts=times, ends=times + duration)
        return " ".join(sg.evaluate(days(stays, "capacity:1"), "greedy").notes)

    assert "25% of the stays' load lies beyond their own period" in notes(8)
    assert "beyond" not in notes(6)


def test_the_notes_say_what_choosing_is_worth_beside_greedy():
    class Choosy:
        def reset(self, setting, rng):
            pass

        def decide(self, request):
            return request.value > 5

    requests = sg.Requests(np.tile([2.0, 9.0], 10), np.ones((20, 1)), times=np.arange(20) * 12.0)
    tight, slack = (sg.evaluate(days(requests, f"capacity:{k}"), ["greedy", Choosy()]).notes for k in (1, 2))
    assert any(note.startswith("Choosy earns 7 more in the mean period than greedy") for note in tight)
    assert any("greedy earns the optimum" in note and "turned down" in note for note in slack)


def test_accepts_over_time_follow_the_clock():
    requests = sg.Requests(np.ones(4), np.ones((4, 1)), times=np.array([1.0, 36, 36.5, 47]))
    outcomes = sg.evaluate(days(requests, "capacity:2"), "greedy").outcomes
    assert np.repeat(np.arange(20), outcomes.arrived[0]).tolist() == [10, 10, 19]
    assert np.repeat(np.arange(20), outcomes.accepted[0, 0]).tolist() == [10, 10]


def test_many_stays_settle_for_a_close_bound_and_few_are_proven():
    many = days(table([3, 120], stays=True))
    results, best = sg.evaluate(many, "greedy"), sg.solve(many.held_out().instance(0), gap=0.02)
    assert results.worst_gap == pytest.approx(1 - best.profit / best.upper_bound)
    assert 0 < results.mean_gap <= 0.02
    assert f"{results.worst_gap:.2%} at worst" in str(results)
    assert sg.evaluate(many, "greedy", gap=0.001).worst_gap <= 0.001 < results.worst_gap
    assert not sg.evaluate(days(table([20] * 10, stays=True)), "greedy").unproven
    assert not sg.evaluate(days(table([200] * 6, stays=True), "capacity:5"), "greedy").unproven


def test_a_network_shows_the_bound_of_decomposition():
    results = sg.evaluate("Airline", "greedy", 2, n=30)
    assert results.to_dict()["upper_bound"] == relax(sg.workloads.Airline(n=30).network).bound
    assert f"{results.upper_bound:,.6g}" in results.title
    assert sg.evaluate("Convex", "greedy", 2).upper_bound is None


@pytest.fixture
def cli(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    rows = [
        f"{day:02}/03/2024 {hour:02}:00,{day * hour % 17},{1 + hour % 3},{hour * 20}"
        for day in range(1, 11)
        for hour in range(day, 22, 2)
    ]
    (tmp_path / "rides.csv").write_text("\n".join(["at,fare,seats,minutes", *rows]))
    (tmp_path / "rm.txt").write_text("2\n1\n1 0 1\n1\n1 0 0 10.0\n0 [ 1 0 0 ] 0.5\n1 [ 1 0 0 ] 0.5\n")

    def call(line, status=0):
        assert main(shlex.split(line)) == status
        out, errors = capfd.readouterr()
        return errors if status else json.loads(out)

    return call


def test_the_command_plays_periods_with_forecast_among_its_defaults(cli):
    printed = cli(f"evaluate {RIDES} --size seats --period 1d --date-order dmy --timezone Asia/Tokyo --json")
    requests = sg.read_requests("rides.csv", "fare", "seats", time="at", date_order="dmy")
    expected = sg.evaluate(
        sg.workloads.Periods(requests, "1d", "capacity:4"), ["paper", "greedy", "resolve", "forecast", "pretrained"]
    )
    assert (printed["episodes"], printed["results"]) == (3, expected.to_dict()["results"])


def test_a_total_without_a_date_is_named_and_the_report_says_that_it_was_dropped(cli, tmp_path):
    with open("rides.csv", "a") as file:
        file.write("\nTotal,500,130,9000")
    line = f"evaluate {RIDES} --size seats --period 1d --date-order dmy --policies greedy --json --report r.html"
    assert "marked 'Total', like a summary" in cli(line, 2)
    cli(f"{line} --drop-bad-rows")
    assert "Dropped 1 row" in (tmp_path / "r.html").read_text()


def test_the_command_leaves_out_the_defaults_that_do_not_fit_stays(cli):
    stays = f"evaluate {RIDES} --date-order dmy --duration minutes --duration-unit min"
    names = {result["policy"] for result in cli(f"{stays} --period 1d --gap 0 --json")["results"]}
    assert names == {"greedy", "forecast", "occupancy-price", "pretrained"}
    assert [result["policy"] for result in cli(f"{stays} --replay --episodes 1 --json")["results"]] == [
        "greedy",
        "pretrained",
    ]
    assert "does not fit" in cli(f"{stays} --period 1d --policies paper,greedy,resolve", 2)


def test_the_command_takes_an_airline_file(cli):
    printed = cli("evaluate rm.txt --policies decomposition --episodes 20 --json")
    assert (printed["upper_bound"], printed["results"][0]["ratio"]) == (pytest.approx(7.5), 1)


def test_solve_takes_a_gap(cli):
    sg.write_instance(days(table([120, 3], stays=True)).instance(0), "stays.json")
    printed = cli("solve stays.json --gap 0.2 --json")
    assert printed["profit"] < printed["upper_bound"] <= 1.2 * printed["profit"]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (f"evaluate {RIDES} --size seats", "--period"),
        (f"evaluate {RIDES} --size seats --period 1d --replay", "one of"),
        (f"evaluate {RIDES} --size seats --period 1d", "--date-order"),
        ("evaluate --data rides.csv --value fare --size seats --period 1d", "needs --time"),
        ("evaluate --data rides.csv --value fare --end at", "--time"),
        ("evaluate Convex --period 1d", "needs --data"),
        ("evaluate Convex --gap -1", "gap"),
        ("evaluate rm.txt --index 0", "no index"),
        ("solve rm.txt", "airline network"),
        ("stress rm.txt", "without times"),
        (f"stress {RIDES} --size seats --period 1d", "without times"),
    ],
)
def test_a_mistake_names_its_cause(cli, line, cause):
    assert cause in cli(line, 2)
