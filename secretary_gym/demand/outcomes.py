"""What requests are likely to do, from what those like them have done so far.

A request's *progress* runs from −1 when it is booked to 0 when its stay starts, and on to 1 at its announced end. Where
no length is announced, the mean real one stands in. Requests are alike if they agree in segment, in their class of
notice and in their class of announced length. A class with few outcomes leans on the wider one around it.
"""

from typing import NamedTuple

import numpy as np

from secretary_gym.problem.request import RequestTable

_CLASSES, _POINTS = 4, 48
_TIES = 1.05
"""A class ends a little beyond its quantile, so that rounding or a change of clocks splits no equal lengths."""
_PRIOR = 10.0
"""Requests' worth of evidence that a class is like the wider one."""


class Prospects(NamedTuple):
    """Of some requests."""

    shows: np.ndarray
    """The chance that each stay begins."""
    paid: np.ndarray
    """What each is expected to pay, over that chance."""
    lengths: np.ndarray
    """The mean length of each stay, if it begins."""


class OutcomeModel:
    """Fitted to the requests whose outcome is known, and whose announced end has passed.

    The others are left out, since of those only the ones that left early are known yet.

    Args:
        requests: with NaN for the outcomes that are not known.
        now: the present.
    """

    def __init__(self, requests: RequestTable, now: float) -> None:
        assert requests.left is not None
        past = requests.take(np.flatnonzero(~np.isnan(requests.left) & (requests.stays[1] <= now)))
        assert past.times is not None and past.left is not None and past.paid is not None
        (starts, ends), count = past.stays, len(past.values)
        real = np.maximum(past.left - starts, 0)
        self._usual = real[real > 0].mean() if real.any() else 1.0
        self._segments = np.unique(past.segments) if past.segments is not None else np.zeros(0)
        shares = np.arange(1, _CLASSES) / _CLASSES
        self._edges = [
            _TIES * np.quantile(each, shares) if count else shares for each in (starts - past.times, ends - starts)
        ]
        progress = self._progress(past, past.left)
        quantiles = np.quantile(progress, np.linspace(0, 1, _POINTS), method="lower") if count else []
        self._grid = np.unique([-2.0, 0.0, 1.0, *quantiles])
        classes, points = self._classes(past), len(self._grid)
        shape = len(self._segments) + 1, _CLASSES, _CLASSES
        left_by = np.bincount(classes * points + self._grid.searchsorted(progress), None, np.prod(shape) * points)
        left_by = left_by.reshape(*shape, points)
        self._staying = self._not_left(left_by)
        """By [class, point of the grid]: the chance of not having left at that progress."""
        self._staying_by_notice = self._not_left(left_by.sum(axis=(0, 2), keepdims=True))

        weights = past.values / (past.values.mean() if past.values.any() else 1.0)
        rates = past.paid / np.where(past.values > 0, past.values, 1.0)
        paid, asked = (
            np.bincount(classes, each, np.prod(shape)).reshape(*shape, 1) for each in (weights * rates, weights)
        )
        self._paying = _leaning(paid, asked, np.ones(1))[:, 0]
        self._start = int(self._grid.searchsorted(0.0))

    def _not_left(self, left_by: np.ndarray) -> np.ndarray:
        """From how many left at each point of the grid, by [segment, notice, length, point]."""
        counts = left_by.sum(axis=3, keepdims=True)
        return _leaning(counts - left_by.cumsum(axis=3), counts, self._grid < 1)

    def _classes(self, requests: RequestTable) -> np.ndarray:
        (starts, ends), segments = requests.stays, np.zeros(len(requests.values), np.int64)
        if requests.segments is not None and len(self._segments):
            nearest = self._segments.searchsorted(requests.segments).clip(max=len(self._segments) - 1)
            segments = np.where(self._segments[nearest] == requests.segments, nearest + 1, 0)
        notices, lengths = (
            self._edges[0].searchsorted(starts - requests.times),
            self._edges[1].searchsorted(ends - starts),
        )
        return (segments * _CLASSES + notices) * _CLASSES + lengths

    def _units(self, requests: RequestTable) -> np.ndarray:
        starts, ends = requests.stays
        return np.where(ends > starts, ends - starts, self._usual)

    def _progress(self, requests: RequestTable, moments: np.ndarray | float) -> np.ndarray:
        starts = requests.stays[0]
        return (moments - starts) / np.where(moments < starts, starts - requests.times, self._units(requests)).clip(
            1e-300
        )

    def _still_there(self, requests: RequestTable, classes: np.ndarray, moments: np.ndarray | float) -> np.ndarray:
        return self._staying[classes, self._grid.searchsorted(self._progress(requests, moments).clip(-1), "right") - 1]

    def presence(self, requests: RequestTable, now: float, moments: np.ndarray) -> np.ndarray:
        """By [moment, request], the chance that it holds its sizes then, given that it has not left by `now`."""
        (starts, ends), classes, at = requests.stays, self._classes(requests), moments[:, None]
        so_far = np.where(requests.columns["times"] < now, self._still_there(requests, classes, now), 1.0)
        chances = self._still_there(requests, classes, at) / so_far.clip(1e-300)
        # One that has outlasted all like it keeps to what it announced.
        return np.where(so_far > 0, chances, at < ends) * (starts <= at)

    def still_booked(self, requests: RequestTable, now: float, moments: np.ndarray) -> np.ndarray:
        """By [moment, request], the chance that it has not been cancelled by then, given that it has not by `now`."""
        classes, starts = self._classes(requests), requests.stays[0]
        so_far = np.where(
            requests.columns["times"] < now, self._still_there(requests, classes, np.minimum(now, starts)), 1.0
        )
        return (self._still_there(requests, classes, np.minimum(moments[:, None], starts)) + 1e-9) / (so_far + 1e-9)

    def crowding(self, times: np.ndarray, starts: np.ndarray, moments: np.ndarray) -> np.ndarray:
        """By [moment, request], how many bookings like it stand then, for each whose stay takes place."""
        classes, at = self._edges[0].searchsorted(starts - times), moments[:, None]
        progress = ((at - starts) / (starts - times).clip(1e-300)).clip(-1, 0)
        standing = self._staying_by_notice[classes, self._grid.searchsorted(progress, "right") - 1]
        return (times <= at) * standing / self._staying_by_notice[classes, self._start].clip(0.01)

    def prospects(self, requests: RequestTable, now: np.ndarray | float) -> Prospects:
        """Of requests that have not left by `now`."""
        classes, staying = self._classes(requests), self._staying[:, self._start :]
        shows = staying[:, 0].clip(1e-9)
        lengths = staying[:, :-1] @ np.diff(self._grid[self._start :]) / shows
        so_far = np.where(requests.columns["times"] < now, self._still_there(requests, classes, now), 1.0)
        chances = shows[classes] / np.maximum(so_far, shows[classes])
        return Prospects(
            chances, requests.values * (self._paying / shows)[classes], lengths[classes] * self._units(requests)
        )

    def latest_end(self, request: RequestTable) -> float:
        """The moment by which nine in ten stays like this one are over."""
        staying = self._staying[self._classes(request).item(), self._start :]
        progress = self._grid[self._start + np.argmax(staying <= 0.1 * staying[0])]
        return (request.stays[0] + progress * self._units(request)).item()


def _leaning(sums: np.ndarray, counts: np.ndarray, announced: np.ndarray) -> np.ndarray:
    """The mean for each class, from sums and counts by [segment, notice, length, anything]. With none, `announced`."""
    means = (sums.sum(axis=(0, 1, 2)) + 0.01 * announced) / (counts.sum() + 0.01)
    for pooled in (1, 2), (2,), ():
        means = (sums.sum(axis=pooled, keepdims=True) + _PRIOR * means) / (
            counts.sum(axis=pooled, keepdims=True) + _PRIOR
        )
    return means.reshape(-1, sums.shape[3])
