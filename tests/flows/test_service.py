"""`serve`, from the installed wheel, against the real Prefect server that it starts."""

import json
import re
import signal
import subprocess
import threading
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from http.server import BaseHTTPRequestHandler, HTTPServer

import httpx
import psutil
import pytest

from fieldready.flows.graph import GRAPH
from fieldready.warehouse.run_log import read_runs, save_run
from support import count_failures, environment, fieldready, small_fleet, wait_for, write_log


class Service:
    def __init__(self, command, workspace, log, variables):
        self.workspace, self._log = workspace, log
        with log.open("w") as output:
            self.process = subprocess.Popen(
                [command, "serve", "-w", workspace.root, "--port", "0"],
                stdout=output,
                stderr=output,
                env=environment(**variables),
                cwd=log.parent,
            )

    @property
    def said(self):
        return self._log.read_text()

    @property
    def url(self):
        def announced():
            assert self.process.poll() is None, self.said
            return re.search(r"UI is at (http://127\.0\.0\.1:\d+)", self.said)

        return wait_for(announced, "the service")[1]

    def ask(self, collection):
        return httpx.post(f"{self.url}/api/{collection}/filter", json={}, timeout=60).json()

    def stop(self, how):
        started = psutil.Process(self.process.pid).children(recursive=True)
        self.process.send_signal(how)
        assert self.process.wait(60) == 0
        wait_for(lambda: not any(map(is_alive, started)), "its processes to end", 60)
        assert "Traceback" not in self.said


def is_alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@contextmanager
def serving(command, workspace, **variables):
    service = Service(command, workspace, workspace.root.with_suffix(".log"), variables)
    try:
        assert service.url
        yield service
    finally:
        print(service.said)
        service.process.terminate()
        service.process.wait(60)


def finished_runs(workspace, trigger, outcome="published"):
    return [r for r in read_runs(workspace) if (r.trigger, r.outcome) == (trigger, outcome)]


def wait_for_failures(workspace, count):
    def published():
        return workspace.results.exists() and count_failures(workspace) == count

    wait_for(lambda: published() and not workspace.is_busy(), f"{count} failures")


def add_failure(workspace, name):
    write_log(workspace, name, f"machine_id,date,record_id\nA,2025-04-05,{name}")


@pytest.fixture
def webhook():
    received = []

    class Hook(BaseHTTPRequestHandler):
        def do_POST(self):
            received.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
            self.send_response(204)
            self.end_headers()

    with HTTPServer(("127.0.0.1", 0), Hook) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/hook", received
        server.shutdown()


def test_new_data_a_failure_a_restart_and_the_schedule(installed, tmp_path, webhook):
    hook_url, hooked = webhook
    settings = f'webhook_url = "{hook_url}"\nschedule = "0 2 29 2 *"\n'
    workspace = small_fleet(tmp_path / "farm", settings)
    with serving(installed, workspace) as service:
        wait_for_failures(workspace, 2)
        check_what_prefect_shows(service)
        check_floods_and_late_files(workspace)

        workspace.settings.write_text(settings + "confidense = 0.9")
        wait_for(lambda: hooked and finished_runs(workspace, "new_data", "failed"), "the webhook")
        assert "Did you mean confidence" in hooked[0]["error"]
        assert count_failures(workspace) == 203
        status = fieldready("status", "-w", workspace.root, command=installed)
        assert status.returncode != 0
        assert "failed" in status.stdout

        workspace.settings.write_text(settings)
        check_commands_beside_the_service(installed, service, tmp_path)
        service.stop(signal.SIGTERM)

    # Down for three years of nights, during which a file came.
    for record in read_runs(workspace):
        record.started_at = (datetime.now(UTC) - timedelta(days=1000)).isoformat()
        save_run(workspace, record)
    add_failure(workspace, "while-down")
    in_twelve_hours = (datetime.now(UTC).hour + 12) % 24
    workspace.settings.write_text(f'schedule = "0 {in_twelve_hours} * * *"\ntimezone = "UTC"')
    with serving(installed, workspace) as service:
        wait_for_failures(workspace, 204)
        wait_for(lambda: finished_runs(workspace, "nightly"), "the catch-up")
        assert [run["name"] for run in service.ask("flow_runs")].count("catch-up") == 1
        assert len(finished_runs(workspace, "nightly")) == 1

        workspace.settings.write_text('schedule = "7 3 1 1 *"\ntimezone = "UTC"')
        bring_forward(service, "-01-01T03:07")
        wait_for(lambda: len(finished_runs(workspace, "nightly")) > 1, "a scheduled run")
        latest = finished_runs(workspace, "nightly")[0]
        assert latest.counts["files_parsed"] == latest.counts["files"]
        assert len(service.ask("deployments")) == 2
        service.stop(signal.SIGINT)


