import subprocess

import pytest

from commands import call
from fieldready.schemas.settings import Settings, load_settings
from fieldready.warehouse import password
from fieldready.warehouse.password import ensure_password, read_password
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


def test_on_windows_the_file_is_restricted_while_it_is_still_empty(tmp_path, monkeypatch):
    calls = []

    def record(command, **_):
        calls.append((command[0].name, command[1].read_text(), command[2]))
        return subprocess.CompletedProcess(command, 0)

    monkeypatch.setattr(password, "_IS_WINDOWS", True)
    monkeypatch.setattr(subprocess, "run", record)
    ensure_password(Workspace(tmp_path))
    assert calls == [("icacls.exe", "", "/inheritance:r")]


@pytest.mark.parametrize("command", [["init"], ["simulate", "--machines", "1", "--seasons", "1"]])
def test_new_workspaces_ask_for_a_password_and_old_ones_do_not(command, demo, tmp_path):
    assert call(*command, tmp_path).returncode == 0
    assert load_settings(tmp_path / "fieldready.toml").login
    assert load_settings(demo.settings).login
    assert not Settings().login
