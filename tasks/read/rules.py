"""What must hold between the cells of one row."""

from collections.abc import Callable

import numpy as np
import pyarrow as pa

from .cells.dates import NO_DAY
from .cells.grid import Cells, Mask, pc
from .cells.parsed import Parsed
from .layouts.kinds import USAGE_LOG_COLUMNS
from .ledger import Ledger
from .vocabulary import Unit, unit_named

_HOURS_A_DAY = 24
_SAMPLED_ROWS = 20_000


def _true(condition: pa.Array) -> Mask:
    return condition.fill_null(False).to_numpy(zero_copy_only=False)


class Rows:
    """A sheet's typed columns, by name; those that it lacks are absent."""

    def __init__(self, parsed: dict[str, Parsed], ledger: Ledger) -> None:
        self.cells = {name: column.cells for name, column in parsed.items()}
        self.values = {name: column.by_row() for name, column in parsed.items()}
        self.ledger = ledger

    def has(self, *names: str) -> bool:
        return all(name in self.values for name in names)

    def given(self, name: str) -> Mask:
        if not self.has(name):
            return np.zeros(len(self.ledger.open), bool)
        return _true(self.values[name].is_valid())

    def numbers(self, name: str) -> np.ndarray:
        return self.values[name].to_numpy(zero_copy_only=False)

    def reject(self, rows: Mask, name: str, reason: str) -> None:
        self.ledger.reject(rows, name, self.cells[name], reason)

    def forbid(self, name: str, comparison: Callable, other: str, relation: str) -> None:
        if self.has(name, other):
            rows = _true(comparison(self.values[name], self.values[other]))
            self.reject(rows, name, f"It is {relation} {other}. Correct one of the two.")


def apply_rules(kind: str, rows: Rows) -> None:
    if kind == "machines":
        rows.forbid("retired_on", pc.less, "commissioned_on", "before")
    elif kind == "operations":
        _operations(rows)
    elif kind == "failures":
        _failures(rows)
    elif kind == "lifetimes":
        _lifetimes(rows)
    elif kind == "life_intervals":
        rows.forbid("usage_to", pc.less_equal, "usage_from", "not above")


def _operations(rows: Rows) -> None:
    rows.forbid("date_from", pc.greater, "date", "after")
    idle = ~np.logical_or.reduce([rows.given(name) for name in USAGE_LOG_COLUMNS])
    rows.ledger.filter(idle, "no_usage", "with neither work nor a reading")
    if rows.has("hours"):
        _hours_fit_the_days(rows)
    for work, meter in zip(USAGE_LOG_COLUMNS[:3], USAGE_LOG_COLUMNS[3:], strict=True):
        if rows.has(work) and not rows.has(meter) and _only_rises(rows, work):
            message = (
                f"{work} only ever rises, as a meter does, but was read as work done in each row. "
                f"If these are readings, name the column {meter}."
            )
            rows.ledger.note("work_looks_like_readings", message, "warning", work)


def _hours_fit_the_days(rows: Rows) -> None:
    hours, periods = rows.numbers("hours"), rows.given("date_from")
    if periods.any():
        days = pc.days_between(rows.values["date_from"], rows.values["date"])
        too_many = hours > _HOURS_A_DAY * (days.to_numpy(zero_copy_only=False) + 1)
        rows.reject(too_many, "hours", "It is over 24 h a day from date_from to date. Correct it.")
    undated = ~periods & rows.given("hours") & rows.ledger.open
    if not (long := undated & (hours > _HOURS_A_DAY)).any():
        return
    if np.median(hours[undated]) <= _HOURS_A_DAY:
        reason = "It is over 24 h in a daily log. Correct it, or give the first day in date_from."
        rows.reject(long, "hours", reason)
    else:
        message = (
            "Hours exceed 24 in {rows}, so they were read as totals of periods that end on their "
            "dates. Add a date_from column, so that the work is spread over the right days."
        )
        rows.ledger.note_rows(long, "period_totals", message, "warning", "hours")


