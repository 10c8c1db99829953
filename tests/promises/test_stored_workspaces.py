"""A workspace that a release has stored opens, whole, in every later one.

Each zip was made by a release, in two runs of simulated logs: format_1.zip by 1.0, and the others
by the release in their name. Before the second run, failures.csv gained a third row and
maintenance.csv was deleted. From 1.2 on, the pump's price was answered too.
"""

import json
import shutil
from contextlib import ExitStack
from pathlib import Path

import pytest
from typer.main import get_command

from commands import call
from fieldready.cli.main import app
from fieldready.warehouse.workspace import FORMAT_VERSION, Workspace
from serving import serving
from support import COMMAND, count_failures, fieldready, rows, run, wait_for

EARLIER = [*range(1, FORMAT_VERSION + 1), "1_by_1.1"]
VERSIONS = [*EARLIER, "1_by_1.2"]


def stored(version, folder):
    shutil.unpack_archive(Path(__file__).with_name(f"format_{version}.zip"), folder)
    return Workspace(folder)


@pytest.mark.parametrize("version", VERSIONS)
def test_results_runs_history_and_archive_all_survive(version, tmp_path):
    workspace = stored(version, tmp_path)
    assert count_failures(workspace) == 3
    assert call("status", "-w", tmp_path).stdout.count("published") == 2

    assert call("restore", "failures.csv", "-w", tmp_path).returncode == 0
    assert call("restore", "maintenance.csv", "-w", tmp_path).returncode == 0
    run(workspace)
    assert rows(workspace, "SELECT count(*) FROM runs") == [(3,)]
    history = "SELECT value FROM indicator_history WHERE indicator = 'failures' ORDER BY run_id"
    assert rows(workspace, history) == [(2,), (3,), (2,)]
    serviced = "SELECT maintenance_hours FROM model_readiness WHERE season = 'all'"
    assert rows(workspace, serviced) == [(4,)]
    prices = rows(workspace, "SELECT unit_price FROM stock_plan WHERE unit_price IS NOT NULL")
    assert prices == [(250,)] * (version not in EARLIER)


@pytest.mark.parametrize("version", VERSIONS)
def test_every_command_works_before_the_first_run(version, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))  # for the icon
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path))
    workspace = stored(version, tmp_path / "farm")
    [(cohort, machine)] = rows(workspace, "SELECT min(cohort), min(machine_id) FROM lives")
    commands = [
        ["query", "FROM runs"],
        ["report", cohort, machine],
        *(["export", "out", "--format", form] for form in ("xlsx", "csv", "parquet")),
        ["restore", "--list"],
        ["check", workspace.logs / "failures.csv"],
        ["questions"],
        ["shortcut"],
    ]
    # The first three make a workspace. tests/web tries `open`, and this file the rest.
    others = {"demo", "init", "simulate", "run", "serve", "open", "status", "answer"}
    assert {name for name, *_ in commands} >= get_command(app).commands.keys() - others

    status = call("status", "-w", workspace.root)
    assert (status.stderr, "failures.csv" in status.stdout) == ("", True)
    assert status.returncode == ("overdue" in status.stdout)
    unknown = call("answer", "no-such-id", "yes", "-w", workspace.root)
    assert (unknown.returncode, "no-such-id" in unknown.stderr) == (2, True)
    for command in commands:
        done = call(*command, "-w", workspace.root, cwd=tmp_path)
        assert done.returncode == 0, (command, done.stderr)
    assert "Season by season" in (tmp_path / "cohorts.html").read_text("utf-8")


@pytest.mark.slow
@pytest.mark.long
def test_a_service_makes_the_first_run_of_each(tmp_path):
    joining = {}  # the first service's server, so that only one is started
    with ExitStack() as stack:
        for version in EARLIER:  # one that this very code stored would need no run
            workspace = stored(version, tmp_path / f"farm{version}")
            service = stack.enter_context(serving(COMMAND, workspace, **joining))
            joining = {"PREFECT_API_URL": f"{service.url}/api"}
            wait_for(lambda own=service: "Published from" in own.said, "new results")
            assert rows(workspace, "SELECT count(*) >= 3 FROM runs") == [(True,)]
            assert (count_failures(workspace), "Traceback" in service.said) == (3, False)


def test_a_newer_format_is_refused_and_left_as_it_is(tmp_path):
    workspace = stored(FORMAT_VERSION, tmp_path)
    stamp = {"format_version": FORMAT_VERSION + 1}
    (workspace.private / "format.json").write_text(json.dumps(stamp))

    def contents():
        return {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()}

    before = contents()
    for command in (["run", "--direct"], ["status"], ["restore", "failures.csv"], ["serve"]):
        done = fieldready(*command, "-w", tmp_path)
        assert (done.returncode, "Upgrade fieldready" in done.stderr) == (1, True)
    assert contents() == before
