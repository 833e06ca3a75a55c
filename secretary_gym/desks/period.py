"""One period of `Live`: a policy, the requests that it has decided, and the groups that they came from."""

import collections
import numbers
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from secretary_gym.common.checks import MAX_N, InputError, reals, whole
from secretary_gym.constraints import Constraint, as_constraint
from secretary_gym.costs import Cost, as_costs
from secretary_gym.ledger.ledger import Ledger
from secretary_gym.playing.open_episode import OpenEpisode
from secretary_gym.playing.play import Player, policy_rng, setting_of, with_history
from secretary_gym.playing.protocols import reads_ledger
from secretary_gym.problem.checks import segment_code
from secretary_gym.problem.history import History
from secretary_gym.problem.logbook import Backdrop
from secretary_gym.problem.policy import Policy
from secretary_gym.problem.request import COLUMNS, STAYS, Outcome, Request, RequestTable
from secretary_gym.problem.setting import Setting

Group = str | int


def as_label(name: str, label: Any) -> str | int:
    if isinstance(label, bool) or not isinstance(label, str | numbers.Integral):
        need = "each group has a cap, so offer() needs group=, as" if name == "group" else f"{name}= takes"
        raise InputError(f"{need} text or a whole number, not {label!r}")
    return str(label) if isinstance(label, str) else int(label)


def as_group(group: Any) -> Group:
    return as_label("group", group)


def has_overruns(past: RequestTable | None) -> bool:
    """Whether past requests have stayed beyond what they announced."""
    return past is not None and past.left is not None and bool((past.left > past.ends).any())


class _SettingWithoutN(Setting):
    """Its first item is `None`."""

    @property
    def n(self) -> NoReturn:
        raise InputError("the policy needs n, the number of requests to expect")


@dataclass(frozen=True)
class Terms:
    """What is known before a period begins. `workload_kind` is as in `Setting`, and the rest as in `Live`."""

    n: int | None
    costs: tuple[Cost, ...]
    constraint: Constraint | None
    history: History | None
    workload_kind: str | None
    per_group: int | None
    stays: bool
    overruns: bool = False

    def __post_init__(self) -> None:
        if self.n is not None:
            as_constraint(self.constraint, whole("n", self.n, 1, MAX_N))
        if self.per_group is not None:
            whole("per_group", self.per_group)
        if self.constraint is not None and (self.n is None or self.per_group is not None):
            raise InputError(
                "a constraint is over n requests that are known in advance: "
                "give it with n, or cap groups that are named as they arrive with per_group= in its place"
            )
        if self.history is not None:
            as_costs(self.costs, self.history.sizes.shape[1])
            if self.n is not None:
                raise InputError("with a history, any number of requests may come: give n as None")
            if self.stays and self.history.ends is None:
                raise InputError("the history has no stays: read its file with end= or duration=")

    def sizes_of(self, sizes: ArrayLike | None, has_stay: bool) -> np.ndarray:
        """A request's sizes, checked."""
        if sizes is None and not has_stay:
            raise InputError("a request needs sizes, unless it has a stay and takes one place")
        checked = reals("sizes", 1.0 if sizes is None else sizes).reshape(-1)
        if len(checked) != len(self.costs):
            raise InputError(f"the request has {len(checked)} size(s) for {len(self.costs)} cost(s)")
        return checked

    def group_of(self, group: Any) -> Group | None:
        """A request's group, checked."""
        if self.per_group is None and group is not None:
            raise InputError("group= needs a cap for each group: give Live per_group=, or give it to the history")
        return None if self.per_group is None else as_group(group)

    def columns(self, first: Collection[str]) -> tuple[str, ...]:
        """The optional columns of a period's requests, given those of its first."""
        if self.history is not None:
            return tuple(name for name in self.history.optional if COLUMNS[name].on_arrival)
        return tuple(name for name in COLUMNS if name in first or (self.stays and name in STAYS))

    def setting(self, horizon: float | None, has_stays: bool) -> Setting:
        """What the policy is told."""
        kind = Setting if self.n or self.history else _SettingWithoutN
        setting = kind(self.n, self.costs, self.constraint)  # type: ignore[arg-type]
        setting = setting._replace(workload_kind=self.workload_kind, has_stays=has_stays)
        if self.history is None or horizon is None:
            return setting
        return with_history(setting._replace(ranks_only=False), self.history, horizon)


