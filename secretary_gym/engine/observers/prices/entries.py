"""The entries of the `prices` observation. docs/reference/observations.md describes each."""

import math

import numpy as np

from secretary_gym.common.jit import Record, inline, subroutine
from secretary_gym.constraints import Graphic, Laminar, Partition, Transversal
from secretary_gym.constraints.tables import Contest
from secretary_gym.costs.curves import slope_at
from secretary_gym.engine.observers.base import entries, share, signed
from secretary_gym.relaxations.surrogate import Demand, Plan, Surrogate, solve
from secretary_gym.valuation.prices import opportunity_cost

PRICES = entries(
    *("time", "feasible", "pays", "novelty", "paying_share", "paying_seen", "paying_few", "paying_many"),
    *("oversized_share", "top_share"),
    *("advantage", "advantage_close", "advantage_half", "advantage_double", "advantage_rigid"),
    *("surplus", "surplus_density", "gain", "stake", "record", "margin"),
    *("size", "bulk", "room_taken", "still_fit", "denser", "as_dense", "alignment"),
    *("plan_few", "plan_many", "plan_share", "pressure", "hardness", "rent", "earned", "resources"),
    *("gain_spread", "size_spread", "gain_rank", "better_to_come", "upside"),
    *("constrained", "place_price", "places_left", "crowd", "contest"),
    *("near_room", "near_crowd", "near_contest", "near_price", "wide_room", "wide_contest", "wide_price"),
    *("partition", "laminar", "graphic", "transversal"),
)
OWN_COUNT = 0.5
"""What the current request counts in the sample, where an earlier one counts 1."""
_TIE = 1 + 1e-7
"""Rounding must not decide between equal densities."""
_MULTIPLES = (0.0, 0.3, 0.65, 1.0, 1.5, 2.5, 5.0)
"""The multiples of a request's net gain between which the price of its place is integrated."""
_PARTITION, _LAMINAR, _GRAPHIC, _TRANSVERSAL = (kind._kind for kind in (Partition, Laminar, Graphic, Transversal))
BANDS = len(_MULTIPLES) - 1


@inline
def _room_for(resources: np.ndarray) -> float:
    """The most weighted size that fits, in the plan's mix."""
    room = math.inf
    for resource in resources:
        if resource["mix"] > 0:
            room = min(room, (resource["ceiling"] - resource["load"]) / resource["mix"])
    return max(room, 0.0)


@inline
def _displaced(resources: np.ndarray, plan: Plan) -> float:
    """The share of a plan for which the request leaves no room, if the plan keeps its mix."""
    displaced = 0.0
    for resource in resources:
        room = resource["ceiling"] - resource["load"]
        used = min(plan.size * resource["mix"], room)
        if used > 0 and room < math.inf:
            displaced = max(displaced, (used + resource["size"] - room) / used)
    return displaced


@subroutine
def show_sample(out: np.ndarray, demand: Demand, seen: float, coming: float) -> tuple[float, float]:
    """Describe the requests seen that still pay. Returns their mean gain and mean weighted size."""
    gains, counts = demand.gains, demand.counts
    paying = oversized = gain = top_gain = size = 0.0
    for i in range(len(gains)):
        oversized += counts[i] == 0 and demand.values[i] > 0
        if counts[i] > 0:
            paying += counts[i]
            gain += counts[i] * gains[i]
            top_gain = max(top_gain, counts[i] * gains[i])
            size += counts[i] * demand.sizes[i]
    out[PRICES.top_share] = share(top_gain, gain - top_gain)
    gain /= paying + 1e-300
    size /= paying + 1e-300
    gain_deviation = size_deviation = 0.0
    for i in range(len(gains)):
        if counts[i] > 0:
            gain_deviation += counts[i] * abs(gains[i] - gain)
            size_deviation += counts[i] * abs(demand.sizes[i] - size)
    out[PRICES.paying_share] = paying / seen
    out[PRICES.oversized_share] = oversized / (oversized + paying + 1)
    out[PRICES.paying_seen] = share(2.0, paying)
    out[PRICES.paying_few] = share(3.0, coming * paying / seen)
    out[PRICES.paying_many] = share(50.0, coming * paying / seen)
    out[PRICES.gain_spread] = share(gain_deviation, gain * paying)
    out[PRICES.size_spread] = share(size_deviation, size * paying)
    return gain, size


