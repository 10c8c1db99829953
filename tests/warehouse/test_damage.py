"""A damaged file of the workspace is set aside or rebuilt, with a message, and spoils nothing."""

import json
import random
from pathlib import Path

import pytest

from commands import call
from fieldready.warehouse.archive import Archive, sha256_of
from fieldready.warehouse.atomic import read_json, write_json
from fieldready.warehouse.history import read_indicators
from fieldready.warehouse.run_log import last_run, read_runs
from support import assert_same_results, count_failures, rows, run, small_fleet, write_log


@pytest.fixture
def workspace(published, tmp_path):
    return published(tmp_path / "farm")


def truncate(path):
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 2 // 3])


def copy_of(workspace, name):
    return workspace.archive / sha256_of(workspace.logs / name)


def test_a_truncated_copy_never_overrides_the_log(workspace, published, tmp_path):
    copy = copy_of(workspace, "failures.csv")
    truncate(copy)
    [warning] = run(workspace, force=True).warnings
    assert f"{copy.name} was damaged" in warning
    assert copy.read_bytes() == (workspace.logs / "failures.csv").read_bytes()
    assert_same_results(workspace, published(tmp_path / "whole"))


def test_a_truncated_copy_is_not_restored_and_does_not_stand_in_for_a_torn_log(workspace):
    log = workspace.logs / "failures.csv"
    copy = copy_of(workspace, log.name)
    truncate(copy)
    torn, whole = copy.read_bytes(), log.read_bytes()
    refused = call("restore", log.name, "--version", "1", "-w", workspace.root)
    assert (refused.returncode, "nothing was changed" in refused.stderr) == (1, True)
    assert log.read_bytes() == whole
    assert "damaged" in call("restore", "--list", "-w", workspace.root).stdout

    copy.write_bytes(torn)
    log.write_bytes(b"\x00\x01")
    run(workspace, force=True)
    assert rows(workspace, "SELECT file, status FROM source_files WHERE status <> 'ok'") == [
        (log.name, "rejected")
    ]


def test_restore_archives_the_present_file_anew_if_its_copy_is_damaged(workspace):
    log = workspace.logs / "failures.csv"
    write_log(workspace, "failures", "machine_id,date\nA,2025-04-02")
    second, copy = log.read_bytes(), copy_of(workspace, log.name)
    copy.write_bytes(second[:10])
    assert call("restore", log.name, "-w", workspace.root).returncode == 0
    assert call("restore", log.name, "--version", "2", "-w", workspace.root).returncode == 0
    assert log.read_bytes() == second


def test_damaged_records_are_set_aside_and_the_run_goes_on(workspace):
    [record], [history] = workspace.runs.iterdir(), workspace.history.iterdir()
    damaged = [record, history, workspace.archive / "index.json", workspace.private / "format.json"]
    for path in damaged:
        truncate(path)
    (workspace.logs / "components.csv").unlink()
    done = call("run", "--direct", "-w", workspace.root)
    assert (done.returncode, count_failures(workspace)) == (0, 2)
    assert [done.stderr.count(f"{path.name} was damaged") for path in damaged] == [1] * 4
    assert len(list(workspace.damaged.iterdir())) == 4
    assert call("status", "-w", workspace.root).returncode == 0
    # The spare index still knows the file that had gone.
    assert call("restore", "components.csv", "-w", workspace.root).returncode == 0


def test_with_both_indexes_damaged_the_archive_starts_again_and_keeps_its_copies(workspace):
    copy = copy_of(workspace, "components.csv")
    (workspace.logs / "components.csv").unlink()
    for index in workspace.archive.glob("index*"):
        index.write_text("[]")
    assert len(run(workspace).warnings) == 2
    assert sorted(Archive(workspace).files) == ["failures.csv", "machines.csv", "operations.csv"]
    assert copy.exists()


