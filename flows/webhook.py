"""Tells the user's webhook of a failed run, or of a service in trouble."""

import html
import json
import re

from ..messages import message
from ..schemas.errors import UsageError
from ..schemas.plain_text import printable
from ..schemas.settings import load_settings
from ..warehouse.run_log import RunRecord, Trigger
from ..warehouse.service_record import kept_webhook
from ..warehouse.workspace import Workspace

_TIMEOUT_SECONDS = 10


def notify_failure(workspace: Workspace, record: RunRecord) -> None:
    """Posts a failed run to the webhook, if one is set. If it cannot, the record gets a warning."""
    text = message("service.webhook.text", folder=workspace.root, error=record.error)
    if warning := _post(workspace, text, record.error, record.run_id, record.trigger):
        record.warnings.append(warning)


def notify_trouble(workspace: Workspace, trouble: str) -> str:
    """Posts what no run's record has. Returns it, with a warning if the webhook was not told."""
    text = message("service.webhook.trouble", folder=workspace.root, error=trouble)
    warning = _post(workspace, text, trouble, run_id="", trigger="new_data")
    return f"{trouble}\n{warning}" if warning else trouble


def _post(
    workspace: Workspace, text: str, error: str | None, run_id: str, trigger: Trigger
) -> str | None:
    if not (url := _webhook_url(workspace)):
        return None
    from http.client import HTTPException
    from urllib.request import ProxyHandler, Request, build_opener

    from .proxy import proxies_for

    body = {
        "text": _without_markup(text),
        "workspace": str(workspace.root),
        "run_id": run_id,
        "trigger": trigger,
        "error": error,
    }
    try:
        request = Request(url, json.dumps(body).encode(), {"Content-Type": "application/json"})
        build_opener(ProxyHandler(proxies_for(url))).open(request, timeout=_TIMEOUT_SECONDS).close()
    except (OSError, ValueError, HTTPException) as fault:
        return message("service.webhook.unreachable", error=fault)
    return None


def _without_markup(text: str) -> str:
    """Breaks chat markup, so that a file's name cannot mention anyone or hide a link.

    Slack's markup is in angle brackets. A zero-width space breaks that of Mattermost and Teams.
    """
    return re.sub(r"@|\](?=\()", "\\g<0>\u200b", html.escape(printable(text), quote=False))


def _webhook_url(workspace: Workspace) -> str | None:
    try:
        return load_settings(workspace.settings).webhook_url
    except (UsageError, OSError):
        # Broken settings are a failure to report, so the service keeps the last good address.
        return kept_webhook(workspace)
