"""The commands. Each imports what it needs when it runs, so that the quick ones stay quick."""

import atexit
import gc
import sys
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer
from typer import Argument, Option

from ..messages import Language, message, speaking, switch_to
from ..schemas.errors import FieldreadyError, UsageError
from .libraries import tune_libraries
from .terminal import Progress, say, tell

if TYPE_CHECKING:
    from ..warehouse.workspace import Workspace

app = typer.Typer(
    help="From a machine fleet's seasonal logs to reliability results. Start with: fieldready open",
    epilog="Exit codes: 0 done; 1 failed, earlier results untouched; 2 wrong usage or settings; "
    "3 published, but rows or files were rejected.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)

Where = Annotated[Path, Option("--workspace", "-w", metavar="DIR", help="The workspace.")]
WhereOrUsual = Annotated[
    Path | None,
    Option(
        "--workspace",
        "-w",
        metavar="DIR",
        file_okay=False,
        help="By default this folder, if it is a workspace or empty; else ~/fieldready.",
    ),
]
NewFolder = Annotated[Path, Argument(metavar="DIR", file_okay=False, help="The folder to make.")]
Direct = Annotated[bool, Option("--direct", help="Run the same steps with no Prefect server.")]
NewLanguage = Annotated[
    Language | None, Option("--language", help="Of the new workspace; English by default.")
]
HERE = Path()


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        say(f"fieldready {version('fieldready')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    pass


def _workspace(folder: Path, *, new: bool = False) -> "Workspace":
    from ..warehouse.workspace import Workspace

    if not (new or folder.is_dir()):
        raise UsageError(message("terminal.no_folder", folder=folder))
    workspace = Workspace(folder, warn=lambda text: tell(text, "yellow"))
    switch_to(workspace.language())
    return workspace


def _existing_workspace(folder: Path) -> "Workspace":
    workspace = _workspace(folder)
    if not workspace.exists():
        raise UsageError(message("terminal.no_workspace", folder=workspace.root))
    return workspace


def _new_workspace(folder: Path, language: Language | None) -> "Workspace":
    workspace = _workspace(folder, new=True)
    if language:
        switch_to(language)
        if workspace.settings.exists() and language != workspace.language():
            file = workspace.settings
            raise UsageError(message("terminal.other_language", file=file, language=language))
    return workspace


def _recompute(
    workspace: "Workspace", *, direct: bool, force: bool = False, as_of: datetime | None = None
) -> int:
    from ..flows.direct import run_directly
    from ..flows.pipeline import recompute
    from ..flows.prefect.orchestrated import run_through_prefect
    from ..warehouse.database import open_results
    from .findings import show_findings
    from .outcome import tell_data_quality, tell_questions, tell_run

    run_steps = run_directly if direct else run_through_prefect
    with Progress.shown() as progress:
        record, is_new = recompute(
            workspace, run_steps, force=force, as_of=as_of and as_of.date(), progress=progress
        )
    if is_new:
        tell_run(record)
    else:
        tell(message("terminal.unchanged"))
    with open_results(workspace) as connection:
        show_findings(connection)
        tell_data_quality(connection)
        tell_questions(connection)
    say()
    say(message("terminal.findings.footer", report=workspace.report))
    return record.exit_code


@app.command("open")
def open_(
    folder: WhereOrUsual = None,
    port: Annotated[int, Option(min=0, max=65535, help="By default, any free one.")] = 0,
    no_browser: Annotated[bool, Option("--no-browser", help="Only print the address.")] = False,
) -> None:
    """Open the page: from your files to an order, with no more commands."""
    from .page import open_page, usual_folder

    open_page(_workspace(folder or usual_folder(), new=True), port, in_browser=not no_browser)


@app.command()
def shortcut(folder: WhereOrUsual = None) -> None:
    """Put an icon on the desktop that opens the page."""
    from .page import make_shortcut, usual_folder

    make_shortcut(_workspace(folder or usual_folder(), new=True))


@app.command()
def demo(
    folder: NewFolder = Path("demo"), direct: Direct = False, language: NewLanguage = None
) -> None:
    """Run a real cultivator study and a small simulated fleet."""
    from .scaffold import make_demo

    workspace = _new_workspace(folder, language)
    tell(message("terminal.demo_made", folder=workspace.root))
    make_demo(workspace)
    raise typer.Exit(_recompute(workspace, direct=direct))


@app.command()
def init(folder: NewFolder, language: NewLanguage = None) -> None:
    """Make a workspace, with settings and blank templates."""
    from .scaffold import make_blank

    make_blank(_new_workspace(folder, language))
    logs, templates = folder / "logs", folder / "templates"
    tell(message("terminal.workspace_made", folder=folder, logs=logs, templates=templates))


@app.command()
def simulate(
    folder: NewFolder,
    machines: Annotated[int, Option(min=1, max=100_000, help="Size of the fleet.")] = 30,
    seasons: Annotated[int, Option(min=1, max=50, help="Years of logs, up to 2025.")] = 4,
    seed: Annotated[int, Option(min=0, help="The same seed gives the same files.")] = 0,
) -> None:
    """Make a workspace of simulated logs, with their true parameters."""
    from .scaffold import make_simulated

    make_simulated(_workspace(folder, new=True), machines=machines, seasons=seasons, seed=seed)
    logs, truth = folder / "logs", folder / "true_parameters.json"
    tell(message("terminal.simulated", folder=folder, logs=logs, truth=truth))


@app.command()
def run(
    files: Annotated[
        list[Path] | None,
        Argument(metavar="[FILE]...", exists=True, help="Files or task data to copy to logs/."),
    ] = None,
    folder: Where = HERE,
    force: Annotated[bool, Option("--force", help="Parse and fit everything anew.")] = False,
    direct: Direct = False,
    as_of: Annotated[
        datetime | None,
        Option(formats=["%Y-%m-%d"], metavar="DATE", help="Back-test: leave out later rows."),
    ] = None,
    replace: Annotated[
        bool, Option("--replace", help="Let a FILE replace a different one of its name.")
    ] = False,
) -> None:
    """Read the logs, recompute, and publish the results."""
    workspace = _workspace(folder, new=bool(files))
    if files:
        from .files import add_files

        add_files(workspace, files, replace=replace)
    elif not any(path.exists() for path in (workspace.logs, workspace.settings, workspace.private)):
        raise FieldreadyError(message("terminal.no_logs_folder", folder=workspace.root))
    raise typer.Exit(_recompute(workspace, direct=direct, force=force, as_of=as_of))


@app.command()
def check(
    files: Annotated[list[Path], Argument(metavar="FILE...", exists=True)],
    folder: Where = HERE,
    form: Annotated[
        Literal["text", "json"], Option("--format", help="json gives each table's plan.")
    ] = "text",
) -> None:
    """Say how files would be read, and store nothing."""
    from ..warehouse.answers import settings_and_answers
    from .check import check_files

    workspace = _workspace(folder)
    settings, answers = settings_and_answers(workspace)
    raise typer.Exit(check_files(files, settings, workspace.logs, answers, form))


@app.command()
def questions(
    folder: Where = HERE, form: Annotated[Literal["text", "json"], Option("--format")] = "text"
) -> None:
    """List what the files leave open; on a terminal, answer it."""
    from .questions import show_questions

    show_questions(_existing_workspace(folder), form)


@app.command(context_settings={"ignore_unknown_options": True})
def answer(
    question_id: Annotated[str, Argument(metavar="ID", help="As `questions` shows it.")],
    choice: Annotated[str | None, Argument(metavar="CHOICE")] = None,
    folder: Where = HERE,
    undo: Annotated[bool, Option("--undo", help="Take the answer back.")] = False,
) -> None:
    """Record an answer in answers.toml."""
    from .questions import take_answer

    take_answer(_existing_workspace(folder), question_id, choice, undo=undo)


@app.command()
def query(
    sql: Annotated[str, Argument(metavar="SQL", help='Such as "SHOW TABLES".')],
    folder: Where = HERE,
    form: Annotated[Literal["table", "csv", "json"], Option("--format")] = "table",
) -> None:
    """Query the results in DuckDB's SQL."""
    from .query import answer_query

    answer_query(_workspace(folder), sql, form)


@app.command()
def export(
    target: Annotated[Path, Argument(metavar="DIR", file_okay=False, help="Where to write.")],
    folder: Where = HERE,
    form: Annotated[Literal["xlsx", "csv", "parquet"], Option("--format")] = "xlsx",
) -> None:
    """Write every result table as XLSX, CSV or Parquet."""
    from ..warehouse.database import open_results
    from ..warehouse.export import export_results

    workspace = _workspace(folder)
    if target.resolve().is_relative_to(workspace.logs.resolve()):
        raise UsageError(message("terminal.export_into_logs"))
    with open_results(workspace) as connection:
        for path in export_results(connection, target, form, workspace.root.resolve().name):
            say(str(path))


@app.command()
def report(
    cohorts: Annotated[list[str], Argument(metavar="NAME...", help="Cohorts or machines.")],
    folder: Where = HERE,
    output: Annotated[Path, Option(metavar="FILE", dir_okay=False)] = Path("cohorts.html"),
) -> None:
    """Draw any cohorts or machines, on a page of their own."""
    from ..models.fleet.control import shift_readiness
    from ..models.life.laws.distributions import fitted_reliability
    from ..report.page import write_report
    from ..warehouse.atomic import replacing
    from ..warehouse.database import open_results

    workspace = _workspace(folder)
    open_results(workspace).close()
    with replacing(output) as draft:
        write_report(workspace.results, draft, fitted_reliability, shift_readiness, only=cohorts)
    say(str(output))


@app.command()
def status(folder: Where = HERE) -> None:
    """Show last runs, files and problems; exit 1 if failed or overdue."""
    from .status import show_status

    raise typer.Exit(show_status(_workspace(folder)))


@app.command()
def restore(
    name: Annotated[str | None, Argument(metavar="NAME", help="Its path under logs/.")] = None,
    folder: Where = HERE,
    version: Annotated[
        int | None, Option(min=1, help="Which one; by default, the last good one that differs.")
    ] = None,
    listing: Annotated[bool, Option("--list", help="List the archived versions.")] = False,
) -> None:
    """Bring an archived version of a file back into logs/."""
    from .files import list_versions, restore_file

    if listing:
        list_versions(_workspace(folder), name)
    elif name is None:
        raise UsageError(message("terminal.restore.no_name"))
    else:
        restore_file(_workspace(folder), name, version)


@app.command()
def serve(
    folder: Where = HERE,
    port: Annotated[
        int | None, Option(min=0, max=65535, help="Of Prefect's UI; by default 4200, if free.")
    ] = None,
) -> None:
    """Keep the results current: nightly, and when files arrive."""
    from ..flows.service.serve import serve
    from .outcome import tell_run

    serve(_existing_workspace(folder), port=port, tell=tell, on_run=tell_run)
    tell(message("service.stopped"))


@speaking("en")  # until a command has found its workspace
def main() -> None:
    tune_libraries()
    atexit.register(gc.freeze)  # no search for garbage as the process ends
    for stream in (sys.stdout, sys.stderr):
        # A pipe on Windows would otherwise be in a code page that lacks Cyrillic or Greek.
        getattr(stream, "reconfigure", lambda **_: None)(encoding="utf-8", errors="replace")
    try:
        app(prog_name="fieldready")
    except FieldreadyError as error:
        tell(str(error), "red")
        sys.exit(error.exit_code)
    except MemoryError:
        tell(message("run.no_memory"), "red")
        sys.exit(1)
    except OSError as error:
        cause = ": ".join(str(part) for part in (error.filename, error.strerror or error) if part)
        tell(message("terminal.system_error", cause=cause), "red")
        sys.exit(1)
    except Exception as error:
        import duckdb

        # Outside a run, only the results are opened, and damage shows where a block is read.
        if not isinstance(error, duckdb.Error):
            raise
        tell(message("workspace.results_unreadable", error=error), "red")
        sys.exit(1)
