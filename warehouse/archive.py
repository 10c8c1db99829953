"""Every version of every file that was read, stored under its SHA-256 and never pruned."""

import hashlib
import shutil
from dataclasses import asdict, dataclass, field
from datetime import UTC, datetime
from pathlib import Path

from .atomic import commit, read_json, write_json
from .workspace import Workspace


def sha256_of(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@dataclass
class FileHistory:
    """The versions of one name under logs/, oldest first, and the last that could be read."""

    versions: list[dict[str, str]] = field(default_factory=list)
    last_good: str | None = None
    last_rows: int = 0


class Archive:
    """Change it only while the workspace is locked."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._index = workspace.archive / "index.json"
        self.files = {
            name: FileHistory(**entry) for name, entry in read_json(self._index, {}).items()
        }

    def path(self, sha256: str) -> Path:
        return self._workspace.archive / sha256

    def keep(self, name: str, sha256: str, content: bytes | None = None) -> str:
        """Archives logs/`name`, or the `content` that stands for it.

        Returns the copy's hash, as the file may have changed since.
        """
        if not self.path(sha256).exists():
            draft = self._workspace.scratch / "archiving"
            if content is None:
                shutil.copyfile(self._workspace.logs / name, draft)
            else:
                draft.write_bytes(content)
            sha256 = sha256_of(draft)
            self._workspace.archive.mkdir(exist_ok=True)
            commit(draft, self.path(sha256))
        versions = self.files.setdefault(name, FileHistory()).versions
        if not versions or versions[-1]["sha256"] != sha256:
            now = datetime.now(UTC).isoformat(timespec="seconds")
            versions.append({"sha256": sha256, "archived_at": now})
        return sha256

    def save(self) -> None:
        write_json(self._index, {name: asdict(entry) for name, entry in self.files.items()})
