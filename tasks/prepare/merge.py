"""Makes one fleet of all the files: one spelling a name, each row once, no impossible dates."""

from collections import defaultdict
from datetime import date, timedelta
from itertools import accumulate

import pandas as pd

from ...schemas.inputs import INPUTS
from ...schemas.names import name_key
from ...schemas.notice import Notice
from ...warehouse.database import script
from ..run import Run

# The rows that a key names count once: each kind's key columns, and what the user calls them.
_KEYS = {
    "machines": (["machine_no"], "machine_id"),
    "components": (["model", "component"], "model and component"),
    "failures": (["record_id"], "record_id"),
}
# Identical lives are to be expected; identical events deserve a look.
_REPEATS_ARE_SUSPECT = {
    "shared_days": True,
    "failures": True,
    "maintenance": True,
    "lifetimes": False,
    "life_intervals": False,
}


def merge(run: Run) -> None:
    """Leaves a view of the accepted rows of each kind, and the temporary table `fleet`."""
    store = run.store
    _unify_names(run)
    store.run_script("accepted")
    for kind, (key, key_name) in _KEYS.items():
        store.connection.execute(_same_key_sql(kind, key, key_name))
    for rows, suspect in _REPEATS_ARE_SUSPECT.items():
        store.connection.execute(script("same_rows").format(rows=rows, suspect=suspect))

    rows_by_date = store.rows("SELECT date, count(*) FROM dated_rows GROUP BY date ORDER BY date")
    store.run_script(
        "cross_checks",
        as_of=run.as_of,
        earliest_date=run.settings.earliest_date or _edge_of_logs(rows_by_date[::-1]),
        latest_date=run.settings.latest_date or _edge_of_logs(rows_by_date),
    )
    store.run_script("fleet", season_start=run.settings.season_start)
    last_date = store.value("SELECT max(last_date) FROM fleet")
    if last_date and last_date > date.today() + timedelta(days=1):
        run.warn(
            f"The logs run to {last_date}, which is still to come. Correct those dates, "
            "or set latest_date to reject them."
        )


def _unify_names(run: Run) -> None:
    spellings: dict[tuple[str, str], list[str]] = defaultdict(list)
    for space, spelling in run.store.rows(script("spellings")):
        spellings[space, name_key(spelling)].append(spelling)
    names, numbered = [], defaultdict(int)
    for (space, _), (name, *others) in sorted(spellings.items()):
        names += [(space, spelling, name, numbered[space]) for spelling in (name, *others)]
        numbered[space] += 1
        if others:
            listed = ", ".join(f'"{other}"' for other in others)
            message = (
                f'{listed} is taken as the {space} "{name}": they differ only in case, spacing '
                "or look-alike letters. If they are not the same, rename one."
            )
            run.notices.add(Notice("same_name", message, "info", name))
    run.store.append("names", pd.DataFrame(names, columns=["space", "spelling", "name", "name_no"]))


def _same_key_sql(kind: str, key: list[str], key_name: str) -> str:
    names = [*INPUTS[kind].column_names, *(["attributes"] if kind == "machines" else [])]
    cells = [
        "(SELECT min(name) FROM names WHERE space = 'machine' AND name_no = machine_no)"
        if name == "machine_id"
        else f'"{name}"::VARCHAR'
        for name in names
    ]
    return script("same_key").format(
        rows=kind,
        key=", ".join(key),
        key_name=key_name,
        cells=", ".join(cells),
        names=", ".join(f"'{name}'" for name in names),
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
