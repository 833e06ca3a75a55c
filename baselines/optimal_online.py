"""The best that any online policy can do in expectation, given the true distribution."""

import copy
import functools

import numpy as np

from secretary_gym.baselines.paper import Dynkin
from secretary_gym.common.checks import InputError, whole
from secretary_gym.common.draws import FAMILIES
from secretary_gym.common.jit import kernel
from secretary_gym.ledger.ledger import LedgerView
from secretary_gym.playing.bookkeeper import Bookkeeper
from secretary_gym.problem.policy import TOLD, PolicyInfo
from secretary_gym.problem.request import Request
from secretary_gym.problem.setting import Setting
from secretary_gym.valuation.finite_prices import opportunity_costs
from secretary_gym.valuation.place_prices import TickModel, place_prices
from secretary_gym.workloads import Market, Workload
from secretary_gym.workloads.finite import Finite
from secretary_gym.workloads.ticks import Ticks

_SIZES = 20
_VALUES = 50_000  # Beyond this, the Pareto tail is taken as continuous.
_MOST_CELLS = 100_000_000
_UNFIT = (
    "optimal-online must be told the distribution, which only Classic, Knapsack and Convex do, and Admission, "
    "Overbooking and the tasks of SecretaryBench, through evaluate or bind. "
    "greedy fits every problem, and resolve, dual-descent and paper all without stays"
)


class OptimalOnline(Bookkeeper):
    """Backward induction over (arrivals left, load). It knows more than the other policies.

    On `Knapsack` and `Convex` it is told each episode's hidden value family and level, and maximises
    the expected profit. On `Classic` it is the best rule on ranks. On `Admission` and `Overbooking` it
    is told the chances of each class and of leaving, but not who will leave. On the tasks of
    `SecretaryBench` it is told the chances too, but no episode's hidden regime.
    """

    _ranks_only = False
    _values: tuple[str, float] | None = None
    """The family and the level of the values."""
    _ticks: TickModel | None = None
    _finite: Finite | None = None

    def policy_info(self) -> PolicyInfo:
        return PolicyInfo(TOLD)

    def given_distribution(self, workload: Workload, parameters: np.ndarray) -> "OptimalOnline":
        informed = copy.copy(self)
        informed._ranks_only = workload.ranks_only
        informed._ticks = workload.model if isinstance(workload, Ticks) else None
        informed._finite = workload if isinstance(workload, Finite) else None
        if workload.ranks_only or informed._ticks or informed._finite:
            return informed
        if not (isinstance(workload, Market) and workload.dims == 1 and workload.matroid is None):
            raise InputError(_UNFIT)
        informed._values = FAMILIES[int(parameters[0])], float(parameters[1])
        return informed

    def misfit(self, setting: Setting) -> str:
        market = setting.workload_kind == "Market" and len(setting.costs) == 1 and setting.constraint is None
        tells = market or setting.ranks_only or setting.workload_kind in ("Admission", "Overbooking", "Finite")
        return "" if tells or self._ranks_only or self._values or self._ticks or self._finite else _UNFIT

    def _begin(self, setting: Setting, rng: np.random.Generator) -> None:
        self._rank_rule = Dynkin() if self._ranks_only else None
        if self._rank_rule:
            self._rank_rule.reset(setting, rng)
            return
        self._t = 0
        if self._ticks:
            self._prices, _ = place_prices(self._ticks)
            return
        if self._finite:
            self._tally = np.zeros(len(self._finite.model.segments), np.int64)
            self._held = self._finite.model.nothing_held
            return
        if self._values is None:
            raise InputError(_UNFIT)
        family, level = self._values
        n, (cost,), _ = setting
        loads = int(min(_SIZES * n, cost.ceiling)) + 1
        whole("optimal-online's table of n × loads", n * loads, most=_MOST_CELLS)
        self._worth = np.zeros((n + 1, loads))
        excess, per_size = _excess_table(family)
        _induct(cost(np.arange(loads, dtype=float)), excess, per_size, level, self._worth)

    def _accepts(self, request: Request, ledger: LedgerView) -> bool:
        if self._rank_rule:
            return self._rank_rule.decide(request)
        self._t += 1
        if self._ticks:
            tick, holders = self._t - 1, round(ledger.load_profile().peak().item())
            return request.feasible and bool(self._ticks.paying[tick] * request.value > self._prices[tick, holders])
        if self._finite:
            return self._accepts_finite(self._finite, request)
        worth, load = self._worth[self._t], int(ledger.load.item())
        return request.feasible and bool(request.marginal_profit + worth[load + int(request.sizes[0])] > worth[load])

    def _accepts_finite(self, workload: Finite, request: Request) -> bool:
        segment = workload.segments_of(request.index, request.value)
        self._tally[segment] += 1
        use = workload.model.use(segment, request.sizes)
        price = opportunity_costs(workload.model, self._tally, self._held, use)
        accept = request.feasible and bool(request.marginal_profit > price)
        self._held = self._held + accept * use
        return accept


@functools.cache
def _excess_table(family: str) -> tuple[np.ndarray, float]:
    """E[(X − k)⁺] at k = 0, 1, ..., where a value is X plus the second result times its size."""
    from scipy.special import zeta

    k = np.arange(_VALUES + 1.0)
    if family == "pareto":  # P(X > k) = (15/k)^1.5 from k = 15 on.
        return np.maximum(15 - k, 0) + 15**1.5 * zeta(1.5, np.maximum(k, 15)), 0.0
    low, high, per_size = (1, 100, 0.0) if family == "uniform" else (0, 20, 5.0)
    return np.maximum(np.arange(low, high + 1) - k[:, None], 0).mean(axis=1), per_size


@kernel
def _induct(costs: np.ndarray, excess: np.ndarray, per_size: float, level: float, worth: np.ndarray) -> None:
    """worth[t, load] is the expected profit still to come once t arrivals are decided."""
    for t in range(len(worth) - 2, -1, -1):
        later = worth[t + 1]
        for load in range(min(_SIZES * t + 1, len(costs))):
            gain = 0.0
            for size in range(1, min(_SIZES + 1, len(costs) - load)):
                price = costs[load + size] - costs[load] + later[load] - later[load + size]
                bar = price / level - per_size * size
                if bar <= 0:
                    gain += excess[0] - bar
                elif bar < _VALUES:
                    k = int(bar)
                    gain += excess[k] + (bar - k) * (excess[k + 1] - excess[k])
                elif bar < np.inf:
                    gain += excess[_VALUES] * np.sqrt(_VALUES / bar)
            worth[t, load] = later[load] + level * gain / _SIZES
