"""logs/ is the truth: the results follow the files that are there now, and nothing is lost."""

import json
import multiprocessing
import shutil

import numpy as np
import pytest

from fieldready.cli.simulate import simulate_fleet
from fieldready.flows import faults, graph, pipeline
from fieldready.schemas.errors import FieldreadyError
from fieldready.tasks.engine import parallel
from fieldready.tasks.engine.step import step
from fieldready.tasks.estimate import batches, cohort
from fieldready.warehouse.run_log import read_runs
from fieldready.warehouse.workspace import Workspace
from support import (
    assert_same_results,
    count_failures,
    daily_hours,
    make_workspace,
    one_row,
    rows,
    run,
    small_fleet,
    write_log,
)


def fresh_copy(workspace, folder):
    copy = make_workspace(folder, workspace.settings.read_text())
    shutil.copytree(workspace.logs, copy.logs, dirs_exist_ok=True)
    run(copy)
    return copy


def test_only_what_changed_is_parsed_and_fitted_again(tmp_path):
    workspace = small_fleet(tmp_path / "kept")
    first = run(workspace)
    assert run(workspace).run_id == first.run_id
    write_log(workspace, "more", "machine_id,date,component\nB,2025-04-09,pump")
    counts = run(workspace).counts
    assert (counts["files_parsed"], counts["cohorts_fitted"], counts["cohorts"]) == (1, 1, 2)
    assert_same_results(workspace, fresh_copy(workspace, tmp_path / "fresh"))
    history = "SELECT value FROM indicator_history WHERE indicator = 'failures' ORDER BY run_at"
    assert rows(workspace, history) == [(2,), (3,)]
    counts = run(workspace, force=True).counts
    assert (counts["files_parsed"], counts["cohorts_fitted"]) == (5, 2)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.long
def test_any_history_of_edits_gives_the_results_of_a_fresh_workspace(tmp_path, seed):
    random = np.random.default_rng(seed)
    source = Workspace(tmp_path / "source")
    simulate_fleet(source, machines=2, seasons=2, seed=seed)
    pool = {path.stem: path.read_text().splitlines() for path in sorted(source.logs.iterdir())}
    workspace = make_workspace(tmp_path / "kept", anchor="machine_id,date,hours\nZ,2025-05-01,1")
    for _ in range(5):
        for stem, (header, *lines) in pool.items():
            path = workspace.logs / f"{stem}_{random.integers(2)}.csv"
            if random.random() < 0.25:
                path.unlink(missing_ok=True)
            elif random.random() < 0.7:
                chosen = random.choice(lines, int(len(lines) * random.uniform(0.6, 1)))
                respelled = [line.lower() if random.random() < 0.1 else line for line in chosen]
                path.write_text("\n".join([header, *respelled]))
        workspace.settings.write_text(f"confidence = {random.choice([0.9, 0.95])}")
        run(workspace)
    assert_same_results(workspace, fresh_copy(workspace, tmp_path / "fresh"))


def test_a_file_that_loses_rows_or_goes_is_said_so(published, tmp_path):
    workspace = published(tmp_path)
    write_log(workspace, "operations", daily_hours("A", "B", days=8))
    (workspace.logs / "components.csv").unlink()
    assert [warning.split(". ")[0] for warning in run(workspace).warnings] == [
        "components.csv no longer counts, and had 2 rows at the last run",
        "operations.csv has 16 rows, and had 20 rows at the last run",
    ]


def test_a_file_that_becomes_unreadable_counts_with_its_last_good_version(published, tmp_path):
    workspace = published(tmp_path)
    (workspace.logs / "failures.csv").write_bytes(b"PK\x03\x04 torn")
    (workspace.logs / "never good.csv").write_bytes(b"\x00\x01")
    record = run(workspace, force=True)
    assert (record.exit_code, record.counts["files_rejected"]) == (3, 2)
    assert count_failures(workspace) == 2
    assert rows(workspace, "SELECT file, status FROM source_files WHERE status <> 'ok'") == [
        ("failures.csv", "stale"),
        ("never good.csv", "rejected"),
    ]


def test_lock_temporary_and_foreign_files_are_passed_over(tmp_path):
    workspace = small_fleet(tmp_path)
    for name in ("~$log.xlsx", ".~lock.log.ods#", "log.csv.part", "Thumbs.db", "photo.jpg"):
        (workspace.logs / name).write_bytes(b"\x00")
    assert run(workspace).exit_code == 0
    assert rows(workspace, "SELECT file FROM source_files WHERE status <> 'ok'") == [("photo.jpg",)]


def test_an_emptied_logs_folder_publishes_nothing(published, tmp_path):
    workspace = published(tmp_path)
    shutil.rmtree(workspace.logs)
    with pytest.raises(FieldreadyError, match="no logs"):
        run(workspace)
    assert count_failures(workspace) == 2


