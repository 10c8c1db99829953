"""The password of a workspace's service, in a file that only its owner can read."""

import getpass
import os
import re
import secrets
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

from ..messages import message
from ..schemas.errors import FieldreadyError
from .atomic import replacing
from .workspace import Workspace

_IS_WINDOWS = sys.platform == "win32"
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
    with suppress(FieldreadyError):
        if _FORM.fullmatch(password := read_password(workspace)) and _is_private(
            workspace.password
        ):
            return password
    password = random_password()
    with replacing(workspace.password) as draft:
        draft.touch(mode=0o600, exist_ok=False)
        if _IS_WINDOWS:
            _restrict_on_windows(draft)
        draft.write_text(f"{password}\n", "ascii")
    if not (_IS_WINDOWS or _is_private(workspace.password)):
        workspace.warn(message("service.login.not_private", path=workspace.password))
    return password


def _is_private(path: Path) -> bool:
    """Whether only its owner can read the file.

    On Windows the mode does not say, so it is False.
    """
    return not _IS_WINDOWS and not path.stat().st_mode & 0o077


def _restrict_on_windows(path: Path) -> None:
    # By its full path, since Windows looks for a program in the working folder first.
    icacls = Path(os.environ.get("SYSTEMROOT", "C:/Windows"), "System32", "icacls.exe")
    command = [icacls, path, "/inheritance:r", "/grant:r", f"{getpass.getuser()}:F"]
    if subprocess.run(command, capture_output=True).returncode:
        raise FieldreadyError(message("service.login.not_private", path=path.parent))
