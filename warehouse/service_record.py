"""How other commands find a workspace's running service."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass

from filelock import FileLock, Timeout

from ..messages import message
from ..schemas.errors import FieldreadyError
from .atomic import read_json, write_json
from .workspace import Workspace, is_held


@dataclass(frozen=True)
class ServiceRecord:
    api_url: str
    webhook_url: str | None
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
    finally:
        workspace.service.unlink(missing_ok=True)
        lock.release()


def announce_service(workspace: Workspace, record: ServiceRecord) -> None:
    write_json(workspace.service, asdict(record))


def read_service(workspace: Workspace) -> ServiceRecord | None:
    """The service's record, or None unless it is alive: a killed one leaves its record, but
    not its lock.
    """
    with suppress(ValueError, TypeError):  # damaged
        fields = read_json(workspace.service)
        if fields and is_held(workspace.service.with_suffix(".lock")):
            return ServiceRecord(**fields)
    return None
