"""Plan within the make-up guard or, where the law leaves no plan there, as little outside it as will do."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..arrays import Floats
from ..instance.guard import GUARD_TOLERANCE_TONS, MOST_NET_TONS, guard_figures
from ..solve import Search

_MOST_TRIALS = 40  # counted, not timed, so that one train always gets one answer
_MOST_CARS_JUDGED = 20_000  # of a longer frontier, only plans spread along it are judged
_ONE_CAR = np.array([130.0, 1.0, 1.0])  # in each of the guard's figures, to set one against another
_FINEST_TONS = 1.0  # a smaller saving is not looked for


def search_within_guard(unguarded: Search, guard: Floats, begin: Callable[[Search], Search]) -> Search:
    """A search that has a plan, under the guard or the nearest to it found. `unguarded` must have one."""
    guarded = begin(unguarded.under(guard))
    if guarded.find_any():
        return guarded
    descent = _Descent(unguarded, guard)
    guarded.adopt(descent.best)
    if guarded.find_any(thorough=True):
        return guarded
    return begin(descent.best.under(guard + descent.excess))


class _Descent:
    """`excess` is, by leg and figure, how far the best plan so far is outside the guard.

    When it ends, no short search could lower any entry without raising another.
    """

    def __init__(self, unguarded: Search, guard: Floats) -> None:
        self.guard, self.best, self.excess = guard, unguarded, np.full(guard.shape, np.inf)
        self._trials = _MOST_TRIALS
        self._consider(unguarded)
        boundless = np.array([unguarded.instance.tons.sum(), *[unguarded.instance.car_count] * 2])
        for alone in np.eye(3):  # it is better to give way on one figure than on several
            self._try(np.tile(alone * boundless, (len(guard), 1)))
        for figure in range(3):
            self._lower(np.arange(len(guard)), figure)
        for leg, figure in np.argwhere(self.excess).tolist():
            if np.count_nonzero(self.excess[:, figure]) > 1:
                self._lower(np.array([leg]), figure)

    def _lower(self, legs: np.ndarray, figure: int) -> None:
        """Find the least cap on one figure for these legs. It is mostly 0 or the last, so try those first."""
        step, failed, tried = _FINEST_TONS if figure == MOST_NET_TONS else 1.0, -1.0, 0
        while self._trials > 0 and (worst := self.excess[legs, figure].max()) > 0 and worst - failed > step:
            cap = (0.0, worst - step, (failed + worst) // 2)[tried if tried < 2 else 1 + (tried % 3 > 0)]
            allowed = self.excess.copy()
            allowed[legs, figure] = np.minimum(allowed[legs, figure], cap)
            failed, tried = failed if self._try(allowed) else cap, tried + 1

    def _try(self, excess: Floats) -> bool:
        self._trials -= 1
        if self.best.clock.stopped:
            return False
        search = self.best.under(self.guard + excess)
        return search.find_any() and self._consider(search)

    def _consider(self, search: Search) -> bool:
        """Whether any of the search's plans gives way less than the best so far."""
        instance, better = search.instance, False
        plans = search.archive.plans[: search.archive.affordable]
        for plan in plans[:: plans.size // _MOST_CARS_JUDGED + 1].tolist():
            if search.clock.stopped and np.isfinite(self.excess).all():
                break
            train = instance.train.rearranged([instance.train.cars[car] for car in plan])
            excess = guard_figures(train, instance.legs, instance.rulebook) - self.guard
            excess = np.where(excess > GUARD_TOLERANCE_TONS, excess, 0.0)
            if _badness(excess) < _badness(self.excess):
                self.best, self.excess, better = search, excess, True
        return better


def _badness(excess: Floats) -> tuple[int, float, float]:
    """The figures that give way, then how far on their worst legs, then on all."""
    cars = excess / _ONE_CAR
    return int(np.count_nonzero(cars.max(axis=0))), cars.max(axis=0).sum(), cars.sum()
