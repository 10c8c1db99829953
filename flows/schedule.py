"""When the nightly run is due, by the schedule and time zone of the settings."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import tzlocal
from cronsim import CronSim

from ..schemas.settings import Settings

_GRACE = timedelta(hours=1)


def timezone_of(settings: Settings) -> str:
    try:
        return settings.timezone or tzlocal.get_localzone_name() or "UTC"
    except (LookupError, ValueError):  # a computer whose own settings name no zone
        return "UTC"


def next_run_after(settings: Settings, moment: datetime) -> datetime:
    return next(CronSim(settings.schedule, moment.astimezone(ZoneInfo(timezone_of(settings)))))


def is_overdue(settings: Settings, checked_at: datetime) -> bool:
    """Whether a scheduled run has not come within an hour, or by the time of the next one."""
    due = next_run_after(settings, checked_at)
    return datetime.now(UTC) > min(due + _GRACE, next_run_after(settings, due))
