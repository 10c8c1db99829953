"""Keeps a workspace's results current, on a thread of its own, while the page changes it."""

import secrets
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path

from ..flows.direct import run_directly
from ..flows.pipeline import recompute
from ..flows.questions import open_questions, rehearse
from ..messages import message, speaking
from ..report.kit.results import Results
from ..schemas.errors import FieldreadyError
from ..schemas.questions import Answer, Question, Topic
from ..tasks.intake.scan import log_paths
from ..tasks.read.formats.task_folders import companions
from ..warehouse.answers import change_answers, files_set_aside, read_answers
from ..warehouse.database import open_results
from ..warehouse.workspace import Workspace
from .totals import Difference, Totals, differences, note_files, totals_of

_QUIET_SECONDS = 5  # after which the report is drawn
_CLOSING_SECONDS = 15
_KEPT_CHANGES = 100


@dataclass
class Change:
    """One thing that the user did, and what came of it.

    `earlier` has the answers that it displaced, by id, for undoing it. `replaced` has the archived
    version of each log that it overwrote. `effects` is None if no results came of it.
    """

    text: str = ""
    problems: list[str] = field(default_factory=list)
    earlier: dict[str, Answer | None] = field(default_factory=dict)
    replaced: dict[str, str] = field(default_factory=dict)
    before: Totals | None = None  # unless they are those of the last run
    effects: list[Difference] | None = None
    is_idle: bool = False  # it was not meant to change a figure
    change_id: str = field(default_factory=lambda: secrets.token_hex(4))


