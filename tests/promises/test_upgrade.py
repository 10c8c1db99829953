"""A service keeps publishing when the package is upgraded or reinstalled under it."""

import shutil
import signal
import subprocess

import pytest

from commands import call
from fieldready.warehouse.run_log import last_run
from serving import listening, serving
from support import ROOT, count_failures, install, small_fleet, wait_for, write_log

LAST_RELEASE = "a90a0c6"


def test_a_running_service_takes_up_the_new_code(wheel, tmp_path):
    archive = ["git", "archive", "--output", tmp_path / "old.tar", LAST_RELEASE]
    if subprocess.run(archive, cwd=ROOT, capture_output=True).returncode:
        pytest.skip("this checkout lacks the history")
    shutil.unpack_archive(tmp_path / "old.tar", tmp_path / "old")
    environment = tmp_path / "environment"
    command = install(tmp_path / "old", environment)
    with listening() as (port, posts):
        workspace = small_fleet(tmp_path / "farm", f'webhook_url = "http://127.0.0.1:{port}"')
        with serving(command, workspace) as service:
            wait_for(lambda: "Published from" in service.said, "the old release's results")
            [libraries] = environment.glob("lib/*/site-packages")
            for installed in libraries.glob("fieldready*"):
                shutil.rmtree(installed)
            install(wheel, environment)
            write_log(workspace, "more_failures", "machine_id,date\nA,2025-04-09")
            wait_for(lambda: service.said.count("Published from") == 2, "the new release's results")
            assert (count_failures(workspace), bool(last_run(workspace).looked_at)) == (3, True)
            assert call("status", "-w", workspace.root).returncode == 0

            workspace.settings.write_text("not TOML")
            assert "fieldready.toml" in wait_for(lambda: posts, "the webhook")[0]["error"]
            assert service.stop(signal.SIGTERM) == 0


def test_a_service_outlasts_a_reinstall_and_reports_the_wait_and_its_own_end(wheel, tmp_path):
    command = install(wheel, tmp_path / "environment")
    [package] = tmp_path.glob("environment/lib/*/site-packages/fieldready")
    with listening() as (port, posts):
        settings = f'webhook_url = "http://127.0.0.1:{port}"\n'
        workspace = small_fleet(tmp_path / "farm", settings)
        with serving(command, workspace) as service:
            wait_for(lambda: "Published from" in service.said, "the first results")
            away = package.rename(tmp_path / "away")
            write_log(workspace, "more_failures", "machine_id,date\nA,2025-04-09")
            workspace.settings.write_text(settings + "max_wait_minutes = 0.05")
            assert "has waited since" in wait_for(lambda: posts, "the webhook")[0]["error"]
            assert call("status", "-w", workspace.root).returncode == 1
            away.rename(package)
            wait_for(lambda: count_failures(workspace) == 3, "new results")

            [server] = [own for own in service.children if "server_process" in str(own.cmdline())]
            server.kill()
            assert service.process.wait(55) == 1
    assert ["ended from outside" in text for text in (posts[-1]["error"], service.said)] == [1, 1]
    assert "Traceback" not in service.said
