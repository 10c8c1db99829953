"""The page's addresses. A form's action is followed by a redirect, so reloading repeats nothing."""

from collections.abc import Awaitable, Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any
from urllib.parse import urlencode

import duckdb
from starlette.applications import Starlette
from starlette.background import BackgroundTask
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import FormData, QueryParams
from starlette.requests import ClientDisconnect, Request
from starlette.responses import (
    FileResponse,
    HTMLResponse,
    JSONResponse,
    RedirectResponse,
    Response,
)
from starlette.routing import BaseRoute, Mount, Route
from starlette.types import ASGIApp

from ..messages import LANGUAGES, Language, call_in, message
from ..schemas.errors import FieldreadyError
from ..warehouse.workspace import Workspace
from .desk import Change, Desk
from .guard import Guard
from .render import ASSETS, View, render
from .screens import files, home, lists, order, questions, uploads, welcome

Screen = Callable[[Desk, QueryParams], View | Response]
Action = Callable[[Desk, FormData], Change]
Endpoint = Callable[[Request], Awaitable[Response]]

_PATIENCE_SECONDS = 2.5  # longer work shows its progress
_USUAL_STEPS = 40
_MOST_FIELDS = 20_000
_MENU = ("home", "files", "questions", "machines", "parts", "order")
_SCREENS: dict[str, Screen] = {
    "home": home.show,
    "files": files.show,
    "rows": files.show_rows,
    "questions": questions.show,
    "machines": lists.show_machines,
    "parts": lists.show_parts,
    "order": order.show,
    "report": home.report,
}
_DOWNLOADS: dict[str, Screen] = {
    "order.xlsx": order.download,
    "report.html": home.download_report,
    "blank.xlsx": files.blank_workbook,
}
_ACTIONS: dict[str, Action] = {
    "upload": uploads.upload,
    "keep-both": uploads.keep_both,
    "set-aside": files.set_aside,
    "columns": files.change_columns,
    "answer": questions.answer,
    "undo": questions.undo,
    "save": lists.save,
    "save-order": order.save,
    "again": lambda desk, _: desk.refresh() or Change(),
}


@dataclass(frozen=True)
class Site:
    """The user's workspace, the demo's, and what only the command that opened the page can do."""

    own: Desk
    demo: Desk
    make_blank: Callable[[Workspace], None]
    make_demo: Callable[[Workspace], None]
    stop: Callable[[], None]


def make_app(site: Site, token: str) -> ASGIApp:
    routes = [
        Mount(f"/{token}/demo", routes=_routes(site, site.demo)),
        Mount(f"/{token}", routes=_routes(site, site.own)),
    ]
    return Guard(Starlette(routes=routes), token)


def _routes(site: Site, desk: Desk) -> list[BaseRoute]:
    def endpoint(respond: Callable[[str, Any], Response]) -> Endpoint:
        """Responds on a thread, in the user's language, to the query or else to the form."""

        async def call(request: Request) -> Response:
            name = request.url.path.rpartition("/")[2]

            async def spoken(given: QueryParams | FormData) -> Response:
                language = _language(desk, request, given)
                return await run_in_threadpool(call_in, language, respond, name, given)

            if request.method != "POST":
                return await spoken(request.query_params)
            with suppress(ClientDisconnect):  # half an upload is never stored
                async with request.form(max_fields=_MOST_FIELDS) as form:
                    return await spoken(form)
            return Response(status_code=400)

        return call

    def begin(name: str, form: FormData) -> Response:
        try:
            if name == "make":
                welcome.make(site.own, form, site.make_blank)
                return RedirectResponse("files", 303)
            welcome.make_demo(site.demo, site.make_demo)
            return RedirectResponse("demo/home", 303)
        except (FieldreadyError, OSError) as error:
            return _page(desk, "", welcome.show(_in_words(error)))

    def close(*_: object) -> Response:
        style = (ASSETS["report.css"][0] / "report.css").read_text("utf-8")
        page = _page(desk, "", View("closed", {"style": style}))
        page.headers["content-security-policy"] = "default-src 'none'; style-src 'unsafe-inline'"
        page.background = BackgroundTask(site.stop)
        return page

    def progress(*_: object) -> Response:
        return JSONResponse(_progress(desk) | {"is_ready": desk.is_ready(0.3)})

    def asset(name: str, _: object) -> Response:
        folder, media_type = ASSETS[name]
        return FileResponse(folder / name, media_type=media_type)

    show = endpoint(lambda name, query: _show(desk, name, query))
    act = endpoint(lambda name, form: _act(desk, name, form))
    posts = dict.fromkeys(_ACTIONS, act) | {"close": endpoint(close)}
    posts |= dict.fromkeys(() if desk.is_demo else ("make", "make-demo"), endpoint(begin))
    gets = dict.fromkeys(("", *_SCREENS, *_DOWNLOADS), show) | {"progress": endpoint(progress)}
    gets |= dict.fromkeys(ASSETS, endpoint(asset))
    return [
        *(Route(f"/{name}", own) for name, own in gets.items()),
        *(Route(f"/{name}", own, methods=["POST"]) for name, own in posts.items()),
    ]


