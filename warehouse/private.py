"""Files that only their owner can read."""

import getpass
import os
import subprocess
import sys
from pathlib import Path

from ..messages import message
from ..schemas.errors import FieldreadyError
from .atomic import replacing

IS_WINDOWS = sys.platform == "win32"


def write_private(target: Path, text: str) -> None:
    with replacing(target) as draft:
        draft.touch(mode=0o600, exist_ok=False)
        if IS_WINDOWS:
            _restrict_on_windows(draft)
        draft.write_text(text, "utf-8")


def is_private(path: Path) -> bool:
    """Whether only its owner can read the file.

    On Windows the mode does not say, so it is False.
    """
    return not IS_WINDOWS and not path.stat().st_mode & 0o077


def _restrict_on_windows(path: Path) -> None:
    # By its full path, since Windows looks for a program in the working folder first.
    icacls = Path(os.environ.get("SYSTEMROOT", "C:/Windows"), "System32", "icacls.exe")
    command = [icacls, path, "/inheritance:r", "/grant:r", f"{getpass.getuser()}:F"]
    if subprocess.run(command, capture_output=True).returncode:
        raise FieldreadyError(message("service.login.not_private", path=path.parent))