def test_an_earlier_record_does_not_vouch_for_the_results_of_a_lost_one(workspace):
    write_log(workspace, "more", "machine_id,date,component\nA,2025-04-09,pump")
    (workspace.runs / f"{run(workspace).run_id}.json").unlink()
    assert count_failures(workspace) == 3
    (workspace.logs / "more.csv").unlink()
    run(workspace)
    assert count_failures(workspace) == 2


@pytest.mark.parametrize("how", ["truncated", "overwritten"])
def test_damaged_results_are_named_by_every_reader_and_rebuilt_by_a_run(workspace, tmp_path, how):
    whole = workspace.results.read_bytes()
    kept = whole[: 3 * 4096]  # DuckDB's headers
    workspace.results.write_bytes(kept + b"x" * (len(whole) - len(kept)) * (how == "overwritten"))
    for command in (["status"], ["query", "FROM lives"], ["export", "out"], ["report", "M/pump"]):
        done = call(*command, "-w", workspace.root, cwd=tmp_path)
        assert (done.returncode, "`fieldready run` rebuilds" in done.stdout + done.stderr) == (
            1,
            True,
        )
    done = call("run", "--direct", "-w", workspace.root)
    assert (done.returncode, "so it is rebuilt" in done.stderr) == (0, True)
    assert count_failures(workspace) == 2


def mutated(content, draws):
    at = draws.randrange(len(content))
    return draws.choice([content[:at], content[:at] + draws.randbytes(1) + content[at + 1 :]])


@pytest.mark.long
def test_any_damage_to_a_record_or_an_index_gives_no_traceback(workspace):
    draws = random.Random(0)
    [record] = workspace.runs.iterdir()
    for path in (record, workspace.archive / "index.json", workspace.private / "format.json"):
        whole = path.read_bytes()
        fields = json.loads(whole)
        odd = [
            json.dumps(fields | {key: value}).encode()
            for key in fields
            for value in (None, "x", {})
        ]
        for content in (*odd, b"[" * 5000, *(mutated(whole, draws) for _ in range(5))):
            path.write_bytes(content)
            assert call("status", "-w", workspace.root).returncode in (0, 1)
            assert call("restore", "--list", "-w", workspace.root).returncode in (0, 1)
        path.write_bytes(whole)
    assert len(read_runs(workspace)) == 1


def test_a_damaged_history_file_gives_its_own_values_or_none(workspace):
    [path], draws = workspace.history.iterdir(), random.Random(0)
    whole, values = path.read_bytes(), read_indicators(workspace)["value"].tolist()
    assert values
    for _ in range(100):
        path.write_bytes(mutated(whole, draws))
        assert read_indicators(workspace)["value"].tolist() in (values, [])


def test_a_record_is_replaced_and_read_although_windows_refuses_at_first(tmp_path, monkeypatch):
    def refusing_twice(method):
        refusals = [PermissionError(13, "Access is denied")] * 2

        def attempt(*arguments):
            if refusals:
                raise refusals.pop()
            return method(*arguments)

        return attempt

    for name in ("replace", "read_bytes"):
        monkeypatch.setattr(Path, name, refusing_twice(getattr(Path, name)))
    write_json(tmp_path / "record.json", {"outcome": "published"})
    assert read_json(tmp_path / "record.json") == {"outcome": "published"}


@pytest.mark.parametrize("name", ["my%20farm", "farm? [2]#"])
def test_a_path_that_looks_like_a_url_works(tmp_path, name):
    workspace = small_fleet(tmp_path / name)
    run(workspace)
    write_log(workspace, f"{name} failures", "machine_id,date\nA,2025-04-09")
    run(workspace)
    history = "SELECT value FROM indicator_history WHERE indicator = 'failures' ORDER BY run_at"
    assert rows(workspace, history) == [(2,), (3,)]
    assert last_run(workspace).warnings == []
    for form in ("csv", "parquet"):
        assert call("export", "out", "--format", form, cwd=workspace.root).returncode == 0
        assert (workspace.root / "out" / f"lives.{form}").exists()
    assert list(tmp_path.iterdir()) == [workspace.root]
