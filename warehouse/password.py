"""The password of a workspace's service, in a file that only its owner can read."""

import re
import secrets
from contextlib import suppress

from ..messages import message
from ..schemas.errors import FieldreadyError
from . import private
from .workspace import Workspace

# Prefect asks for a name and a password as one string.
_FORM = re.compile(r"fieldready:[\w-]{32,}", re.ASCII)


def random_password() -> str:
    return f"fieldready:{secrets.token_urlsafe(24)}"


def read_password(workspace: Workspace) -> str:
    try:
        return workspace.password.read_text("ascii", "replace").strip()
    except OSError as error:
        failure = message("service.login.unreadable", path=workspace.password, cause=error.strerror)
        raise FieldreadyError(failure) from None


def ensure_password(workspace: Workspace) -> str:
    """The password that is there, or a new one if that is damaged or others could have read it."""
    path = workspace.password
    with suppress(FieldreadyError):
        if _FORM.fullmatch(password := read_password(workspace)) and private.is_private(path):
            return password
    password = random_password()
    private.write_private(path, f"{password}\n")
    if not (private.IS_WINDOWS or private.is_private(path)):
        workspace.warn(message("service.login.not_private", path=path))
    return password
