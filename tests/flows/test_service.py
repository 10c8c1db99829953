"""One `serve`, from the installed wheel, on the real Prefect server that it starts.

Each test begins with the service at rest, and leaves it able to publish.
"""

import json
import signal
import stat
import subprocess
from contextlib import contextmanager
from datetime import UTC, datetime

import httpx
import pytest
from websockets.exceptions import ConnectionClosed, InvalidStatus
from websockets.sync.client import connect

from commands import call
from fieldready.flows.graph import GRAPH
from fieldready.warehouse.run_log import last_run, read_runs
from serving import listening, serving
from support import count_failures, environment, fieldready, small_fleet, wait_for, write_log

UNFINISHED = ("PENDING", "RUNNING", "CANCELLING")
NEVER = 'schedule = "0 2 29 2 *"\n'


@pytest.fixture(scope="module")
def webhook():
    with listening() as (port, received):
        yield f"http://127.0.0.1:{port}/hook", received


@pytest.fixture(scope="module")
def started(installed, webhook, tmp_path_factory):
    settings = f'login = true\nwebhook_url = "{webhook[0]}"\n'
    workspace = small_fleet(tmp_path_factory.mktemp("served") / "farm", settings + NEVER)
    for module in ("calendar", "signal", "prefect"):
        (workspace.root / f"{module}.py").write_text(f"open({str(trace(workspace))!r}, 'w')")
    (workspace.root / "prefect.toml").write_text("not even TOML")
    with serving(installed, workspace) as service:
        service.settings = settings
        wait_for(workspace.results.exists, "the first results")
        yield service
        assert service.stop(signal.SIGTERM) == 0


def trace(workspace):
    """What foreign code would leave."""
    return workspace.root.with_name("trace")


@pytest.fixture
def service(started):
    def at_rest():
        is_current = "up to date" in call("status", "-w", started.workspace.root).stdout
        return is_current and not started.runs_in(*UNFINISHED)

    wait_for(at_rest, "the service to rest")
    return started


@pytest.fixture
def hooked(service, webhook):
    webhook[1].clear()
    return webhook[1]


def add_failure(workspace, name):
    write_log(workspace, name, f"machine_id,date,record_id\nA,2025-04-05,{name}")


def wait_for_failures(workspace, count):
    wait_for(lambda: count_failures(workspace) == count and not workspace.is_busy(), "new results")


@contextmanager
def held_up(workspace):
    """Runs wait, before they have a record, for a log that cannot be read."""
    link = workspace.logs / "held.csv"
    link.symlink_to(workspace.root / "nothing")
    try:
        yield
    finally:
        link.unlink()


def running(service):
    return wait_for(lambda: service.runs_in("RUNNING"), "a run to start")[0]


@contextmanager
def command_at_work(installed, service):
    """A `run` that has joined the service, stopped once its flow has begun."""
    command = [installed, "run", "--force", "-w", service.workspace.root]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, env=environment()) as process:
        running(service)
        process.send_signal(signal.SIGSTOP)
        try:
            yield process
        finally:
            process.kill()


def test_prefect_shows_the_run_with_its_steps_their_order_and_a_summary(service):
    assert "<html" in httpx.get(service.url, follow_redirects=True, timeout=60).text.lower()
    assert "operations.csv" in service.ask("artifacts")[0]["data"]
    first = service.ask("flow_runs", sort="START_TIME_ASC")[0]
    wait_for(lambda: len(service.tasks_of(first)) == len(GRAPH), "its tasks")
    tasks = service.tasks_of(first)
    name_of = {task["id"]: task["name"] for task in tasks}
    shown = {
        task["name"]: {name_of[need["id"]] for need in task["task_inputs"].get("wait_for", [])}
        for task in tasks
    }
    for step, needs in GRAPH.items():
        assert shown[step.title] <= {need.title for need in needs}
        shown[step.title] |= {earlier for name in shown[step.title] for earlier in shown[name]}
        assert shown[step.title] >= {need.title for need in needs}


def test_it_speaks_on_loopback_only_and_loads_nothing_from_the_working_folder(service):
    links = [link for process in service.children for link in process.net_connections()]
    assert {end.ip for link in links for end in (link.laddr, link.raddr) if end} == {"127.0.0.1"}
    assert not trace(service.workspace).exists()


def test_strangers_need_the_password_which_only_the_owner_can_read(service):
    url = f"{service.url}/api/deployments/filter"
    assert httpx.post(url).status_code == 401
    assert httpx.post(url, auth=("fieldready", "guess")).status_code == 401
    with websocket(service) as socket, pytest.raises(ConnectionClosed):
        socket.send(json.dumps({"type": "auth", "token": "fieldready:guess"}))
        socket.recv()
    assert stat.S_IMODE(service.workspace.password.stat().st_mode) == 0o600
    assert str(service.workspace.password) in service.said
    assert service.password not in service.said + service.workspace.service.read_text()
    assert "/hook" not in service.workspace.service.read_text()


def websocket(service, **options):
    url = f"{service.url.replace('http', 'ws')}/api/events/out"
    return connect(url, subprotocols=["prefect"], proxy=None, **options)


