"""Files that are half-written, or unreadable for a moment, never reach the results as they are."""

import shutil
import threading
from functools import partial

import pytest

import support
from fieldready.schemas.errors import FieldreadyError
from fieldready.tasks.intake import arrivals, scan
from fieldready.tasks.intake.arrivals import scan_when_readable
from fieldready.warehouse import answers
from fieldready.warehouse.archive import Archive
from fieldready.warehouse.run_log import read_runs
from support import count_failures, write_log

run = partial(support.run, with_report=False)

ONE_MORE = "machine_id,date,component\nA,2025-04-09,pump"


@pytest.fixture
def workspace(published, tmp_path_factory, monkeypatch):
    """A new copy at the same path each time, so that steps with the same inputs are skipped."""
    monkeypatch.setattr(arrivals, "SETTLE_SECONDS", 0.2)
    folder = tmp_path_factory.getbasetemp() / "arrivals"
    shutil.rmtree(folder, ignore_errors=True)
    return published(folder)


def once(action):
    """A progress callback that acts the first time that it is called."""
    pending = [action]
    return lambda _: pending and pending.pop()()


@pytest.mark.parametrize("half", [ONE_MORE[:-13], "mach"])
def test_a_run_works_while_a_file_settles_and_starts_again_if_it_grows(workspace, half):
    write_log(workspace, "more", half)
    record = run(
        workspace, trigger="new_data", progress=once(lambda: write_log(workspace, "more", ONE_MORE))
    )
    assert (record.exit_code, count_failures(workspace), len(read_runs(workspace))) == (0, 3, 2)


def test_a_half_written_file_is_neither_archived_nor_reported(workspace):
    log, steps = workspace.logs / "failures.csv", []
    whole = log.read_text()
    log.write_text(whole[:20])
    archived = set(workspace.archive.iterdir())

    def finish_once_it_is_read(step):
        steps.append(step)
        if len(steps) == 2:
            log.write_text(whole)

    with pytest.MonkeyPatch.context() as patch:
        # The files are checked only before publishing, however slow this computer is.
        confirm = arrivals.UnsettledArrivals.confirm
        patch.setattr(
            arrivals.UnsettledArrivals, "confirm", lambda self, wait: wait and confirm(self, wait)
        )
        record = run(workspace, trigger="new_data", progress=finish_once_it_is_read)
    assert (record.exit_code, record.warnings) == (0, [])
    assert set(workspace.archive.iterdir()) == archived
    assert len(Archive(workspace).files["failures.csv"].versions) == 1


def test_half_written_settings_fail_no_run(workspace, monkeypatch):
    load = answers.load_settings

    def load_and_finish(path):
        try:
            return load(path)
        finally:
            path.write_text("cv = 0.2")

    workspace.settings.write_text("cv = ")
    monkeypatch.setattr(answers, "load_settings", load_and_finish)
    run(workspace, trigger="new_data")
    assert [record.outcome for record in read_runs(workspace)] == ["published"] * 2


def test_a_file_that_never_stops_growing_counts_with_its_last_version(workspace, monkeypatch):
    monkeypatch.setattr(arrivals, "LONGEST_WAIT_SECONDS", 0)
    done = threading.Event()

    def grow():
        while not done.wait(0.01):
            with (workspace.logs / "failures.csv").open("a") as file:
                file.write("A,2025-04-05,pump,1\n")

    writer = threading.Thread(target=grow)
    writer.start()
    try:
        run(workspace, trigger="new_data")
    finally:
        done.set()
        writer.join()
    assert count_failures(workspace) == 2


def test_a_file_that_is_locked_for_a_moment_is_waited_for(workspace, monkeypatch):
    def refuse(path):
        raise PermissionError(13, "Permission denied")

    said = []
    with monkeypatch.context() as patch:
        patch.setattr(scan, "sha256_of", refuse)
        *_, files = scan_when_readable(
            workspace, (), lambda text: (said.append(text), patch.undo())
        )
    assert said == ["Waiting for components.csv, which cannot be read"]
    assert [bool(file.sha256) for file in files] == [True] * 4


def test_a_file_that_stays_unreadable_is_rejected(workspace, monkeypatch):
    monkeypatch.setattr(arrivals, "UNREADABLE_SECONDS", 0.1)
    (workspace.logs / "gone.csv").symlink_to(workspace.root / "nothing")
    *_, files = scan_when_readable(workspace, (), print)
    assert [file.name for file in files if file.at_fault] == ["gone.csv"]


def test_a_share_that_drops_out_is_waited_for_and_never_quietly_left_out(
    workspace, tmp_path, monkeypatch
):
    share, away = tmp_path / "share", tmp_path / "away"
    away.mkdir()
    (away / "more.csv").write_text(ONE_MORE)
    (workspace.logs / "depot").symlink_to(share)
    run(workspace, progress=once(lambda: away.rename(share)))
    assert count_failures(workspace) == 3

    share.rename(away)
    monkeypatch.setattr(arrivals, "UNREADABLE_SECONDS", 0.1)
    with pytest.raises(FieldreadyError, match=r"cannot be reached.*depot"):
        run(workspace)
    assert count_failures(workspace) == 3
