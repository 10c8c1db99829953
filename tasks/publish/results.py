"""Builds the new results and their report out of sight, and then puts both in place."""

from dataclasses import asdict, replace
from datetime import date, timedelta
from pathlib import Path

import pandas as pd

from ...messages import message
from ...schemas.results import RESULTS
from ...schemas.results.fleet import COHORTS
from ...schemas.results.records import INDICATOR_HISTORY, NOTICES, RUNS
from ...warehouse.answers import files_set_aside
from ...warehouse.atomic import commit
from ...warehouse.history import read_indicators, save_indicators
from ...warehouse.publication import building_results, replace_results
from ...warehouse.run_log import now, prune_runs, read_runs
from ...warehouse.workspace import FORMAT_VERSION
from ..engine.run import Run
from ..engine.step import Inputs, Outputs, step
from ..intake.tables import SHEETS
from ..prepare.merge.tables import FLEET
from ..tables import PENDING_NOTICES
from .drawing import draw
from .history import headline_indicators, main_changes
from .notices import joined_notices
from .tables import DRAFT_RESULTS, MAIN_CHANGES
from .validate import validated

_OF_THE_RUN = (NOTICES, INDICATOR_HISTORY, RUNS)
_COMPUTED = [table for table in RESULTS.values() if table not in _OF_THE_RUN]


@step(
    "steps.write_results",
    reads=[*_COMPUTED, PENDING_NOTICES, SHEETS, FLEET.only("last_date")],
    settings=["history_days"],
    writes=[*_OF_THE_RUN, MAIN_CHANGES, DRAFT_RESULTS],
    uses_run=True,
    always=True,
)
def write_results(tables: Inputs, run: Run) -> Outputs:
    """Validates the result tables, and writes drafts of results.duckdb and of its report."""
    run.workers.close()  # which frees their memory
    run.record.counts["cohorts"] = len(tables.arrow_of(COHORTS))
    run.record.counts.setdefault("cohorts_fitted", 0)  # the fitting was skipped
    _warn_of_lost_rows(tables[SHEETS], run)
    last_date = tables[FLEET]["last_date"].max()
    if pd.notna(last_date) and last_date.date() > date.today() + timedelta(days=1):
        run.warn(message("run.logs_run_into_future", last_date=last_date.date()))
    path, results, withheld = run.workspace.scratch / "results.duckdb", {}, []
    with building_results(path) as draft:
        for table in _COMPUTED:
            if table.name not in tables.unchanged or table.name not in tables.kept:
                tables.kept[table.name] = validated(table, tables.arrow_of(table))
            results[table.name], notices = tables.kept[table.name]
            draft.add(table, results[table.name])
            withheld += notices
        history, changes = _history(run, headline_indicators(results, run.record))
        run.record.finished_at = now()
        notices = joined_notices(tables, withheld)
        own = {NOTICES: notices, INDICATOR_HISTORY: history, RUNS: _runs(run)}
        own = {table: table.frame(rows) for table, rows in own.items()}
        for table, rows in own.items():
            draft.add(table, validated(table, table.arrow(rows))[0])
        with draft.finish() as connection:
            if run.record.has_report:
                draw(connection, path.with_suffix(".html"))
    return {**own, MAIN_CHANGES: {"change": changes}, DRAFT_RESULTS: {"path": [str(path)]}}


def _history(run: Run, current: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """The headline indicators of every run that is kept, and the main changes in this one."""
    prune_runs(run.workspace, run.settings.history_days)
    history = read_indicators(run.workspace)
    if run.as_of:
        return history, []
    changes = main_changes(history, current)
    return pd.concat([history, current]) if len(history) else current, changes


@step(
    "steps.publish",
    reads=[DRAFT_RESULTS, INDICATOR_HISTORY],
    writes=[],
    uses_run=True,
    always=True,
)
def publish(tables: Inputs, run: Run) -> None:
    """Puts the drafts in place. Once the results are there, a later fault is only a warning."""
    draft = Path(tables[DRAFT_RESULTS]["path"][0])
    replace_results(run.workspace, draft)
    run.record.outcome = "published"
    try:
        run.archive.save()
        if run.record.has_report:
            commit(draft.with_suffix(".html"), run.workspace.report)
        if run.as_of is None:
            history = tables[INDICATOR_HISTORY]
            current = history[history["run_id"] == run.record.run_id]
            save_indicators(run.workspace, run.record.run_id, current)
    except OSError as error:
        run.record.fingerprint = None  # so that the next run does it all again
        run.warn(message("run.report_not_published", error=error))


def _warn_of_lost_rows(sheets: pd.DataFrame, run: Run) -> None:
    """Warns of each file that has fewer rows than before, and notes which version counted."""
    counted = sheets[sheets["kind"].notna()]
    sizes = (counted["rows_parsed"] + counted["rows_rejected"]).groupby(counted["file"]).sum()
    versions = dict(zip(counted["file"], counted["sha256"], strict=True))
    for name, history in run.archive.files.items():
        sha256, rows, before = versions.get(name), int(sizes.get(name, 0)), history.last_rows
        if rows < before and sha256:
            run.warn(message("run.file.lost_rows", name=name, count=rows, before=before))
        elif rows < before and name not in files_set_aside(run.answers):
            run.warn(message("run.file.gone", name=name, count=before))
        history.last_good, history.last_rows = sha256, rows


def _runs(run: Run) -> pd.DataFrame:
    earlier = [record for record in read_runs(run.workspace) if record.run_id != run.record.run_id]
    rows = pd.DataFrame(
        asdict(record) | record.counts | {"warnings": "\n".join(record.warnings) or None}
        for record in (*earlier[::-1], replace(run.record, outcome="published"))
    ).assign(format_version=FORMAT_VERSION)
    rows["is_current"] = rows["run_id"] == run.record.run_id
    for moment in ("started_at", "finished_at"):
        rows[moment] = pd.to_datetime(rows[moment], utc=True, format="ISO8601").dt.tz_localize(None)
    return rows[RUNS.column_names]