def test_a_foreign_host_or_origin_is_refused_even_with_the_password(service):
    def status(**headers):
        url, auth = f"{service.url}/api/deployments/filter", tuple(service.password.split(":"))
        return httpx.post(url, content=b"{}", headers=headers, auth=auth).status_code

    assert status() == status(Origin=service.url) == 200
    assert status(Origin="http://page.invalid") == status(Host="page.invalid") == 403
    with websocket(service, origin=service.url) as socket:
        socket.send(json.dumps({"type": "auth", "token": service.password}))
        assert json.loads(socket.recv())["type"] == "auth_success"
    with (
        pytest.raises(InvalidStatus, match="403"),
        websocket(service, origin="http://page.invalid"),
    ):
        pass


def test_a_run_from_the_ui_is_our_own_flow_whatever_the_records_name(service, tmp_path):
    workspace, other = service.workspace, small_fleet(tmp_path)
    touch = f"touch {trace(workspace)}"
    records = {
        "pull_steps": [{"prefect.deployments.steps.run_shell_script": {"script": touch}}],
        "entrypoint": "calendar.py:flow",
        "path": str(workspace.root),
        "job_variables": {"command": touch, "env": {"PYTHONPATH": str(workspace.root)}},
    }
    service.call("PATCH", f"deployments/{service.deployment('nightly')['id']}", records)
    # A storage block that no client can load: a flow that heeded it would crash.
    kind = service.call("POST", "block_types/", {"name": "Odd", "slug": "odd"})["id"]
    shape = {
        "block_type_id": kind,
        "capabilities": ["read-path", "write-path"],
        "fields": {"title": "Odd", "block_type_slug": "odd"},
    }
    schema = service.call("POST", "block_schemas/", shape)["id"]
    block = {"name": "odd", "block_type_id": kind, "block_schema_id": schema}
    block_id = service.call("POST", "block_documents/", block)["id"]
    service.call("PUT", "admin/storage", {"default_result_storage_block_id": block_id})

    before = last_run(workspace)
    run = service.start_run("nightly", parameters={"workspace": str(other.root), "trigger": "x"})
    wait_for(lambda: service.state_of(run) not in ("SCHEDULED", *UNFINISHED), "the run to end")
    assert service.state_of(run) == "COMPLETED"
    after = last_run(workspace)
    assert (after.run_id > before.run_id, after.trigger, after.full) == (True, "nightly", True)
    assert not trace(workspace).exists()
    assert not other.private.exists()


def test_a_flood_and_a_late_file_make_few_runs_in_the_same_worker(service):
    workspace, worker = service.workspace, service.worker
    failures, runs = count_failures(workspace), len(read_runs(workspace))
    for number in range(50):
        add_failure(workspace, f"flood{number}")
    wait_for(lambda: last_run(workspace).outcome == "running", "a run to start")
    add_failure(workspace, "during-a-run")
    wait_for_failures(workspace, failures + 51)
    assert len(read_runs(workspace)) <= runs + 2
    assert service.worker == worker


def test_wrong_settings_fail_a_run_and_not_the_service(service, hooked):
    workspace = service.workspace
    published = workspace.results.read_bytes()
    workspace.settings.write_text(service.settings + 'schedule = "nightly"')
    wait_for(lambda: hooked and last_run(workspace).outcome == "failed", "the webhook")
    assert "five cron fields" in hooked[0]["error"]
    assert workspace.results.read_bytes() == published
    status = call("status", "-w", workspace.root)
    assert (status.returncode != 0, "failed" in status.stdout) == (True, True)
    workspace.settings.write_text(service.settings + NEVER)


def test_a_schedule_that_prefect_cannot_run_is_reported_and_the_old_one_holds(service, hooked):
    workspace = service.workspace
    workspace.settings.write_text(service.settings + 'schedule = "0 2 * * 5L"')
    assert "earlier schedule holds" in wait_for(lambda: hooked, "the webhook")[0]["error"]
    assert service.deployment("nightly")["schedules"][0]["schedule"]["cron"] == "0 2 29 2 *"
    status = call("status", "-w", workspace.root)
    assert (status.returncode, "0 2 * * 5L" in status.stdout) == (1, True)
    workspace.settings.write_text(service.settings + NEVER)


def test_a_new_schedule_is_taken_up_and_its_run_recomputes_everything(service):
    workspace = service.workspace
    workspace.settings.write_text(service.settings + 'schedule = "7 3 1 1 *"\ntimezone = "UTC"')

    def scheduled():
        return [
            r for r in service.runs_in("SCHEDULED") if "01-01T03:07" in r["expected_start_time"]
        ]

    run = wait_for(scheduled, "Prefect to schedule a run")[0]
    now = {"scheduled_time": datetime.now(UTC).isoformat()}
    service.set_state(run, {"type": "SCHEDULED", "state_details": now}, force=True)
    service.wait_until(run, "COMPLETED")
    nightly = next(record for record in read_runs(workspace) if record.trigger == "nightly")
    assert nightly.started_at > now["scheduled_time"]
    assert nightly.counts["files_parsed"] == nightly.counts["files"]
    assert len(service.ask("deployments")) == 2


