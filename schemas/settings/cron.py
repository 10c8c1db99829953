"""Reads a schedule with croniter, in the release that Prefect carries a copy of.

Cron parsers disagree, for instance on `5L` and on `0 2 */2 * 1`.
"""

import re
from collections.abc import Iterator
from datetime import datetime


def times_after(schedule: str, wall_time: datetime) -> Iterator[datetime]:
    from croniter import croniter

    return croniter(schedule, wall_time).all_next(datetime)


def is_schedule(text: str) -> bool:
    """Whether the text is five cron fields that name a time that will come, with none random
    or hashed.
    """
    if len(text.split()) != 5 or re.search(r"\b[rh]\b", text, re.IGNORECASE):
        return False
    try:
        next(times_after(text, datetime(2001, 1, 1)))
    except Exception:  # on odd text, croniter raises far more than its own errors
        return False
    return True
