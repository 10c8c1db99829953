"""Starting and stopping a workspace's own Prefect server."""

import os
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing
from datetime import UTC, datetime, timedelta
from functools import partial

import psutil
import pytest

from commands import Forked
from fieldready.flows.graph import GRAPH
from fieldready.flows.prefect.child import Child, ChildEnded, own_process_group
from fieldready.flows.prefect.same_origin import is_own
from fieldready.flows.prefect.server_process import listen
from fieldready.warehouse.run_log import read_runs, save_run
from serving import is_alive, serving
from support import count_failures, environment, fieldready, small_fleet, wait_for, write_log

HURRY = "from fieldready.flows.prefect import server; server._STARTUP_SECONDS = 0.001"


def test_of_two_services_that_want_one_port_the_second_gets_another():
    with listen([0]) as first:
        port = first.getsockname()[1]
        with listen([port, 0]) as second:
            assert second.getsockname()[1] != port
        assert listen([port]) is None


@pytest.mark.parametrize(
    ("host", "origin", "expected"),
    [
        ("127.0.0.1:4200", None, True),
        ("localhost:8000", "http://localhost:8000", True),  # an SSH tunnel
        ("127.0.0.1:4200", "http://127.0.0.1:3000", False),
        ("127.0.0.1:4200", "null", False),
        ("page.invalid:4200", "http://page.invalid:4200", False),
        ("127.0.0.1.page.invalid", None, False),
        (None, None, False),
    ],
)
def test_which_requests_are_the_servers_own(host, origin, expected):
    headers = [(key, text.encode()) for key, text in ((b"host", host), (b"origin", origin)) if text]
    assert is_own(headers) is expected


def test_a_child_is_kept_from_ctrl_c_in_each_systems_own_way():
    assert own_process_group("win32") == {"creationflags": 0x200}
    assert own_process_group("linux") == {"start_new_session": True}


def test_a_child_behind_a_launcher_is_heard_and_is_stopped_even_when_stuck(tmp_path, monkeypatch):
    """As in a virtual environment on Windows."""
    launcher = tmp_path / "launcher"
    launcher.write_text(f'#!/bin/sh\n"{sys.executable}" "$@"\nexit\n')
    launcher.chmod(0o755)
    (tmp_path / "echo.py").write_text(
        "import os; from fieldready.flows.prefect.child import Parent\n"
        "parent = Parent(); parent.send([parent.receive(), os.getpid()]); parent.receive()"
    )
    monkeypatch.setattr(sys, "executable", str(launcher))
    child = Child("echo", log=tmp_path / "log", variables={"PYTHONPATH": str(tmp_path)})
    child.send("жнива")
    heard, pid = child.receive(60)
    grandchild = psutil.Process(pid)
    assert (heard, grandchild.ppid() == os.getpid()) == ("жнива", False)
    grandchild.suspend()
    child.stop()
    wait_for(lambda: not is_alive(grandchild), "the grandchild to end", 30)
    with pytest.raises(ChildEnded):
        child.receive(60)


def test_the_processes_that_fit_cohorts_import_nothing_from_the_working_folder(tmp_path):
    (tmp_path / "signal.py").write_text("open('trace', 'w')")
    script = (
        "import fieldready.flows, multiprocessing\n"
        "process = multiprocessing.get_context('spawn').Process(target=int)\n"
        "process.start(); process.join(); raise SystemExit(process.exitcode)"
    )
    plain = {name: value for name, value in os.environ.items() if name != "PYTHONSAFEPATH"}
    subprocess.run([sys.executable, "-P", "-c", script], cwd=tmp_path, env=plain, check=True)
    assert not (tmp_path / "trace").exists()


def prefect_states(workspace, table):
    with closing(sqlite3.connect(workspace.prefect_home / "prefect.db")) as database:
        return [
            state
            for (state,) in database.execute(f"SELECT state_type FROM {table} ORDER BY created")
        ]


