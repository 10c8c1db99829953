"""Sets what a study predicts for the logged hours against what the log shows."""

import math
import re
from collections.abc import Collection, Sequence

from ...messages import message
from ...models.numerics.count_limits import count_limits
from .field_log import Row, Stop

# A study makes many predictions, and none is meant to be exact.
_CONFIDENCE, _MATERIAL_RATIO = 0.99, 1.5
# A stop may have been a costly event if it cost at least this share of it.
_SHARE_OF_COST = 0.5
_WORTH_SAYING = 3


def check(kind: str, item: str, model: str, hours: float, expected: float, logged: int) -> Row:
    """A row of study_checks, for a count that the log gives exactly."""
    low, high = count_limits(logged, _CONFIDENCE)
    is_refuted = not min(low, logged / _MATERIAL_RATIO) <= expected <= _most(logged, float(high))
    row = {"kind": kind, "item": item, "model": model, "hours": hours, "expected": expected}
    row |= {"logged": logged, "basis": "count", "status": "contradicted" if is_refuted else "ok"}
    return row | {"note": _note("count", row) if is_refuted else None}


def check_at_most(
    kind: str, item: str, model: str, hours: float, expected: float, most: int
) -> Row:
    """A row of study_checks, where the log gives only the stops that could have been it."""
    row = check(kind, item, model, hours, expected, most) | {"basis": "at_most"}
    if row["status"] == "contradicted" and expected > most:
        return row | {"note": _note("lost" if kind == "lost_function" else "at_most", row)}
    return row | {"status": "ok", "note": None}


def check_event(
    subject: tuple[str, str, str, float, float],
    stops: Sequence[Stop],
    *,
    cost: float,
    logged_as: Sequence[str] | None,
    components: Collection[str] | None,
) -> Row:
    """Counts a hazard or event by its words. Failing that, bounds it by the stops that cost enough.

    `subject` is the first five arguments of `check`. `components` are those that can set it off.
    """
    if logged_as and any(stop.words for stop in stops):
        named = re.compile(rf"(?<!\w)(?:{'|'.join(map(re.escape, logged_as))})", re.IGNORECASE)
        return check(*subject, sum(bool(named.search(stop.words or "")) for stop in stops))

    def is_related(stop: Stop) -> bool:
        if not stop.components:
            return stop.is_technical
        return components is None or any(name in components for name in stop.components)

    worths = [stop.worth for stop in filter(is_related, stops)]
    most = sum(worth is None or worth >= _SHARE_OF_COST * cost for worth in worths)
    row = check_at_most(*subject, most)
    if row["status"] == "ok" and 2 * worths.count(None) > len(worths):
        note = _note("unknown", row) if row["expected"] >= _WORTH_SAYING else None
        return row | {"status": "not_checked", "note": note}
    return row


def _most(logged: int, upper_limit: float) -> float:
    return max(upper_limit, logged * _MATERIAL_RATIO)


def _note(cause: str, row: Row) -> str:
    expected = row["expected"]
    digits = max(1 - math.floor(math.log10(expected)), 0) if 0 < expected < 1e300 else 0
    return message(
        f"studies.check.{cause}",
        item=row["item"],
        expected=round(expected, digits) if digits else round(expected),
        hours=row["hours"],
        model=row["model"],
        logged=row["logged"],
    )
