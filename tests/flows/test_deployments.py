"""What the service asks of a Prefect server that is not ready to answer."""

from uuid import uuid4

import httpx
import pytest

from fieldready.flows.prefect.deployments import SERVER_FAULTS, Deployments, SyncPrefectClient
from fieldready.schemas.settings import Settings
from fieldready.warehouse.workspace import Workspace


def test_a_busy_server_is_asked_once_for_a_new_run_and_left_to_the_next_poll(tmp_path):
    asked = []

    def answer(request):
        if request.url.path.endswith("/create_flow_run"):
            asked.append(request)
            return httpx.Response(503)
        if request.url.path.endswith("/csrf-token"):
            return httpx.Response(404)
        return httpx.Response(200, json={"id": str(uuid4())})

    transport = {"transport": httpx.MockTransport(answer)}
    with SyncPrefectClient("http://127.0.0.1/api", httpx_settings=transport) as client:
        deployments = Deployments(Workspace(tmp_path), client, Settings())
        with pytest.raises(SERVER_FAULTS):
            deployments.new_job("new_data")
    assert len(asked) == 1