def bring_forward(service, due):
    """Waits for Prefect to schedule a run at this time, and makes that run due now."""

    def scheduled():
        return [run for run in service.ask("flow_runs") if due in run["expected_start_time"]]

    run = wait_for(scheduled, "Prefect to schedule a run")[0]
    now = {"scheduled_time": datetime.now(UTC).isoformat()}
    change = {"state": {"type": "SCHEDULED", "state_details": now}, "force": True}
    url = f"{service.url}/api/flow_runs/{run['id']}/set_state"
    httpx.post(url, json=change, timeout=60).raise_for_status()


def check_what_prefect_shows(service):
    assert "<html" in httpx.get(service.url, follow_redirects=True, timeout=60).text.lower()
    [artifact] = wait_for(lambda: service.ask("artifacts"), "the artifact")
    assert "operations.csv" in artifact["data"]
    names = {step.title for step in GRAPH}
    wait_for(lambda: {task["name"] for task in service.ask("task_runs")} == names, "named tasks")
    tasks = service.ask("task_runs")
    name_of = {task["id"]: task["name"] for task in tasks}
    shown = {
        task["name"]: {name_of[need["id"]] for need in task["task_inputs"].get("wait_for", [])}
        for task in tasks
    }
    assert shown == {step.title: {need.title for need in needs} for step, needs in GRAPH.items()}
    started = psutil.Process(service.process.pid).children(recursive=True)
    for process in filter(is_alive, started):
        for link in process.net_connections():
            assert link.laddr.ip == "127.0.0.1"
            assert not link.raddr or link.raddr.ip == "127.0.0.1"


def check_floods_and_late_files(workspace):
    for number in range(200):
        add_failure(workspace, f"flood{number}")
    wait_for(lambda: read_runs(workspace)[0].outcome == "running", "a run to start")
    add_failure(workspace, "during-a-run")
    wait_for_failures(workspace, 203)
    assert len(finished_runs(workspace, "new_data")) <= 4


def check_commands_beside_the_service(installed, service, tmp_path):
    root = service.workspace.root
    joined = fieldready("run", "--force", "-w", root, command=installed)
    assert (joined.returncode, "Joining Prefect" in joined.stderr) == (0, True)
    assert fieldready("status", "-w", root, command=installed).returncode == 0
    again = fieldready("serve", "-w", root, "--port", "0", command=installed)
    assert (again.returncode, "already being served" in again.stderr) == (1, True)

    other = small_fleet(tmp_path / "other")
    port = service.url.rsplit(":", 1)[1]
    taken = fieldready("serve", "-w", other.root, "--port", port, command=installed)
    assert (taken.returncode, "--port" in taken.stderr) == (2, True)
    existing = {"PREFECT_API_URL": f"{service.url}/api", "PREFECT_HOME": str(tmp_path / "home")}
    with serving(installed, other, **existing) as guest:
        assert guest.url == service.url
        wait_for_failures(other, 2)
        guest.stop(signal.SIGTERM)
    for deployment in service.ask("deployments"):
        if deployment["name"].startswith("other"):
            httpx.delete(f"{service.url}/api/deployments/{deployment['id']}", timeout=60)


def test_a_killed_command_takes_its_server_with_it(installed, tmp_path):
    workspace = small_fleet(tmp_path)
    command = [installed, "run", "-w", workspace.root]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, env=environment()) as process:
        next(line for line in process.stderr if "Starting Prefect" in line)
        [server] = psutil.Process(process.pid).children()
        wait_for((workspace.prefect_home / "prefect.db").exists, "its first migration")
        process.kill()
    wait_for(lambda: not is_alive(server), "the server to end", 60)
    assert fieldready("run", "-w", workspace.root, command=installed).returncode == 0
    assert count_failures(workspace) == 2
