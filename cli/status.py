"""How a workspace stands: its last runs, files, problems and next scheduled run."""

from datetime import UTC, datetime

from ..flows.prefect.schedule import is_overdue, next_run_after
from ..messages import message
from ..schemas.errors import FieldreadyError
from ..schemas.questions import Answer
from ..schemas.settings import Settings
from ..tasks.engine.fingerprints import run_fingerprint
from ..tasks.intake.scan import scan_logs
from ..warehouse.answers import settings_and_answers
from ..warehouse.checksum import results_are_intact
from ..warehouse.database import Connection, open_results
from ..warehouse.run_log import RunRecord, read_runs
from ..warehouse.service_record import read_service
from ..warehouse.workspace import Workspace
from .outcome import describe_run, problems
from .terminal import headings, say, show_table

_RUNS_SHOWN = 5
_FILES_SHOWN = 20


def show_status(workspace: Workspace) -> int:
    """Returns 1, for a monitor, when the last run failed or the results are overdue or absent."""
    workspace.check_format()
    is_busy = workspace.is_busy()
    runs = read_runs(workspace, last=_RUNS_SHOWN)
    if runs and runs[0].outcome == "running" and not (is_busy or workspace.is_busy()):
        runs[0].mark_interrupted()
    if runs:
        show_table(
            [*headings("started", "trigger", "outcome"), ""],
            [
                (_started(run), run.trigger, run.outcome, describe_run(run).split("\n")[0])
                for run in runs
            ],
            message("terminal.status.runs"),
        )
    is_damaged = results_are_intact(workspace, runs[0] if runs else None) is False
    if workspace.results.exists() and not is_damaged:
        with open_results(workspace) as connection:
            _show_files(connection)
            lines = [*(runs[0].warnings if runs else ()), *problems(connection)]
        if lines:
            say()
            say(message("terminal.status.problems"), "bold")
            say("\n".join(lines), "yellow")
    say()
    settings, answers = settings_and_answers(workspace)
    due = f"{next_run_after(settings, datetime.now(UTC)):%Y-%m-%d %H:%M %Z}"
    if service := read_service(workspace):
        say(message("terminal.status.served", url=service.api_url, due=due))
    else:
        say(message("terminal.status.not_served", due=due))
    finished = next((run for run in runs if run.outcome != "running"), None)
    trouble = (
        message("workspace.results_damaged")
        if is_damaged
        else _trouble(workspace, settings, finished)
    )
    if trouble is None and finished:
        say(_freshness(workspace, settings, answers, finished))
    else:
        say(str(trouble), "red")
    return 1 if trouble else 0


def _started(run: RunRecord) -> str:
    return message("terminal.status.started_at", moment=_local(run.started_at))


def _local(moment: str) -> str:
    return f"{datetime.fromisoformat(moment).astimezone():%Y-%m-%d %H:%M:%S}"


def _show_files(connection: Connection) -> None:
    files = connection.execute(
        "SELECT concat_ws(': ', file, sheet), kind, rows_read, rows_accepted, rows_rejected,"
        " status FROM source_files ORDER BY status = 'ok', rows_rejected DESC, rowid"
    ).fetchall()
    say()
    headers = headings("file", "kind", "rows", "accepted", "rejected", "status")
    show_table(headers, files[:_FILES_SHOWN], message("terminal.status.files"))
    if len(files) > _FILES_SHOWN:
        say(message("terminal.status.more_files", count=len(files) - _FILES_SHOWN))


def _trouble(workspace: Workspace, settings: Settings, last: RunRecord | None) -> str | None:
    if last and last.outcome == "failed":
        return message("terminal.status.failed", error=last.error)
    if not (last and last.checked_at and workspace.results.exists()):
        return message("terminal.status.no_results")
    if is_overdue(settings, datetime.fromisoformat(last.checked_at)):
        return message("terminal.status.overdue", moment=_local(last.checked_at))
    return None


def _freshness(
    workspace: Workspace, settings: Settings, answers: list[Answer], last: RunRecord
) -> str:
    try:
        files = scan_logs(workspace, settings)
    except (FieldreadyError, OSError):
        files = []
    if run_fingerprint(files, settings, answers, last.as_of) != last.fingerprint:
        return message("terminal.status.changed")
    if last.as_of:
        return message("terminal.status.back_test", as_of=last.as_of)
    return message("terminal.status.current")
