"""The commands, their output and their exit codes, as a user meets them."""

import json
import shutil
import subprocess
import sys

import pytest

from commands import call
from support import count_failures, rows, run, small_fleet, write_log

HOSTILE = "[red]=1+1'); DROP TABLE lives; --\x1b[2J"


def test_a_newcomers_first_workspace(tmp_path):
    assert call("init", "farm", cwd=tmp_path).returncode == 0
    farm = tmp_path / "farm"
    assert len(list((farm / "templates").iterdir())) == 10
    empty = call("run", cwd=farm)
    assert (empty.returncode, "There are no logs" in empty.stderr) == (1, True)
    assert call("status", cwd=farm).returncode == 1

    log = tmp_path / "stops.csv"
    header = (farm / "templates" / "failures.csv").read_text()
    blanks = "," * (header.count(",") - 1)
    log.write_text(f"{header}A,2025-04-01{blanks}\nA,2025-05-01{blanks}\nA,soon{blanks}\n")
    done = call("run", log, "--direct", cwd=farm)
    assert done.returncode == 3
    assert 'stops.csv, row 4, date "soon"' in done.stderr
    assert "Correct 1 rejected row" in done.stdout
    status = call("status", cwd=farm)
    assert (status.returncode, "up to date" in status.stdout) == (0, True)
    again = call("run", cwd=farm)
    assert (again.returncode, "Nothing has changed" in again.stderr) == (3, True)


def test_a_missing_column_is_named_and_nothing_is_published(tmp_path):
    (tmp_path / "failures.csv").write_text("machine_id,component,repair_hours\nA,pump,2\n")
    done = call("run", "failures.csv", "--direct", "-w", "new", cwd=tmp_path)
    assert done.returncode == 1
    assert "failures.csv" in done.stderr
    assert "date" in done.stderr
    assert not (tmp_path / "new" / "results.duckdb").exists()


@pytest.mark.parametrize(
    ("arguments", "code", "said"),
    [
        (["run"], 1, "has no logs/"),
        (["run", "-w", "nowhere"], 2, "There is no folder"),
        (["run", "absent.csv"], 2, "does not exist"),
        (["run", "--as-of", "yesterday"], 2, "--as-of"),
        (["query", "FROM lives"], 1, "no results yet"),
        (["restore", "x.csv", "--list"], 2, "No file named"),
        (["serve"], 2, "no workspace"),
    ],
)
def test_wrong_usage_gets_a_plain_message_and_leaves_nothing(tmp_path, arguments, code, said):
    done = call(*arguments, cwd=tmp_path)
    assert (done.returncode, done.stdout) == (code, "")
    assert said in done.stderr
    assert list(tmp_path.iterdir()) == []


def test_a_wrong_setting_exits_with_2(tmp_path):
    done = call("run", "-w", small_fleet(tmp_path, "mision_hours = 8").root)
    assert (done.returncode, "Did you mean mission_hours?" in done.stderr) == (2, True)


def test_query_gives_a_table_csv_or_json_and_cannot_write(demo):
    def query(sql, *options):
        return call("query", sql, "-w", demo.root, *options)

    sql = (
        "SELECT cohort, n_failed, model, DATE '2025-01-02' AS d FROM cohorts"
        " WHERE cohort = 'cultivator-study'"
    )
    assert json.loads(query(sql, "--format", "json").stdout) == [
        {"cohort": "cultivator-study", "n_failed": 42, "model": None, "d": "2025-01-02"}
    ]
    assert query(sql, "--format", "csv").stdout.splitlines()[1] == "cultivator-study,42,,2025-01-02"
    assert query(sql).stdout.splitlines()[2].split() == ["cultivator-study", "42", "2025-01-02"]
    assert query("DELETE FROM lives").returncode == query("FROM lifes").returncode == 2


