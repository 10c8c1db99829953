"""No fault of the worker's loses a job. The server is a stand-in, and the worker's process real."""

import json
from importlib.metadata import PackageNotFoundError
from unittest.mock import Mock

import pytest

from fieldready.flows import worker as worker_module
from fieldready.flows.prefect.deployments import Deployments, Job
from fieldready.flows.service import supervisor as supervisor_module
from fieldready.flows.service.supervisor import Supervisor
from fieldready.flows.worker import Worker
from fieldready.warehouse.workspace import Workspace
from support import wait_for

# It notes each job in the workspace, and does nothing else.
QUICK_WORKER = """
import json, os, sys
print('"ready"', flush=True)
for line in sys.stdin:
    with open(os.path.join(sys.argv[1], "jobs"), "a") as jobs:
        jobs.write(line)
    print('"done"', flush=True)
"""


class Service:
    def __init__(self, folder):
        self.warnings, self.code = [], Mock(return_value="1")
        self.workspace = Workspace(folder, self.warnings.append)
        self.workspace.prefect_home.mkdir(parents=True)
        self.module = folder / "quick_worker.py"
        self.module.write_text(QUICK_WORKER)
        server = Mock(Deployments)
        server.due_job.return_value, server.is_cancelled.return_value = None, False
        server.new_job.side_effect = lambda trigger, _: Job("id", trigger, "")
        self.worker = Worker(self.workspace, self.code)
        self.supervisor = Supervisor(self.workspace, server, self.worker, lambda _: None)

    @property
    def jobs(self):
        path = self.workspace.root / "jobs"
        return list(map(json.loads, path.read_text().splitlines())) if path.exists() else []

    def advance_until(self, condition):
        wait_for(lambda: self.supervisor.advance() or condition(), "the supervisor", 30)


@pytest.fixture
def service(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    monkeypatch.setattr(worker_module, "__name__", "quick_worker")
    monkeypatch.setattr(supervisor_module, "_FIRST_PAUSE_SECONDS", 0.01)
    service = Service(tmp_path)
    yield service
    service.worker.stop()


@pytest.mark.parametrize(
    "fault", [OSError("no more processes"), PackageNotFoundError("fieldready")]
)
def test_a_job_outlasts_a_time_when_no_worker_can_start(service, fault):
    service.code.side_effect = fault
    service.supervisor.request("new_data")
    service.advance_until(lambda: service.code.call_count > 8)
    assert (service.jobs, str(fault) in service.supervisor.obstacle) == ([], True)
    service.code.side_effect = None
    service.advance_until(lambda: service.jobs)
    service.supervisor.request("new_data")
    service.advance_until(lambda: len(service.jobs) == 2)
    assert ["keeps trying" in warning for warning in service.warnings] == [True]


def test_a_package_that_is_half_there_costs_none_of_the_three_attempts(service):
    service.worker.stop()
    service.module.write_text("import not_yet_installed")
    service.supervisor.request("new_data")
    service.advance_until(lambda: service.worker.log.read_text().count("Traceback") > 3)
    assert "not_yet_installed" in service.supervisor.obstacle
    service.module.write_text(QUICK_WORKER)
    service.advance_until(lambda: service.jobs)
    assert not service.workspace.runs.exists()


def test_a_run_during_which_the_package_changed_is_done_again(service):
    service.supervisor.request("new_data")
    service.supervisor.advance()
    service.code.return_value = "2"
    service.advance_until(lambda: len(service.jobs) == 2)
