"""On a cluster of two worker processes, which these tests start on this machine."""

import logging
import os
import socket
import sys

import pytest

import xlcds
from tests.desk.scenarios.made_up import EXAMPLES, history_of, rows_in, swaps
from xlcds.desk.scenarios import parts, tasks, workers

distributed = pytest.importorskip("distributed")

BOOK = swaps(10)
BOOK["trades"] += rows_in("trades.csv")
BOOK["quotes"] += rows_in("quotes-2026-11-17.csv")
BOOK |= {"history": history_of(BOOK["quotes"], 13), "discount": EXAMPLES / "rates-2026-11-17.csv"}


def local_cluster(count):
    return distributed.LocalCluster(
        n_workers=count, threads_per_worker=1, host="127.0.0.1", dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        silence_logs=logging.CRITICAL,
    )  # fmt: skip


@pytest.fixture(scope="module")
def client():
    with local_cluster(2) as cluster, distributed.Client(cluster, set_as_default=False) as own:
        yield own


@pytest.fixture(autouse=True)
def _many_tasks(monkeypatch):
    monkeypatch.setattr(parts, "NAMES_A_PART", 4)
    monkeypatch.setattr(tasks, "SCENARIOS_A_TASK", 3)


def figures(client=None):
    risk = xlcds.scenario_risk(**BOOK, scheduler=client and client.scheduler.address)
    return risk.pnl.table(), risk.var.table(), risk.notes.table()


def test_a_cluster_gives_the_same_figures(client):
    expected = figures()  # first, so that the workers find the kernels compiled
    assert figures(client) == expected
    assert all(client.run(lambda dask_worker: dask_worker.state.executed_count).values())


def test_a_worker_without_xlcds_is_named(client):
    module, worker = workers.__name__, min(client.nthreads())
    hidden = {"workers": [worker]}
    client.run(lambda: sys.modules.update({module: None}), **hidden)
    try:
        with pytest.raises(xlcds.InputError, match=f"worker {worker} has no xlcds"):
            figures(client)
    finally:
        client.run(lambda: sys.modules.pop(module) and None, **hidden)


def test_workers_with_another_xlcds_are_refused(client, monkeypatch):
    monkeypatch.setattr(workers, "build", lambda: "xlcds 99")
    with pytest.raises(xlcds.InputError, match="install xlcds 99 on each"):
        figures(client)


def test_a_worker_killed_in_mid_run_changes_nothing(client, tmp_path):
    marker = str(tmp_path / "killed")

    class DiesOnItsThirdTask(distributed.WorkerPlugin):
        """Only the first to get that far does."""

        begun = 0

        def transition(self, key, start, finish, **details):
            import psutil

            self.begun += finish == "executing"
            if self.begun == 3 and not os.path.exists(marker):
                with open(marker, "x") as file:
                    file.write(str(os.getpid()))
                psutil.Process().kill()

    before = set(client.run(os.getpid).values())
    client.register_plugin(DiesOnItsThirdTask())
    assert figures(client) == figures()
    killed = int((tmp_path / "killed").read_text())
    assert killed in before - set(client.run(os.getpid).values())


def test_a_scheduler_that_does_not_answer_or_has_no_workers(monkeypatch):
    monkeypatch.setattr(workers, "CONNECT_SECONDS", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(xlcds.InputError, match="no Dask scheduler answers at"):
            xlcds.scenario_risk(**BOOK, scheduler=f"tcp://127.0.0.1:{deaf.getsockname()[1]}")
        with pytest.raises(xlcds.InputError, match="needs TLS"):
            xlcds.scenario_risk(**BOOK, scheduler=f"tls://127.0.0.1:{deaf.getsockname()[1]}")
    monkeypatch.setattr(workers, "CONNECT_SECONDS", 2)
    with local_cluster(0) as empty, pytest.raises(xlcds.InputError, match="has had no worker"):
        xlcds.scenario_risk(**BOOK, scheduler=empty.scheduler_address)
