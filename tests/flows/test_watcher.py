import sys
import threading
import time
from datetime import UTC, datetime, timedelta

import pytest

from fieldready.flows.schedule import is_overdue, next_run_after
from fieldready.flows.watcher import Watcher
from fieldready.schemas.settings import Settings
from support import count_failures, rows, run, small_fleet, write_log


class Watch:
    """A watcher on a clock that the test turns, polled twice a second."""

    def __init__(self, workspace):
        self.now = 0
        self._watcher = Watcher(workspace, lambda: self.now)

    def calls_in(self, seconds):
        calls = 0
        for _ in range(int(seconds * 2)):
            self.now += 0.5
            calls += self._watcher.poll()
        return calls


@pytest.fixture
def workspace(tmp_path):
    return small_fleet(tmp_path)


@pytest.fixture
def watch(workspace):
    watch = Watch(workspace)
    assert watch.calls_in(10) == 1  # for whatever came while nobody watched
    return watch


def test_additions_deletions_and_settings_each_call_for_one_run(workspace, watch):
    assert watch.calls_in(10) == 0
    write_log(workspace, "new", "machine_id,date")
    assert watch.calls_in(10) == 1
    (workspace.logs / "new.csv").unlink()
    assert watch.calls_in(10) == 1
    workspace.settings.write_text("cv = 0.2")
    assert watch.calls_in(10) == 1
    (workspace.logs / "~$new.xlsx").touch()
    assert watch.calls_in(10) == 0


def test_a_stream_of_files_calls_for_one_run(workspace, watch):
    for number in range(200):
        write_log(workspace, f"file{number}", "machine_id,date")
        assert number % 10 or watch.calls_in(1) == 0
    assert watch.calls_in(10) == 1


def test_a_file_that_never_stops_growing_does_not_hold_back_the_others(workspace, watch):
    write_log(workspace, "complete", "machine_id,date")
    calls = 0
    for size in range(100):
        write_log(workspace, "growing", "x" * size)
        calls += watch.calls_in(1)
    assert calls == 1
    assert watch.calls_in(10) == 1


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells who is writing a file")
def test_a_stalled_copy_is_left_until_it_is_closed(workspace, watch):
    with (workspace.logs / "copying.csv").open("w") as copy:
        copy.write("machine_id,date\nA,2025-04-0")
        copy.flush()
        assert watch.calls_in(5) == 0
        assert run(workspace, trigger="nightly").exit_code == 0
        assert rows(workspace, "SELECT file FROM source_files WHERE status = 'skipped'") == [
            ("copying.csv",)
        ]
    assert watch.calls_in(5) == 1


def test_an_unattended_run_keeps_the_last_version_of_a_file_that_is_growing(workspace):
    run(workspace)
    done = threading.Event()

    def grow():
        while not done.wait(0.1):
            with (workspace.logs / "failures.csv").open("a") as file:
                file.write("A,2025-04-05,pump,1\n")

    writer = threading.Thread(target=grow)
    writer.start()
    time.sleep(0.3)
    try:
        run(workspace, trigger="new_data")
    finally:
        done.set()
        writer.join()
    assert count_failures(workspace) == 2


def test_the_schedule_keeps_its_time_zone_through_summer_time():
    kyiv = Settings(timezone="Europe/Kyiv")
    for month, hour in ((1, 0), (7, 23)):
        due = next_run_after(kyiv, datetime(2025, month, 10, 12, tzinfo=UTC))
        assert due.astimezone(UTC).hour == hour


def test_results_are_overdue_once_a_scheduled_run_is_well_past():
    now = datetime.now(UTC)
    assert not is_overdue(Settings(), now - timedelta(minutes=50))
    assert is_overdue(Settings(), now - timedelta(hours=27))
    assert is_overdue(Settings(schedule="* * * * *"), now - timedelta(minutes=3))
