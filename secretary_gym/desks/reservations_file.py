"""The versioned file of `Reservations`. docs/reference/desks.md describes it."""

import dataclasses
import io
import json
import math
import zipfile
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from secretary_gym.common.checks import MAX_NUMBER, InputError, real, whole
from secretary_gym.common.storage import PathLike, dump_json, load_json, write_atomically
from secretary_gym.desks import live_file
from secretary_gym.desks.clock import PeriodClock
from secretary_gym.desks.holdings import Event, Id
from secretary_gym.desks.period import Group, Terms, as_group, as_label
from secretary_gym.playing.open_episode import Decisions
from secretary_gym.problem.calendar import DAY
from secretary_gym.problem.history import History
from secretary_gym.problem.request import RequestTable, checked_table

FORMAT, VERSION = "secretary-gym reservations", 2


class Opening(NamedTuple):
    """What a desk begins with. Only one that comes from a file of version 1 has the last three."""

    terms: Terms
    clock: PeriodClock
    seed: int
    log: RequestTable
    """In order of arrival. All times lie on its axis."""
    held_out: np.ndarray
    now: float = -math.inf
    profit: float = 0.0
    taken: tuple[tuple[float, Group], ...] = ()
    """The start and the group of each booking that counts against a cap."""


class Hold(NamedTuple):
    """A stay that the policy had no say in."""

    turn: int
    """How many offers came before it."""
    sizes: list[float]
    start: float
    end: float
    id: Id | None = None


class Book(NamedTuple):
    """All that it takes to go through a desk's life again, but for the policy."""

    opening: Opening
    holds: list[Hold]
    decisions: Decisions
    groups: list[Group]
    ids: Sequence[Id | None]
    events: Sequence[Event]
    same_release: bool = True


def no_decisions(terms: Terms) -> Decisions:
    return Decisions(RequestTable(np.zeros(0), np.zeros((0, len(terms.costs)))), np.zeros(0, int), np.zeros(0, bool))


def write(path: PathLike, book: Book) -> None:
    terms, clock, seed, log, held_out, now, profit, taken = book.opening
    content = {"holds": book.holds, "now": None if now == -math.inf else now, "profit": profit, "taken": taken}
    buffer, arrays = io.BytesIO(), io.BytesIO()
    np.savez(arrays, **log.columns, held_out=held_out)
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr("reservations.json", dump_json(FORMAT, VERSION, content))
        archive.writestr(
            "terms.npz",
            live_file.packed(live_file.Saved(terms, clock, seed, book.decisions, book.groups, book.ids, book.events)),
        )
        archive.writestr("log.npz", arrays.getvalue())
    write_atomically(path, buffer.getvalue())


def read(path: PathLike) -> Book:
    data = live_file.bytes_of(path)
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            entries = {name: archive.read(name) for name in archive.namelist()}
        text, packed = entries["reservations.json"], entries["terms.npz"]
        log = dict(np.load(io.BytesIO(entries["log.npz"]), allow_pickle=False)) if "log.npz" in entries else {}
    except Exception:  # A broken archive raises errors of many kinds.
        raise InputError(f"{path} is damaged, or is not a {FORMAT} file. `Live.load` opens the other kind") from None
    content, saved = load_json(text, FORMAT, VERSION, path), live_file.unpacked(packed, path)
    try:
        if json.loads(text)["version"] == 1:
            content, log = _from_version_1(saved, **content)
        return _book(saved, log, **content)
    except (KeyError, TypeError, ValueError) as error:
        raise InputError(f"{path} is damaged: {error}") from None


def _book(saved: live_file.Saved, columns: dict[str, Any], holds: Any, now: Any, profit: Any, taken: Any) -> Book:
    def moment(number: Any) -> float:
        return real("a time", number, -MAX_NUMBER)

    def hold(turn: Any, sizes: Any, start: Any, end: Any, id: Any = None) -> Hold:
        sizes, id = terms.sizes_of(sizes, has_stay=True).tolist(), None if id is None else as_label("id", id)
        return Hold(whole("a turn", turn), sizes, moment(start), moment(end), id)

    terms, held_out = dataclasses.replace(saved.terms, history=None, workload_kind="Log"), columns.pop("held_out")
    log = checked_table(**columns)
    if log.times is None or log.ends is None or (np.diff(log.times) < 0).any() or held_out.shape != log.times.shape:
        raise InputError("its log is not one of stays in order of arrival")
    terms.sizes_of(log.sizes[0], has_stay=True)
    earlier = (
        -math.inf if now is None else moment(now),
        float(profit),
        tuple((moment(at), as_group(g)) for at, g in taken),
    )
    checked = [hold(*each) for each in holds]
    opening = Opening(terms, saved.clock, saved.seed, log, held_out.astype(bool), *earlier)
    return Book(opening, checked, saved.decisions, saved.groups, saved.ids, saved.events, saved.same_release)


def _from_version_1(
    saved: live_file.Saved, held: Any, bookings: Any, now: Any, profit: Any
) -> tuple[dict[str, Any], dict[str, Any]]:
    """Its accepted stays become holds, and its history and the bookings of its open periods become the log."""
    history = saved.terms.history
    if history is None or history.ends is None:
        raise InputError("it has no history of stays")
    origins = _origins(history, saved.clock, min((stay[1] for _, stay, *_ in bookings), default=now or 0.0))
    past = history.counted_from(-origins.repeat(history.lengths))
    rows = [(value, sizes, time, start, end) for value, (sizes, start, end, _), time, *_ in bookings]
    columns = {
        name: np.concatenate([array, *([row[k]] for row in rows)])
        for k, (name, array) in enumerate(past.columns.items())
    }
    order = np.argsort(columns["times"], kind="stable")
    log = {name: array[order] for name, array in columns.items()} | {"held_out": np.zeros(len(order), bool)}
    taken = [(stay[1], group) for _, stay, _, group, _, accepted in bookings if accepted and group is not None]
    holds = [(0, sizes, start, end) for sizes, start, end, _ in held]
    return {"holds": holds, "now": now, "profit": profit, "taken": taken}, log


def _origins(history: History, clock: PeriodClock, later: float) -> np.ndarray:
    """Version 1 did not keep where its periods lie. They run from the log's first day, or else up to `later`."""
    offsets, calendar = history.horizons.cumsum() - history.horizons, clock.calendar
    if calendar is not None and history.horizons.min() > 22:
        noon = calendar.hours(int(calendar.instants(calendar.first_day * DAY + DAY // 2).first))
        return offsets + clock.opened(noon).origin
    return offsets + clock.opened(later).origin - history.horizons.sum()
