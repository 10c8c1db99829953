"""What changed with the last file, what is due, which book has fallen behind, and the report."""

from datetime import date, datetime
from typing import NamedTuple

from starlette.datastructures import QueryParams
from starlette.responses import RedirectResponse, Response

from ...flows.health import Health
from ...messages import message
from ...report.farm.actions import things_to_do
from ...report.farm.due import PLANNED, SOONEST_FIRST, jobs_table
from ...report.farm.overview import headline_figures, readiness_by_model, season_title
from ...report.farm.quality import banners
from ...report.kit.blocks import Tiles
from ...report.kit.formats import day
from ...report.kit.results import Results
from ...report.kit.season import latest_season
from ...report.kit.wording import listed
from ...schemas.roles import DATED_KINDS, JOURNAL_KINDS
from ...warehouse.run_log import read_runs
from ...warehouse.service_record import read_service
from ...warehouse.workspace import Workspace
from ..desk import Desk
from ..render import View
from ..tables import LogTable, log_tables
from ..totals import since_last_file

_JOBS_SHOWN = 6
_RUNS_SEARCHED = 300
_BEHIND_DAYS = 45  # a book that is written up monthly is never so late
_SCREENS = {"order": "order", "rejected": "files"}  # that take the place of the report's parts


class Book(NamedTuple):
    kind: str
    file: str
    last_day: date
    days_behind: int


def show(desk: Desk, _: QueryParams) -> View | Response:
    workspace = desk.workspace
    with desk.results() as results:
        if not results:
            return RedirectResponse("files")
        season = latest_season(results)
        jobs = results.rows(f"FROM {PLANNED} ORDER BY {SOONEST_FIRST}", most=_JOBS_SHOWN)
        n_more_jobs, jobs.left_out = jobs.left_out, 0
        books = _books(results, log_tables(workspace))
        values = {
            "farm": results.settings.get("farm_name"),
            "title": season_title(season),
            "banners": banners(results),
            "figures": [
                Tiles(headline_figures(results, season)),
                readiness_by_model(results, season),
            ],
            "actions": [
                (own, _SCREENS.get(own.anchor, f"report#{own.anchor}"))
                for own in things_to_do(results)
            ],
            "jobs": jobs_table(jobs, {message("report_labels.machine"): lambda r: r.machine_id}),
            "n_more_jobs": n_more_jobs,
        }
    files, effects = since_last_file(workspace)
    age_days = min(((date.today() - book.last_day).days for book in books), default=0)
    values |= {
        "new_files": listed(files),
        "effects": effects,
        "books": books,
        "age_days": age_days if age_days > _BEHIND_DAYS and not desk.is_demo else 0,
        **_service(workspace),
    }
    return View("home", values)


def _books(results: Results, tables: list[LogTable]) -> list[Book]:
    """For each dated kind, the file that reaches furthest. Rejected stray dates do not count."""
    stops = results.rows(
        "SELECT source_file AS file, source_sheet AS sheet, max(date) AS until FROM stops"
        " GROUP BY ALL"
    )
    of_journals = {(r.file, r.sheet): r.until for r in stops}
    worked = results.first("SELECT max(logged_to) AS until FROM machines").until
    ends: dict[str, tuple[date, str]] = {}
    for table in tables:
        end = table.last_day and worked and min(table.last_day, worked)
        end = of_journals.get((table.file, table.sheet)) if table.kind in JOURNAL_KINDS else end
        if end and table.kind in DATED_KINDS:
            ends[table.kind] = max((end, table.file), ends.get(table.kind, (end, "")))
    newest = max((end for end, _ in ends.values()), default=date.min)
    return [
        Book(
            message(f"questions.kind.{kind}"),
            file,
            end,
            lag if (lag := (newest - end).days) > _BEHIND_DAYS else 0,
        )
        for kind, (end, file) in sorted(ends.items(), key=lambda pair: pair[1])
    ]


def _service(workspace: Workspace) -> dict[str, str]:
    """What `serve` last did here. Nothing, if it has never run."""
    runs = read_runs(workspace, last=_RUNS_SEARCHED)
    last = next((own for own in runs if own.trigger != "command" and own.finished_at), None)
    is_running, said, failure = read_service(workspace) is not None, [], ""
    if is_running or last:
        said.append(message("web.service.running" if is_running else "web.service.stopped"))
    if last:
        moment = datetime.fromisoformat(last.started_at).astimezone()
        said.append(message("web.service.last_run", date=day(moment), time=f"{moment:%H:%M}"))
        failure = message("web.service.failed", error=last.error) if last.error else ""
    if said and not failure:
        failure = Health(workspace).long_wait() or ""
    return {"service": " ".join(said), "service_failure": failure}


def report(desk: Desk, _: QueryParams) -> Response:
    desk.draw_report()
    # The report carries a policy of its own, which allows its inline style and script.
    headers = {"content-security-policy": "frame-ancestors 'none'"}
    return Response(desk.workspace.report.read_bytes(), headers=headers, media_type="text/html")


def download_report(desk: Desk, query: QueryParams) -> Response:
    response = report(desk, query)
    response.headers["content-disposition"] = "attachment; filename=report.html"
    return response
