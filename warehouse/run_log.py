"""One small JSON record a run, which `status` can read while another run holds the store."""

from dataclasses import asdict, dataclass, field
from datetime import UTC, date, datetime, timedelta
from functools import cache
from itertools import islice
from pathlib import Path
from typing import Literal

from pydantic import NonNegativeInt, TypeAdapter

from ..messages import message
from .atomic import read_json, write_json
from .workspace import Workspace

Trigger = Literal["command", "nightly", "new_data"]
_PUBLISHED_COUNTS = {
    "files",
    "files_rejected",
    "rows_accepted",
    "rows_rejected",
    "rows_duplicate",
    "rows_filtered",
}


def now() -> str:
    return datetime.now(UTC).isoformat()


@dataclass
class RunRecord:
    """What is kept of a run. Times are ISO 8601 in UTC.

    `checked_at` is when the results were last found current. `looked_at` is when that check, or
    the run, began to look at the files: no later change is in the results.
    """

    trigger: Trigger
    full: bool
    product_version: str
    as_of: str | None = None
    run_id: str = field(default_factory=lambda: f"{datetime.now(UTC):%Y%m%d-%H%M%S-%f}")
    started_at: str = field(default_factory=now)
    finished_at: str | None = None
    checked_at: str | None = None
    outcome: Literal["running", "published", "failed"] = "running"
    error: str | None = None
    fingerprint: str | None = None
    settings_sha256: str | None = None
    settings: str | None = None
    counts: dict[str, NonNegativeInt] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    has_report: bool = True  # false while report.html is still that of earlier results
    looked_at: str | None = None

    def mark_interrupted(self) -> None:
        self.outcome, self.error = "failed", message("workspace.run_interrupted")

    @property
    def exit_code(self) -> int:
        if self.outcome != "published":
            return 1
        return 3 if self.counts["rows_rejected"] or self.counts["files_rejected"] else 0


def save_run(workspace: Workspace, record: RunRecord) -> None:
    write_json(workspace.runs / f"{record.run_id}.json", asdict(record))


def read_runs(workspace: Workspace, *, last: int | None = None) -> list[RunRecord]:
    """The runs that are kept, newest first. A damaged record is set aside."""
    paths = sorted(workspace.runs.glob("[0-9]*.json"), reverse=True)
    return list(islice(filter(None, (_read_run(workspace, path) for path in paths)), last))


def _read_run(workspace: Workspace, path: Path) -> RunRecord | None:
    try:
        if (fields := read_json(path)) is None:
            return None
        record = _record_type().validate_python(fields)
        _check(record, path.stem)
    except ValueError:
        workspace.set_aside(path, "run")
        return None
    return record


@cache
def _record_type() -> TypeAdapter[RunRecord]:
    return TypeAdapter(RunRecord)


def _check(record: RunRecord, run_id: str) -> None:
    """Raises ValueError for a record whose types are right but whose values cannot be."""
    moments = (record.started_at, record.finished_at, record.checked_at, record.looked_at)
    times = [datetime.fromisoformat(moment) for moment in moments if moment is not None]
    if record.as_of is not None:
        date.fromisoformat(record.as_of)
    has_counts = record.outcome != "published" or record.counts.keys() >= _PUBLISHED_COUNTS
    has_times = all(time.tzinfo and 2000 < time.year < 2200 for time in times)
    if not (record.run_id == run_id and has_counts and has_times):
        raise ValueError(run_id)


def last_run(workspace: Workspace) -> RunRecord | None:
    return next(iter(read_runs(workspace, last=1)), None)


def close_interrupted_run(workspace: Workspace) -> RunRecord | None:
    """Marks the last run as killed if it still says running. Call it with the lock held."""
    record = last_run(workspace)
    if record is None or record.outcome != "running":
        return None
    record.mark_interrupted()
    save_run(workspace, record)
    return record


def prune_runs(workspace: Workspace, keep_days: int) -> None:
    """Forgets runs, and their indicators, that are older than `keep_days`."""
    oldest = f"{datetime.now(UTC) - timedelta(days=keep_days):%Y%m%d-%H%M%S}"
    for path in (*workspace.runs.glob("[0-9]*"), *workspace.history.glob("[0-9]*")):
        if path.stem < oldest:
            path.unlink()
