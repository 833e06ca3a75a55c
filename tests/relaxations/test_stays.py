"""Hindsight prices for stays, against SciPy's linear programs and brute force."""

import numpy as np
import pytest
import reference
import reference_stays
from scipy import sparse
from scipy.optimize import linprog

import secretary_gym as sg
from secretary_gym import constraints
from secretary_gym.constraints import table_of
from secretary_gym.costs import curves_of
from secretary_gym.relaxations.stays import hindsight, matroid_of


def priced(instance, order=None):
    order = np.arange(instance.n) if order is None else order
    requests, gains = np.column_stack([instance.values, instance.sizes])[order], np.empty(instance.n)
    stays, table = (instance.starts[order], instance.ends[order]), table_of(instance.constraint, instance.n)
    return hindsight(curves_of(instance.costs), requests, *stays, matroid_of(table), order, gains), gains


def relaxation(instance, pieces=64):
    """The fractional optimum under one cost with a capacity, by chords, and the share taken of each request."""
    times = np.union1d(instance.starts, instance.ends)
    held = (instance.starts <= times[:-1, None]) & (times[:-1, None] < instance.ends)
    grid = np.linspace(0, instance.costs[0].ceiling, pieces + 1)
    prices = np.outer(np.diff(times), np.diff(instance.costs[0](grid)))
    supply = sparse.kron(sparse.eye(len(held)), np.full((1, pieces), -grid[1]))
    rows, limits = sparse.hstack([held * instance.sizes[:, 0], supply]), np.zeros(len(held))
    if instance.constraint:
        groups = np.eye(len(instance.constraint.capacities))[instance.constraint.groups].T
        rows = sparse.vstack([rows, np.pad(groups, ((0, 0), (0, prices.size)))])
        limits = np.append(limits, instance.constraint.capacities)
    result = linprog(np.append(-instance.values, prices), rows, limits, bounds=(0, 1))
    return -result.fun, result.x[: instance.n]


@pytest.mark.parametrize("cost", ["capacity:48", "power:0.01,2+capacity:64", "queueing:10,80+capacity:64"])
@pytest.mark.parametrize("quota", [None, 8])
def test_the_bound_is_close_to_the_linear_program(cost, quota):
    rng = np.random.default_rng(3)
    groups = quota and constraints.Partition(rng.integers(0, 4, 100), quota)
    instance = reference_stays.servers(rng, 100, cost, groups)
    optimum, shares = relaxation(instance)
    order = rng.permutation(100)
    bound, gains = priced(instance, order)
    assert optimum - 1e-6 <= bound <= 1.02 * optimum
    whole = np.abs(shares[order] - 0.5) > 0.499
    assert np.mean((gains > 0)[whole] == (shares[order] > 0.5)[whole]) > 0.9


@pytest.mark.parametrize("cost", reference.COSTS)
def test_the_bound_is_never_below_the_optimum(cost):
    rng = np.random.default_rng(reference.COSTS.index(cost))
    for matroid in (None, None, *reference.MATROIDS[:-1]):
        instance = reference_stays.random_instance(rng, 6, cost, matroid, rng.integers(1, 3), whole=False)
        bound, gains = priced(instance)
        assert reference_stays.brute_force(instance) - 1e-9 <= bound < np.inf
        assert (gains <= instance.values).all()


def test_stays_of_no_length_are_free():
    bound, gains = priced(sg.Instance([3, 4], [9, 9], "capacity:1", starts=[1, 1], ends=[1, 1]))
    assert (bound, gains.tolist()) == (7, [3, 4])
