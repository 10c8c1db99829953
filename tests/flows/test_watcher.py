import sys

import pytest

from fieldready.flows.service.watcher import Watcher
from support import rows, run, small_fleet, write_log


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
    (workspace.logs / "broken.csv").symlink_to("nothing")
    assert watch.calls_in(10) == 1
    (workspace.logs / "~$new.xlsx").touch()
    assert watch.calls_in(10) == 0


def test_a_file_that_never_stops_growing_does_not_hold_back_the_others(workspace, watch):
    write_log(workspace, "complete", "machine_id,date")
    calls = 0
    for size in range(100):
        write_log(workspace, "growing", "x" * size)
        calls += watch.calls_in(0.5)
    assert calls == 1
    assert watch.calls_in(10) == 1


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells who is writing a file")
def test_a_stalled_copy_is_left_until_it_is_closed(workspace, watch, monkeypatch):
    monkeypatch.setattr("fieldready.tasks.intake.arrivals.SETTLE_SECONDS", 0)
    with (workspace.logs / "copying.csv").open("w") as copy:
        copy.write("machine_id,date\nA,2025-04-0")
        copy.flush()
        assert watch.calls_in(5) == 0
        assert run(workspace, trigger="nightly").exit_code == 0
        assert rows(workspace, "SELECT file FROM source_files WHERE status = 'skipped'") == [
            ("copying.csv",)
        ]
    assert watch.calls_in(5) == 1


def test_a_file_or_folder_that_can_be_read_again_calls_for_a_run(workspace, watch, monkeypatch):
    def refuse(*_):
        raise PermissionError

    write_log(workspace, "locked", "machine_id,date")
    for refusing, calls in (
        ("pathlib.Path.open", 1),
        ("fieldready.flows.service.watcher.watched_paths", 0),
    ):
        with monkeypatch.context() as patch:
            patch.setattr(refusing, refuse)
            assert watch.calls_in(10) == calls
        assert watch.calls_in(10) == 1
