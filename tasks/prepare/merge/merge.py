"""Makes one fleet of all the files: one spelling a name, each row once, no impossible dates."""

from datetime import date, timedelta
from itertools import accumulate

import pandas as pd

from ....schemas.inputs import INPUTS
from ....schemas.settings import Settings
from ...engine.step import Inputs, Outputs, step
from ...intake.tables import CUTOFF, JOIN_ANSWERS, LINES, MACHINE_LABELS, SHEET_NAMES
from ...tables import ASKED, DECIDED, PENDING_NOTICES, RAISED_DOUBTS, SET_ASIDE
from ..names.spellings import unify_names
from .tables import (
    FAILURES,
    FLEET,
    HISTORIES,
    LIFE_INTERVALS,
    LIFETIMES,
    MAINTENANCE,
    NAMES,
    OPERATIONS,
)

# Whether a repeated row deserves a notice: identical lives are to be expected, unlike events.
_REPEATS_ARE_SUSPECT = {
    "failures": True,
    "maintenance": True,
    "lifetimes": False,
    "life_intervals": False,
    "histories": False,
}
_LINES = LINES | {"components": LINES["components"].only("model", "component")}


@step(
    "steps.merge_files",
    reads=[SHEET_NAMES, *_LINES.values(), CUTOFF, MACHINE_LABELS, JOIN_ANSWERS],
    settings=[
        "earliest_date",
        "latest_date",
        "cohorts",
        "structures",
        "inspections",
        "function_graphs",
    ],
    writes=[
        FLEET,
        NAMES,
        OPERATIONS,
        FAILURES,
        MAINTENANCE,
        LIFETIMES,
        LIFE_INTERVALS,
        HISTORIES,
        SET_ASIDE,
        PENDING_NOTICES,
        DECIDED,
        ASKED,
        RAISED_DOUBTS,
    ],
)
def merge_files(tables: Inputs, settings: Settings) -> Outputs:
    found = unify_names(tables, settings)
    tables.execute("macros.sql")
    tables.execute("accepted.sql")
    has = tables.frame("may_repeat.sql").iloc[0]
    _drop_repeats(tables, has)
    as_of = tables.value("SELECT as_of::DATE FROM cutoff")
    rows_by_date = tables.rows("SELECT date, count(*) FROM dated_rows GROUP BY date ORDER BY date")
    tables.execute(
        "cross_checks.sql",
        as_of=as_of,
        earliest_date=settings.earliest_date or _edge_of_logs(rows_by_date[::-1]),
        latest_date=settings.latest_date or _edge_of_logs(rows_by_date),
    )
    if {"histories", "lifetimes", "life_intervals"}.intersection(has["kinds"]):
        tables.execute("life_checks.sql")
    tables.execute("fleet.sql", as_of=as_of)
    for kind in ("failures", "maintenance"):
        if tables.value(f"SELECT bool_or(day_is_unknown) FROM {kind}"):
            tables.execute("month_dates.sql", kind=kind)
    shares = dict(found[RAISED_DOUBTS])
    models = tables.rows("SELECT machine_id, model FROM fleet ORDER BY ALL") if shares else []
    doubts = [
        {"code": "unsure_names", "model": model, "machine_id": name, "share": shares[name]}
        for name, model in models
        if name in shares
    ]
    return found | {RAISED_DOUBTS: doubts}


def _drop_repeats(tables: Inputs, has: pd.Series) -> None:
    """Sets aside the rows that repeat others. It passes over each search that can find nothing."""
    if has["machines_twice"]:
        keep_one_row_per_key(tables, "machines", "kept_machines", "machine_no")
    for kind in ("failures", "maintenance"):
        if has[f"{kind}_orders"]:
            columns = ", ".join(f'"{name}"' for name in INPUTS[kind].column_names[1:])
            tables.execute("order_lines.sql", kind=kind, columns=columns)
            keep_one_row_per_key(tables, kind, "order_lines", "order_line")
    if has["work_ids"]:
        tables.execute("same_work.sql")
    if has["shared_days"]:
        tables.execute("same_rows.sql", rows="shared_days", suspect=True)
    for kind, suspect in _REPEATS_ARE_SUSPECT.items():
        if kind in has["kinds"]:
            tables.execute("same_rows.sql", rows=f"kept_{kind}", suspect=suspect)


def keep_one_row_per_key(tables: Inputs, kind: str, rows: str, key: str) -> None:
    """Sets aside all but the fullest of the `rows` that share a `key`, which is an SQL list."""
    names = [*INPUTS[kind].column_names, *(["attributes"] if kind == "machines" else [])]
    cells = [
        "(SELECT min(name) FROM names WHERE space = 'machine' AND name_no = machine_no)"
        if name == "machine_id"
        else f'"{name}"::VARCHAR'
        for name in names
    ]
    tables.execute(
        "same_key.sql",
        rows=rows,
        key=key,
        cells=", ".join(cells),
        names=", ".join(f"'{name}'" for name in names),
        conflict_code=f"prepare.conflict.{kind}",
    )


def _edge_of_logs(rows_by_date: list[tuple[date, int]]) -> date | None:
    """The date beyond which, in the order given, lie only stray rows such as 2052 for 2025.

    Strays are a twentieth of the rows beyond a gap of three years, or under half beyond ten.
    The clock has no part in this, so that the same files always give the same results.
    """
    rows_so_far = list(accumulate(count for _, count in rows_by_date))
    for (day, _), (following, _), so_far in zip(
        rows_by_date, rows_by_date[1:], rows_so_far, strict=False
    ):
        gap_years, share_beyond = abs((following - day).days) / 365, 1 - so_far / rows_so_far[-1]
        if (gap_years > 3 and share_beyond <= 0.05) or (gap_years > 10 and share_beyond < 0.5):
            return day + timedelta(days=365 if following > day else -365)
    return None
