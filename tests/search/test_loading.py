"""Kernels are compiled when they are first needed, by child processes, off the search's clock."""

import json
import os
import signal
import subprocess
import sys
import time

import psutil
import pytest
from case_study import BLOCKS, ROUTE

from railmarshal import jit
from railmarshal.search import Clock, loading, warm_up
from railmarshal.search.heuristic.operators import score_plans

# Kernels that compile in a moment. Each process that compiles one leaves a mark.
KERNELS = """
import os, pathlib, time
from numba.core import event
from railmarshal.jit import kernel

HERE = pathlib.Path(__file__).parent

@kernel
def double(n): return 2 * n

@kernel
def triple(n): return 3 * n

def toy(): triple(double(1))

class Marks(event.Listener):
    def on_start(self, started):
        (HERE / f"{started.data['dispatcher'].__name__}.{os.getpid()}.mark").touch()
        time.sleep(float(os.environ.get("DAWDLE", 0)))
    def on_end(self, ended): pass

event.register("numba:compile", Marks())
"""
LOAD = """
import os, sys, threading
{before}
from railmarshal.search import loading
import small
cancel = threading.Event()
threading.Thread(target=lambda: sys.stdin.readline() and cancel.set(), daemon=True).start()
print("main", flush=True)
loading._load([small.toy], None, cancel)
print(small.triple(small.double(7)), flush=True)
os._exit(0)
"""


def start(folder, before="", **variables):
    """A script with no guard for `__main__`, as users write them."""
    if not (folder / "script.py").exists():
        (folder / "small.py").write_text(KERNELS)
        (folder / "script.py").write_text(LOAD.format(before=before))
    environment = {**os.environ, "NUMBA_CACHE_DIR": str(folder / "cache"), **variables}
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    return subprocess.Popen([sys.executable, folder / "script.py"], env=environment, text=True, **pipes)


def marks(folder):
    return sorted(
        (name, int(pid)) for name, pid, _ in (mark.name.split(".") for mark in folder.glob("*.mark"))
    )


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def test_processes_that_start_together_have_each_kernel_compiled_once_by_a_child(tmp_path):
    parents = [start(tmp_path), start(tmp_path)]
    assert [parent.communicate(timeout=120) for parent in parents] == [("main\n42\n", "")] * 2
    assert [name for name, _ in marks(tmp_path)] == ["double", "triple"]
    assert not {pid for _, pid in marks(tmp_path)} & {parent.pid for parent in parents}


@pytest.mark.parametrize(
    "before",
    ["import numba.core.caching as c; c.CacheImpl._locator_classes = []", "sys.executable += '-missing'"],
    ids=["no cache is writable", "no child will start"],
)
def test_a_process_compiles_for_itself_where_children_cannot(tmp_path, before):
    parent = start(tmp_path, before + "\nprint(os.getpid())")
    pid, *rest = parent.communicate(timeout=120)[0].split()
    assert rest == ["main", "42"]
    assert marks(tmp_path) == [("double", int(pid)), ("triple", int(pid))]


@pytest.mark.parametrize("how", ["cancel", "ctrl-c", "kill"])
def test_no_child_outlives_a_parent_that_is_stopped(tmp_path, how):
    if how == "ctrl-c" and sys.platform == "win32":
        pytest.skip("Windows would send Ctrl-C to the tests too")
    hear = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)"
    with start(tmp_path, hear, DAWDLE="100") as parent:
        wait_until(lambda: marks(tmp_path))
        children = psutil.Process(parent.pid).children(recursive=True)
        if how == "cancel":
            print(file=parent.stdin, flush=True)
        else:
            parent.kill() if how == "kill" else parent.send_signal(signal.SIGINT)
        errors = parent.communicate(timeout=60)[1]
    assert {"cancel": "cancelled before it began", "ctrl-c": "KeyboardInterrupt", "kill": ""}[how] in errors
    assert children
    wait_until(lambda: all(map(ended, children)))


def ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_the_clock_stands_still_while_a_kernel_compiles(monkeypatch):
    def wait_to_be_announced(kernel, signature):
        wait_until(lambda: told)

    told, source = [], {}
    monkeypatch.setattr(jit, "SUPPLIERS", [wait_to_be_announced])
    monkeypatch.setattr(jit, "KERNELS", [])
    exec("def one(): return 1", source)  # with no file, it is never cached
    kernel, clock = jit.kernel(source["one"]), Clock(0.4)
    assert clock.run(kernel, progress=told.append) == 1
    assert "compiling" in told[0].stage and told[0].seconds > 0.4
    assert clock.ending == "finished"


def kernels_used(code):
    """The modules of the kernels that a fresh process loads, and how many versions of each kernel."""
    report = "print(json.dumps({f'{k.__module__}.{k.__name__}': len(k.signatures) for k in jit.KERNELS}))"
    script = f"import json, railmarshal as rm; from railmarshal import jit, search\n{code}\n{report}"
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    return json.loads(run.stdout)


def test_the_toys_call_every_kernel_with_the_types_that_a_plan_does():
    warm_up()
    files = f"rm.read_train({str(BLOCKS)!r}), rm.read_route({str(ROUTE)!r})"
    versions = kernels_used(
        f"search.warm_up(); rm.plan({files}); rm.plan({files}, solver='ga', time_limit=0.5)"
    )
    assert {name: count for name, count in versions.items() if count != 1} == {}


def test_the_toys_run_as_plain_python():
    """A child plays them so, to learn which kernels to compile together."""
    code = "from railmarshal.search.loading.toys import TOYS; [toy() for toy in TOYS]"
    variables = {**os.environ, "NUMBA_DISABLE_JIT": "1"}
    run = subprocess.run([sys.executable, "-c", code], env=variables, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr


def test_a_check_waits_for_none_of_the_searchs_kernels():
    """Not even in a process, such as the server, whose other threads are waiting for them."""
    files = f"rm.read_train({str(BLOCKS)!r}), rm.read_route({str(ROUTE)!r})"
    versions = kernels_used(
        "from railmarshal.search.loading import compilers\n"
        "search.loading.fill_cache = None\n"
        "jit.load_cached = lambda *_: False\n"  # as on a first run
        f"with compilers._thread_turn: rm.check({files})"
    )
    assert {name.split(".")[1] for name, count in versions.items() if count} == {"risk"}


def test_a_second_ctrl_c_ends_the_wait_for_a_kernel(monkeypatch):
    def press():
        presses.append(clock.stopped)
        raise KeyboardInterrupt

    monkeypatch.setattr(loading, "fill_cache", lambda order, check: wait_until(check))
    clock, presses = Clock(60), []
    with pytest.raises(KeyboardInterrupt):
        clock.run(lambda: loading._supply(score_plans, ()), press)
    assert presses[:2] == [False, True]
    loading._end_on_second_ctrl_c()  # the next search waits again
