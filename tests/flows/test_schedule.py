import asyncio
import random
from datetime import UTC, datetime, timedelta
from itertools import product

import pytest

from commands import call
from fieldready.flows.prefect.schedule import is_overdue, is_schedule, next_run_after
from fieldready.schemas.settings import Settings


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


@pytest.mark.parametrize("schedule", ["0 2 * * 5L", "0 2 31 2 *"])
def test_a_schedule_that_prefect_cannot_run_stops_serve_alone(published, tmp_path, schedule):
    workspace = published(tmp_path)
    workspace.settings.write_text(f'schedule = "{schedule}"')
    refused = call("serve", "-w", tmp_path)
    assert (refused.returncode, schedule in refused.stderr, "L5" in refused.stderr) == (2, 1, 1)
    if "5L" in schedule:
        assert call("run", "--direct", "-w", tmp_path).returncode == 0
    status = call("status", "-w", tmp_path)
    assert (status.returncode, schedule in status.stdout) == (0, True)


@pytest.mark.slow  # it imports Prefect's server
def test_schedules_are_read_as_prefect_reads_them(tmp_path, monkeypatch):
    monkeypatch.setenv("PREFECT_HOME", str(tmp_path))
    from prefect.server.schemas.schedules import CronSchedule

    def by_prefect(text, start):
        try:
            return asyncio.run(CronSchedule(cron=text, timezone="Europe/Kyiv").get_dates(1, start))[
                0
            ]
        except ValueError:
            return None

    draws = random.Random(0)
    words = ["*"] * 30 + [
        "0",
        "3",
        "31",
        "*/2",
        "1-5",
        "5-1",
        "1,15",
        "L",
        "5L",
        "L5",
        "LW",
        "15W",
        "1#2",
        "?",
        "mon",
        "thu",
        "mar",
        "R",
        "H",
        "60",
    ]
    texts = ["0 2 * * 5L", "0 2 */2 * 1", "0 2 * * L5", "30 3 * * *", "0 2 31 2 *"]
    texts += [" ".join(draws.choices(words, k=5)) for _ in range(300)]
    # The eves of summer time's start and end.
    starts = [
        datetime(2025, 3, 29, 12, 0, 30, tzinfo=UTC),
        datetime(2025, 10, 25, 12, 0, 30, tzinfo=UTC),
    ]
    for text, start in product(texts, starts):
        expected = by_prefect(text, start)
        assert is_schedule(text) == (expected is not None), text
        if expected:
            due = next_run_after(Settings(schedule=text, timezone="Europe/Kyiv"), start)
            assert due.timestamp() == expected.timestamp(), text
    assert sum(map(is_schedule, texts)) > 50
