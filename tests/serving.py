"""A running `fieldready serve`, as its user and Prefect's UI see it."""

import json
import re
import subprocess
import threading
import time
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, HTTPServer

import httpx
import psutil

from support import environment, wait_for


class Service:
    def __init__(self, command, workspace, variables):
        self.workspace, self._log = workspace, workspace.root.with_suffix(".log")
        with self._log.open("w") as output:
            self.process = subprocess.Popen(
                [command, "serve", "--port", "0"],
                stdout=output,
                stderr=output,
                env=environment(**variables),
                cwd=workspace.root,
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

    @property
    def password(self):
        return self.workspace.password.read_text().strip()

    def call(self, method, path, body=None):
        auth = tuple(self.password.split(":")) if self.workspace.password.exists() else None
        url = f"{self.url}/api/{path}"
        # 503 says that the server's database is busy, and Prefect's own clients then ask again.
        for _ in range(20):
            answer = httpx.request(method, url, json=body, auth=auth, timeout=60)
            if answer.status_code != 503:
                break
            time.sleep(0.2)
        assert answer.is_success, answer.text
        return answer.json() if answer.content else None

    def ask(self, collection, **filters):
        return self.call("POST", f"{collection}/filter", filters)

    def runs_in(self, *states):
        return self.ask("flow_runs", flow_runs={"state": {"type": {"any_": states}}})

    def tasks_of(self, run):
        return self.ask("task_runs", flow_runs={"id": {"any_": [run["id"]]}})

    def state_of(self, run):
        return self.call("GET", f"flow_runs/{run['id']}")["state_type"]

    def set_state(self, run, state, force=False):
        self.call("POST", f"flow_runs/{run['id']}/set_state", {"state": state, "force": force})

    def deployment(self, ending):
        [found] = [each for each in self.ask("deployments") if each["name"].endswith(ending)]
        return found

    def start_run(self, ending, **details):
        """As the UI's Run button does."""
        path = f"deployments/{self.deployment(ending)['id']}/create_flow_run"
        return self.call("POST", path, details)

    def wait_until(self, run, state):
        wait_for(lambda: self.state_of(run) == state, f"a run to be {state}")

    @property
    def children(self):
        return list(filter(is_alive, psutil.Process(self.process.pid).children(recursive=True)))

    @property
    def worker(self):
        def found():
            with suppress(psutil.Error):
                return [
                    each for each in self.children if "fieldready.flows.worker" in each.cmdline()
                ]

        return wait_for(found, "a worker")[0]

    def stop(self, how):
        started = self.children
        self.process.send_signal(how)
        code = self.process.wait(60)
        wait_for(lambda: not any(map(is_alive, started)), "its processes to end", 60)
        assert "Traceback" not in self.said
        return code


def is_alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@contextmanager
def serving(command, workspace, **variables):
    service = Service(command, workspace, variables)
    try:
        assert service.url
        yield service
    finally:
        print(service.said)
        service.process.terminate()
        service.process.wait(60)


@contextmanager
def listening():
    """A web server on loopback. Gives its port, and a list of the JSON that is posted to it."""
    received = []

    class Hook(BaseHTTPRequestHandler):
        def do_POST(self):
            received.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
            self.send_response(204)
            self.end_headers()

    with HTTPServer(("127.0.0.1", 0), Hook) as server:
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        yield server.server_port, received
        server.shutdown()
