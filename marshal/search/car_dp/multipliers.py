"""The Lagrange multipliers of one block, kept from one ascent to the next."""

from __future__ import annotations

import math
from itertools import pairwise

import numpy as np

from ..arrays import Bools, Floats
from .ascent import BEST, GRADIENT, STEP, VALUE, Aim, Multipliers, Parts, Scratch, ascend
from .network import Network, Prices

_FIRST_BLUR, _STEPS_TO_SETTLE = 5e-3, 55  # a later ascent starts with less blur
_STEPS = 0.3, 0.3, 0.15, 0.025  # for each of the parts, in blurs
_FIRST_TIME_PRICE = 0.08  # of all the time, over the risk
_KNOT_RATIO = 1.6  # a skip's price is linear between knots, which lie further apart towards the head
_SPARE_TAIL = 8  # passing is always priced in the last slots: one for each car at risk, and these


class Ascent:
    """The multipliers for plans of about one length of time."""

    def __init__(
        self, network: Network, untimed: Floats, scale: float, ticks: int, thorough: bool = False
    ) -> None:
        """`untimed` holds the cars' prices were time free, and `scale` is about the block's risk.

        If `thorough`, passing a car has a price in every slot. A step then takes about twice as long.
        """
        self.scale, self.steps, self.ticks = scale, 0, ticks
        size, at_risk = len(untimed), int((np.isfinite(network.cost) & (network.cost > 0)).any(axis=0).sum())
        self._multipliers = multipliers = _lay_out(
            network, untimed, min(size - 1, size if thorough else at_risk + _SPARE_TAIL)
        )
        every, value = multipliers.every, multipliers.value
        self._scratch = _scratch(network, value)
        every[STEP, 1:] = np.repeat(_STEPS, [part.size for part in value])
        self._units = network.counted.max(axis=1, initial=1)
        every[STEP, 1 + size :][: len(value.tally)] /= self._units
        # Start with a skip costing half a move.
        tick = every[VALUE, 0] = _FIRST_TIME_PRICE * scale / max(ticks, 1)
        spans = np.bincount(multipliers.knot[:size], minlength=value.skip.shape[1])
        value.car[:] = untimed
        value.skip[:] = tick * np.ptp(network.jump_ticks[:-1]) / size / 2 * spans[:, None]
        every[BEST] = every[VALUE]

    @property
    def flow(self) -> Floats:
        """[slot, car]: the share of the cheapest paths that go through each node, as of the last step."""
        return self._scratch.flow

    def start_from(self, other: Ascent, steps: int) -> None:
        """Take the prices of the same block under other rules or in another time, as worth so many steps."""
        own, theirs = self._multipliers, other._multipliers
        own.value.car[:], own.value.skip[:] = theirs.value.car, theirs.value.skip
        rows = min(len(own.value.passing), len(theirs.value.passing))
        own.value.passing[:rows] = theirs.value.passing[:rows]
        if np.array_equal(self._units, other._units):
            own.value.tally[:] = theirs.value.tally
        own.every[VALUE, 0] = theirs.every[VALUE, 0]
        own.every[BEST], self.steps = own.every[VALUE], steps

    def climb(
        self, network: Network, ticks: int, last_ticks: int | None, ceiling: float, steps: int, stop: Bools
    ) -> Prices:
        """Raise the bound on plans that take at most this time. With no steps, the prices as they are.

        The bound is raised to the ceiling for each time up to the last or, with no last, as far as it goes.
        """
        size = len(network.group)
        prices = Prices(
            tick=np.zeros(1),
            tally=np.zeros(len(network.quotas)),
            credit=np.zeros((size, size)),
            place=np.zeros((size, size)),
            skip_from=np.zeros((size + 2, size + 1)),
            skip_to=np.zeros((size + 2, size + 1)),
            passing=np.zeros((size, size + 1)),
            cheapest=np.zeros((size, size)),
        )
        self._multipliers.every[GRADIENT:STEP] = 0.0
        blur = _FIRST_BLUR / math.sqrt(1 + self.steps / _STEPS_TO_SETTLE)
        ends = (np.inf, ceiling, np.inf) if last_ticks is None else (max(last_ticks, 1), ceiling, ceiling)
        aim = Aim(*map(float, (max(ticks, 1), *ends, self.scale, blur)))
        self.steps += ascend(network, self._multipliers, prices, self._scratch, aim, steps, stop)
        return prices


def _lay_out(network: Network, untimed: Floats, tail: int) -> Multipliers:
    size, knots = len(network.group), [0]
    while knots[-1] <= size:
        knots.append(int(knots[-1] * _KNOT_RATIO) + 1)
    from_tail = np.maximum(size - np.arange(size + 2), 0)
    knot = np.searchsorted(knots, from_tail, "right") - 1
    shapes = (size,), (len(network.quotas),), (2, len(knots) - 1, size), (tail, size)
    spans = list(pairwise(np.cumsum([1, *map(math.prod, shapes)])))
    every = np.zeros((STEP + 1, spans[-1][1]))
    value, gradient = (
        Parts(*(every[row, slice(*span)].reshape(shape) for span, shape in zip(spans, shapes, strict=True)))
        for row in (VALUE, GRADIENT)
    )
    beyond = (from_tail - np.take(knots, knot)) / np.diff(knots)[knot]
    return Multipliers(every, value, gradient, untimed, knot, beyond)


def _scratch(network: Network, parts: Parts) -> Scratch:
    size, groups = len(network.group), network.bars.shape[2] - 1
    barred = np.isinf(network.bars[0, :, :-1]) @ (1 << np.arange(groups))
    _, sample, taste = np.unique(barred, return_index=True, return_inverse=True)
    return Scratch(
        taste=taste.astype(np.uint32),
        tastes=np.ascontiguousarray(network.bars[:, sample, :-1]),
        joins=np.ascontiguousarray(network.bars[:, :, -1]),
        group=network.group.astype(np.uint32),
        hubs=np.zeros((size, 2, groups)),
        via_hub=np.zeros((size, 2, len(sample))),
        hub_group=np.zeros((size, 2, len(sample)), np.uint32),
        via_lane=np.zeros(parts.passing.shape),
        lane_group=np.zeros(parts.passing.shape, np.uint32),
        saving=np.zeros(parts.passing.shape),
        flow=np.zeros((size, size)),
        by_group=np.zeros((4, groups)),
        by_car=np.zeros(size),
        near=np.zeros(size, np.uint32),
        at_knots=np.zeros((2, parts.skip.shape[1] + 1, size + 1)),
    )