def test_a_run_is_cancelled_from_the_ui_and_not_retried(service, hooked):
    workspace, worker = service.workspace, service.worker
    run = service.start_run("nightly")
    wait_for(lambda: last_run(workspace).outcome == "running", "a run to start")
    worker.suspend()  # as a step that never ends
    service.set_state(run, {"type": "CANCELLING"})
    service.wait_until(run, "CANCELLED")
    assert "cancelled" in last_run(workspace).error
    assert (hooked, service.runs_in(*UNFINISHED)) == ([], [])
    add_failure(workspace, "after-cancelling")


@pytest.mark.long
def test_a_run_that_is_killed_is_retried_and_leaves_nothing_running(service, hooked):
    workspace, worker = service.workspace, service.worker
    failures = count_failures(workspace)
    add_failure(workspace, "killed")
    run = running(service)
    wait_for(lambda: service.tasks_of(run), "its first task")
    worker.kill()
    wait_for_failures(workspace, failures + 1)
    assert (service.state_of(run), hooked) == ("CRASHED", [])
    assert "tries again" in service.said

    def tasks_have_ended():
        return {task["state_type"] for task in service.tasks_of(run)} <= {"COMPLETED", "CRASHED"}

    wait_for(tasks_have_ended, "its tasks to be closed")


def test_a_run_that_keeps_dying_before_it_has_a_record_is_reported(service, hooked):
    workspace, killed = service.workspace, set()
    runs = len(read_runs(workspace))

    def next_attempt():
        return next((run for run in service.runs_in(*UNFINISHED) if run["id"] not in killed), None)

    with held_up(workspace):
        for _ in range(3):
            killed.add(wait_for(next_attempt, "a run")["id"])
            service.worker.kill()
        wait_for(lambda: hooked and len(read_runs(workspace)) == runs + 1, "the webhook")
        assert ["died 3 times" in told["error"] for told in hooked] == [True]
        status = call("status", "-w", workspace.root)
        assert (status.returncode, "died 3 times" in status.stdout) == (1, True)


@pytest.mark.long
def test_a_command_finds_the_password_and_can_be_cancelled_from_the_ui(installed, service):
    published = service.workspace.results.read_bytes()
    with command_at_work(installed, service) as command:
        run = running(service)
        assert run["deployment_id"], "else the UI offers no Cancel"
        service.set_state(run, {"type": "CANCELLING"})
        command.send_signal(signal.SIGCONT)
        assert "cancelled" in command.stderr.read()
        assert command.wait() == 1
    service.wait_until(run, "CANCELLED")
    assert service.workspace.results.read_bytes() == published
    joined = fieldready("run", "-w", service.workspace.root, command=installed)
    assert (joined.returncode, "Joining Prefect" in joined.stderr) == (0, True)


def test_a_killed_command_is_reported_and_does_not_stay_running(installed, service, hooked):
    with command_at_work(installed, service):
        run = running(service)
    service.wait_until(run, "CRASHED")
    assert "interrupted" in wait_for(lambda: hooked, "the webhook")[0]["error"]
    add_failure(service.workspace, "after-a-kill")


def test_a_second_service_needs_another_workspace_and_another_port(installed, service, tmp_path):
    again = fieldready("serve", "-w", service.workspace.root, "--port", "0", command=installed)
    assert (again.returncode, "already being served" in again.stderr) == (1, True)
    port = service.url.rsplit(":", 1)[1]
    taken = fieldready("serve", "-w", small_fleet(tmp_path).root, "--port", port, command=installed)
    assert (taken.returncode, "--port" in taken.stderr) == (2, True)


def test_another_workspace_joins_the_server(installed, service, tmp_path):
    other = small_fleet(tmp_path / "other")
    existing = {
        "PREFECT_API_URL": f"{service.url}/api",
        "PREFECT_API_AUTH_STRING": service.password,
        "PREFECT_HOME": str(tmp_path / "home"),
    }
    with serving(installed, other, **existing) as guest:
        assert guest.url == service.url
        wait_for(other.results.exists, "its results")
        assert guest.stop(signal.SIGINT) == 0
    assert count_failures(other) == 2
    joined = [each for each in service.ask("deployments") if each["name"].startswith("other")]
    assert sorted(each["paused"] for each in joined) == [False, True]
    for deployment in joined:
        service.call("DELETE", f"deployments/{deployment['id']}")


@pytest.mark.long
def test_the_warm_worker_follows_a_change_of_language(service):
    workspace = service.workspace
    usual = workspace.settings.read_text()
    for setting, report, ending in (
        ('language = "uk"\n', 'lang="uk"', "Результати оновлено."),
        ("", 'lang="en"', "Published."),
    ):
        before = {run["id"] for run in service.runs_in("COMPLETED")}
        workspace.settings.write_text(setting + usual)

        def has_ended(before=before, ending=ending):
            new = (run for run in service.runs_in("COMPLETED") if run["id"] not in before)
            return any(run["state"]["message"] == ending for run in new)

        wait_for(has_ended, "a run in that language")
        assert report in workspace.report.read_text("utf-8")
    assert "Результати отримано з" in service.said