def _only_rises(rows: Rows, work: str) -> bool:
    chosen = np.flatnonzero((rows.ledger.open & rows.given(work))[:_SAMPLED_ROWS])
    machines, days = rows.cells["machine_id"].codes[chosen], rows.values["date"].take(chosen)
    order = np.lexsort((days.to_numpy(zero_copy_only=False), machines))
    steps = np.diff(rows.numbers(work)[chosen][order])[np.diff(machines[order]) == 0]
    return bool((steps > 0).sum() >= max(8, len(steps) / 2) and (steps < 0).mean() < 0.02)


def _failures(rows: Rows) -> None:
    for name, day_from in (("started_at", "date"), ("ended_at", "started_at")):
        if rows.has(name):
            _put_on_its_day(rows, name, day_from if rows.has(day_from) else "date")
    rows.forbid("ended_at", pc.less, "started_at", "before")
    if not rows.has("started_at", "ended_at"):
        return
    untimed = rows.given("started_at") & ~rows.given("repair_hours")
    message = "The order is still open in {rows}: with no end, the repair time is unknown."
    rows.ledger.note_rows(untimed & ~rows.given("ended_at"), "open_orders", message)
    timed = untimed & rows.given("ended_at") & rows.ledger.open
    moments = np.concatenate([rows.numbers(name)[timed] for name in ("started_at", "ended_at")])
    if (moments == moments.astype("datetime64[D]")).all():
        message = (
            "started_at and ended_at give no time of day, so the repair time of {rows} is 0 or "
            "whole days of 24 h. Add the times, or a repair_hours column."
        )
        rows.ledger.note_rows(timed, "repair_times_in_days", message, "warning")


def _put_on_its_day(rows: Rows, name: str, day_from: str) -> None:
    """Gives a bare time of day the date of its row."""
    moments = rows.numbers(name)
    bare = moments < np.datetime64("1000")
    if bare.any():
        days = rows.numbers(day_from).astype("datetime64[D]")
        days = np.where(np.isnat(days), rows.numbers("date"), days)
        moments = np.where(bare, days + (moments - np.datetime64(NO_DAY)), moments)
        rows.values[name] = pa.array(moments, pa.timestamp("us"))


def _lifetimes(rows: Rows) -> None:
    rows.forbid("entry", pc.greater, "usage", "above")
    rows.forbid("usage_to", pc.less, "usage", "below")
    if rows.has("usage_to"):
        ends = rows.values["usage_to"]
        rows.values["usage_to"] = pc.if_else(pc.equal(ends, rows.values["usage"]), None, ends)
        reason = "Only a failure can lie between usage and usage_to. Leave it blank."
        rows.reject(rows.given("usage_to") & ~_true(rows.values["failed"]), "usage_to", reason)


def settle_usage_unit(rows: Rows, stated: Unit | None, ages: list[str]) -> None:
    """Fills `unit` from the header's unit, and converts rows that name a unit of their own."""
    cells = rows.cells.get("unit") or Cells.constant("", len(rows.ledger.open))
    own = [unit_named(text) or Unit(text, text) for text in cells.values.to_pylist()]
    if stated:
        if rows.has("unit"):
            other = np.array([unit != stated for unit in own], bool) & ~cells.blank
            reason = f"The header says {stated.name}. Take the unit out of the header or the row."
            rows.reject(cells.rows(other), "unit", reason)
        rows.values["unit"] = pa.repeat(stated.base, len(cells.codes))
    elif (converted := np.array([unit.size != 1 for unit in own], bool)).any():
        times = np.array([unit.size.numerator for unit in own], float)[cells.codes]
        over = np.array([unit.size.denominator for unit in own], float)[cells.codes]
        for name in ages:
            rows.values[name] = pc.divide(pc.multiply(rows.values[name], times), over)
        message = "Usage was converted to h, ha or km in {rows}."
        rows.ledger.note_rows(cells.rows(converted), "unit_converted", message, column="unit")
