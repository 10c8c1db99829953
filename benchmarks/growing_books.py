"""Whether three simulated sets of books reach their true totals, and keep them a month later.

A scripted user answers the weightiest question about what the rows are, until the totals are right.
Questions about stock and prices bear on none of these totals, and are passed over.
"""

import sys
from collections import Counter
from collections.abc import Iterator
from math import isclose
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import pyarrow as pa
from monthly_books import SETS
from tables import print_table

from fieldready.flows.graph import leading_to
from fieldready.schemas.questions import Question, ranked
from fieldready.tasks.engine.run import Run
from fieldready.tasks.engine.step import Inputs, step
from fieldready.tasks.intake.arrivals import scan_when_readable
from fieldready.tasks.prepare.merge.tables import FLEET, NAMES
from fieldready.tasks.prepare.stops.stops import join_stops
from fieldready.tasks.prepare.stops.tables import JOINED_STOPS, STOP_PARTS
from fieldready.tasks.tables import ASKED
from fieldready.warehouse.answers import record_answer
from fieldready.warehouse.run_log import RunRecord
from fieldready.warehouse.workspace import Workspace
from truthful_user import Truth, true_choice, true_join, true_part

MOST_ANSWERS = 20
_TOTALS = {
    "machines": "SELECT list(list_sort(names) ORDER BY list_min(names)) FROM ("
    " SELECT list(spelling) AS names FROM fleet"
    " JOIN names ON space = 'machine' AND name_no = machine_no GROUP BY machine_no)",
    "failures": "SELECT count(*) FROM joined_stops WHERE NOT planned",
    "services": "SELECT count(*) FROM joined_stops WHERE planned",
    "downtime_hours": "SELECT sum(known_hours)::DOUBLE FROM joined_stops WHERE NOT planned",
    "cost": "SELECT round(sum(cost), 2) FROM joined_stops",
    "parts": "SELECT list((component, number, pieces) ORDER BY component) FROM ("
    " SELECT component, min(part_number) AS number, sum(quantity) AS pieces FROM stop_parts"
    " WHERE action <> 'adjusted' AND component_type <> 'consumable' GROUP BY component)",
}


class Score(NamedTuple):
    """`faults` are the totals that are still wrong after the `answers`: as found, and as true."""

    answers: list[str]
    faults: dict[str, tuple[Any, Any]]


def reading(workspace: Workspace) -> tuple[dict[str, Any], list[Question]]:
    """The totals, and the open questions of the steps that lead to them."""
    totals = {}

    @step("", reads=[FLEET, NAMES, JOINED_STOPS, STOP_PARTS], writes=[])
    def add_up(tables: Inputs, _: object) -> None:
        totals.update({name: tables.value(query) for name, query in _TOTALS.items()})

    settings, answers, files = scan_when_readable(workspace, (), print)
    record = RunRecord("command", False, "", None)
    run = Run(workspace, settings, answers, record, files)
    with workspace.locked():
        for each in (*leading_to(join_stops), add_up):
            run.perform(each)
        asked = map(Question.of_row, pa.Table.from_pandas(run.workbench.frame(ASKED)).to_pylist())
        run.close_store()
    return totals, list(map(Question.of_row, ranked(asked, (a.question_id for a in answers))))


def faults_in(totals: dict[str, Any], truth: Truth) -> dict[str, tuple[Any, Any]]:
    faults = {}
    for name in ("failures", "services", "downtime_hours", "cost"):
        true = truth[name] or truth["labour_hours"]
        if not isclose(totals[name] or 0, true, abs_tol=0.01):
            faults[name] = totals[name], true
    written = {name for names in truth["machines"] for name in names}
    machines = [{*names} & written for names in totals["machines"] or ()]
    if Counter(map(frozenset, machines)) != Counter(map(frozenset, truth["machines"])):
        faults["machines"] = totals["machines"], len(truth["machines"])
    parts = Counter(
        (true_part(name, n, truth), pieces) for name, n, pieces in totals["parts"] or ()
    )
    true_parts = Counter((key, own["pieces"]) for key, own in truth["parts"].items())
    if parts != true_parts:
        faults["parts"] = totals["parts"], list(true_parts)
    return faults


def choice_for(question: Question, truth: Truth) -> str:
    if not question.headers:
        return true_join(question, truth)
    [table] = [own for own in truth["tables"] if own["file"] == question.source_file]
    return true_choice(question, table)


def scores(name: str, folder: Path, at_once: int = 1) -> Iterator[Score]:
    """After the first month, and after the second. The user gives `at_once` answers a run."""
    workspace = Workspace(folder)
    for month in (1, 2):
        truth, answers = SETS[name].write(workspace.logs, month), []
        while True:
            totals, questions = reading(workspace)
            faults = faults_in(totals, truth)
            if not (faults and questions) or len(answers) >= MOST_ANSWERS:
                break
            for question in questions[:at_once]:
                choice = record_answer(workspace, question, choice_for(question, truth)).choice
                answers.append(f"{question.kind} {' | '.join(question.about)}: {choice}")
        yield Score(answers, faults)


def main() -> None:
    rows = []
    for name in SETS:
        with TemporaryDirectory() as folder:
            told = (
                f"{len(own.answers)}, and still wrong: {', '.join(own.faults)}"
                if own.faults
                else len(own.answers)
                for own in scores(name, Path(folder))
            )
            rows.append([name, *told])
    print_table(["books", "answers until all totals are true", "more a month later"], rows)


if __name__ == "__main__":  # the sets named, with each answer and fault
    for each in sys.argv[1:]:
        with TemporaryDirectory() as scratch:
            for score in scores(each, Path(scratch)):
                print(each, *score.answers, score.faults, sep="\n  ", flush=True)
