"""A hard block's plans, divided into parts that each get prices of their own.

One set of prices must serve both the plans that leave a car near the head and those that send it to the
tail, and so serves neither well. Divided at that car, the two parts often need far fewer labels between them.

The labelling may pass over a part's best plan for a better or equal one that lies in another part. So a
part's bound holds only beside the others': the least of them all bounds the block.
"""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ..arrays import Bools, Ints
from ..curve import FREE, Curve
from .multipliers import Ascent


@dataclass(eq=False)
class Part:
    """The plans that use no closed node."""

    closed: Bools  # [slot, car]
    lower: Curve = FREE
    sharper: list[Ascent] = field(default_factory=list)  # in a network cut down for a pass
    failed: bool = False  # its latest pass dropped a label

    def halves(self, at_risk: Ints) -> list[Bools]:
        """The nodes closed in each, or none if there is no reason to divide it.

        It is divided at the car whose place the priced paths agree on least, in the middle of their range.
        """
        if not (self.failed and self.sharper and len(at_risk)):
            return []
        ahead = np.nan_to_num(sum(each.flow[:, at_risk] for each in self.sharper), posinf=0.0).cumsum(axis=0)
        doubt = ahead * (ahead[-1] - ahead)
        most = doubt.sum(axis=0).argmax()
        if not doubt[:, most].any():
            return []
        slot = int(np.average(np.arange(len(doubt)), weights=doubt[:, most])) + 1
        halves = [self.closed.copy(), self.closed.copy()]
        halves[0][:slot, at_risk[most]] = halves[1][slot:, at_risk[most]] = True
        return halves
