"""Finds a workbook's tables that only sum up its other tables, and would count twice."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date

from ....schemas.inputs import WORK_COLUMNS
from ..grid import pc
from ..sheet import Sheet
from ..vocabulary import is_notes_or_summary

Period = tuple[date, date, float, int]
"""A row's first and last day, its amount of work, and its sheet's place in the file."""

_AGREEMENT = 0.02


def find_summaries(sheets: Sequence[Sheet]) -> dict[int, bool]:
    """The places of tables whose periods hold other tables' rows, and whether the sums agree.

    Only a table that takes its dates from its headers or title can be one.
    """
    places = [place for place, sheet in enumerate(sheets) if _is_dated_by_headings(sheet)]
    work: dict[tuple[str, str], list[Period]] = defaultdict(list)
    for place, sheet in enumerate(sheets if places else ()):
        for subject, period in _work(sheet, place):
            work[subject].append(period)
    for periods in work.values():
        periods.sort()
    found: dict[int, bool] = {}
    for place in places:
        sheet = sheets[place]
        sums = [(own[2], *_within(work[subject], own)) for subject, own in _work(sheet, place)]
        is_named = is_notes_or_summary(sheet.name or "")
        if sums and all(finer or (is_named and same) for _, finer, same in sums):
            agree = (
                abs((finer or same) - own) <= 0.51 + _AGREEMENT * own for own, finer, same in sums
            )
            found[place] = sum(agree) >= 0.9 * len(sums)
        elif is_named and any(_is_log_like(other, sheet) for other in sheets):
            found[place] = not sums
    return found


def _is_dated_by_headings(sheet: Sheet) -> bool:
    plan = sheet.plan
    is_inferred = plan and (plan.layout in ("periods", "machines") or "date" in plan.constants)
    return bool(sheet.rows and plan and is_inferred and not plan.also_holds)


def _is_log_like(other: Sheet, sheet: Sheet) -> bool:
    return (
        other.kind == sheet.kind and bool(other.rows) and not is_notes_or_summary(other.name or "")
    )


def _work(sheet: Sheet, place: int) -> Iterator[tuple[tuple[str, str], Period]]:
    """Each row with work in it, by its machine and measure."""
    if not sheet.rows or sheet.kind != "operations":
        return
    for measure in WORK_COLUMNS.values():
        own = sheet.rows.filter(pc.greater(sheet.rows[measure], 0))
        columns = (
            own["machine_id"],
            pc.coalesce(own["date_from"], own["date"]),
            own["date"],
            own[measure],
        )
        for machine, first, last, amount in zip(*(c.to_pylist() for c in columns), strict=True):
            yield (machine, measure), (first, last, amount, place)


def _within(periods: list[Period], own: Period) -> tuple[float, float]:
    """The work of other tables in shorter periods within this one, and in just the same period."""
    finer = same = 0.0
    for index in range(bisect_left(periods, own[:1]), len(periods)):
        first, last, amount, place = periods[index]
        if first > own[1]:
            break
        if place != own[3] and (first, last) == own[:2]:
            same += amount
        elif place != own[3] and last <= own[1]:
            finer += amount
    return finer, same
