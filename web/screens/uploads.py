"""Takes the files that the user drops into logs/."""

import re
import shutil
import unicodedata
from datetime import date
from itertools import count
from pathlib import Path, PurePosixPath

from starlette.datastructures import FormData, UploadFile

from ...messages import message
from ...report.kit.wording import listed
from ...schemas.errors import FieldreadyError
from ...tasks.intake.scan import is_log_name
from ...tasks.read import limits
from ...tasks.read.formats.task_folders import is_main_file
from ...warehouse.archive import Archive, sha256_of
from ...warehouse.workspace import Workspace
from ..desk import Change, Desk
from .files import setting_aside

_MOST_STEM_BYTES = 130  # so that a draft's longer name still fits a file system
_NOT_ON_WINDOWS = re.compile(r'[<>:"|?*]')
_DEVICES = re.compile(r"(?i)(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[\d¹²³]) *(\.|$)")


def safe_name(sent: str) -> str:
    """A name directly under logs/ that any system can store."""
    name = unicodedata.normalize("NFC", re.split(r"[/\\]", sent)[-1])
    name = "".join(c if c.isprintable() else " " for c in _NOT_ON_WINDOWS.sub("_", name))
    path = PurePosixPath(name.strip(". "))
    stem = path.stem.encode()[:_MOST_STEM_BYTES].decode(errors="ignore")
    return "_" * bool(_DEVICES.match(stem)) + stem + path.suffix


def upload(desk: Desk, form: FormData) -> Change:
    """Adds the files to logs/. One that cannot be taken is reported, and the others go on."""
    workspace, change, names = desk.workspace, Change(), []
    sent = [own for own in form.getlist("files") if isinstance(own, UploadFile) and own.filename]
    with workspace.locked():
        for file in sent:
            name = safe_name(file.filename or "")
            try:
                names.append(_take(workspace, file, name, change))
            except FieldreadyError as error:
                change.problems.append(f"{name}: {error}")
            except OSError as error:
                change.problems.append(message("web.upload.busy", name=name, cause=error.strerror))
    if not sent:
        change.problems.append(message("web.upload.none"))
    if names:
        change.text = message("web.upload.added", names=listed(names))
        desk.answer(Change(), [], [setting_aside(name).question_id for name in names])
    return change


def _take(workspace: Workspace, file: UploadFile, name: str, change: Change) -> str:
    if is_main_file(name):
        raise FieldreadyError(message("web.upload.task_data"))
    if not is_log_name(name):
        raise FieldreadyError(message("web.upload.not_a_log"))
    if (file.size or 0) > limits.FILE_BYTES:
        raise FieldreadyError(message("run.file.too_large", limit=limits.FILE_BYTES))
    draft = workspace.scratch / "upload"
    with draft.open("wb") as copy:
        shutil.copyfileobj(file.file, copy)
    if name.lower() == "taskdata.zip":  # every export has this name
        name = f"TASKDATA-{sha256_of(draft)[:8]}.zip"
    if earlier := Archive(workspace).put_in_logs(draft, name):
        change.replaced[name] = earlier
    return name


def keep_both(desk: Desk, form: FormData) -> Change:
    """Brings back, under a name of its own, a log that an upload replaced."""
    name, workspace = str(form["file"]), desk.workspace
    earlier = desk.changes[str(form["change"])].replaced[name]
    with workspace.locked():
        archive, path = Archive(workspace), Path(name)
        if not archive.holds(earlier):
            raise FieldreadyError(message("web.out_of_date"))
        stem = message("web.upload.earlier_name", stem=path.stem, day=date.today().isoformat())
        names = (f"{stem}{f' {n}' if n > 1 else ''}{path.suffix}" for n in count(1))
        kept = next(
            own
            for own in names
            if not (target := workspace.logs / own).exists() or sha256_of(target) == earlier
        )
        archive.put_in_logs(archive.path(earlier), kept)
    return Change(message("web.upload.kept_both", name=kept))
