"""Publishes the open questions, the weightiest first, and the decisions."""

from ...schemas.questions import Question, ranked
from ...schemas.results.questions import QUESTIONS, READING_DECISIONS
from ...schemas.settings import Settings
from ..engine.step import Inputs, Outputs, step
from ..intake.tables import ANSWERED
from ..tables import ASKED, DECIDED


@step("steps.rank_questions", reads=[ASKED, ANSWERED], writes=[QUESTIONS])
def rank_questions(tables: Inputs, settings: Settings) -> Outputs:
    asked = map(Question.of_row, tables.arrow_of(ASKED).to_pylist())
    return {QUESTIONS: ranked(asked, tables[ANSWERED]["question_id"])}


@step("steps.list_decisions", reads=[DECIDED], writes=[READING_DECISIONS])
def list_decisions(tables: Inputs, settings: Settings) -> None:
    tables.execute(
        "CREATE TABLE reading_decisions AS FROM decided"
        " ORDER BY source, sheet, table_number, key, value, decided_by"
    )
