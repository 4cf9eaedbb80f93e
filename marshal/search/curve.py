"""Staircases of risk against yard time: frontiers, lower bounds and ceilings.

Time is in whole ticks and risk in whole units, so comparisons need no tolerance. A *ceiling* marks
what a search still wants: the points that none of its own points matches or beats.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ..jit import bare_kernel
from .arrays import Bools, Floats, Ints

_FEW_BINS = 4_096


@dataclass(frozen=True, slots=True)
class Curve:
    """Points with rising ticks and falling risk."""

    ticks: Ints
    risk: Floats

    @staticmethod
    def point(ticks: int, risk: float) -> Curve:
        return Curve(np.array([ticks], np.int64), np.array([risk], np.float64))

    @staticmethod
    def through(ticks: Ints, risk: Floats) -> Curve:
        keep = undominated(ticks, risk)
        return Curve(ticks[keep], risk[keep])

    def __len__(self) -> int:
        return len(self.ticks)

    def at(self, ticks: Ints) -> Floats:
        """The least risk within each time; infinite before the first point."""
        return np.concatenate((_INFINITE, self.risk))[self.ticks.searchsorted(ticks, "right")]

    def within(self, ticks: int) -> float:
        count = self.ticks.searchsorted(ticks, "right")
        return float(self.risk[count - 1]) if count else np.inf

    def under(self, ceiling: Curve) -> Bools:
        """Which of these points the ceiling still wants."""
        return self.risk < ceiling.at(self.ticks)

    @property
    def most_wanted(self) -> float:
        """As a ceiling: no point has this much risk or more and is wanted."""
        return self.within(0)

    def union(self, other: Curve) -> Curve:
        """The lower of the two at every time."""
        return Curve.through(
            np.concatenate((self.ticks, other.ticks)), np.concatenate((self.risk, other.risk))
        )

    def highest(self, other: Curve) -> Curve:
        """The higher of the two at every time."""
        ticks = np.concatenate((self.ticks, other.ticks))
        return Curve.through(ticks, np.maximum(self.at(ticks), other.at(ticks)))

    def plus(self, other: Curve, horizon: int) -> tuple[Curve, Ints]:
        """The best sums of a point from each, up to the horizon, and the pair of indices behind each sum."""
        pairs = len(self) * len(other)
        first = int(self.ticks[0] + other.ticks[0]) if pairs else horizon + 1
        if first > horizon:
            return NOTHING, np.empty((0, 2), np.int64)
        span = min(horizon, int(self.ticks[-1] + other.ticks[-1])) - first + 1
        if span > 16 * pairs + _FEW_BINS:  # ticks are fine and the points few: bin by the sums that occur
            times = np.unique(self.ticks[:, None] + other.ticks)
            times = times[times <= horizon]
        else:
            times = np.arange(first, first + span)
        risk, picks = np.empty(len(times)), np.empty((len(times), 2), np.int64)
        count = _add(self.ticks, self.risk, other.ticks, other.risk, times, risk, picks)
        return Curve(times[:count].copy(), risk[:count].copy()), picks[:count]

    def leaving(self, others: Curve, own: Curve) -> Curve:
        """The ceiling left for one part, given lower bounds on the other parts' sum and on its own."""
        # What a ceiling wants is bounded by its inner corners. Negated, they add like any curve.
        corners = Curve(1 - self.ticks[::-1], 1 - np.concatenate((_INFINITE, self.risk[:-1]))[::-1])
        room, _ = corners.plus(others, horizon=0)
        ticks, risk = -room.ticks[::-1], -room.risk[::-1]
        reachable = (own.at(ticks) <= risk) & (own.at(ticks) < np.inf)
        return Curve.through(
            np.concatenate((_ZERO, ticks[reachable] + 1)), np.concatenate((risk[reachable] + 1, _ZERO))
        )


_INFINITE = np.array([np.inf])
_ZERO = np.zeros(1, np.int64)
NOTHING = Curve(np.empty(0, np.int64), np.empty(0))
FREE = Curve.point(0, 0.0)


def running_sums(
    parts: Sequence[Curve], horizon: int, most_risk: float = np.inf
) -> Iterator[tuple[Curve, Ints]]:
    """The sum of the first part, the first two, and so on, each as `Curve.plus` gives it.

    A point is left out if, with the best of all the other parts, it reaches `most_risk`.
    """
    least = [part.within(horizon) for part in parts]
    total, room, floor = FREE, most_risk - sum(least) if sum(least) < np.inf else -np.inf, 0.0
    for part, own in zip(parts, least, strict=True):
        first = int(np.count_nonzero(part.risk - own >= room)) if room < np.inf else 0
        total, pairs = total.plus(Curve(part.ticks[first:], part.risk[first:]), horizon)
        floor += own
        pairs[:, 1] += first
        first = int(np.count_nonzero(total.risk - floor >= room)) if room < np.inf else 0
        total = Curve(total.ticks[first:], total.risk[first:])
        yield total, pairs[first:]


def undominated(ticks: Ints, risk: Floats) -> Ints:
    """Indices of the finite points that no other matches or beats, by rising time. Of equals, the first."""
    order = np.lexsort((risk, ticks))
    ordered = risk[order]
    return order[ordered < np.minimum.accumulate(np.concatenate((_INFINITE, ordered)))[:-1]]


@bare_kernel
def _add(
    ticks: Ints, risk: Floats, by_ticks: Ints, by_risk: Floats, times: Ints, sums: Floats, picks: Ints
) -> int:
    """Find the least sum at each of `times`, then move the undominated to the front and count them."""
    for index in range(len(times)):
        sums[index] = np.inf
    dense = times[-1] - times[0] < len(times)
    for second in range(len(by_ticks)):
        index = 0
        for first in range(len(ticks)):
            time = ticks[first] + by_ticks[second]
            if time > times[-1]:
                break
            if dense:
                index = time - times[0]
            while times[index] < time:
                index += 1
            if risk[first] + by_risk[second] < sums[index]:
                sums[index], picks[index, 0], picks[index, 1] = risk[first] + by_risk[second], first, second
    count = 0
    for index in range(len(times)):
        if count == 0 or sums[index] < sums[count - 1]:
            times[count], sums[count] = times[index], sums[index]
            picks[count, 0], picks[count, 1] = picks[index, 0], picks[index, 1]
            count += 1
    return count
