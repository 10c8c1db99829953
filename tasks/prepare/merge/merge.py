"""Makes one fleet of all the files: one spelling a name, each row once, no impossible dates."""

from datetime import date, timedelta
from itertools import accumulate

from ....schemas.inputs import INPUTS
from ....schemas.settings import Settings
from ...engine.step import Inputs, Outputs, step
from ...intake.tables import CUTOFF, LINES, SHEET_NAMES
from ...tables import PENDING_NOTICES, SET_ASIDE
from ..names.spellings import unify_names
from .tables import (
    CATALOGUE,
    FAILURES,
    FLEET,
    HISTORIES,
    LIFE_INTERVALS,
    LIFETIMES,
    MAINTENANCE,
    OPERATIONS,
)

# Keep one row per key.
_KEYS = {"machines": "machine_no", "components": "model, component"}
# Identical lives are to be expected; identical events deserve a look.
_REPEATS_ARE_SUSPECT = {
    "shared_days": True,
    "kept_failures": True,
    "kept_maintenance": True,
    "kept_lifetimes": False,
    "kept_life_intervals": False,
    "kept_histories": False,
}


@step(
    "steps.merge_files",
    reads=[SHEET_NAMES, *LINES.values(), CUTOFF],
    settings=["cohorts", "earliest_date", "latest_date"],
    writes=[
        FLEET,
        CATALOGUE,
        OPERATIONS,
        FAILURES,
        MAINTENANCE,
        LIFETIMES,
        LIFE_INTERVALS,
        HISTORIES,
        SET_ASIDE,
        PENDING_NOTICES,
    ],
)
def merge_files(tables: Inputs, settings: Settings) -> Outputs:
    notices = unify_names(tables, settings)
    tables.execute("accepted.sql")
    for kind, key in _KEYS.items():
        _keep_one_row_per_key(tables, kind, f"kept_{kind}", key)
    for kind in ("failures", "maintenance"):
        columns = ", ".join(f'"{name}"' for name in INPUTS[kind].column_names[1:])
        tables.execute("order_lines.sql", kind=kind, columns=columns)
        _keep_one_row_per_key(tables, kind, "order_lines", "order_line")
    tables.execute("same_work.sql")
    for rows, suspect in _REPEATS_ARE_SUSPECT.items():
        tables.execute("same_rows.sql", rows=rows, suspect=suspect)

    as_of = tables.value("SELECT as_of::DATE FROM cutoff")
    rows_by_date = tables.rows("SELECT date, count(*) FROM dated_rows GROUP BY date ORDER BY date")
    tables.execute(
        "cross_checks.sql",
        as_of=as_of,
        earliest_date=settings.earliest_date or _edge_of_logs(rows_by_date[::-1]),
        latest_date=settings.latest_date or _edge_of_logs(rows_by_date),
    )
    tables.execute("fleet.sql", as_of=as_of)
    for kind in ("failures", "maintenance"):
        if tables.value(f"SELECT bool_or(day_is_unknown) FROM {kind}"):
            tables.execute("month_dates.sql", kind=kind)
    return {PENDING_NOTICES: notices}


def _keep_one_row_per_key(tables: Inputs, kind: str, rows: str, key: str) -> None:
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
