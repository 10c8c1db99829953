"""How well the product reads books that were written without sight of it.

Each folder of books/ is a set. A book has its files, and in truth.json its totals and what each
table is. A scripted user answers the weightiest question about reading, until the totals are right.
"""

import json
import shutil
import sys
from collections.abc import Iterator
from math import isclose
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import pyarrow as pa
from tables import print_table

from fieldready.flows.graph import GRAPH, leading_to
from fieldready.schemas.inputs import METER_COLUMNS, WORK_COLUMNS
from fieldready.schemas.names import name_key
from fieldready.schemas.questions import Question, ranked
from fieldready.tasks.engine.run import Run
from fieldready.tasks.engine.step import Inputs, step
from fieldready.tasks.intake.arrivals import scan_when_readable
from fieldready.tasks.tables import ASKED
from fieldready.warehouse.answers import record_answer
from fieldready.warehouse.run_log import RunRecord
from fieldready.warehouse.workspace import Workspace
from truthful_user import Truth, true_choice

BOOKS = Path(__file__).with_name("books")
FEW_ANSWERS, MOST_ANSWERS = 5, 15
_LIVES = """(
    SELECT usage, failed::INTEGER AS failed, coalesce("count", 1) AS n, cohort FROM lifetimes
    UNION ALL SELECT NULL, 1, failed, cohort FROM life_intervals
    UNION ALL SELECT NULL, 0, suspended, cohort FROM life_intervals
)"""
_TOTALS = {
    "machines": "SELECT count(*) FROM fleet",
    "failures": "SELECT count(*) FROM stops WHERE NOT planned",
    "services": "SELECT count(*) FROM stops WHERE planned",
    "downtime_hours": "SELECT sum(downtime_hours + coalesce(waiting_hours, 0)) FROM stops"
    " WHERE NOT planned",
    "cost": "SELECT sum(cost) FROM stops",
    "first_date": "SELECT min(date)::VARCHAR FROM stops",
    "last_date": "SELECT max(date)::VARCHAR FROM stops",
    "lives": f"SELECT sum(n) FROM {_LIVES}",
    "lives_failed": f"SELECT sum(n * failed) FROM {_LIVES}",
    "life_usage": f"SELECT sum(n * usage) FROM {_LIVES}",
    "cohorts": f"SELECT count(DISTINCT coalesce(cohort, '')) FROM {_LIVES}",
    "components": "SELECT count(*) FROM catalogue",
    **{
        work: f"""SELECT sum(done) FROM (
            SELECT coalesce(sum({work}), max({meter}) - min({meter})) AS done
            FROM operations GROUP BY machine_no)"""
        for work, meter in zip(WORK_COLUMNS.values(), METER_COLUMNS.values(), strict=True)
    },
}
_READ = ("fleet", "stops", "lifetimes", "life_intervals", "catalogue", "operations")


class Score(NamedTuple):
    """`n_answers` is None if the book never came right. `faults` are its last wrong totals."""

    book: str
    n_answers: int | None
    n_first_questions: int
    faults: dict[str, tuple[Any, Any]]
    asked: list[str]


def _reading(workspace: Workspace, names: list[str]) -> tuple[dict[str, Any], list[Question]]:
    """Those totals, and the open questions about reading."""
    writers = {table: each for each in GRAPH for table in each.writes if table.name in _READ}
    totals = {}

    @step("", reads=writers, writes=[])
    def add_up(tables: Inputs, _: object) -> None:
        totals.update({name: tables.value(_TOTALS[name]) for name in names})

    settings, answers, files = scan_when_readable(workspace, (), print)
    run = Run(workspace, settings, answers, RunRecord("command", False, "", None), files)
    with workspace.locked():
        for each in (*leading_to(*writers.values()), add_up):
            run.perform(each)
        asked = map(Question.of_row, pa.Table.from_pandas(run.workbench.frame(ASKED)).to_pylist())
        run.close_store()
    rows = ranked(asked, (answer.question_id for answer in answers))
    return totals, [Question.of_row(row) for row in rows if row["headers"]]


def _is_right(found: Any, true: Any) -> bool:
    if isinstance(true, str) or isinstance(found, int):
        return found == true
    return isclose(found or 0, true, rel_tol=0.005)


def _table_of(question: Question, tables: list[Truth]) -> Truth:
    """Of the file's tables, the one that has the most of the question's headers."""

    def likeness(table: Truth) -> tuple[int, bool]:
        named = [
            own
            for each in table.get("columns", {}).values()
            for own in ([each] if isinstance(each, str) else each)
        ]
        shared = {*map(name_key, named)} & {*map(name_key, question.headers)}
        return question.kind == "table_kind" and table["sheet"] == question.about[0], len(shared)

    return max((own for own in tables if own["file"] == question.source_file), key=likeness)


def score(book: Path, folder: Path) -> Score:
    truth, workspace = json.loads((book / "truth.json").read_text("utf-8")), Workspace(folder)
    shutil.copytree(book / "logs", workspace.logs)
    asked, n_first = [], None
    while True:
        totals, questions = _reading(workspace, list(truth["totals"]))
        n_first = len(questions) if n_first is None else n_first
        pairs = {name: (totals[name], true) for name, true in truth["totals"].items()}
        faults = {name: pair for name, pair in pairs.items() if not _is_right(*pair)}
        if not (faults and questions) or len(asked) == MOST_ANSWERS:
            return Score(book.name, None if faults else len(asked), n_first, faults, asked)
        choice = true_choice(questions[0], _table_of(questions[0], truth["tables"]))
        record_answer(workspace, questions[0], choice)
        asked.append(f"{' '.join(questions[0].about)}: {choice} (assumed {questions[0].assumed})")


def scores(books: list[Path]) -> Iterator[Score]:
    for book in books:
        with TemporaryDirectory() as folder:
            yield score(book, Path(folder))


def main() -> None:
    rows = []
    for folder in sorted(BOOKS.iterdir()):
        needed = [own.n_answers for own in scores(sorted(folder.iterdir()))]
        few = sum(n is not None and n <= FEW_ANSWERS for n in needed)
        rows.append([folder.name, len(needed), needed.count(0), few, needed.count(None)])
    print_table(["set", "books", "right unaided", "within five answers", "never right"], rows)


if __name__ == "__main__":  # the books named, one by one
    for each in scores(list(map(Path, sys.argv[1:]))):
        print(*each, flush=True)
