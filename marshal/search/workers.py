"""Threads for kernels that release the GIL. Results never depend on how many there are."""

from __future__ import annotations

import os
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

T = TypeVar("T")
R = TypeVar("R")

_DEFAULT_MOST = 2  # each labelling may hold about 500 MB


class Workers:
    """One pool for each search, so that nothing is left over to break after a fork."""

    def __init__(self, threads: int | None = None) -> None:
        self.threads = threads or min(os.cpu_count() or 1, _DEFAULT_MOST)
        self._own = threading.local()
        self._pool = ThreadPoolExecutor(self.threads, "marshal-worker", setattr, (self._own, "working", True))

    def each(self, work: Callable[[T], R], items: Sequence[T], worth_threads: bool = True) -> list[R]:
        """`work` may call this too. A worker then does, in order, whatever no other has taken up."""
        if not worth_threads or self.threads == 1 or len(items) < 2:
            return list(map(work, items))
        if not hasattr(self._own, "working"):
            return list(self._pool.map(work, items))
        offered = {place: self._pool.submit(work, items[place]) for place in range(1, len(items))}
        own = {place: work(item) for place, item in enumerate(items) if not place or offered[place].cancel()}
        return [own[place] if place in own else offered[place].result() for place in range(len(items))]

    def __enter__(self) -> Workers:
        return self

    def __exit__(self, *_: object) -> None:
        self._pool.shutdown()
