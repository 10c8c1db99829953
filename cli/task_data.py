"""ISOXML folders on the command line, where a folder stands for one file."""

import hashlib
from pathlib import Path

from ..messages import message
from ..schemas.errors import UnreadableFile, UsageError
from ..tasks.read.formats.task_folders import bundle, is_main_file, main_file_in, unbundle, zipped
from ..warehouse.archive import Archive, sha256_of
from ..warehouse.atomic import replacing
from ..warehouse.workspace import Workspace


def named_file(path: Path) -> Path:
    """The file itself, or the TASKDATA.XML of a folder."""
    file = main_file_in(path) if path.is_dir() else path
    if not file:
        raise UsageError(message("check.is_a_folder", path=path))
    return file


def as_one_file(workspace: Workspace, path: Path) -> Path:
    """Zips an export under a name of its own, since every one is called TASKDATA.XML."""
    if not is_main_file(path.name):
        return path
    try:
        content = bundle(path) or zipped([path])
    except UnreadableFile as error:
        raise UsageError(message("check.file_rejected", file=path, problem=error)) from None
    packed = workspace.scratch / f"TASKDATA-{hashlib.sha256(content).hexdigest()[:8]}.zip"
    packed.parent.mkdir(parents=True, exist_ok=True)
    packed.write_bytes(content)
    return packed


def version_in_logs(target: Path) -> str:
    folder = bundle(target)
    return hashlib.sha256(folder).hexdigest() if folder else sha256_of(target)


def restore_folder(workspace: Workspace, archive: Archive, archived: Path, name: str) -> bool:
    """Puts back all the files of an export. False if `archived` is an ordinary file."""
    target = workspace.logs / name
    if not (files := unbundle(archived, name)):
        return False
    if target.exists():
        archive.keep(name, version_in_logs(target), bundle(target))
        archive.save()
    for part, content in files.items():
        with replacing(target.with_name(part)) as draft:
            draft.write_bytes(content)
    return True
