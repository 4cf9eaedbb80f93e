import os
import signal
import socket
import sys

import pytest
from day_trains import ROUTE, records, small_train, start_batch, write_day

import railmarshal as rm
from railmarshal.batch import cluster
from railmarshal.cli.main import main

TRAINS = 14


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_a_real_cluster_with_a_worker_killed_midway(tmp_path):
    """The worker is frozen first, so that it surely dies with a train in hand."""
    distributed = pytest.importorskip("distributed")
    expected = {f"t{n}": list(rm.plan(small_train(n), ROUTE).cars) for n in range(TRAINS)}
    manifest, out = write_day(tmp_path, TRAINS), tmp_path / "results.jsonl"
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
    with (
        distributed.LocalCluster(
            n_workers=2, threads_per_worker=1, local_directory=tmp_path, **loopback
        ) as local,
        distributed.Client(local, set_as_default=False) as client,
    ):
        pids = client.run(os.getpid)
        with start_batch(manifest, "--scheduler", local.scheduler_address, "--out", out, "--json") as run:
            try:
                first = [run.stdout.readline() for _ in range(3)]
                address = freeze_a_busy_worker(client, pids)
                os.kill(pids[address], signal.SIGKILL)
                rest = run.stdout.read()
                assert run.wait() == 0, run.stderr.read()
            finally:
                run.kill()
        assert address not in client.nthreads()
    kept = records(out.read_text())
    assert len(kept) == TRAINS and kept == records("".join(first) + rest)
    assert {record["train"]: record["cars"] for record in kept} == expected


def freeze_a_busy_worker(client, pids):
    for _ in range(200):
        for address, pid in pids.items():
            os.kill(pid, signal.SIGSTOP)
            if client.processing()[address]:
                return address
            os.kill(pid, signal.SIGCONT)
    pytest.fail("no worker was ever given a train")


def test_a_scheduler_that_does_not_answer(tmp_path, monkeypatch, capsys):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.2)
    with socket.socket() as unanswered:
        unanswered.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unanswered.getsockname()[1]}"
        assert main(["batch", str(write_day(tmp_path, 1)), "--scheduler", address]) == 2
    assert f"cannot reach a Dask scheduler at {address}" in capsys.readouterr().err


def test_without_dask_the_message_names_the_extra(tmp_path, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert main(["batch", str(write_day(tmp_path, 1)), "--scheduler", "unused"]) == 2
    assert "pip install '.[dask]'" in capsys.readouterr().err
