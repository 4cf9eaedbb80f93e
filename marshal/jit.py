"""The one way kernels are compiled. Each is loaded, or compiled, when it is first called.

numba's cache does not notice edits in other files, so a kernel calls only helpers of its own module and
takes its parameters as arguments.
"""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.core.dispatcher import Dispatcher
from numba.core.runtime import rtsys

from .compiler import KernelCompiler, link

F = TypeVar("F", bound=Callable[..., Any])
Signature = tuple[Any, ...]

_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True}

KERNELS: list[Dispatcher] = []
# Each is told of a kernel that is not in the cache, and may put it there. If none does, it is compiled here.
SUPPLIERS: list[Callable[[Dispatcher, Signature], None]] = []


class Stopwatch:
    """Adds up the time during which any thread is inside `timing`."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._state = 0, 0.0, 0.0  # threads inside, since when, and the seconds before that

    @property
    def seconds_running(self) -> float | None:
        threads, since, _ = self._state
        return time.monotonic() - since if threads else None

    def time_outside(self) -> float:
        """A monotonic clock that stands still while this one runs."""
        threads, since, before = self._state
        return (since if threads else time.monotonic()) - before

    @contextmanager
    def timing(self) -> Iterator[None]:
        with self._lock:
            threads, since, before = self._state
            self._state = threads + 1, since if threads else time.monotonic(), before
        try:
            yield
        finally:
            with self._lock:
                threads, since, before = self._state
                self._state = threads - 1, since, before + (time.monotonic() - since if threads == 1 else 0)


LOADING, COMPILING = Stopwatch(), Stopwatch()  # compiling is a part of loading


class _NotCached(Exception):
    pass


class _Refusal(event.Listener):
    """Stops numba where it would begin to compile, in a thread that wants only what is cached."""

    thread = threading.local()

    def on_start(self, _: event.Event) -> None:
        if getattr(self.thread, "refuses", False):
            raise _NotCached

    def on_end(self, _: event.Event) -> None:
        pass


event.register("numba:compile", _Refusal())


def load_cached(kernel: Dispatcher, signature: Signature) -> bool:
    _Refusal.thread.refuses = True
    try:
        Dispatcher.compile(kernel, signature)
    except _NotCached:
        return False
    finally:
        _Refusal.thread.refuses = False
    return True


def _load(kernel: Dispatcher, signature: Signature) -> Any:
    with LOADING.timing():
        if load_cached(kernel, signature):
            return Dispatcher.compile(kernel, signature)
        with COMPILING.timing():
            for supply in SUPPLIERS:
                supply(kernel, signature)
            return Dispatcher.compile(kernel, signature)


def _read_cache(cache: Any, signature: Signature, context: Any) -> Any:
    """numba would first import all that it can compile, which takes a quarter of a warm start."""
    rtsys.initialize(context)
    with suppress(OSError):
        return cache._load_overload(signature, context)


def kernel(function: F) -> F:
    """Compile on first call, to run without the GIL, and cache on disk. It must not allocate."""
    njit = partial(numba.njit, function, nogil=True, _nrt=False, pipeline_class=KernelCompiler, **_OPTIONS)
    try:
        dispatcher = njit(cache=True)
    except RuntimeError:  # no folder for the cache is writable
        dispatcher = njit()
    if dispatcher is not function:  # as it is under NUMBA_DISABLE_JIT
        dispatcher.compile = partial(_load, dispatcher)  # numba calls this for arguments of new types
        KERNELS.append(dispatcher)
    if hasattr(cache := getattr(dispatcher, "_cache", None), "_load_overload"):
        dispatcher._cache.load_overload = partial(_read_cache, cache)
    return cast(F, dispatcher)


def helper(function: F) -> F:
    """A function for kernels to call, with arguments by position."""
    link(function, **_OPTIONS)
    return function


def inner_helper(function: F) -> F:
    """A helper that is always inlined."""
    link(function, forceinline=True, **_OPTIONS)
    return function
