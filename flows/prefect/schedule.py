"""When the nightly run is due, by the schedule and time zone of the settings.

Cron parsers disagree, for instance on `5L` and on `0 2 */2 * 1`. So this uses croniter, in the
release that Prefect carries a copy of.
"""

import re
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import tzlocal
from croniter import croniter

from ...messages import message
from ...schemas.settings import Settings
from ...warehouse.run_log import read_runs
from ...warehouse.workspace import Workspace

_GRACE = timedelta(hours=1)


def _times_after(schedule: str, wall_time: datetime) -> Iterator[datetime]:
    return croniter(schedule, wall_time).all_next(datetime)


def is_schedule(text: str) -> bool:
    """Whether five cron fields name a time that will come, with none random or hashed."""
    if re.search(r"\b[rh]\b", text, re.IGNORECASE):
        return False
    try:
        next(_times_after(text, datetime(2001, 1, 1)))
    except Exception:  # on odd text, croniter raises far more than its own errors
        return False
    return True


def schedule_fault(settings: Settings) -> str | None:
    """Why Prefect cannot run the schedule. The functions below need one that it can."""
    if is_schedule(settings.schedule):
        return None
    remedy = message("settings.schedule")
    return message("service.bad_schedule", schedule=settings.schedule, remedy=remedy)


def timezone_of(settings: Settings) -> str:
    try:
        return settings.timezone or tzlocal.get_localzone_name() or "UTC"
    except (LookupError, ValueError):  # a computer whose own settings name no zone
        return "UTC"


def next_run_after(settings: Settings, moment: datetime) -> datetime:
    """The next scheduled time, as Prefect reckons it: by the wall clock, and in the first of
    a repeated hour.
    """
    zone = ZoneInfo(timezone_of(settings))
    wall_times = _times_after(settings.schedule, moment.astimezone(zone).replace(tzinfo=None))
    instants = (time.replace(tzinfo=zone, fold=0).astimezone(UTC) for time in wall_times)
    return next(instant for instant in instants if instant > moment).astimezone(zone)


def is_overdue(settings: Settings, checked_at: datetime) -> bool:
    """Whether a scheduled run has not come within an hour, or by the time of the next one."""
    due = next_run_after(settings, checked_at)
    return datetime.now(UTC) > min(due + _GRACE, next_run_after(settings, due))


def missed_a_run(workspace: Workspace, settings: Settings) -> bool:
    """Whether a scheduled run has fallen due since the last full run, or else since the
    first of any kind.
    """
    runs = [record for record in read_runs(workspace) if not record.as_of]
    full = [record for record in runs if record.full and record.outcome == "published"]
    if not runs:
        return False
    since = datetime.fromisoformat((full[0] if full else runs[-1]).started_at)
    return next_run_after(settings, since) < datetime.now(UTC)
