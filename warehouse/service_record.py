"""How other commands find a workspace's running service."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from ..messages import message
from ..schemas.errors import FieldreadyError
from .atomic import read_json, write_json
from .private import write_private
from .workspace import Workspace, is_held


@dataclass(frozen=True)
class ServiceRecord:
    api_url: str
    login: bool = False


@contextmanager
def sole_service(workspace: Workspace) -> Iterator[None]:
    workspace.private.mkdir(parents=True, exist_ok=True)
    lock = FileLock(workspace.service.with_suffix(".lock"))
    try:
        lock.acquire(timeout=1)
    except Timeout:
        raise FieldreadyError(message("service.already_served", folder=workspace.root)) from None
    try:
        workspace.service.unlink(missing_ok=True)
        yield
    except KeyboardInterrupt:
        _wish(workspace).unlink(missing_ok=True)
        raise
    finally:
        workspace.service.unlink(missing_ok=True)
        workspace.webhook.unlink(missing_ok=True)
        lock.release()


def _wish(workspace: Workspace) -> Path:
    return workspace.service.with_suffix(".wanted")


def is_service_wanted(workspace: Workspace) -> bool:
    """Whether a service was started and never told to stop. It may have died since."""
    return _wish(workspace).exists() or workspace.service.exists()  # 1.1 leaves only the record


def announce_service(workspace: Workspace, record: ServiceRecord) -> None:
    write_json(workspace.service, asdict(record))
    _wish(workspace).touch()


def read_service(workspace: Workspace) -> ServiceRecord | None:
    fields = _fields_if_alive(workspace)
    return ServiceRecord(fields["api_url"], bool(fields.get("login"))) if fields else None


def keep_webhook(workspace: Workspace, url: str | None) -> None:
    """Keeps the address for when the settings cannot be read. It is often a secret."""
    if url:
        write_private(workspace.webhook, url)
    else:
        workspace.webhook.unlink(missing_ok=True)


def kept_webhook(workspace: Workspace) -> str | None:
    if not (fields := _fields_if_alive(workspace)):
        return None
    with suppress(OSError, ValueError):
        return workspace.webhook.read_text("utf-8")
    return fields.get("webhook_url")  # where a service of 1.1 keeps it


def _fields_if_alive(workspace: Workspace) -> dict[str, Any] | None:
    """The record of a service that is alive. A killed one leaves its record, but not its lock."""
    with suppress(ValueError):  # damaged
        fields = read_json(workspace.service)
        if fields and "api_url" in fields and is_held(workspace.service.with_suffix(".lock")):
            return fields
    return None
