"""`fieldready open` and `fieldready shortcut`."""

import os
import re
import subprocess
import sys
import threading
import webbrowser
from pathlib import Path
from typing import Any

import typer

from ..messages import message
from ..schemas.errors import UsageError
from ..warehouse.atomic import replacing
from ..warehouse.workspace import Workspace
from .terminal import say, tell

_ICONS = Path(__file__).parent.parent / "web" / "templates"


def usual_folder() -> Path:
    """The working folder if it is a workspace or is empty, and else one in the user's home."""
    here = Workspace(Path())
    is_own = here.settings.exists() or here.private.is_dir() or not any(here.root.iterdir())
    return here.root if is_own else Path.home() / "fieldready"


def open_page(workspace: Workspace, port: int, *, in_browser: bool) -> None:
    from ..web.server import serve_page
    from .scaffold import make_blank, make_demo

    def announce(address: str, is_new: bool) -> None:
        say(address)
        tell(message("web.terminal.opened" if is_new else "web.terminal.already_open"))
        if in_browser:  # some browsers do not return until they are closed
            threading.Thread(target=webbrowser.open, args=[address], daemon=is_new).start()

    serve_page(
        workspace.root,
        port,
        records=Path(typer.get_app_dir("fieldready", roaming=False), "pages"),
        make_blank=make_blank,
        make_demo=make_demo,
        announce=announce,
    )


def make_shortcut(workspace: Workspace) -> None:
    folder = workspace.root.name
    name = "fieldready" if folder == "fieldready" else f"fieldready - {folder}"
    # With -P, nothing is imported from the working folder.
    arguments = ["-P", "-m", "fieldready.cli", "open", "-w", str(workspace.root)]
    if sys.platform == "win32":
        icon = _windows_link(name, arguments)
    elif sys.platform == "darwin":
        raise UsageError(message("web.terminal.no_shortcut"))
    else:
        icon = _desktop_entry(name, arguments)
    tell(message("web.terminal.shortcut_made", icon=icon, folder=workspace.root))


def _windows_link(name: str, arguments: list[str]) -> Path:
    """Makes a .lnk file. Windows is asked where the desktop is, since OneDrive moves it."""
    import pythoncom  # pyright: ignore[reportMissingModuleSource]
    from win32com.shell import shell, shellcon  # pyright: ignore[reportMissingModuleSource]

    icon = Path(shell.SHGetFolderPath(0, shellcon.CSIDL_DESKTOPDIRECTORY, 0, 0), f"{name}.lnk")
    link: Any = pythoncom.CoCreateInstance(
        shell.CLSID_ShellLink, None, pythoncom.CLSCTX_INPROC_SERVER, shell.IID_IShellLink
    )
    link.SetPath(str(Path(sys.executable).with_name("pythonw.exe")))
    link.SetArguments(subprocess.list2cmdline(arguments))
    link.SetWorkingDirectory(str(Path.home()))
    link.SetIconLocation(str(_ICONS / "icon.ico"), 0)
    link.QueryInterface(pythoncom.IID_IPersistFile).Save(str(icon), 0)
    return icon


def _desktop_entry(name: str, arguments: list[str]) -> Path:
    def quoted(argument: str) -> str:
        return '"' + re.sub(r'(["`$\\])', r"\\\1", argument).replace("%", "%%") + '"'

    entries = {
        "Type": "Application",
        "Name": name,
        "Exec": " ".join(map(quoted, [sys.executable, *arguments])),
        "Icon": str(_ICONS / "icon.svg"),
        "Terminal": "false",
    }
    lines = (
        f"{key}={value}".replace("\\", "\\\\").replace("\n", "\\n")
        for key, value in entries.items()
    )
    icon = _desktop() / f"{name}.desktop"
    with replacing(icon) as draft:
        draft.write_text("\n".join(["[Desktop Entry]", *lines, ""]), "utf-8")
        draft.chmod(0o755)
    return icon


def _desktop() -> Path:
    """The desktop's folder, whose name is in the user's language."""
    listed = Path(os.environ.get("XDG_CONFIG_HOME") or Path.home() / ".config", "user-dirs.dirs")
    text = listed.read_text("utf-8", "replace") if listed.exists() else ""
    found = re.search(r'(?m)^XDG_DESKTOP_DIR="(?:\$HOME/?)?(.*)"', text)
    return Path.home() / (found[1] if found else "Desktop")
