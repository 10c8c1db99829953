import subprocess

import pytest

from commands import call
from fieldready.schemas.settings import Settings, load_settings
from fieldready.warehouse import private
from fieldready.warehouse.password import ensure_password, read_password
from fieldready.warehouse.service_record import (
    ServiceRecord,
    announce_service,
    keep_webhook,
    kept_webhook,
    read_service,
    sole_service,
)
from fieldready.warehouse.workspace import Workspace


def test_a_password_lasts_until_it_is_damaged_or_others_could_read_it(tmp_path):
    workspace = Workspace(tmp_path)
    first = ensure_password(workspace)
    assert ensure_password(workspace) == read_password(workspace) == first
    workspace.password.chmod(0o644)
    second = ensure_password(workspace)
    workspace.password.write_text("fieldready:")
    assert len({first, second, ensure_password(workspace), "fieldready:"}) == 4
    assert workspace.password.stat().st_mode & 0o777 == 0o600


def test_only_the_owner_can_read_the_webhooks_address_that_a_service_keeps(tmp_path):
    workspace, url = Workspace(tmp_path), "http://127.0.0.1:9/secret"
    with sole_service(workspace):
        keep_webhook(workspace, url)
        announce_service(workspace, ServiceRecord("http://127.0.0.1:9/api"))
        assert kept_webhook(workspace) == url
        holders = [path for path in workspace.private.iterdir() if "secret" in path.read_text()]
        assert [path.stat().st_mode & 0o777 for path in holders] == [0o600]
    assert not workspace.webhook.exists()


def test_the_record_of_a_service_of_an_earlier_release_is_understood(tmp_path):
    workspace = Workspace(tmp_path)
    with sole_service(workspace):
        workspace.service.write_text('{"api_url": "api", "webhook_url": "hook", "login": true}')
        assert read_service(workspace) == ServiceRecord("api", login=True)
        assert kept_webhook(workspace) == "hook"


def test_on_windows_the_file_is_restricted_while_it_is_still_empty(tmp_path, monkeypatch):
    calls = []

    def record(command, **_):
        calls.append((command[0].name, command[1].read_text(), command[2]))
        return subprocess.CompletedProcess(command, 0)

    monkeypatch.setattr(private, "IS_WINDOWS", True)
    monkeypatch.setattr(subprocess, "run", record)
    ensure_password(Workspace(tmp_path))
    assert calls == [("icacls.exe", "", "/inheritance:r")]


@pytest.mark.parametrize("command", [["init"], ["simulate", "--machines", "1", "--seasons", "1"]])
def test_new_workspaces_ask_for_a_password_and_old_ones_do_not(command, demo, tmp_path):
    assert call(*command, tmp_path).returncode == 0
    assert load_settings(tmp_path / "fieldready.toml").login
    assert load_settings(demo.settings).login
    assert not Settings().login
