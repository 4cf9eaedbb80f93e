"""Many trains through `marshal batch`, as a whole process: two cores against one, and its memory."""

import json
import os
import subprocess
import sys
import time
from typing import NamedTuple

import pytest
from awkward_trains import secured
from last_release import released_path

from railmarshal import write_train
from railmarshal.search import warm_up
from railmarshal.studies import random_train

psutil = pytest.importorskip("psutil")

TRAINS = 200
ROUTE = """segment,miles,track_class,speed_mph,terrain,set_off
terminal,20,3,30,flat,
pass,380,4,45,mountain,B1
plains,600,5,50,flat,B2
river,400,4,50,flat,B3
"""


class Run(NamedTuple):
    seconds: float
    first_seconds: float  # until the first train is done
    megabytes: list[float]  # resident, over the command and its workers, after every tenth of the trains
    plans: dict


def run_batch(folder, trains, cores, *options, **variables):
    """The command and its workers are all held to `cores`, and use them all without being told."""
    out = folder / f"results-{time.monotonic_ns()}.jsonl"
    words = ["batch", folder / "trains", "--route", folder / "route.csv", "--out", out, *options]
    megabytes, first, start = [], 0.0, time.perf_counter()
    with psutil.Popen(
        [sys.executable, "-P", "-m", "railmarshal", *words],
        env={**os.environ, **variables},
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: os.sched_setaffinity(0, cores),
    ) as command:
        for done, _ in enumerate((line for line in command.stderr if b"/%d " % trains in line), 1):
            first = first or time.perf_counter() - start
            # Sampled a few trains early, as the workers are gone once the last is done.
            if (done + 5) % (trains // 10) == 0:
                family = [command, *command.children(recursive=True)]
                megabytes.append(sum(process.memory_info().rss for process in family) / 1e6)
    seconds = time.perf_counter() - start
    with out.open() as lines:
        return Run(seconds, first, megabytes, {r["train"]: r.get("cars") for r in map(json.loads, lines)})


def write_trains(folder, trains, change=lambda train: train):
    folder.mkdir(exist_ok=True)
    (folder / "route.csv").write_text(ROUTE)
    (folder / "trains").mkdir()
    for seed in range(trains):
        write_train(
            folder / "trains" / f"{seed}.csv", change(random_train(seed, cars=90, blocks=3, dangerous=7))
        )


def test_a_day_of_trains_on_two_cores(benchmark, tmp_path):
    cores = sorted(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else []
    if len(cores) < 2:
        pytest.skip("needs two cores that a process can be held to")
    write_trains(tmp_path, TRAINS)
    warm_up()  # compiles, so that neither run has to
    one = run_batch(tmp_path, TRAINS, cores[:1])
    two = benchmark.pedantic(run_batch, (tmp_path, TRAINS, cores[:2]), rounds=1)
    assert len(two.plans) == TRAINS and two.plans == one.plans
    release = {"PYTHONPATH": str(released_path(tmp_path))}
    released = min(
        run_batch(tmp_path, TRAINS, cores[:2], **release).seconds for _ in range(2)
    )  # one compiles
    write_trains(tmp_path / "secured", TRAINS, secured)
    as_released = run_batch(tmp_path / "secured", TRAINS, cores[:2], "--make-up", "ignore")
    benchmark.extra_info.update(
        same_problem_trains_a_second=TRAINS / as_released.seconds,
        released_trains_a_second=TRAINS / released,
        times_one_core_rate=one.seconds / two.seconds,
        times_one_core_once_started=(one.seconds - one.first_seconds) / (two.seconds - two.first_seconds),
        trains_a_second=TRAINS / two.seconds,
        trains_planned=sum(cars is not None for cars in two.plans.values()),
        memory_at_end_over_first_tenth=two.megabytes[-1] / two.megabytes[0],
        most_megabytes=max(two.megabytes),
    )
