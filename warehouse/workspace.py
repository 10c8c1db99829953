"""Where a workspace keeps what, its format version, and its lock."""

import re
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Literal

from filelock import FileLock, Timeout

from ..messages import LANGUAGES, Language, message
from ..schemas.errors import FieldreadyError
from .atomic import read_json, write_json

# Covers what cannot be rebuilt from logs/: the archive, its index, run records and history.
FORMAT_VERSION = 1
_LANGUAGE_LINE = re.compile(rb"""(?m)^[ \t]*["']?language["']?[ \t]*=[ \t]*["']*(\w+)""")
_SEARCHED_BYTES = 1_000_000


class Workspace:
    """The paths and the lock of a workspace.

    `warn` is told of each damaged file that is set aside.
    """

    def __init__(self, root: Path | str, warn: Callable[[str], None] = lambda _: None) -> None:
        self.warn = warn
        self.root = Path(root).resolve()
        self.settings = self.root / "fieldready.toml"
        self.answers = self.root / "answers.toml"
        self.logs = self.root / "logs"
        self.results = self.root / "results.duckdb"
        self.report = self.root / "report.html"
        self.templates = self.root / "templates"
        self.blank_workbook = self.templates / "farm_logs.xlsx"
        self.private = self.root / ".fieldready"
        self.archive = self.private / "archive"
        self.runs = self.private / "runs"
        self.history = self.private / "history"
        self.store = self.private / "store.duckdb"
        self.questions = self.private / "questions.json"
        self.previews = self.private / "previews.json"
        self.last_seen = self.private / "last_seen.json"
        self.scratch = self.private / "scratch"
        self.prefect_home = self.private / "prefect"
        self.service = self.private / "service.json"
        self.webhook = self.private / "webhook"
        self.password = self.private / "password"
        self.damaged = self.private / "damaged"
        self._format = self.private / "format.json"
        self._lock = FileLock(self.private / "run.lock", thread_local=False)

    def exists(self) -> bool:
        return self.logs.is_dir() or self.settings.exists()

    def language(self) -> Language:
        """The `language` setting, even of a file whose faults are yet to be told in it."""
        text = b""
        with suppress(OSError):
            if self.settings.is_file():
                with self.settings.open("rb") as file:
                    text = file.read(_SEARCHED_BYTES)
        # Without byte order marks and zeros, UTF-16 reads as ASCII too.
        found = _LANGUAGE_LINE.search(text.translate(None, b"\0\xef\xbb\xbf\xfe\xff"))
        named = found[1].decode() if found else ""
        return named if named in LANGUAGES else "en"

    def check_format(self) -> None:
        """Refuses a workspace that a later release has written."""
        try:
            stamp = read_json(self._format)
            version = FORMAT_VERSION if stamp is None else int(stamp["format_version"])
        except (ValueError, KeyError, TypeError, OverflowError):
            self.set_aside(self._format, "format")
            return
        if version > FORMAT_VERSION:
            raise FieldreadyError(
                message(
                    "workspace.newer_format", folder=self.root, found=version, known=FORMAT_VERSION
                )
            )

    @contextmanager
    def locked(self, on_wait: Callable[[str], None] = lambda _: None) -> Iterator[None]:
        """Makes writers take turns. The system frees the lock of a killed process."""
        self.check_format()
        self.private.mkdir(parents=True, exist_ok=True)
        try:
            self._lock.acquire(blocking=False)
        except Timeout:
            on_wait(message("workspace.waiting"))
            self._lock.acquire()
        try:
            if self._lock.lock_counter == 1:
                self._prepare()
            yield
        finally:
            self._lock.release()

    @contextmanager
    def warning_to(self, warn: Callable[[str], None]) -> Iterator[None]:
        usual, self.warn = self.warn, warn
        try:
            yield
        finally:
            self.warn = usual

    def set_aside(
        self, path: Path, what: Literal["format", "run", "history", "index", "copy", "prefect"]
    ) -> None:
        """Moves a damaged file out of the way, and says what is lost with it."""
        kept = self.damaged / f"{datetime.now(UTC):%Y%m%d-%H%M%S}-{path.name}"
        with suppress(OSError):  # a reader may lack the right, or another has just done it
            self.damaged.mkdir(exist_ok=True)
            path.replace(kept)
        name = path.relative_to(self.root).as_posix()
        self.warn(message(f"workspace.damaged.{what}", file=name, folder=self.damaged))

    def is_busy(self) -> bool:
        return is_held(Path(self._lock.lock_file))

    def discard_store(self) -> None:
        self.store.with_suffix(".duckdb.wal").unlink(missing_ok=True)
        self.store.unlink(missing_ok=True)

    def _prepare(self) -> None:
        # What a killed run left half-written goes first, which also frees a full disk.
        shutil.rmtree(self.scratch, ignore_errors=True)
        self.scratch.mkdir(exist_ok=True)
        if not self._format.exists():
            write_json(self._format, {"format_version": FORMAT_VERSION})


def is_held(lock_file: Path) -> bool:
    """Whether a live process holds this lock."""
    if not lock_file.exists():
        return False
    try:
        with FileLock(lock_file, blocking=False):
            return False
    except Timeout:
        return True
