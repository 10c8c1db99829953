"""Puts files into logs/, from outside or from the archive. What they replace is archived first."""

import difflib
from collections.abc import Sequence
from pathlib import Path

from ..messages import message
from ..schemas.errors import FieldreadyError, UsageError
from ..warehouse.archive import Archive, sha256_of
from ..warehouse.workspace import Workspace
from .task_data import as_one_file, named_file, restore_folder, version_in_logs
from .terminal import headings, show_table, tell


def add_files(workspace: Workspace, files: Sequence[Path], *, replace: bool) -> None:
    """Copies all of the files, or none."""
    incoming: dict[str, Path] = {}
    with workspace.locked(tell):
        for named in map(named_file, files):
            if named.resolve().is_relative_to(workspace.logs.resolve()):
                continue
            file = as_one_file(workspace, named)
            if file.name in incoming and sha256_of(incoming[file.name]) != sha256_of(file):
                raise UsageError(message("terminal.add.same_name", name=file.name))
            target = workspace.logs / file.name
            if target.exists() and not replace and sha256_of(target) != sha256_of(file):
                raise UsageError(message("terminal.add.differs", name=file.name, file=file))
            incoming[file.name] = file
        archive = Archive(workspace)
        for name, file in incoming.items():
            archive.put_in_logs(file, name)


def restore_file(workspace: Workspace, name: str, version: int | None) -> None:
    """Brings back a version: by default, the last good one that is not the one now in logs/."""
    with workspace.locked(tell):
        archive = Archive(workspace)
        name = _archived_name(archive, name)
        history, target = archive.files[name], workspace.logs / name
        hashes = [entry["sha256"] for entry in history.versions]
        if version is None:
            present = version_in_logs(target) if target.exists() else None
            others = [sha256 for sha256 in hashes if sha256 != present]
            if not others:
                raise UsageError(message("terminal.restore.only_version", name=name))
            chosen = history.last_good if history.last_good in others else others[-1]
            version = len(hashes) - hashes[::-1].index(str(chosen))
        elif version > len(hashes):
            raise UsageError(message("terminal.restore.no_version", name=name, count=len(hashes)))
        if not archive.holds(hashes[version - 1]):
            raise FieldreadyError(message("terminal.restore.damaged", name=name, version=version))
        archived = archive.path(hashes[version - 1])
        if not restore_folder(workspace, archive, archived, name):
            archive.put_in_logs(archived, name)
    tell(message("terminal.restore.done", version=version, name=name))


def list_versions(workspace: Workspace, name: str | None) -> None:
    workspace.check_format()
    archive = Archive(workspace)
    names = [_archived_name(archive, name)] if name else sorted(archive.files)
    show_table(
        headings("file", "version", "archived", "bytes"),
        [
            (file, number, entry["archived_at"][:19], _size(archive, entry["sha256"]))
            for file in names
            for number, entry in enumerate(archive.files[file].versions, 1)
        ],
    )


def _size(archive: Archive, sha256: str) -> int | str:
    if archive.holds(sha256):
        return archive.path(sha256).stat().st_size
    return message("terminal.restore.lost")


def _archived_name(archive: Archive, typed: str) -> str:
    typed = typed.replace("\\", "/")
    for name in (typed, typed.removeprefix("logs/")):
        if name in archive.files:
            return name
    if nearest := difflib.get_close_matches(typed, archive.files, n=1, cutoff=0.5):
        raise UsageError(message("terminal.restore.near_name", name=typed, nearest=nearest[0]))
    raise UsageError(message("terminal.restore.unknown_name", name=typed))
