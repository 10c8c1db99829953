"""Lists what is in logs/, with the hash of each file or the reason why it is not read."""

import errno
import hashlib
import os
from collections.abc import Collection
from pathlib import Path, PurePosixPath

from ...messages import message
from ...schemas.errors import FieldreadyError, UnreadableFile
from ...schemas.log_file import LogFile
from ...schemas.settings import Settings
from ...warehouse.archive import Archive, sha256_of
from ...warehouse.workspace import Workspace
from ..read.formats.machine_signatures import MACHINE_SUFFIXES, machine_files_among
from ..read.formats.task_folders import bundle, companions
from ..read.limits import FILE_BYTES

_LOG_SUFFIXES = {".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".parquet"}
_TEMPORARY_SUFFIXES = (".tmp", ".part", ".partial", ".filepart", ".crdownload", ".swp", ".bak", "~")
_SYSTEM_FILES = {"thumbs.db", "desktop.ini", "__macosx"}


def log_paths(workspace: Workspace) -> dict[str, Path]:
    """Every file by its name below logs/, other than hidden, lock and temporary ones."""

    def refuse(error: OSError) -> None:
        # Going on without a folder would quietly withdraw all that it holds.
        if not isinstance(error, FileNotFoundError):
            raise error

    if workspace.logs.is_symlink() and not workspace.logs.exists():
        raise _unreachable(workspace.logs)
    paths, seen = {}, set()
    for folder, folders, names in os.walk(workspace.logs, onerror=refuse, followlinks=True):
        if (real := Path(folder).resolve()) in seen:
            folders.clear()
            continue
        seen.add(real)
        folders[:] = sorted(filter(_is_kept, folders))
        for name in filter(_is_kept, names):
            path = Path(folder, name)
            paths[path.relative_to(workspace.logs).as_posix()] = path
    return dict(sorted(paths.items()))


def _unreachable(folder: Path) -> OSError:
    return OSError(errno.EIO, message("run.folder_unreachable"), str(folder))


def is_log_name(name: str) -> bool:
    """Whether a file of this name may be read with no setting for it."""
    suffix = PurePosixPath(name).suffix.lower()
    return _is_kept(name) and suffix in {*_LOG_SUFFIXES, *MACHINE_SUFFIXES}


def _is_kept(name: str) -> bool:
    name = name.lower()
    return not (
        name.startswith((".", "~$", "#~"))
        or name.endswith(_TEMPORARY_SUFFIXES)
        or name in _SYSTEM_FILES
    )


def scan_logs(
    workspace: Workspace, settings: Settings, arriving: Collection[str] = ()
) -> list[LogFile]:
    """Hashes every file each time: sizes and times can stay the same through an edit."""
    paths = log_paths(workspace)
    in_exports = companions(paths)
    arriving = {in_exports.get(name, name) for name in arriving}
    machine_files = machine_files_among(paths, workspace)
    files = [
        _examine(name, path, settings, arriving, name in machine_files)
        for name, path in paths.items()
        if name not in in_exports
    ]
    if lost := [file.name for file in files if file.unreadable]:
        # A link to a folder on a share that has dropped out is listed as a file.
        counted = [name for name, history in Archive(workspace).files.items() if history.last_good]
        for folder in lost:
            if any(name.startswith(f"{folder}/") for name in counted):
                raise _unreachable(workspace.logs / folder)
    if all(file.skipped for file in files):
        raise FieldreadyError(message("run.no_logs", folder=workspace.logs))
    return files


def _examine(
    name: str, path: Path, settings: Settings, arriving: Collection[str], is_machine_file: bool
) -> LogFile:
    if name != (shown := name.encode(errors="replace").decode()):
        return LogFile(shown, reason=message("run.file.bad_name"), at_fault=True)
    sources = [source for source in settings.sources if source.covers(name)]
    if any(source.ignore and source.sheet is None for source in sources):
        return LogFile(name, reason=message("run.file.ignored"), skipped=True)
    if PurePosixPath(name).suffix.lower() not in _LOG_SUFFIXES and not (sources or is_machine_file):
        reason = message("run.file.not_a_log")
        # Unlike Path.exists, this never raises.
        return LogFile(name, reason=reason, skipped=True, unreadable=not os.path.exists(path))  # noqa: PTH110
    if name in arriving:
        return LogFile(name, reason=message("run.file.arriving"))
    try:
        if not path.is_file():
            reason = message("run.file.not_ordinary")
        elif (size := path.stat().st_size) > FILE_BYTES:
            reason = message("run.file.too_large", limit=FILE_BYTES)
        else:
            folder = bundle(path)
            sha256 = hashlib.sha256(folder).hexdigest() if folder else sha256_of(path)
            return LogFile(name, sha256, size_bytes=size)
    except UnreadableFile as error:
        reason = str(error)
    except OSError as error:
        reason = message("run.file.cannot_open", cause=error.strerror)
        return LogFile(name, reason=reason, at_fault=True, unreadable=True)
    return LogFile(name, reason=reason, at_fault=True, unreadable=not path.exists())
