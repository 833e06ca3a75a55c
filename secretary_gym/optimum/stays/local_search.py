"""A good set of stays: greedy, then ruin and recreate with simulated annealing."""

from typing import NamedTuple

import numpy as np

from secretary_gym.common.jit import allocating, inline, subroutine
from secretary_gym.common.watch import is_late
from secretary_gym.constraints.tables import try_take
from secretary_gym.costs.curves import CEILING, add_exactly, soft_rise
from secretary_gym.relaxations.stays import IntervalStays, Matroid, asking_work

_ENOUGH = 0.6
"""The chance that a move stops removing stays, each time that it could."""
_SKIPPED = 0.15
"""The chance that a move passes over a request, which varies the greedy order."""
_MODULUS = 2**31 - 1


class _Packing(NamedTuple):
    """A set as a mask, and its loads with their rounding errors, by [dimension, interval]."""

    chosen: np.ndarray
    loads: np.ndarray
    errors: np.ndarray


class Annealing(NamedTuple):
    """What a local search tries."""

    order: np.ndarray
    """The requests, with the most promising first."""
    seeds: np.ndarray
    """A positive number for each move. The first is not used."""
    temperature: float
    """The mean loss that the first move may make. It falls to 0 by the last."""


@allocating
def ruin_and_recreate(
    table: Matroid,
    state: np.ndarray,
    names: np.ndarray,
    stays: IntervalStays,
    annealing: Annealing,
    best: np.ndarray,
    watch: np.ndarray,
) -> None:
    """Fill a feasible set greedily, and improve it in place. It is feasible whenever the watch ends the search.

    A move draws a request, removes stays that overlap it until it pays, and refills greedily around it, beginning
    with that request. If the request is in the set, it is removed instead. A move that loses is mostly undone.

    Args:
        table: the constraint, which knows request i as `names[i]`.
        state: room for the constraint's state.
        best: the set, as a mask.
    """
    order, seeds, temperature = annealing
    n, asking = len(order), asking_work(table)
    loads, errors = np.zeros((2, len(stays.curves), len(stays.lengths)))
    near, rivals, flipped = np.empty(n + 1, np.int64), np.empty(n, np.int64), np.empty(2 * n + 1, np.int64)
    chosen, behind = np.zeros(n, np.bool_), 0.0
    packing = _Packing(chosen, loads, errors)
    for i in range(n):
        if best[i]:
            _flip(stays, packing, i)
            if is_late(watch, _work(stays, i)):
                return
    _track(table, state, names, chosen)
    for i in order:
        best[i] = chosen[i] or _try_add(table, state, names, stays, packing, i) > 0
        if is_late(watch, _work(stays, i) + asking):
            return
    for move in range(1, len(seeds)):
        pivot = seeds[move] % n
        count, held = _overlapping(stays, chosen, order, pivot, near, rivals)
        start = 1 if chosen[pivot] else 0
        seed, flips, change = _ruin(stays, packing, pivot, rivals[:held], seeds[move], flipped, watch)
        _track(table, state, names, chosen)
        for k in range(start, count):
            i, seed = near[k], _next(seed)
            if not chosen[i] and (k == 0 or seed > _SKIPPED * _MODULUS):
                if is_late(watch, _work(stays, i) + asking):
                    return
                gain = _try_add(table, state, names, stays, packing, i)
                if gain:
                    change += gain
                    flipped[flips], flips = i, flips + 1
        allowed = -temperature * (1 - move / len(seeds)) * np.log(_next(seed) / _MODULUS)
        if -allowed <= change < np.inf:
            behind -= change
            if behind < 0:
                behind = 0.0
                for i in range(n):
                    best[i] = chosen[i]
        else:
            _undo(stays, packing, flipped[:flips], watch)
        if is_late(watch, n * asking):
            return


@inline
def _work(stays: IntervalStays, i: int) -> int:
    """That of pricing, adding or removing request i."""
    return (stays.stop[i] - stays.first[i]) * len(stays.curves)


