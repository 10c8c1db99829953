"""How a workspace stands: its last runs, files, problems and next scheduled run."""

from datetime import UTC, datetime

from ..flows.health import Health, local
from ..flows.prefect.schedule import next_run_after, schedule_fault
from ..messages import message
from ..schemas.settings import load_settings
from ..warehouse.database import Connection, add_what_is_missing, open_results
from ..warehouse.run_log import RunRecord
from ..warehouse.service_record import read_service
from ..warehouse.workspace import Workspace
from .outcome import describe_run, problems
from .terminal import headings, say, say_heading, show_table

_FILES_SHOWN = 20


def show_status(workspace: Workspace) -> int:
    """Prints the status. Returns 1 if the last run failed, or the results are behind or absent."""
    health = Health(workspace)
    if runs := health.runs:
        show_table(
            [*headings("started", "trigger", "outcome"), ""],
            [
                (_started(run), run.trigger, run.outcome, describe_run(run).split("\n")[0])
                for run in runs
            ],
            message("terminal.status.runs"),
        )
    if workspace.results.exists() and not health.is_damaged:
        with open_results(workspace) as connection:
            add_what_is_missing(connection)
            _show_files(connection)
            lines = [*(runs[0].warnings if runs else ()), *problems(connection)]
        if lines:
            say_heading(message("terminal.status.problems"))
            say("\n".join(lines), "yellow")
    say()
    verdict, service = health.verdict(), _service_in_words(workspace)
    if service != verdict.text:
        say(service)
    say(verdict.text, "red" if verdict.is_trouble else None)
    return int(verdict.is_trouble)


def _service_in_words(workspace: Workspace) -> str:
    settings = load_settings(workspace.settings)
    if fault := schedule_fault(settings):
        return fault
    due = f"{next_run_after(settings, datetime.now(UTC)):%Y-%m-%d %H:%M %Z}"
    if service := read_service(workspace):
        return message("terminal.status.served", url=service.api_url, due=due)
    return message("terminal.status.not_served", due=due)


def _started(run: RunRecord) -> str:
    return message(
        "terminal.status.started_at", moment=local(datetime.fromisoformat(run.started_at))
    )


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
