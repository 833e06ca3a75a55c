"""The `prices` observation where requests have stays. docs/reference/observations.md says which entries count."""

import numpy as np

from secretary_gym.common.jit import kernel
from secretary_gym.engine.observers._stays import StayObserver
from secretary_gym.engine.observers.base import clip_entries, share, show_end, signed
from secretary_gym.engine.observers.prices.entries import PRICES
from secretary_gym.engine.part import Stage, bind, clear
from secretary_gym.engine.state import Shape, State

_PAYING = np.dtype([("count", "f8"), ("total_gain", "f8"), ("best_gain", "f8")])
"""Of the requests so far that paid when they came."""
_NEUTRAL = (
    *(PRICES.paying_few, PRICES.paying_many, PRICES.stake, PRICES.still_fit, PRICES.denser, PRICES.as_dense),
    *(PRICES.plan_few, PRICES.plan_many, PRICES.plan_share, PRICES.pressure, PRICES.hardness, PRICES.rent),
    *(PRICES.earned, PRICES.gain_spread, PRICES.size_spread, PRICES.gain_rank, PRICES.better_to_come, PRICES.upside),
)
"""These describe one plan for the rest of the episode. With stays each moment has its own, so they are 1/2."""


class StayPrices(StayObserver):
    """The entries of `prices`, with the opportunity cost of a stay."""

    demands = (1.0, 0.5, 2.0)

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.paying = np.zeros(len(self.observations), _PAYING)

    @staticmethod
    def names(shape: Shape) -> tuple[str, ...]:
        return PRICES._fields

    def restart(self, at: slice | np.ndarray) -> None:
        clear(self.paying, at)

    def on_arrival(self) -> list[Stage]:
        observe = bind(_observe, self.state.visible_rows, self.outlooks, self.paying, self.observations)
        return [*self.outlook_stages(), observe, *self.clock_stages()]


@kernel
def _observe(
    rows: np.ndarray, outlooks: np.ndarray, all_paying: np.ndarray, observations: np.ndarray, which: np.ndarray
) -> None:
    for r in which:
        row, paying, out = rows[r], all_paying[r], observations[r]
        outlook, at_half, at_double = outlooks[:, r]
        show_end(out)
        if row["t"] == row["n"]:
            continue
        for entry in _NEUTRAL:
            out[entry] = 0.5
        out[PRICES.time] = row["t"] / row["n"]
        out[PRICES.feasible] = row["feasible"]
        out[PRICES.novelty] = 1 / (row["t"] + 1)
        out[PRICES.resources] = 1
        gain, cost = row["value"] - row["marginal"], outlook["cost"]
        if row["feasible"] and gain > 0:
            paying["count"] += 1
            paying["total_gain"] += gain
            mean_gain = paying["total_gain"] / paying["count"]
            out[PRICES.pays] = out[PRICES.alignment] = 1
            out[PRICES.advantage] = out[PRICES.advantage_rigid] = share(gain, cost)
            out[PRICES.advantage_close] = signed(gain - cost, 0.1 * gain)
            out[PRICES.advantage_half] = share(gain, at_half["cost"])
            out[PRICES.advantage_double] = share(gain, at_double["cost"])
            out[PRICES.surplus] = signed(gain - cost, 0.3 * mean_gain)
            out[PRICES.surplus_density] = signed(gain - cost, 0.3 * mean_gain * outlook["size"] * outlook["duration"])
            out[PRICES.gain] = share(gain, mean_gain)
            out[PRICES.record] = share(gain, paying["best_gain"])
            out[PRICES.margin] = gain / row["value"]
            out[PRICES.size] = share(outlook["size"] * outlook["duration"], 1.0)
            out[PRICES.bulk] = share(outlook["bulk"], 0.3 * max(1 - outlook["mean_load"], 0.0))
            out[PRICES.room_taken] = outlook["bulk"] / max(1 - outlook["peak_load"], 1e-300)
            paying["best_gain"] = max(paying["best_gain"], gain)
        out[PRICES.paying_share] = paying["count"] / (row["t"] + 1)
        out[PRICES.paying_seen] = share(2.0, paying["count"])
        clip_entries(out)
