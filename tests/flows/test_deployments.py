"""What the service asks of a Prefect server that is not ready to answer."""

from uuid import uuid4

import httpx
import pytest

from fieldready.flows.prefect.deployments import SERVER_FAULTS, Deployments, SyncPrefectClient
from fieldready.flows.prefect.link import impatient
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


@pytest.mark.parametrize("is_dead", [True, False])
def test_a_dead_server_is_given_up_and_a_busy_one_is_soon_asked_again(monkeypatch, is_dead):
    pauses, asked = [], []

    def answer(request):
        asked.append(request)
        if is_dead:
            raise httpx.ReadError("reset")
        return httpx.Response(503 if len(asked) < 4 else 200)

    monkeypatch.setattr("prefect.client.base.time.sleep", pauses.append)
    settings = impatient() | {"transport": httpx.MockTransport(answer)}
    with SyncPrefectClient("http://127.0.0.1/api", httpx_settings=settings) as client:
        if is_dead:
            with pytest.raises(SERVER_FAULTS, match="stopped answering"):
                client.hello()
            assert len(asked) == 2
        else:
            assert client.hello().is_success
            assert pauses[0] < 0.2
