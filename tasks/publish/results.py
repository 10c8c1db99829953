"""Builds the new results and their report out of sight, and then puts both in place."""

from dataclasses import asdict, replace
from pathlib import Path

import pandas as pd

from ...schemas.results import RESULTS
from ...schemas.results.records import INDICATOR_HISTORY, NOTICES, RUNS
from ...warehouse.atomic import commit
from ...warehouse.history import read_indicators, save_indicators
from ...warehouse.publication import build_results, replace_results
from ...warehouse.run_log import now, prune_runs, read_runs
from ...warehouse.workspace import FORMAT_VERSION
from ..read.ingest import remember_good_versions
from ..run import Run
from .history import headline_indicators, main_changes
from .quality import gather_notices
from .validate import validate_results


def draft_results(run: Run) -> None:
    remember_good_versions(run)
    validate_results(run)
    gather_notices(run)
    prune_runs(run.workspace, run.settings.history_days)
    history = read_indicators(run.workspace)
    if run.as_of is None:
        current = headline_indicators(run)
        run.changes = main_changes(history, current)
        history = pd.concat([history, current]) if len(history) else current
    run.keep(INDICATOR_HISTORY, history)
    run.record.finished_at = now()
    run.keep(RUNS, _runs(run))
    for table in (NOTICES, INDICATOR_HISTORY, RUNS):
        table.pandera_schema().validate(run.results[table.name])
    build_results(_draft(run), ((table, run.results[name]) for name, table in RESULTS.items()))


def draft_report(run: Run) -> None:
    from ...models.life.distributions import fitted_reliability
    from ...report.page import write_report

    write_report(_draft(run), _draft(run).with_suffix(".html"), fitted_reliability)


def publish(run: Run) -> None:
    """Once the results are in place the run has published, whatever else goes wrong."""
    replace_results(run.workspace, _draft(run))
    run.record.outcome = "published"
    try:
        run.archive.save()
        commit(_draft(run).with_suffix(".html"), run.workspace.report)
        if run.as_of is None:
            history = run.results[INDICATOR_HISTORY.name]
            current = history[history["run_id"] == run.record.run_id]
            save_indicators(run.workspace, run.record.run_id, current)
    except OSError as error:
        run.record.fingerprint = None  # so that the next run does it all again
        run.warn(f"The results are published, but not their report or history: {error}.")


def _draft(run: Run) -> Path:
    return run.workspace.scratch / "results.duckdb"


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
