"""Bid prices from futures that are drawn from past periods."""

import numpy as np

from secretary_gym.baselines.bid_price import BidPricePolicy
from secretary_gym.common.checks import whole
from secretary_gym.demand.peers import peers_of
from secretary_gym.problem.setting import Setting
from secretary_gym.valuation.base import Valuation
from secretary_gym.valuation.forecast import Futures
from secretary_gym.valuation.forecast_log import LogFutures
from secretary_gym.valuation.forecast_stays import StayFutures


class Forecast(BidPricePolicy):
    """Accepts a request whose gain covers its mean hindsight price in futures drawn from the history.

    This is the randomised linear programme of Talluri and van Ryzin, "A randomized linear programming method for
    computing network bid prices" (1999), solved again at each request. The futures are adjusted to the number and
    the values of the requests so far. It accepts at a loss only where requests may cancel or leave early.

    Args:
        futures: how many past periods are drawn, at most. With stays, up to 8 times as many futures are.
    """

    def __init__(self, futures: int = 32) -> None:
        self.futures = whole("futures", futures, 1)

    def misfit(self, setting: Setting) -> str:
        if setting.history is not None and setting.horizon is not None:
            return ""
        if setting.has_stays:
            return (
                "it draws futures from a history, and there is none: split the requests into periods (--period), "
                "or use 'pretrained', 'greedy' or 'occupancy-price' with a steepness"
            )
        return (
            "it needs past periods, and this problem has none: use resolve, or give times and a period "
            "(--time and --period)"
        )

    def valuation(self, setting: Setting, rng: np.random.Generator) -> Valuation:
        history, horizon, costs = setting.history, setting.horizon, tuple(setting.costs)
        assert history is not None and horizon is not None
        if setting.logbook:
            return LogFutures(setting.logbook, costs, 8 * self.futures)
        if setting.has_stays:
            return StayFutures(history.as_it_was, horizon, costs, 8 * self.futures, rng)
        peers = peers_of(history, setting.origin)
        return Futures(peers, horizon, costs, rng.permutation(len(peers.history.lengths))[: self.futures])
