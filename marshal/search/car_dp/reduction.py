"""What a set of prices proves: a bound for every length of time, and nodes that no wanted plan can use."""

from __future__ import annotations

import numpy as np

from ..arrays import Bools
from ..curve import Curve
from .network import Network, Prices
from .paths import cheapest_paths, tolls_of

_MOST_POINTS = 400  # of a bound's staircase


def least_risk(network: Network, prices: Prices, exact_at: int, horizon: int) -> Curve:
    step = horizon // _MOST_POINTS + 1
    last_ticks = np.arange(exact_at % step, horizon + step, step)
    risk = prices.least(network) - prices.tick[0] * last_ticks
    return Curve.through(np.append(0, last_ticks + 1), np.append(np.maximum(risk, 0.0), 0.0))


def too_dear(turned: Network, prices: Prices, corners: Curve) -> Bools:
    """[slot, car]: even the cheapest path through this node is too dear for every corner."""
    most = (corners.risk + prices.tick[0] * corners.ticks).max() - prices.repaid(turned)
    onward = np.flip(cheapest_paths(turned, tolls_of(prices, turned=True)))
    return prices.cheapest + onward >= most + prices.place


def below(corners: Curve, slack: float = 0.0) -> Curve:
    """The bound on a block in which no plan is more than this far below a corner."""
    return Curve.through(
        np.append(0, corners.ticks + 1), np.append(np.maximum(corners.risk - slack, 0.0), 0.0)
    )