def is_running_a_flow(workspace):
    has_tables = (workspace.prefect_home / "migrated").exists()
    return has_tables and "RUNNING" in prefect_states(workspace, "flow_run")


@pytest.mark.long
def test_killed_commands_take_their_servers_along_and_the_next_closes_their_runs(
    installed, tmp_path
):
    workspace = small_fleet(tmp_path / "my%20farm?")
    command = [installed, "run", "-w", workspace.root]
    is_migrating = (workspace.prefect_home / "prefect.db").exists
    for moment in (is_migrating, partial(is_running_a_flow, workspace)):
        with subprocess.Popen(
            command, stderr=subprocess.PIPE, text=True, env=environment()
        ) as process:
            wait_for(moment, "the moment to kill it")
            [server] = psutil.Process(process.pid).children()
            process.kill()
        wait_for(lambda server=server: not is_alive(server), "the server to end", 60)
    assert prefect_states(workspace, "flow_run") == ["RUNNING"]
    assert fieldready("run", "-w", workspace.root, command=installed).returncode == 0
    assert count_failures(workspace) == 2
    assert prefect_states(workspace, "flow_run") == ["CRASHED", "COMPLETED"]
    tasks = prefect_states(workspace, "task_run")
    assert tasks[-len(GRAPH) :] == ["COMPLETED"] * len(GRAPH)
    assert "RUNNING" not in tasks


def test_a_run_whose_server_is_killed_finishes_without_it(installed, tmp_path):
    workspace = small_fleet(tmp_path)
    command = [installed, "run", "-w", workspace.root]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, env=environment()) as process:
        wait_for(partial(is_running_a_flow, workspace), "its flow")
        [server] = psutil.Process(process.pid).children()
        server.kill()
        # Each of Prefect's own calls would wait for a minute.
        _, said = process.communicate(timeout=55)
    assert (process.returncode, count_failures(workspace)) == (0, 2)
    assert ("stopped answering" in said, "Error" in said) == (True, False), said


def test_a_slow_start_is_told_as_one_and_the_run_goes_on(published, tmp_path):
    workspace = published(tmp_path)
    write_log(workspace, "more_failures", "machine_id,date\nA,2025-04-05")
    code, said = Forked("run", "-w", tmp_path, before=partial(exec, HURRY)).finish()
    assert (code, "did not start within" in said, count_failures(workspace)) == (0, True, 3)


@pytest.mark.long
def test_a_service_without_login_comes_back_after_years_to_a_damaged_database(
    installed, published, tmp_path
):
    workspace = published(tmp_path / "farm")
    for record in read_runs(workspace):
        record.started_at = (datetime.now(UTC) - timedelta(days=1000)).isoformat()
        save_run(workspace, record)
    write_log(workspace, "failures while down", "machine_id,date\nA,2025-04-05")
    in_twelve_hours = (datetime.now(UTC).hour + 12) % 24
    workspace.settings.write_text(f'schedule = "0 {in_twelve_hours} * * *"\ntimezone = "UTC"')
    workspace.prefect_home.mkdir()
    (workspace.prefect_home / "migrated").touch()
    (workspace.prefect_home / "prefect.db").write_bytes(b"SQLite format 3\0" + b"torn" * 2000)

    with serving(installed, workspace) as service:
        wait_for(lambda: len(service.runs_in("COMPLETED")) == 2, "the catch-up and the new data")
        assert count_failures(workspace) == 3
        assert [run["name"] for run in service.ask("flow_runs")].count("catch-up") == 1
        assert [record.trigger for record in read_runs(workspace)] == ["nightly", "command"]
        assert "prefect.db was damaged" in service.said
        assert [path.read_bytes()[-4:] for path in workspace.damaged.iterdir()] == [b"torn"]
        assert "login = true" in service.said
        assert not workspace.password.exists()
        assert len(service.children) == 2
        service.stop(signal.SIGKILL)
