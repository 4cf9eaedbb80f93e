"""Steps of the car-by-car search of one block, each spent where the bound is furthest below the ceiling."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Ints
from ..block_dp.automaton import Automaton
from ..curve import Curve
from ..incumbents import Incumbents
from ..workers import Workers
from .labelling import run_labelling
from .marks import build_marks
from .network import Network, Prices
from .pricing import Pricing, Relatives
from .reduction import below
from .rules import build_rules
from .slack import slack_under

MOST_CARS = 400  # the prices grow with the square of a block's size
TINY = 10  # a block so short has few states, and needs little from its prices
_SHORT = 50  # up to here a wider pass is at first cheaper than sharper prices

# By level of effort.
_WIDTH = 100, 400, 1_500, 4_000, 10_000, 25_000, 60_000
_SPARE = 1, 4, 20, 200, 700, 2_500, 10_000  # labels, over the square of the block's size
_LATER_SPARE = 3  # times as many by the end of a pass with marks, whose labels are most numerous there
_STEPS = 80, 160, 240, 320, 400, 800, 800
_SHARPENING = 0, 60, 100, 220, 300, 300, 300  # steps
_CELLS = 16, 32, 64, 128, 256, 256, 256

_MOST_ENTRIES, _MOST_LABELS = 12_000_000, 10_000_000  # 100 MB of bounds, and 400 MB of labels
_BAND_RATIO = 1.2  # times this far apart get prices and passes of their own; at level 0, twice as far
_RACE_LEVEL = 3  # from here either end may settle a block; before, the second waits to see if it is needed
_DEARER_FROM_TAIL = 3  # a label has many more choices that need no move
_WORTH_A_PASS = 0.3  # of the widest gap, in a band where a pass has failed
_THRIFT, _HASTE = 0.05, 100.0  # the least price of all the time, over the risk; and when any plan will do


class _Pass(NamedTuple):
    turned: bool
    orders: Ints
    ticks: Ints
    dropped: float
    work: int


class CarSearch:
    """Adds to the incumbents that it is given, and raises their bound.

    A *corner* is the last tick of a step of the ceiling, with its risk. A *band* is a range of times.
    """

    def __init__(
        self, incumbents: Incumbents, automaton: Callable[[bool], Automaton], relatives: Relatives
    ) -> None:
        """`automaton` reads the block from the tail if asked with True."""
        self.incumbents, self.setting = incumbents, incumbents.setting
        self.pricing = Pricing(incumbents, relatives)
        self._automaton = automaton
        self._rules = cache(lambda turned: build_rules(self.setting, automaton(not turned), turned))
        self._failures: Counter[tuple[object, int, int]] = Counter()
        self._from_head: bool | None = None  # which end to try first, once one has outdone the other

    def next_corners(self, ceiling: Curve, purpose: object, level: int) -> tuple[Curve, int] | None:
        """The corners of the band to search next, and the time with the widest gap. None if none is left."""
        corners = self._corners(ceiling)
        gaps = corners.risk - self.incumbents.lower.at(corners.ticks)
        bands = self._bands(corners.ticks, level)
        spent = np.array([self._failures[purpose, level, band] > 1 for band in bands.tolist()], np.bool_)
        widest = gaps[spent & (corners.risk <= self.incumbents.most_risk)].max(initial=0.0)
        gaps[spent] = 0.0
        if gaps.max(initial=0.0) <= _WORTH_A_PASS * widest:
            return None
        own = bands == bands[gaps.argmax()]
        return Curve(corners.ticks[own], corners.risk[own]), int(corners.ticks[gaps.argmax()])

    def search(self, ceiling: Curve, purpose: object, level: int, workers: Workers, stop: Bools) -> None:
        """Raise the prices for one band if they are behind this level, or else make a pass."""
        incumbents = self.incumbents
        if (chosen := self.next_corners(ceiling, purpose, level)) is None:
            return
        corners, ticks = chosen
        size, any_plan = len(self.setting.cars), corners.risk[0] > incumbents.most_risk
        band = self.pricing.band(ticks, partial(self._bands, level=level))
        wanted = 30 if size <= TINY else _STEPS[level] * min(size + 10, 80) // 80
        steps = max(wanted - band.ascent.steps, 0)
        prices = self.pricing.climb(band, corners, ticks, steps, int(ceiling.ticks[-1]), stop)
        if stop[0] or (steps and not any_plan):
            return  # the gap may now be wider elsewhere
        network, sets = self.pricing.network, [prices]
        if size > (TINY if level > 1 else _SHORT) and not any_plan and _SHARPENING[level]:
            network, sets = self.pricing.sharpen(
                band, prices, corners, ticks, _SHARPENING[level], workers, stop
            )
            if stop[0] or not (left := incumbents.lower.at(corners.ticks) < corners.risk).any():
                return
            corners = Curve(corners.ticks[left], corners.risk[left])
        known = incumbents.found.union(ceiling)
        least_tick = (_HASTE if any_plan else _THRIFT) * self.pricing.scale / max(ticks, 1)
        if self._pass(corners, network, sets, least_tick, level, workers, stop) > 0:
            again = level < 3 and incumbents.found.under(known).any()
            self._failures[purpose, level, int(self._bands(ticks, level))] += 1 if again else 2

    def _bands(self, ticks: Ints | int, level: int) -> Ints:
        """Numbered from the budget, so that the times just within it share a band."""
        move = max(self.pricing.network.jump_ticks[0], 1)
        ratio = (self.setting.instance.budget + move) / np.add(ticks, move)
        return np.floor(np.log(ratio) / math.log(_BAND_RATIO)).astype(np.int64) >> (level == 0)

    def _corners(self, ceiling: Curve) -> Curve:
        incumbents = self.incumbents
        ceiling = ceiling.union(incumbents.found)
        ticks = np.minimum(ceiling.ticks - 1, incumbents.most_ticks)
        risk = np.minimum(np.append(np.inf, ceiling.risk[:-1]), incumbents.most_risk + 1)
        wanted = incumbents.lower.at(ticks) < risk
        return Curve(ticks[wanted], risk[wanted])

    def _pass(
        self,
        corners: Curve,
        network: Network,
        sets: list[Prices],
        least_tick: float,
        level: int,
        workers: Workers,
        stop: Bools,
    ) -> float:
        """Label from both ends, until one settles it. Returns the slack dropped."""
        incumbents, cars = self.incumbents, self.setting.cars
        cells = min(_CELLS[level], _MOST_ENTRIES // (len(sets) * len(cars) ** 2))
        first = (
            (level > 1 or self.pricing.gathers_at_the_head) if self._from_head is None else self._from_head
        )
        ends, best_work = [first, not first][: 1 + (level > 0)], np.array([np.inf])

        def label(turned: bool) -> _Pass | None:
            if best_work[0] < 0:
                return None
            own, rules = self.pricing.turned(network) if turned else network, self._rules(turned)
            marks = build_marks(self.setting, self._automaton(not turned), own)
            slack = slack_under(corners, own, sets, cells, least_tick)
            labels = _labels(level, len(cars), turned, marks.a_filler >= 0)
            done = _Pass(turned, *run_labelling(own, rules, marks, slack, labels, stop, best_work))
            if not done.dropped and (turned == first or level >= _RACE_LEVEL):
                best_work[0] = min(best_work[0], done.work if level >= _RACE_LEVEL else -1)
            return done

        passes = [each for each in workers.each(label, ends) if each is not None]
        # Which pass wins must depend on their work alone, or the plans would depend on the threads.
        if best_work[0] < np.inf:
            passes = [min(passes, key=lambda each: (each.dropped > 0, each.work * (level >= _RACE_LEVEL)))]
        for each in passes:
            incumbents.adopt(cars[each.orders], each.ticks)
            incumbents.work += (
                each.work * (len(sets) + 3) // 16 + len(sets) * len(cars) ** 2 * cells // 20 + 10_000
            )
        dropped = min(each.dropped for each in passes)
        if not dropped and passes[-1].turned != first:
            self._from_head = not first
        # No label that was dropped could have finished more than its slack below a corner.
        incumbents.raise_bound(below(corners, dropped).union(incumbents.found))
        return dropped


def _labels(level: int, size: int, turned: bool, marking: bool) -> Ints:
    """As `run_labelling` takes them."""
    spare = _SPARE[level] * max(size, _SHORT) ** 2
    labels = np.minimum([_WIDTH[level], spare, spare * _LATER_SPARE**marking], _MOST_LABELS)
    labels[0] = min(labels[0], _MOST_LABELS // size)
    return labels if turned else -(-labels // _DEARER_FROM_TAIL)
