"""A change that no run takes up is reported, by `status` and by the service's webhook."""

import shutil
import time
from datetime import UTC, datetime, timedelta
from types import SimpleNamespace

import pytest

from commands import call
from fieldready.flows import health
from fieldready.flows.service.guard import Guard
from fieldready.schemas.settings import Settings
from fieldready.warehouse.run_log import last_run, now, save_run
from fieldready.warehouse.service_record import ServiceRecord, announce_service, sole_service
from serving import listening
from support import write_log

NEVER = "0 2 29 2 *"


def look(workspace):
    """As a run does that finds nothing new. Files' times are coarse, hence the pauses."""
    time.sleep(0.02)
    record = last_run(workspace)
    record.looked_at = record.checked_at = now()
    save_run(workspace, record)
    time.sleep(0.02)


@pytest.fixture
def workspace(published, tmp_path):
    workspace = published(tmp_path)
    look(workspace)
    return workspace


def add(workspace):
    write_log(workspace, "more", "machine_id,date\nA,2025-04-09")


def remove(workspace):
    (workspace.logs / "failures.csv").unlink()


@pytest.fixture
def status_after(workspace, monkeypatch):
    def status_after(minutes):
        class Later(datetime):
            @classmethod
            def now(cls, tz=None):
                return datetime.now(tz) + timedelta(minutes=minutes)

        monkeypatch.setattr(health, "datetime", Later)
        done = call("status", "-w", workspace.root)
        return done.returncode, done.stdout.splitlines()[-1]

    return status_after


@pytest.mark.parametrize("change", [add, remove])
def test_status_reports_a_change_that_a_service_leaves_waiting(workspace, status_after, change):
    with pytest.raises(SystemError), sole_service(workspace):
        announce_service(workspace, ServiceRecord("http://127.0.0.1:9/api"))
        (workspace.logs / "failures.csv").touch()
        assert status_after(60) == (0, "The results are up to date.")
        change(workspace)
        assert status_after(14)[0] == 0
        code, said = status_after(16)
        assert (code, "has waited since" in said, "Restart" in said) == (1, True, True)
        raise SystemError
    code, said = status_after(16)
    assert (code, "No service is running" in said) == (1, True)


def test_with_no_service_a_change_may_wait_unless_a_limit_is_set(workspace, status_after):
    with pytest.raises(KeyboardInterrupt), sole_service(workspace):
        announce_service(workspace, ServiceRecord("http://127.0.0.1:9/api"))
        raise KeyboardInterrupt
    add(workspace)
    assert status_after(600)[0] == 0
    workspace.settings.write_text("max_wait_minutes = 120")
    assert (status_after(119)[0], status_after(121)[0]) == (0, 1)


class Watch:
    """A guard on a clock that the test turns, with a webhook."""

    def __init__(self, workspace, posts, schedule):
        self.minutes, self.posts, self.nudges = 0, posts, []
        settings = Settings(schedule=schedule)
        self._guard = Guard(workspace, settings, lambda: "a fault", lambda: 60 * self.minutes)

    def until(self, minutes):
        while self.minutes < minutes:
            self._guard.check()
            self.nudges += [self.minutes] * self._guard.wants_run.is_set()
            self._guard.wants_run.clear()
            self.minutes += 1
        return [post["error"] for post in self.posts]


@pytest.fixture
def watching(workspace):
    with listening() as (port, posts):
        workspace.settings.write_text(f'webhook_url = "http://127.0.0.1:{port}"')
        look(workspace)
        yield lambda schedule=NEVER: Watch(workspace, posts, schedule)


@pytest.mark.parametrize("change", [add, remove])
def test_the_guard_asks_for_runs_and_reports_each_long_wait_once(workspace, watching, change):
    watch = watching()
    assert (watch.until(100), watch.nudges) == ([], [])
    change(workspace)
    assert watch.until(115) == []
    [told] = watch.until(150)
    assert ("has waited since" in told, "a fault" in told) == (True, True)
    assert watch.nudges == [105, 110, 120, 140]
    look(workspace)
    assert len(watch.until(200)) == 1
    write_log(workspace, "later", "machine_id,date")
    assert len(watch.until(216)) == 2


def test_the_guard_names_a_full_disk_and_needs_no_room_on_it(workspace, watching, monkeypatch):
    add(workspace)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=0))

    def stamps():
        return {path: path.stat().st_mtime_ns for path in workspace.root.rglob("*")}

    before = stamps()
    assert ["The disk is full" in told for told in watching().until(16)] == [True]
    assert stamps() == before


def test_the_guard_reports_a_scheduled_run_that_never_came(workspace, watching, monkeypatch):
    monkeypatch.setattr("fieldready.flows.service.guard.first_unseen_change", lambda *_: None)
    record = last_run(workspace)
    record.looked_at = (datetime.now(UTC) - timedelta(days=2)).isoformat()
    save_run(workspace, record)
    assert len(watching("0 2 * * *").until(16)) == 1