def test_quick_commands_import_nothing_slow(demo, tmp_path):
    own = shutil.copytree(demo.root, tmp_path / "demo")
    script = (
        "import sys, atexit; from fieldready.cli.main import main;"
        "slow = {'pandas', 'scipy', 'prefect', 'pandera', 'pyarrow'};"
        "atexit.register(lambda: print('slow:', *slow & sys.modules.keys())); main()"
    )
    for arguments in (["--help"], ["query", "FROM cohorts"], ["run"], ["status"]):
        command = [sys.executable, "-c", script, *arguments]
        assert subprocess.check_output(command, cwd=own, text=True).endswith("slow:\n")


def test_users_text_stays_text_in_sql_and_on_the_terminal(tmp_path):
    workspace = small_fleet(tmp_path / "it's here")
    write_log(workspace, "odd", f'machine_id,model\n"{HOSTILE}","{HOSTILE}"')
    done = call("run", "--direct", "-w", workspace.root)
    shown = call("query", "SELECT machine_id FROM machines", "-w", workspace.root)
    assert done.returncode == 0
    assert "[red]=1+1'); DROP TABLE lives; --" in shown.stdout
    assert "\x1b" not in done.stdout + done.stderr + shown.stdout
    assert rows(workspace, "SELECT count(*) > 0 FROM lives") == [(True,)]


def test_a_file_is_never_copied_over_a_different_one_and_every_version_comes_back(tmp_path):
    workspace = small_fleet(tmp_path / "farm")
    log = workspace.logs / "failures.csv"
    original = log.read_bytes()
    corrected = tmp_path / "failures.csv"
    corrected.write_text("machine_id,date\nA,2025-04-02\n")

    def command(*arguments):
        return call(*arguments, "-w", workspace.root)

    refused = command("run", corrected, "--direct")
    assert (refused.returncode, "--replace" in refused.stderr) == (2, True)
    assert log.read_bytes() == original
    assert command("run", corrected, "--direct", "--replace").returncode == 0
    assert count_failures(workspace) == 1
    assert command("restore", "failures.csv").returncode == 0
    assert log.read_bytes() == original
    log.unlink()
    assert command("restore", "logs/failures.csv", "--version", "2").returncode == 0
    assert log.read_bytes() == corrected.read_bytes()
    assert command("restore", "failures.csv", "--list").stdout.count("failures.csv") == 2
    assert "Did you mean failures.csv" in command("restore", "failure.csv").stderr


def test_simulate_repeats_itself_and_never_mixes_with_real_logs(tmp_path):
    for name in "ab":
        options = ["--machines", "2", "--seasons", "1", "--seed", "5"]
        assert call("simulate", name, *options, cwd=tmp_path).stderr.startswith("Simulated")
    files = sorted(path.relative_to(tmp_path / "a") for path in (tmp_path / "a").rglob("*.*"))
    assert len(files) == 7
    assert all(
        (tmp_path / "a" / f).read_bytes() == (tmp_path / "b" / f).read_bytes() for f in files
    )
    assert call("simulate", "a", cwd=tmp_path).returncode == 2
    assert call("demo", "a", cwd=tmp_path).returncode == 2


def test_export_and_a_cohorts_own_page(demo, tmp_path):
    done = call("export", tmp_path / "out", "--format", "csv", "-w", demo.root)
    assert str(tmp_path / "out" / "life_fits.csv") in done.stdout.splitlines()
    assert call("export", demo.logs / "out", "-w", demo.root).returncode == 2
    assert call("report", "Field sprayer/PUMP", "-w", demo.root, cwd=tmp_path).returncode == 0
    assert "field sprayer/pump" in (tmp_path / "cohorts.html").read_text()


def test_status_fails_a_monitor_when_the_results_are_overdue(tmp_path):
    workspace = small_fleet(tmp_path)
    record = run(workspace)
    path = workspace.runs / f"{record.run_id}.json"
    path.write_text(path.read_text().replace(record.checked_at, "2025-01-01T00:00:00+00:00"))
    overdue = call("status", "-w", workspace.root)
    assert (overdue.returncode, "overdue" in overdue.stdout) == (1, True)
    run(workspace)
    assert call("status", "-w", workspace.root).returncode == 0
