"""The versioned file in which `Live` saves a period. docs/reference/desks.md describes it."""

import dataclasses
import io
import zipfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from secretary_gym import __version__
from secretary_gym.common.checks import MAX_NUMBER, InputError, real, reals, whole, wholes
from secretary_gym.common.storage import PathLike, dump_json, load_json, write_atomically
from secretary_gym.desks.clock import PeriodClock
from secretary_gym.desks.holdings import Event, Id
from secretary_gym.desks.period import Group, Terms, as_group, as_label
from secretary_gym.playing.open_episode import Decisions
from secretary_gym.problem.calendar import Calendar, Notation
from secretary_gym.problem.history import History
from secretary_gym.problem.instance_json import build_rules, describe_rules
from secretary_gym.problem.network import Network
from secretary_gym.problem.request import RequestTable, checked_table

FORMAT, VERSION = "secretary-gym live", 2


class Saved(NamedTuple):
    """All that it takes to play a period again, but for the policy."""

    terms: Terms
    clock: PeriodClock
    seed: int
    decisions: Decisions
    groups: list[Group]
    ids: Sequence[Id | None] = ()
    events: Sequence[Event] = ()
    same_release: bool = True
    """Whether this release wrote it. Another's policies may have answered otherwise."""


def write(path: PathLike, saved: Saved) -> None:
    write_atomically(path, packed(saved))


def read(path: PathLike) -> Saved:
    return unpacked(bytes_of(path), path)


def packed(saved: Saved) -> bytes:
    terms, history = saved.terms, saved.terms.history
    content = {
        **describe_rules(terms.costs, terms.constraint),
        "library": __version__,
        "n": terms.n,
        "per_group": terms.per_group,
        "stays": terms.stays,
        "workload_kind": terms.workload_kind,
        "seed": saved.seed,
        "clock": dataclasses.asdict(saved.clock),
        "groups": saved.groups,
        "ids": saved.ids,
        "events": saved.events,
        "overruns": terms.overruns,
    }
    table, indices, accepted = saved.decisions
    folders = {"requests": table.columns | {"indices": indices, "accepted": accepted}}
    if history is not None:
        folders["history"] = history.columns | {"lengths": history.lengths, "horizons": history.horizons}
        if history.origins is not None:
            folders["history"] |= {"origins": history.origins, "dated": np.array(history.dated)}
        if history.network is not None:
            folders["network"] = dataclasses.asdict(history.network)
    arrays = {f"{folder}/{name}": array for folder, named in folders.items() for name, array in named.items()}
    buffer = io.BytesIO()
    np.savez(buffer, **arrays)
    with zipfile.ZipFile(buffer, "a") as archive:
        archive.writestr("live.json", dump_json(FORMAT, VERSION, content))
    return buffer.getvalue()


def bytes_of(path: PathLike) -> bytes:
    try:
        return Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None


def unpacked(data: bytes, path: PathLike) -> Saved:
    """`path` names the file in messages."""
    try:
        with np.load(io.BytesIO(data), allow_pickle=False) as archive:
            entries = dict(archive)
        text = entries.pop("live.json")
    except Exception:  # A broken archive raises errors of many kinds.
        raise InputError(
            f"{path} is damaged, or is not a {FORMAT} file. `Reservations.load` opens the other kind"
        ) from None
    content = load_json(text, FORMAT, VERSION, path)
    try:
        return _saved(content, entries)
    except (KeyError, TypeError, ValueError, AttributeError) as error:
        raise InputError(f"{path} is damaged: {error if isinstance(error, InputError) else repr(error)}") from None


def _saved(content: dict[str, Any], entries: dict[str, np.ndarray]) -> Saved:
    folders: dict[str, dict[str, Any]] = {}
    for key, array in entries.items():
        folder, name = key.split("/")
        folders.setdefault(folder, {})[name] = array
    network = Network(**folders["network"]) if "network" in folders else None
    history = _history(folders["history"], network) if "history" in folders else None
    costs, constraint = build_rules(content)
    terms = Terms(
        content["n"],
        costs,
        constraint,
        history,
        content["workload_kind"],
        content["per_group"],
        content["stays"],
        bool(content.get("overruns")),
    )
    columns, groups = folders["requests"], [as_group(group) for group in content["groups"]]
    indices, accepted = columns.pop("indices"), columns.pop("accepted")
    count = len(accepted)
    table = checked_table(**columns) if count else RequestTable(**columns)
    counts = len(indices), len(table.values), len(groups) if terms.per_group is not None else count
    if set(counts) != {count} or table.sizes.shape != (count, len(terms.costs)):
        raise InputError("its requests, answers and groups do not match")
    ids = [None if each is None else as_label("id", each) for each in content.get("ids", ())]
    events = [
        Event(whole("a turn", turn), id, real("a time", time, -MAX_NUMBER), paid)
        for turn, id, time, paid in content.get("events", ())
    ]
    if len(ids) not in (0, count):
        raise InputError("its requests and ids do not match")
    decisions = Decisions(table, indices, accepted)
    return Saved(
        terms,
        _clock(**content["clock"]),
        whole("seed", content["seed"]),
        decisions,
        groups,
        ids,
        events,
        content.get("library") == __version__,
    )


def _clock(period: Any, calendar: Any, horizon: Any, origin: Any) -> PeriodClock:
    if calendar is not None:
        calendar |= {name: tuple(calendar[name]) for name in ("offsets", "changes")}
        calendar = Calendar(**calendar | {"notation": Notation(**calendar.get("notation", {}))})
    horizon = None if horizon is None else real("horizon", horizon, above=True)
    return PeriodClock(period, calendar, horizon, None if origin is None else real("origin", origin, -MAX_NUMBER))


def _history(arrays: dict[str, np.ndarray], network: Network | None) -> History:
    """Checked, since kernels read it and check nothing."""
    lengths, horizons = wholes("lengths", arrays.pop("lengths")), reals("horizons", arrays.pop("horizons"))
    origins, dated = arrays.pop("origins", None), bool(arrays.pop("dated", False))
    table = checked_table(**arrays)
    if (
        table.times is None
        or lengths.ndim != 1
        or lengths.shape != horizons.shape
        or lengths.sum() != len(table.values)
    ):
        raise InputError("the history's periods do not match its requests")
    if origins is not None and not (origins.shape == lengths.shape and _is_rising(origins)):
        raise InputError("the history's periods do not each start after the one before")
    return History(**table.columns, lengths=lengths, horizons=horizons, network=network, origins=origins, dated=dated)


def _is_rising(moments: np.ndarray) -> bool:
    return bool((np.abs(moments) <= MAX_NUMBER).all() and (np.diff(moments) > 0).all())