@inline
def _undo(stays: IntervalStays, packing: _Packing, flipped: np.ndarray, watch: np.ndarray) -> None:
    """Flip these requests back, from the last, for as long as there is time."""
    for k in range(len(flipped) - 1, -1, -1):
        _flip(stays, packing, flipped[k])
        if is_late(watch, _work(stays, flipped[k])):
            return


@inline
def _overlapping(
    stays: IntervalStays, chosen: np.ndarray, order: np.ndarray, pivot: int, near: np.ndarray, rivals: np.ndarray
) -> tuple[int, int]:
    """List the pivot and the stays that overlap it in `near`, and the chosen of those in `rivals`. Counts both."""
    near[0], count, held = pivot, 1, 0
    for i in order:
        if i != pivot and stays.first[i] < stays.stop[pivot] and stays.first[pivot] < stays.stop[i]:
            near[count], rivals[held] = i, i
            count += 1
            held += chosen[i]
    return count, held


@inline
def _ruin(
    stays: IntervalStays,
    packing: _Packing,
    pivot: int,
    rivals: np.ndarray,
    seed: int,
    removed: np.ndarray,
    watch: np.ndarray,
) -> tuple[int, int, float]:
    """Remove the pivot if it is chosen, and some rivals. Returns the seed, how many left, and the change in profit."""
    pivot_left, count, change = packing.chosen[pivot], 0, 0.0
    if pivot_left:
        change -= _remove(stays, packing, pivot)
        removed[0], count = pivot, 1
    for held in range(len(rivals), 0, -1):
        seed = _next(seed)
        if seed < _ENOUGH * _MODULUS and (pivot_left or _gain(stays, packing.loads, pivot, 0.0) > 0):
            break
        seed = _next(seed)
        k = seed % held
        removed[count], rivals[k] = rivals[k], rivals[held - 1]
        change -= _remove(stays, packing, removed[count])
        count += 1
        if is_late(watch, 2 * _work(stays, removed[count - 1]) + _work(stays, pivot)):
            break
    return seed, count, change


@inline
def _try_add(
    table: Matroid, state: np.ndarray, names: np.ndarray, stays: IntervalStays, packing: _Packing, i: int
) -> float:
    """Add request i if it fits and pays. Returns the profit gained."""
    gain = _gain(stays, packing.loads, i, 0.0)
    if gain > 0 and (table is None or try_take(table, state, names[i])):
        _flip(stays, packing, i)
        return gain
    return 0.0


@inline
def _next(seed: int) -> int:
    """Park and Miller's generator."""
    return seed * 48271 % _MODULUS


@inline
def _gain(stays: IntervalStays, loads: np.ndarray, i: int, least: float) -> float:
    """What request i adds to the profit, or -inf if it does not fit or adds less than `least`."""
    requests, first, stop, lengths, curves = stays
    gain = requests[i, 0]
    for j in range(len(curves)):
        curve, size, held = curves[j], requests[i, 1 + j], loads[j]
        for t in range(first[i], stop[i]):
            gain -= lengths[t] * soft_rise(curve, max(held[t], 0.0), size)
            if held[t] + size > curve[CEILING] or gain < least:
                return -np.inf
    return gain


@inline
def _remove(stays: IntervalStays, packing: _Packing, i: int) -> float:
    """Remove request i. Returns the profit lost."""
    _flip(stays, packing, i)
    return _gain(stays, packing.loads, i, -np.inf)


@inline
def _flip(stays: IntervalStays, packing: _Packing, i: int) -> None:
    """Add or remove request i."""
    requests, first, stop, _, curves = stays
    chosen, loads, errors = packing
    chosen[i] = not chosen[i]
    for j in range(len(curves)):
        size = requests[i, 1 + j] if chosen[i] else -requests[i, 1 + j]
        for t in range(first[i], stop[i]):
            loads[j, t], errors[j, t] = add_exactly(loads[j, t], errors[j, t], size)


@subroutine
def _track(table: Matroid, state: np.ndarray, names: np.ndarray, chosen: np.ndarray) -> None:
    """Make the constraint's state that of the chosen set."""
    if table is not None:
        state[:] = 0
        for i in range(len(chosen)):
            if chosen[i]:
                try_take(table, state, names[i])
