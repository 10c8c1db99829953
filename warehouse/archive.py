"""Every version of every file that was read, stored under its SHA-256 and never pruned."""

import hashlib
import shutil
from dataclasses import asdict, dataclass, field
from datetime import UTC, datetime
from functools import cache
from pathlib import Path, PurePosixPath
from typing import Annotated, Any

from pydantic import Field, TypeAdapter
from typing_extensions import TypedDict

from ..messages import message
from ..schemas.errors import FieldreadyError
from .atomic import commit, read_json, replacing, write_json
from .workspace import Workspace

Sha256 = Annotated[str, Field(pattern="^[0-9a-f]{64}$")]


def sha256_of(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


class Version(TypedDict):
    sha256: Sha256
    archived_at: str


@dataclass
class FileHistory:
    """The versions of one name under logs/, oldest first, and the last that could be read."""

    versions: list[Version] = field(default_factory=list)
    last_good: Sha256 | None = None
    last_rows: int = 0


@cache
def _index_type() -> TypeAdapter[dict[str, FileHistory]]:
    return TypeAdapter(dict[str, FileHistory])


class Archive:
    """The archived versions of the logs, and their index.

    Change it only while the workspace is locked.
    """

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        # Kept twice, since nothing else says which file a copy is of.
        self._indexes = [workspace.archive / "index.json", workspace.archive / "index.spare.json"]
        self.files = next(filter(None, map(self._read_index, self._indexes)), {})
        self._as_opened = self._as_json()
        self._added: list[Path] = []

    def _read_index(self, path: Path) -> dict[str, FileHistory]:
        try:
            files = _index_type().validate_python(read_json(path) or {})
            for name, history in files.items():
                below_logs = PurePosixPath(name)
                if below_logs.is_absolute() or ".." in below_logs.parts or not history.versions:
                    raise ValueError(name)
        except ValueError:
            self._workspace.set_aside(path, "index")
            return {}
        return files

    def path(self, sha256: str) -> Path:
        return self._workspace.archive / sha256

    def holds(self, sha256: str) -> bool:
        """Whether this version is here and whole. A damaged copy is set aside."""
        if not self.path(sha256).exists():
            return False
        if not (is_whole := sha256_of(self.path(sha256)) == sha256):
            self._workspace.set_aside(self.path(sha256), "copy")
        return is_whole

    def keep(self, name: str, sha256: str, content: bytes | None = None) -> str:
        """Archives logs/`name`, or the `content` that stands for it.

        Returns the copy's hash, as the file may have changed since.
        """
        if not self.holds(sha256):
            draft = self._workspace.scratch / "archiving"
            if content is None:
                shutil.copyfile(self._workspace.logs / name, draft)
            else:
                draft.write_bytes(content)
            sha256 = sha256_of(draft)
            self._workspace.archive.mkdir(exist_ok=True)
            if not self.path(sha256).exists():
                self._added.append(self.path(sha256))
            commit(draft, self.path(sha256))
        versions = self.files.setdefault(name, FileHistory()).versions
        if not versions or versions[-1]["sha256"] != sha256:
            now = datetime.now(UTC).isoformat(timespec="seconds")
            versions.append({"sha256": sha256, "archived_at": now})
        return sha256

    def put_in_logs(self, source: Path, name: str) -> str | None:
        """Copies a file to logs/`name`. Returns the hash of any other that it archived first."""
        target, wanted, present = self._workspace.logs / name, sha256_of(source), None
        if target.exists():
            if (present := sha256_of(target)) == wanted:
                return None
            present = self.keep(name, present)
            self.save()
        with replacing(target) as draft:
            shutil.copyfile(source, draft)
            if sha256_of(draft) != wanted:
                raise FieldreadyError(message("terminal.copy_differs", file=source, name=name))
        return present

    def save(self) -> None:
        for index in self._indexes:
            write_json(index, self._as_json())

    def undo(self) -> None:
        """Forgets what was kept since it was opened, for files that turn out half-written."""
        self.files = _index_type().validate_python(self._as_opened)
        self.save()
        listed = {entry["sha256"] for history in self.files.values() for entry in history.versions}
        for path in self._added:
            if path.name not in listed:
                path.unlink(missing_ok=True)

    def _as_json(self) -> dict[str, Any]:
        return {name: asdict(history) for name, history in self.files.items()}