class Desk:
    """What the page knows of one workspace. All of it can be worked out again from the files."""

    def __init__(self, root: Path, *, is_demo: bool = False) -> None:
        self.root, self.is_demo = root, is_demo
        self.questions: list[Question] = []
        self.failure: str | None = None
        self.step, self.n_steps_taken = "", 0
        self.changes: dict[str, Change] = {}
        self.totals: Totals = {}
        self._waiting: list[Change] = []
        self._stamp: object = None
        self._is_busy = self._is_closed = self._is_warm = False
        self._turn = threading.Condition()
        self._worker = threading.Thread(target=self._work, daemon=True)

    @property
    def workspace(self) -> Workspace:
        """The workspace, made anew each time: threads that shared one would share its lock."""
        return Workspace(self.root)

    @property
    def exists(self) -> bool:
        return self.workspace.exists()

    def files(self) -> dict[str, Path]:
        paths = log_paths(self.workspace)
        parts_of_exports = companions(paths)
        return {name: path for name, path in paths.items() if name not in parts_of_exports}

    def answers(self) -> dict[str, Answer]:
        return {answer.question_id: answer for answer in read_answers(self.workspace)}

    def has_logs(self) -> bool:
        return bool(self.files().keys() - files_set_aside(self.answers().values()))

    @contextmanager
    def results(self) -> Iterator[Results | None]:
        """The results, if any. They stay open only for the block, so Windows can replace them."""
        if self.workspace.results.exists() and self.has_logs():
            with open_results(self.workspace) as connection:
                yield Results(connection)
        else:
            yield None

    def answer(
        self, change: Change, given: Sequence[tuple[Topic, str]], undone: Sequence[str] = ()
    ) -> Change:
        """Records some answers and takes others back, all at once."""
        before = self.answers()
        given = [
            (topic, choice)
            for topic, choice in given
            if getattr(before.get(topic.question_id), "choice", None) != choice
        ]
        undone = [key for key in undone if key in before]
        change_answers(self.workspace, given, undone)
        ids = [*undone, *(topic.question_id for topic, _ in given)]
        change.earlier = {key: before.get(key) for key in ids} | change.earlier
        return change

    def follow(self, change: Change) -> Change:
        """Has the change's effects worked out. The second of a double click counts as the first."""
        with self._turn:
            last = next(reversed(self.changes.values()), None)
            is_new = self._stamp_now() != self._stamp or change.problems
            if last and last.text == change.text and not (change.earlier or is_new):
                return last
            self.changes[change.change_id] = change
            for old in list(self.changes)[:-_KEPT_CHANGES]:
                del self.changes[old]
            self.refresh(change)
        return change

    def refresh(self, change: Change | None = None) -> None:
        with self._turn:
            self._stamp, self._is_busy = self._stamp_now(), True
            self._waiting.append(change or Change())
            if not self._worker.ident:
                self._worker.start()
            self._turn.notify_all()

    def is_ready(self, within_seconds: float | None = 0) -> bool:
        """Whether the results are those of the files as they now stand, whoever changed them."""
        with self._turn:
            if self.exists and self._stamp_now() != self._stamp:
                self.refresh()
            return self._turn.wait_for(lambda: not self._is_busy, within_seconds)

    def draw_report(self) -> None:
        if not self.failure and self.has_logs():
            recompute(self.workspace, run_directly)

    def close(self) -> None:
        """Stops the thread. A run that outlasts the wait is cut off, which loses nothing."""
        with self._turn:
            self._is_closed = True
            self._turn.notify_all()
        if self._worker.ident:
            self._worker.join(_CLOSING_SECONDS)

    def _stamp_now(self) -> object:
        workspace, stamp = self.workspace, []
        with suppress(OSError):  # the run will say what is wrong
            for path in (workspace.settings, workspace.answers, *log_paths(workspace).values()):
                with suppress(OSError):
                    found = path.stat()
                    stamp.append((path, found.st_size, found.st_mtime_ns))
        return stamp

    def _work(self) -> None:
        has_chores = False
        while has_chores or not self._is_closed:
            with self._turn:
                patience = (_QUIET_SECONDS if self._is_warm else 0) if has_chores else None
                self._turn.wait_for(lambda: self._waiting or self._is_closed, patience)
                changes, self._waiting = self._waiting, []
            with speaking(self.workspace.language()):
                if changes:
                    self._bring_up_to_date(changes)
                elif has_chores:
                    self._do_chores()
            has_chores = bool(changes)

    def _bring_up_to_date(self, changes: list[Change]) -> None:
        self.step, self.n_steps_taken = "", 0
        try:
            before, warnings = self.totals, self._run()
            for change in changes:
                change.problems += warnings
                if self.totals:
                    change.effects = differences(change.before or before, self.totals)
            self.failure = None
        except FieldreadyError as error:
            self.failure = str(error)
        except Exception as error:  # the page must not wait for ever on a thread that has died
            self.failure = message("run.failed", error=error)
        with self._turn:
            self._is_busy = bool(self._waiting)
            self._turn.notify_all()

    def _run(self) -> list[str]:
        """Runs the steps, and takes in the questions and totals. Returns a new run's warnings."""
        workspace, self.questions = self.workspace, []
        if not self.has_logs():
            self.totals = {}
            return []
        try:
            record, is_new = recompute(
                workspace, run_directly, with_report=False, progress=self._progress
            )
        except FieldreadyError:
            with suppress(FieldreadyError):
                self.questions = list(map(Question.of_row, open_questions(workspace)))
            raise
        self._is_warm |= is_new
        with open_results(workspace) as connection:
            results = Results(connection)
            rows = results.rows("FROM questions ORDER BY rank")
            self.questions = [Question.of_row(vars(row)) for row in rows]
            self.totals = totals_of(results)
            note_files(workspace, results, self.totals)
        return record.warnings if is_new else []

    def _progress(self, step: str) -> None:
        self.step, self.n_steps_taken = step, self.n_steps_taken + 1

    def _do_chores(self) -> None:
        """Draws the report, and readies the steps so that even the first answer is quick."""
        with suppress(Exception):  # whoever asks for the report, or the next run, is told
            self.draw_report()
            if not (self._is_warm or self._is_closed or self.failure) and self.has_logs():
                self._is_warm = True
                rehearse(self.workspace)
