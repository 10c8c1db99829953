"""Rejects the rows that break a rule of schemas/inputs.py, and warns of rows that look wrong."""

from collections.abc import Callable

import numpy as np
import pyarrow as pa

from ....messages import message
from ....schemas.inputs import (
    EVENT_KINDS,
    HOURS_A_DAY,
    INPUTS,
    METER_COLUMNS,
    START_COLUMNS,
    USAGE_LOG_COLUMNS,
    WORK_COLUMNS,
)
from ....schemas.table import RowRule
from ..cells.dates import NO_DAY
from ..grid import Mask, pc
from .rows import Rows

LONGEST_NIGHT_HOURS = 14
_SAMPLED_ROWS = 20_000


def apply_rules(kind: str, rows: Rows) -> None:
    _date_bare_times(rows)
    for unit, start in START_COLUMNS.items():
        if rows.has(start, METER_COLUMNS[unit]):
            _work_between_readings(rows, unit)
    if kind == "lifetimes" and rows.has("entry", "usage_to"):
        _start_intervals_at_entry(rows)
    if rows.has("failed_quantity"):
        _count_failed_parts(rows)
    for rule in INPUTS[kind].rules:
        if rows.has(*rule.columns):
            _enforce(rule, rows, rows.leave_unknown if kind in EVENT_KINDS else rows.reject)
    if kind == "operations":
        _drop_rows_without_usage(rows)
        _warn_of_period_totals(rows)
        _warn_of_readings_as_work(rows)
    elif rows.has("started_at", "ended_at"):
        _note_repair_times(rows, "repair_hours" if kind == "failures" else "duration_hours")
    elif kind == "lifetimes" and rows.has("usage_to"):
        # An interval of no width is an exact life.
        ends = rows.values["usage_to"]
        rows.values["usage_to"] = pc.if_else(pc.equal(ends, rows.values["usage"]), None, ends)


def _enforce(rule: RowRule, rows: Rows, handle: Callable[[Mask, str, str], None]) -> None:
    # The check is called directly, for its verdict on each row. A schema's validate() would build
    # a report of every cell of every failed row.
    frame = rows.kept_frame([*rule.columns, *filter(rows.has, rule.optional_columns)])
    result = rule.pandera_check()(frame)
    if not result.check_passed:
        broken = rows.ledger.kept.copy()
        broken[rows.ledger.kept] = ~np.asarray(result.check_output, bool)
        reason = message(f"read_rows.rule.{rule.reason}", other=rule.columns[-1])
        handle(broken, rule.columns[0], reason)


def _work_between_readings(rows: Rows, unit: str) -> None:
    """Fills in the work where it is blank. A first reading that cannot be right is left unknown."""
    start, meter, work = START_COLUMNS[unit], METER_COLUMNS[unit], WORK_COLUMNS[unit]
    done = np.round(rows.numbers(meter) - rows.numbers(start), 9)
    rows.leave_unknown(done < 0, start, message("read_rows.rule.above", other=meter))
    if unit == "h" and (known := done[done >= 0]).size:
        days = np.full(len(done), 1 if np.median(known) <= HOURS_A_DAY else np.inf)
        if rows.has("date_from"):
            period = (rows.numbers("date") - rows.numbers("date_from")) / np.timedelta64(1, "D") + 1
            days = np.where(np.isnan(period), days, period)
        rows.leave_unknown(done > HOURS_A_DAY * days, start, message("read_rows.start_too_low"))
    between = pa.array(done, mask=~rows.given(start) | np.isnan(done))
    rows.values[work] = pc.coalesce(rows.values.get(work, between), between)
    rows.cells.setdefault(work, rows.cells[meter])


def _start_intervals_at_entry(rows: Rows) -> None:
    """A part that failed at some time before usage_to was still sound when watching began."""
    from_start = (rows.numbers("usage") == 0) & (rows.numbers("usage_to") > rows.numbers("entry"))
    rows.values["usage"] = pc.if_else(from_start, rows.values["entry"], rows.values["usage"])


def _count_failed_parts(rows: Rows) -> None:
    """With no quantity, at least the parts that failed were taken off."""
    failed = rows.values["failed_quantity"]
    several = pc.if_else(pc.greater(failed, 1), failed, None)
    rows.values["quantity"] = pc.coalesce(rows.values.get("quantity", several), several)


def _drop_rows_without_usage(rows: Rows) -> None:
    idle = ~np.logical_or.reduce([rows.given(name) for name in USAGE_LOG_COLUMNS])
    rows.ledger.leave_out("read_rows.no_usage", idle)


def _warn_of_period_totals(rows: Rows) -> None:
    """In a daily log, the rules have rejected these rows already."""
    if rows.has("hours"):
        long = (rows.numbers("hours") > HOURS_A_DAY) & ~rows.given("date_from")
        rows.ledger.note_rows("read_rows.period_totals", long, "warning", "hours")


def _warn_of_readings_as_work(rows: Rows) -> None:
    for unit, work in WORK_COLUMNS.items():
        meter = METER_COLUMNS[unit]
        if rows.has(work) and not rows.has(meter) and _only_rises(rows, work):
            rows.ledger.note(
                "read_rows.work_looks_like_readings", "warning", work, column=work, meter=meter
            )


def _only_rises(rows: Rows, work: str) -> bool:
    chosen = np.flatnonzero((rows.ledger.kept & rows.given(work))[:_SAMPLED_ROWS])
    machines, days = rows.cells["machine_id"].codes[chosen], rows.values["date"].take(chosen)
    order = np.lexsort((days.to_numpy(zero_copy_only=False), machines))
    steps = np.diff(rows.numbers(work)[chosen][order])[np.diff(machines[order]) == 0]
    return bool((steps > 0).sum() >= max(8, len(steps) / 2) and (steps < 0).mean() < 0.02)


def _date_bare_times(rows: Rows) -> None:
    for name, day_from in (("started_at", "date"), ("ended_at", "started_at")):
        if rows.has(name):
            _put_on_its_day(rows, name, day_from if rows.has(day_from) else "date")


def _put_on_its_day(rows: Rows, name: str, day_from: str) -> None:
    """Gives a bare time of day the date of its row, or for the end of a night, the next."""
    moments = rows.numbers(name)
    bare = moments < np.datetime64("1000")
    if bare.any():
        days = rows.numbers(day_from).astype("datetime64[D]")
        days = np.where(np.isnat(days), rows.numbers("date"), days)
        moments = np.where(bare, days + (moments - np.datetime64(NO_DAY)), moments)
        if day_from == "started_at":
            next_day = moments + np.timedelta64(1, "D")
            is_night = next_day - rows.numbers(day_from) <= np.timedelta64(LONGEST_NIGHT_HOURS, "h")
            moments = np.where(bare & is_night, next_day, moments)
        rows.values[name] = pa.array(moments, pa.timestamp("us"))


def _note_repair_times(rows: Rows, duration: str) -> None:
    untimed = rows.given("started_at") & ~rows.given(duration)
    ends = rows.cells["ended_at"]
    rows.ledger.note_rows("read_rows.open_orders", untimed & ~ends.filled_rows)
    timed = untimed & rows.given("ended_at") & rows.ledger.kept
    moments = np.concatenate([rows.numbers(name)[timed] for name in ("started_at", "ended_at")])
    if (moments == moments.astype("datetime64[D]")).all():
        rows.ledger.note_rows("read_rows.repair_times_in_days", timed, "warning", column=duration)
