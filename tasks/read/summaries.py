"""Finds a workbook's tables that only sum up its other tables, and would count twice."""

from collections.abc import Sequence

from ...schemas.inputs import WORK_COLUMNS
from .grid import pc
from .sheet import Sheet
from .vocabulary import is_notes_or_summary


def sums_up_another(sheet: Sheet, sheets: Sequence[Sheet]) -> bool:
    if not sheet.is_inferred or not sheet.rows:
        return False
    others = [
        other for other in sheets if other.kind == sheet.kind and other.rows and other is not sheet
    ]
    if is_notes_or_summary(sheet.name or ""):
        return any(not is_notes_or_summary(other.name or "") for other in others)
    if sheet.kind != "operations":
        return False
    own = _work(sheet)
    finer = [period for other in others for period in _work(other)]
    if not own or not finer:
        return False
    by_machine = {}
    for machine, measure, first, last in finer:
        by_machine.setdefault((machine, measure), []).append((first, last))
    covered = sum(
        any(
            first <= a and b <= last and (a, b) != (first, last)
            for a, b in by_machine.get((m, k), ())
        )
        for m, k, first, last in own
    )
    return covered == len(own)


def _work(sheet: Sheet) -> set[tuple]:
    """The machine, measure, first and last day of each row with work in it."""
    rows, found = sheet.rows, set()
    if not rows:
        return found
    for measure in WORK_COLUMNS.values():
        own = rows.filter(pc.greater(rows[measure], 0))
        columns = own["machine_id"], pc.coalesce(own["date_from"], own["date"]), own["date"]
        for machine, first, last in zip(*(c.to_pylist() for c in columns), strict=True):
            found.add((machine, measure, first, last))
    return found