def test_a_damaged_store_and_a_leftover_log_are_thrown_away(published, tmp_path):
    workspace = published(tmp_path)
    workspace.store.write_bytes(b"not a database" * 1000)
    leftover = workspace.root / "results.duckdb.wal"
    leftover.write_bytes(b"left by a client")
    write_log(workspace, "more_failures", "machine_id,date\nA,2025-04-09")
    run(workspace)
    assert count_failures(workspace) == 3
    assert not leftover.exists()


def test_a_cohort_that_breaks_the_fit_does_not_stop_the_others(tmp_path, monkeypatch):
    fit = cohort.fit_distribution

    def breaks_on_13(lives, *arguments, **options):
        if 13 in lives.usage:
            raise FloatingPointError
        return fit(lives, *arguments, **options)

    monkeypatch.setattr(cohort, "fit_distribution", breaks_on_13)
    lives = "\n".join(f"{usage},1" for usage in (3, 5, 6, 8, 9, 11))
    workspace = make_workspace(tmp_path, good=f"usage,failed\n{lives}", bad="usage,failed\n13,1")
    run(workspace)
    fits = "SELECT cohort, shape IS NULL, status = 'not_fitted' FROM life_fits"
    assert rows(workspace, f"{fits} WHERE distribution = 'weibull'") == [
        ("bad", True, True),
        ("good", False, False),
    ]


@pytest.mark.parametrize(("fault", "attempts"), [(OSError("busy"), 2), (FieldreadyError("bad"), 1)])
def test_transient_faults_are_retried_and_bad_data_is_not(tmp_path, monkeypatch, fault, attempts):
    calls = []

    @step("steps.advise", reads=[], writes=[])
    def fails_once(tables, settings):
        calls.append(fault)
        if len(calls) == 1:
            raise fault

    monkeypatch.setattr(graph, "GRAPH", {fails_once: [], **graph.GRAPH})
    monkeypatch.setattr(faults, "RETRY_DELAYS_SECONDS", (0, 0))
    workspace = small_fleet(tmp_path)
    if attempts == 1:
        with pytest.raises(FieldreadyError, match="bad"):
            run(workspace)
    else:
        run(workspace)
    assert (len(calls), workspace.results.exists()) == (attempts, attempts == 2)


def test_history_is_pruned_but_the_archive_is_not(tmp_path):
    workspace = small_fleet(tmp_path, "history_days = 30")
    old = run(workspace)
    for folder in (workspace.runs, workspace.history):
        [path] = folder.iterdir()
        path.rename(path.with_stem("20200101-000000-000000"))
    write_log(workspace, "failures", "machine_id,date")
    run(workspace)
    assert old.run_id not in {record.run_id for record in read_runs(workspace)}
    assert rows(workspace, "SELECT count(DISTINCT run_id) FROM indicator_history") == [(1,)]
    index = json.loads((workspace.archive / "index.json").read_text())
    assert len(index["failures.csv"]["versions"]) == 2


def test_every_table_and_column_has_a_comment_and_the_webhook_stays_private(tmp_path):
    workspace = small_fleet(tmp_path, 'webhook_url = "http://127.0.0.1:9/secret"')
    run(workspace)
    for listing in ("duckdb_tables()", "duckdb_columns()"):
        found = rows(workspace, f"SELECT comment FROM {listing} WHERE database_name = 'results'")
        assert len(found) > 40
        assert all(comment for (comment,) in found)
    assert "secret" not in one_row(workspace, "FROM runs")["settings"]


def test_a_column_that_only_a_later_file_has_is_stored_beside_the_earlier_rows(tmp_path):
    workspace = small_fleet(tmp_path / "kept")
    run(workspace)
    write_log(workspace, "more", "machine_id,date,component,cost\nB,2025-04-09,pump,70")
    assert run(workspace).counts["files_parsed"] == 1
    assert rows(workspace, "SELECT machine_id, cost FROM stops WHERE cost > 0") == [("B", 70)]
    assert_same_results(workspace, fresh_copy(workspace, tmp_path / "fresh"))


@pytest.mark.slow
@pytest.mark.long
def test_workers_that_start_early_give_the_same_results_and_end_with_the_run(tmp_path, monkeypatch):
    alone, shared = Workspace(tmp_path / "alone"), Workspace(tmp_path / "shared")
    for workspace in (alone, shared):
        simulate_fleet(workspace, machines=6, seasons=3, seed=0)
    run(alone)
    earlier = set(multiprocessing.active_children())
    monkeypatch.setattr(pipeline, "_LARGE_LOGS_BYTES", 0)
    monkeypatch.setattr(batches, "_BATCH_SIZE", 3)
    monkeypatch.setattr(parallel.os, "cpu_count", lambda: 2)
    monkeypatch.delattr(cohort, "fit_distribution")  # so only another process can fit
    run(shared)
    assert_same_results(alone, shared)
    assert set(multiprocessing.active_children()) <= earlier
