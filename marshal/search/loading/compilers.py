"""Child processes that fill numba's cache, as one process can compile on only one core.

They only save time. Whatever they leave undone, for any reason, the caller compiles itself.
"""

from __future__ import annotations

import errno
import os
import pickle
import subprocess
import sys
import threading
import time
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from importlib import import_module
from typing import Any, NamedTuple

import numba
from numba.core import event
from numba.core.dispatcher import Dispatcher

from ... import jit

Job = tuple[Dispatcher, jit.Signature]

_MOST_CHILDREN = 4  # more would only wait for the largest kernel
_POLL_SECONDS = 0.02
_PATIENCE_SECONDS = 120.0  # with another process's turn, as that process may be suspended
_PARTING_SECONDS = 0.3
_TURN = 0  # the byte of the lock file that a parent holds. Its children claim jobs by the bytes after it.

_thread_turn = threading.Lock()  # locks on a file do not tell one thread from another
_in_vain = threading.Event()


class Order(NamedTuple):
    """A kernel to compile, with those of all the toys or else of the first toy that calls it."""

    module: str
    name: str
    signature: jit.Signature
    toys: Sequence[Callable[[], object]]
    all_toys: bool

    @classmethod
    def of(
        cls,
        kernel: Dispatcher,
        signature: jit.Signature,
        toys: Sequence[Callable[[], object]],
        all_toys: bool,
    ) -> Order:
        return cls(kernel.__module__, kernel.py_func.__name__, signature, toys, all_toys)

    @property
    def job(self) -> Job:
        return getattr(import_module(self.module), self.name), self.signature


def fill_cache(order: Order, check: Callable[[], None]) -> None:
    """Processes that share a cache take turns. `check` is called throughout, and may raise to give up."""
    check()
    kernel, signature = order.job
    if _in_vain.is_set() or not kernel.stats.cache_path or not sys.executable or hasattr(sys, "frozen"):
        return
    with suppress(OSError), _turn(check):
        if not jit.load_cached(kernel, signature):
            _run_children(order, check)
    if not jit.load_cached(kernel, signature):
        _in_vain.set()


@contextmanager
def _turn(check: Callable[[], None]) -> Iterator[None]:
    with ExitStack() as held:
        while not _thread_turn.acquire(timeout=_POLL_SECONDS):
            check()
        held.callback(_thread_turn.release)
        locks, deadline = _open_locks(), time.monotonic() + _PATIENCE_SECONDS
        held.callback(os.close, locks)
        while not _claim(locks, _TURN) and time.monotonic() < deadline:
            check()
            time.sleep(_POLL_SECONDS)
        yield


def _open_locks() -> int:
    """An empty file in the cache. A process's locks on it end with the process."""
    try:
        folder = numba.njit(_open_locks, cache=True).stats.cache_path
    except RuntimeError as error:
        raise OSError("no folder for the cache is writable") from error
    return os.open(os.path.join(folder, "compiling.lock"), os.O_RDWR | os.O_CREAT, 0o666)


def _claim(locks: int, byte: int) -> bool:
    try:
        if sys.platform == "win32":
            import msvcrt

            os.lseek(locks, byte, os.SEEK_SET)
            msvcrt.locking(locks, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.lockf(locks, fcntl.LOCK_EX | fcntl.LOCK_NB, 1, byte)
    except OSError as error:
        return error.errno not in (errno.EACCES, errno.EAGAIN)  # with no locks, work is only done twice
    return True


def _run_children(order: Order, check: Callable[[], None]) -> None:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    children = []
    with ExitStack() as started:
        for _ in range(min(cores, _MOST_CHILDREN)):
            children.append(_start())
            started.callback(_dismiss, children[-1])
        for child in children:
            assert child.stdin
            child.stdin.write(pickle.dumps(order))
            child.stdin.flush()
        while any(child.poll() is None for child in children):
            check()
            time.sleep(_POLL_SECONDS)


def _start() -> subprocess.Popen[bytes]:
    """A fresh interpreter, which neither forks this one nor imports its main script."""
    return subprocess.Popen(
        # The imports and the compiler make a great many objects, and keep most.
        [sys.executable, "-P", "-c", f"import gc; gc.disable(); from {__name__} import serve; serve()"],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        env={
            **os.environ,
            "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path)),
            "NUMBA_CACHE_DIR": numba.config.CACHE_DIR,
            "OPENBLAS_NUM_THREADS": "1",
        },
        # Ctrl-C is for the parent to act on. POSIX reads the first of these, and Windows the second.
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )


def _dismiss(child: subprocess.Popen[bytes]) -> None:
    assert child.stdin
    try:
        with suppress(OSError):
            child.stdin.close()
        with suppress(subprocess.TimeoutExpired):
            child.wait(_PARTING_SECONDS)
    finally:
        child.kill()
        child.wait()


def serve() -> None:
    """A child's life. It ends as soon as its parent closes the pipe, or dies."""
    # On Windows, a library that is loaded while a thread reads standard input hangs. So the pipe is moved.
    pipe = os.fdopen(os.dup(0), "rb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    jobs, locks, saving = jobs_of(pickle.load(pipe)), _open_locks(), _Saving()

    def watch() -> None:
        pipe.read()
        with saving.lock:
            os._exit(0)

    threading.Thread(target=watch, daemon=True).start()
    try:
        for kernel, signature in jobs:
            name = f"{kernel.__module__}.{kernel.py_func.__name__}{signature}"
            if _claim(locks, _TURN + 1 + zlib.crc32(name.encode()) // 4):
                saving.compile(kernel, signature)
    finally:
        os._exit(0)


class _Saving(event.Listener):
    """numba writes its index before the code. Ended between the two, it could list an older kernel's."""

    def __init__(self) -> None:
        self.lock = threading.Lock()

    def compile(self, kernel: Dispatcher, signature: jit.Signature) -> None:
        self._kernel = kernel
        with ExitStack() as self._held, event.install_listener("numba:compile", self):
            kernel.compile(signature)

    def on_start(self, _: event.Event) -> None:
        pass

    def on_end(self, compiled: event.Event) -> None:
        if compiled.data["dispatcher"] is self._kernel:
            self._held.enter_context(self.lock)


def jobs_of(order: Order) -> list[Job]:
    """Play the toys, running as plain Python each kernel that is not cached. The longest jobs come first.

    This takes over the kernels, so it is for a process that does nothing else.
    """
    import_module("...risk.kernels", __package__)
    jobs, missing = {order.job}, set[Job]()

    def note(kernel: Dispatcher, signature: jit.Signature) -> Any:
        if (kernel, signature) not in missing and jit.load_cached(kernel, signature):
            return kernel.get_overload(signature)
        missing.add((kernel, signature))
        return kernel.py_func

    for kernel in jit.KERNELS:
        kernel.compile = partial(note, kernel)  # type: ignore[method-assign]
    for toy in order.toys:
        others = set() if order.all_toys else set(missing)
        with suppress(Exception):  # Python's arithmetic is not quite numba's. The next turn gets further.
            toy()
        if order.all_toys or order.job in missing:
            jobs |= missing - others
        if order.job in missing and not order.all_toys:
            break
    for kernel in jit.KERNELS:
        del kernel.compile
    return sorted(jobs, key=lambda job: -_size(job[0].py_func, set()))


def _size(function: Any, counted: set[Any]) -> int:
    """The length of a function's code and its helpers'."""
    counted.add(function)
    size = len(function.__code__.co_code)
    for name in function.__code__.co_names:
        other = function.__globals__.get(name)
        if hasattr(other, "__globals__") and other not in counted:
            size += _size(other, counted)
    return size