@subroutine
def show_plan(out: np.ndarray, row: Record, market: Surrogate, plan: Plan, mean_size: float) -> None:
    """Describe the forecast's optimum."""
    resources, curves = market.resources, market.curves
    demanded = plan.scale * market.total_sizes[plan.ranked]  # The weighted size of all that would pay.
    concentration = premium = supplied = 0.0
    for j, resource in enumerate(resources):
        concentration += (resource["weight"] * resource["mix"]) ** 2
        supplied += resource["weight"] * resource["supplied"]
        if j < len(curves):
            load = min(resource["load"] + resource["supplied"], resource["ceiling"])
            premium += resource["supplied"] * (slope_at(curves[j], load) - resource["slope"])
    out[PRICES.plan_few] = share(2 * mean_size, plan.size)
    out[PRICES.plan_many] = share(20 * mean_size, plan.size)
    out[PRICES.plan_share] = plan.size / (demanded + 1e-300)
    out[PRICES.pressure] = share(demanded, _room_for(resources))
    out[PRICES.hardness] = 1 - premium / (plan.price * supplied) if plan.price * supplied > 0 else 0.0
    out[PRICES.rent] = share(plan.price * plan.size, plan.profit)
    out[PRICES.earned] = share(max(row["profit"], 0.0), plan.profit)
    out[PRICES.resources] = concentration


@subroutine
def show_advantage(out: np.ndarray, market: Surrogate, plan: Plan, size: float, gain: float, mean_gain: float) -> None:
    """Set a request's gain beside its opportunity cost."""
    cost = opportunity_cost(market, plan)
    at_half = opportunity_cost(market, solve(market, plan.ranked, plan.scale / 2))
    at_double = opportunity_cost(market, solve(market, plan.ranked, plan.scale * 2))
    # How far the densities that the plan takes lie above its price.
    best = min(plan.taken + 1, plan.ranked)
    above = max(market.total_values[best] / market.total_sizes[best] - plan.price, 0.0) if best else 0.0
    out[PRICES.advantage] = share(gain, cost)
    out[PRICES.advantage_close] = signed(gain - cost, 0.1 * gain)
    out[PRICES.advantage_half] = share(gain, at_half)
    out[PRICES.advantage_double] = share(gain, at_double)
    out[PRICES.advantage_rigid] = share(gain, max(cost, _displaced(market.resources, plan) * plan.profit))
    out[PRICES.surplus] = signed(gain - cost, 0.3 * mean_gain)
    out[PRICES.surplus_density] = signed(gain - cost, 0.5 * above * size + 0.003 * gain)
    out[PRICES.gain] = share(gain, mean_gain)
    out[PRICES.stake] = share(gain, 0.2 * plan.profit)


@subroutine
def show_size(out: np.ndarray, demand: Demand, slot: int, resources: np.ndarray, plan: Plan, mean_size: float) -> None:
    """Set a request's size beside the plan, the room and the denser demand."""
    counts, size, density = demand.counts, demand.sizes[slot], demand.densities[slot]
    room_left = _room_for(resources) - size
    denser = as_dense = fitting = paying = 0.0
    for i in range(len(counts)):
        if i != slot and counts[i] > 0:
            amount = counts[i] * demand.sizes[i]
            denser += amount * (demand.densities[i] > density * _TIE)
            as_dense += amount * (demand.densities[i] * _TIE >= density)
            fitting += counts[i] * (demand.sizes[i] <= room_left * _TIE + 1e-9)
            paying += counts[i]
    room_taken = overlap = 0.0
    for resource in resources:
        if resource["size"] > 0:
            room_taken = max(room_taken, resource["size"] / (resource["ceiling"] - resource["load"]))
            overlap += resource["weight"] * min(resource["size"] / size, resource["mix"])
    out[PRICES.size] = share(size, mean_size)
    out[PRICES.bulk] = share(size, 0.3 * plan.size)
    out[PRICES.room_taken] = room_taken
    out[PRICES.still_fit] = fitting / paying if paying else 1.0
    out[PRICES.denser] = share(plan.scale * denser, plan.size)
    out[PRICES.as_dense] = share(plan.scale * as_dense, plan.size)
    out[PRICES.alignment] = overlap


