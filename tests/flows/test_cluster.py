"""A real Dask scheduler and two worker processes on loopback."""

import json
import socket
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from support import (
    assert_same_results,
    environment,
    fieldready,
    make_workspace,
    run,
    small_fleet,
    wait_for,
)

distributed = pytest.importorskip("distributed")


@pytest.fixture
def cluster(installed, tmp_path):
    """The workers run the installed wheel, in a folder that is not the workspace."""
    python, home = Path(installed).with_name("python"), tmp_path / "cluster"
    home.mkdir()
    described = home / "scheduler.json"
    processes = []

    def launch(role, *options):
        shared = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        command = [python, "-m", f"distributed.cli.dask_{role}", *shared, *options]
        processes.append(subprocess.Popen(command, cwd=home, env=environment(), stderr=sys.stderr))

    try:
        launch("scheduler", "--port", "0", "--scheduler-file", described)
        wait_for(lambda: described.exists() and described.read_text().endswith("}"), "a scheduler")
        address = json.loads(described.read_text())["address"]
        for name in "12":
            launch("worker", address, "--nthreads", "1", "--no-nanny", "--name", name)
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=200)
            yield address, client, processes[1]
    finally:
        for process in processes:
            process.kill()
            process.wait()


@pytest.mark.long
def test_results_equal_the_local_ones_even_when_a_worker_is_killed(installed, cluster, tmp_path):
    address, client, first_worker = cluster
    random = np.random.default_rng(0)
    lives = "cohort,usage,failed\n" + "\n".join(
        f"c{cohort},{min(life, 900):.1f},{int(life < 900)}"
        for cohort in range(200)
        for life in 1000 * random.weibull(2, 20)
    )
    language = 'language = "uk"\n'  # which the workers' notes must follow
    settings = f'{language}dask_scheduler = "{address}"'
    remote = make_workspace(tmp_path / "remote", settings, lives=lives)
    command = [installed, "run", "-w", remote.root]
    with subprocess.Popen(command, env=environment(), stdout=subprocess.DEVNULL) as process:

        def first_worker_is_busy():
            assert process.poll() is None
            workers = client.scheduler_info()["workers"].items()
            [busy] = [address for address, worker in workers if str(worker["name"]) == "1"]
            return client.processing()[busy]

        wait_for(first_worker_is_busy, "a batch on the first worker")
        first_worker.kill()
    assert process.returncode == 0
    local = make_workspace(tmp_path / "local", language, lives=lives)
    run(local)
    assert_same_results(remote, local)


@pytest.mark.slow
def test_a_scheduler_that_is_not_there_fails_the_run_plainly(tmp_path):
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        workspace = small_fleet(tmp_path, f'dask_scheduler = "{address}"')
        impatient = (
            "from fieldready.flows import cluster; cluster._CONNECT_SECONDS = 0.2;"
            "from fieldready.cli.main import main; main()"
        )
        arguments = ["run", "--direct", "-w", workspace.root]
        done = fieldready("-c", impatient, *arguments, command=sys.executable)
    assert done.returncode == 1
    assert f"Dask cluster at {address}" in done.stderr
