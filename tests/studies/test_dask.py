"""A real scheduler and two worker processes, all on loopback."""

import subprocess
import sys

import pytest
from distributed import Client, LocalCluster

import evaclab as ev
from tests.support.processes import finish, start_sweep, stored, wait_until

pytestmark = pytest.mark.xdist_group("sweep processes")


@pytest.fixture
def cluster(tmp_path):
    with (
        LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0") as scheduler,
        Client(scheduler, set_as_default=False) as client,
    ):
        command = [sys.executable, "-m", "distributed.cli.dask_worker", scheduler.scheduler_address]
        options = ["--host", "127.0.0.1", "--nthreads", "1", "--no-nanny", "--no-dashboard"]
        options += ["--dashboard-address", "127.0.0.1:0", "--local-directory", tmp_path]
        workers = [subprocess.Popen([*command, *options, "--name", f"worker-{index}"]) for index in range(2)]
        try:
            client.wait_for_workers(2, timeout=200)
            yield client, workers
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()


def test_dask_gives_the_local_results_though_a_worker_is_killed(cluster, tmp_path, undisturbed_csv):
    client, workers = cluster

    def first_worker_is_busy(dask_scheduler):
        return any(each.name == "worker-0" and each.processing for each in dask_scheduler.workers.values())

    process = start_sweep(tmp_path, "out", "--scheduler", client.scheduler.address)
    wait_until(lambda: stored(tmp_path / "out") > 20 and client.run_on_scheduler(first_worker_is_busy))
    workers[0].kill()
    assert stored(tmp_path / "out") < 1000
    finish(process)
    assert (tmp_path / "out" / "runs.csv").read_bytes() == undisturbed_csv

    room = ev.Room.rectangle(4, 4)
    remote, local = (
        ev.sweep(ev.FloorField(), {"friction": [0, 0.5]}, runs=3, room=room, **where)
        for where in ({"client": client}, {"workers": 1})
    )
    assert remote.to_pandas().equals(local.to_pandas())