@subroutine
def show_rivals(
    out: np.ndarray, demand: Demand, slot: int, price: float, place_price: float, coming: float, shares: np.ndarray
) -> None:
    """Rank a request by its gain net of its sizes' prices. `shares` gets the share of better ones above each band."""
    counts, seen = demand.counts, len(demand.counts) - 1 + OWN_COUNT
    own = max(demand.values[slot] - price * demand.sizes[slot] + place_price, 0.0)
    tie = (_TIE - 1) * demand.values[slot]
    better = upside = 0.0
    for band in range(len(shares)):
        shares[band] = 0.25 / seen
    for i in range(len(counts)):
        gain = demand.values[i] - price * demand.sizes[i] + place_price - tie
        if i != slot and counts[i] > 0 and gain > 0:
            better += counts[i] * (gain > own)
            upside += counts[i] * max(gain - own, 0.0)
            for band in range(len(shares)):
                middle = (_MULTIPLES[band] + _MULTIPLES[band + 1]) / 2
                shares[band] += (gain > middle * own) * counts[i] / seen
    out[PRICES.gain_rank] = (better + 0.25) / seen
    out[PRICES.better_to_come] = share(coming * (better + 0.25) / seen, 3.0)
    out[PRICES.upside] = share(upside, better * own)
    out[PRICES.place_price] = share(place_price, own + tie)


@subroutine
def _place_price(better_shares: np.ndarray, room: float, rivals: float) -> float:
    """The expected net gain of the rival that a request would push out, as a multiple of its own.

    That gain exceeds a level if `room` of the rivals do, whose count is binomial, and taken as logistic.
    """
    price = 0.0
    for band in range(BANDS):
        chance = min(better_shares[band], 1.0)
        deviation = math.sqrt(rivals * chance * (1 - chance) + 0.02)
        score = (rivals * chance - room + 0.5) / deviation
        price += (_MULTIPLES[band + 1] - _MULTIPLES[band]) / (1 + math.exp(min(-1.7 * score, 50.0)))
    return price


@subroutine
def show_places(
    out: np.ndarray, kind: int, better_shares: np.ndarray, room: float, rivals: float, nearby: Contest
) -> None:
    """Describe the contest for a place: in the whole matroid, and in the request's neighbourhoods."""
    near_room, near_rivals, wide_room, wide_rivals = nearby
    better = out[PRICES.gain_rank]
    # The neighbourhoods mean something else in each of these kinds.
    out[PRICES.partition] = kind == _PARTITION
    out[PRICES.laminar] = kind == _LAMINAR
    out[PRICES.graphic] = kind == _GRAPHIC
    out[PRICES.transversal] = kind == _TRANSVERSAL
    out[PRICES.places_left] = share(1.0, room)
    out[PRICES.crowd] = share(rivals, 4 * room)
    out[PRICES.contest] = share(rivals * better, room)
    out[PRICES.near_room] = share(1.0, near_room)
    out[PRICES.near_crowd] = share(near_rivals, 4 * near_room)
    out[PRICES.near_contest] = share(near_rivals * better, near_room)
    out[PRICES.near_price] = share(_place_price(better_shares, near_room, near_rivals), 1.0)
    out[PRICES.wide_room] = share(1.0, wide_room)
    out[PRICES.wide_contest] = share(wide_rivals * better, wide_room)
    out[PRICES.wide_price] = share(_place_price(better_shares, wide_room, wide_rivals), 1.0)