def _language(desk: Desk, request: Request, given: QueryParams | FormData) -> Language:
    """The workspace's language. Until there is one, the one chosen, or else the browser's."""
    if desk.exists:
        return desk.workspace.language()
    accepted = request.headers.get("accept-language", "").split(",")
    wanted = [given.get("language"), *(own.strip()[:2].lower() for own in accepted)]
    known: list[Language] = [own for code in wanted for own in LANGUAGES if own == code]
    return known[0] if known else "en"


def _show(desk: Desk, name: str, query: QueryParams) -> Response:
    if not desk.exists:
        return RedirectResponse("../") if desk.is_demo else _page(desk, "", welcome.show())
    if not name:
        return RedirectResponse("home" if desk.workspace.results.exists() else "files")
    if not desk.is_ready(None if name in _DOWNLOADS else _PATIENCE_SECONDS):
        return _page(desk, name, View("busy", _progress(desk)))
    try:
        view = (_SCREENS | _DOWNLOADS)[name](desk, query)
    except (FieldreadyError, OSError, duckdb.Error) as error:
        view = View("fault", {"fault": _in_words(error)})
    if isinstance(view, Response):
        return view
    return _page(desk, name, view, desk.changes.get(query.get("done", "")))


def _act(desk: Desk, name: str, form: FormData) -> Response:
    back = str(form.get("back")) if form.get("back") in _MENU else "files"
    if not desk.exists:
        return RedirectResponse("./", 303)
    try:
        change = _ACTIONS[name](desk, form)
    except (FieldreadyError, OSError) as error:
        change = Change(problems=[_in_words(error)])
    except (LookupError, TypeError, ValueError):  # the form is of a page that is out of date
        change = Change(problems=[message("web.out_of_date")])
    kept = {key: form[key] for key in ("find", "then") if form.get(key) and not change.problems}
    query = urlencode({"done": desk.follow(change).change_id, **kept})
    return RedirectResponse(f"{back}?{query}", 303)


def _in_words(error: Exception) -> str:
    return str(error) if isinstance(error, FieldreadyError) else message("run.failed", error=error)


def _progress(desk: Desk) -> dict[str, Any]:
    return {"step": desk.step, "share": min(desk.n_steps_taken / _USUAL_STEPS, 0.95)}


def _page(desk: Desk, name: str, view: View, change: Change | None = None) -> Response:
    has_menu = bool(name)
    n_open = len(questions.to_ask(desk)) if has_menu else 0
    shared = {
        "screen": "files" if name == "rows" else name,
        "menu": {own: message(f"web.menu.{own}") for own in _MENU if has_menu},
        "desk": desk,
        "change": change,
        "n_questions": n_open,
        "is_waiting": any(question.assumed is None for question in desk.questions),
    }
    return HTMLResponse(render(view.template, shared | view.values))
