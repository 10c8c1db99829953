"""The open questions as the files now stand, whether or not a run has published from them."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.metadata import version
from typing import Any

import duckdb

from ..messages import speaking, switch_to
from ..schemas.errors import FieldreadyError
from ..schemas.log_file import LogFile
from ..schemas.questions import Answer, Question, Topic, ranked, topic_behind
from ..schemas.results.questions import QUESTIONS
from ..schemas.settings import Settings
from ..tasks.engine.fingerprints import run_fingerprint
from ..tasks.engine.run import Run
from ..tasks.intake.arrivals import scan_when_readable
from ..warehouse.answers import read_answers
from ..warehouse.atomic import read_cache, write_json
from ..warehouse.database import open_results
from ..warehouse.run_log import RunRecord, last_run
from ..warehouse.workspace import Workspace
from .pipeline import Progress

Rows = list[dict[str, Any]]

_MOST_REHEARSED_BYTES = 3_000_000


def open_questions(workspace: Workspace, progress: Progress = lambda _: None) -> Rows:
    """Rows of the table `questions`. If no run is of these very files, it takes the steps that ask.

    It publishes nothing, and leaves no record of a run.
    """
    with speaking(workspace.language()), workspace.locked(progress):
        settings, answers, files = scan_when_readable(workspace, (), progress)
        switch_to(settings.language)
        fingerprint, last = run_fingerprint(files, settings, answers, None), last_run(workspace)
        if last and last.outcome == "published" and last.fingerprint == fingerprint:
            with suppress(FieldreadyError, duckdb.Error):
                return _published(workspace)
        if (listed := read_cache(workspace.questions)).get("fingerprint") == fingerprint:
            return listed["questions"]
        with _unrecorded_run(workspace, settings, answers, files) as run:
            rows = ranked(_asked(run, progress), (answer.question_id for answer in answers))
        write_json(workspace.questions, {"fingerprint": fingerprint, "questions": rows})
        return rows


def rehearse(workspace: Workspace) -> None:
    """Takes the steps short of publishing, so that this process's next run can skip most of them.

    Large logs are left alone, since they are not remembered.
    """
    from ..tasks.publish.results import write_results
    from .graph import leading_to

    with speaking(workspace.language()), workspace.locked():
        settings, answers, files = scan_when_readable(workspace, (), lambda _: None)
        if sum(file.size_bytes for file in files) < _MOST_REHEARSED_BYTES:
            with _unrecorded_run(workspace, settings, answers, files) as run:
                for step in leading_to(write_results):
                    run.perform(step)


@contextmanager
def _unrecorded_run(
    workspace: Workspace, settings: Settings, answers: list[Answer], files: list[LogFile]
) -> Iterator[Run]:
    record = RunRecord("command", False, version("fieldready"), None, has_report=False)
    run = Run(workspace, settings, answers, record, files)
    try:
        yield run
    finally:
        run.workers.close()
        run.close_store()


def topic_of(workspace: Workspace, question_id: str) -> Topic | None:
    """The question of this id, as it was last shown or answered, or else as it now stands."""

    def among(rows: Rows) -> Question | None:
        return next(
            (Question.of_row(row) for row in rows if row["question_id"] == question_id), None
        )

    shown = among(read_cache(workspace.questions).get("questions", []))
    with suppress(FieldreadyError, duckdb.Error):
        shown = shown or among(_published(workspace))
    answered = next(
        (own for own in read_answers(workspace) if own.question_id == question_id), None
    )
    with workspace.warning_to(lambda _: None):  # of damaged answers, a second time
        return (
            shown
            or answered
            or _decided(workspace, question_id)
            or among(open_questions(workspace))
        )


def _decided(workspace: Workspace, question_id: str) -> Topic | None:
    """The question that would undo a join which was made without asking."""
    with suppress(FieldreadyError, duckdb.Error), open_results(workspace) as connection:
        rows = connection.execute("SELECT source, key, value FROM reading_decisions").fetchall()
        topics = filter(None, (topic_behind(*row) for row in rows))
        return next((own for own in topics if own.question_id == question_id), None)
    return None


def _published(workspace: Workspace) -> Rows:
    with open_results(workspace) as connection:
        found = connection.execute("FROM questions ORDER BY rank").fetchall()
    return [dict(zip(QUESTIONS.column_names, row, strict=False)) for row in found]


def _asked(run: Run, progress: Progress) -> list[Question]:
    """Takes the steps that ask. Where no row can be used, they end with the reader's."""
    import pyarrow as pa

    from ..tasks.intake.ingest import read_logs
    from ..tasks.publish.row_counts import account_for_rows
    from ..tasks.tables import ASKED
    from .graph import GRAPH, leading_to

    first = leading_to(account_for_rows)
    askers = leading_to(*(step for step in GRAPH if ASKED in step.writes))
    for step in dict.fromkeys([*first, *askers]):
        progress(step.title)
        try:
            run.perform(step)
        except FieldreadyError:
            if step is read_logs:
                raise
            break
    return list(map(Question.of_row, pa.Table.from_pandas(run.workbench.frame(ASKED)).to_pylist()))
