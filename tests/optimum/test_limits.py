"""The time limit and Ctrl-C on large instances. The clock is a count of looks at it, or of questions to an oracle."""

import math
import threading

import highspy
import numpy as np
import pytest

import secretary_gym as sg
from secretary_gym import constraints
from secretary_gym.common import watch
from secretary_gym.optimum import cuts, highs, search
from secretary_gym.optimum.incumbent import Incumbent
from secretary_gym.optimum.stays.block import Block


def day(n, constraint=None):
    """Stays that all overlap, each for n intervals. Four fifths of them fit."""
    rng = np.random.default_rng(0)
    starts = rng.random(n)
    cost = f"power:{0.1 / n},2+capacity:{2 * n}"
    return sg.Instance(1 + rng.random(n), rng.uniform(1, 4, n), cost, constraint, starts=starts, ends=starts + 1)


def block_of(instance):
    return Block(instance, np.arange(instance.n))


class Looks:
    """A clock whose time is up after so many looks."""

    def __init__(self, allowed=math.inf):
        self.allowed, self.count = allowed, 0

    def __call__(self):
        self.count += 1
        return 1000.0 * (self.count <= self.allowed)


def test_no_time_leaves_a_long_greedy_pass_unfinished():
    instance = day(10_000)
    best = sg.solve(instance, time_limit=0)
    assert 0 < len(best.selected) <= watch._STRIDE // instance.n + 1
    assert instance.is_feasible(best.selected)
    assert best.upper_bound > 2 * best.profit


@pytest.mark.parametrize("constraint", [None, constraints.Uniform(150)])
def test_looks_at_the_clock_change_no_result(constraint, monkeypatch):
    def searched(stride):
        monkeypatch.setattr(watch, "_STRIDE", stride)
        block, clock = block_of(day(200, constraint)), Looks()
        block.price(100, clock)
        block.improve(0, clock)
        block.improve(300, clock)
        return clock.count > 0, block.chosen.tolist(), block.bound

    assert searched(1000) == (True, *searched(10**15)[1:])


def test_the_clock_is_heeded_within_a_move_and_the_set_stays_feasible(monkeypatch):
    monkeypatch.setattr(watch, "_STRIDE", 1000)
    instance, filling, moving = day(200), Looks(), Looks()
    block_of(instance).improve(0, filling)
    block_of(instance).improve(10, moving)
    assert filling.count >= 200 * 200 // 1200
    assert moving.count - filling.count > 3 * 10
    for allowed in range(0, moving.count, 3):
        block, clock = block_of(instance), Looks(allowed)
        block.improve(10, clock)
        assert clock.count <= allowed + 4
        assert block.chosen.any()


@pytest.mark.parametrize("allowed", [0, 3, 30])
def test_prices_that_are_cut_short_still_give_a_bound(allowed, monkeypatch):
    monkeypatch.setattr(watch, "_STRIDE", 1000)
    block, clock = block_of(day(200, constraints.Uniform(150))), Looks(allowed)
    block.price(400, clock)
    assert clock.count == allowed + 1
    block.improve(300, Looks())
    assert block.bound >= block.incumbent.profit > 0


def test_ctrl_c_within_a_kernel_keeps_the_set_so_far(monkeypatch):
    def interrupt():
        raise KeyboardInterrupt

    monkeypatch.setattr(watch, "_STRIDE", 1000)
    block = block_of(day(200))
    with pytest.raises(KeyboardInterrupt):
        block.price(400, interrupt)
    with pytest.raises(KeyboardInterrupt):
        block.improve(10, interrupt)
    assert 0 < block.chosen.sum() <= 5


def test_once_the_time_is_up_the_other_blocks_are_filled_as_one(monkeypatch):
    priced, price = [], Block.price
    monkeypatch.setattr(Block, "price", lambda self, *arguments: priced.append(price(self, *arguments)))
    nights = np.arange(3000) // 30
    rooms = sg.Instance(1 + np.arange(3000) % 30, np.ones(3000), "capacity:1", starts=nights, ends=nights + 1)
    assert sg.solve(rooms, time_limit=0).profit == 3000
    assert len(priced) == 1


@pytest.mark.parametrize("matroid", [None, True])
def test_an_oracle_gets_few_questions_once_the_time_is_up(matroid, monkeypatch):
    asked, rng, n = Looks(30_000), np.random.default_rng(0), 5000
    monkeypatch.setattr(Incumbent, "seconds_left", lambda self: 1000.0 * (asked.count < asked.allowed))
    oracle = constraints.Oracle(lambda members: asked() >= 0 and len(members) <= 5, matroid)
    best = search.solve(sg.Instance(1 + rng.random(n), rng.random((n, 3)), ["capacity:1"] * 3, oracle))
    assert best.profit > 0
    assert asked.count < asked.allowed + 7 * n


def test_a_long_circuit_is_given_up_with_the_time():
    ring, edges = constraints.Graphic([(i, (i + 1) % 100) for i in range(100)]), np.arange(100)
    found = [list(cuts.circuits(constraints.Tracker(ring, 100), edges, edges, True, Looks(k))) for k in (5, 100)]
    assert [len(each) for each in found] == [0, 1]


def test_a_cover_is_found_with_few_sums(monkeypatch):
    sums, fsum, sizes = Looks(), math.fsum, np.append(np.full(1000, 1e-6), [1.0, 1.0])
    monkeypatch.setattr(math, "fsum", lambda numbers: sums() and fsum(numbers))
    members, most = cuts.cover(sizes, np.arange(1002), 1.5)
    assert (members.tolist(), most) == ([1000, 1001], 1)
    assert sums.count < 20


def test_highs_is_left_behind_where_it_does_not_look_at_its_clock(monkeypatch):
    released, ended = threading.Event(), []
    monkeypatch.setattr(highspy.Highs, "run", lambda self: ended.append(released.wait(30)))
    model = highs.HighsModel()
    model.make_integer(model.add_columns(-np.ones(1), np.ones(1)))
    try:
        assert model.minimise(seconds=0.0) == highs.Finding(-math.inf, None, failed=True)
        assert not ended
    finally:
        released.set()