class LivePeriod:
    """Resets a policy, and asks it about each request.

    Args:
        policy: who decides.
        terms: what it knows.
        seed: for its coins.
        horizon: the period's length, where there is a history.
        columns: the optional columns that the requests have.
        backdrop: on one timeline, the rest of the log. The policy is then reset once the first request has arrived.
        origin: as in `Setting`.
    """

    def __init__(
        self,
        policy: Policy,
        terms: Terms,
        seed: int,
        horizon: float | None,
        columns: tuple[str, ...],
        origin: float | None = None,
        backdrop: Backdrop | None = None,
    ) -> None:
        self.terms, self.seed, self.horizon, self.columns, self.origin = terms, seed, horizon, columns, origin
        self.groups: list[Group] = []
        self._taken: collections.Counter[Group | None] = collections.Counter()
        self._latest = -np.inf
        self._lent: Ledger | None = None
        self._rng = policy_rng(seed)
        setting = terms.setting(horizon, has_stays="ends" in columns)._replace(origin=origin)
        past = backdrop.others if backdrop else terms.history
        setting.has_outcomes = past is not None and past.left is not None
        self.episode = OpenEpisode(setting, columns, endless=terms.n is None, backdrop=backdrop)
        self._policy, self._player = policy, None if backdrop else self._reset(policy, setting)

    def _reset(self, policy: Policy, setting: Setting) -> Player:
        try:
            return Player(policy, self.episode.engine, 0, self._rng, setting)
        except (InputError, TypeError) as error:  # A policy that unpacks the setting gets `None` for n.
            if isinstance(setting, _SettingWithoutN):
                raise InputError(
                    f"{type(policy).__name__} cannot begin with neither n nor history= ({error}): "
                    "give Live an n, or past periods as history="
                ) from error
            raise

    def decide(
        self,
        request: Request,
        group: Group | None,
        saved: bool | None = None,
        keep: bool = False,
        ledger: Ledger | None = None,
        news: list[Outcome] | None = None,
    ) -> bool:
        """Ask the policy, and carry out its answer. If this raises, the request counts as never offered.

        Args:
            request: it is infeasible if it is `barred`.
            group: where groups have a cap.
            saved: the answer that a file has for it. The policy must give the same, unless that is to `keep`.
            ledger: where the caller keeps the true one.
            news: the outcomes since the last request. They are taken out of the list as they are passed on.
        """
        self.check(request)
        cap = self.terms.per_group
        request.barred |= cap is not None and self._taken[group] >= cap
        self.episode.offer(request, ledger)
        coins = self._rng.bit_generator.state
        try:
            if self._player is None:
                setting = setting_of(self.episode.engine, 0)._replace(workload_kind=self.terms.workload_kind)
                self._player = self._reset(self._policy, setting)
            if ledger and self._lent is not ledger and reads_ledger(self._player.policy):
                self._player.policy.use_ledger(ledger.view())
            self._lent = ledger
            if news:
                self._pass_on(news)
            accept = self._player.decide() and self.episode.engine.rows["feasible"].item()
        except BaseException:
            self._rng.bit_generator.state = coins
            self.episode.withdraw()
            raise
        if saved not in (None, accept) and not keep:
            raise InputError(
                f"request {request.index} in the saved file was {'accepted' if saved else 'rejected'}, and this policy "
                "answers otherwise: give the policy that decided it, or let saved answers stand with "
                "keep_decisions=True"
            )
        accepted = self.episode.answer(accept if saved is None else saved)
        if saved and not accepted:
            raise InputError(f"the saved file is damaged: request {request.index} was accepted, and does not fit")
        if request.time is not None:
            self._latest = request.time
        if group is not None:
            self.groups.append(group)
            self._taken[group] += accepted
        return accepted

    def _pass_on(self, news: list[Outcome]) -> None:
        news.sort(key=lambda outcome: (-outcome.time, -outcome.index))
        chronicle = self.episode.engine.state.chronicle
        while news and self._player:
            outcome = news.pop()
            if chronicle:
                chronicle.writers[0].learn(outcome)
            self._player.tell(outcome)

    def check(self, request: Request) -> None:
        """Raise if a request does not suit the period. A segment, which serves only forecasts, is optional."""
        request.segment = segment_code(request.segment) if "segments" in self.columns else None
        if (given := columns_of(request)) != self.columns:
            self._check_columns(given)
        if request.time is not None and request.time < self._latest:
            raise InputError(
                f"time runs backwards, by {self._latest - request.time:.10g} (hours, where there are dates): "
                "offer requests in order of time. If this one reached you late, give it the time of the one before it"
            )

    def _check_columns(self, given: tuple[str, ...]) -> None:
        for name in (name for name in self.columns if name not in given):
            what = "stays: give end= or duration=" if name == "starts" else f"{name}: give {COLUMNS[name].item}="
            raise InputError(f"the requests of this period have {what}")
        if "ends" in given and "ends" not in self.columns:
            raise InputError("the history or the period's first request has no stay: leave out end= and duration=")
        for item in (COLUMNS[name].item for name in given if name not in self.columns):
            source = "period's first request" if self.terms.history is None else "history"
            raise InputError(f"the {source} had no {item}: leave out {item}=, or call new_period()")


def columns_of(request: Request) -> tuple[str, ...]:
    """The optional columns in which it has an entry."""
    return tuple([name for name, column in COLUMNS.items() if getattr(request, column.item, None) is not None])
