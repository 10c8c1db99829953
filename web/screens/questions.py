"""One question at a time, the weightiest first."""

from starlette.datastructures import FormData, QueryParams

from ...messages import message
from ...schemas.questions import NONE, YES_NO, Question, Topic
from ...tasks.read.overrides import headers_key
from ...warehouse.answers import answered_texts
from ..desk import Change, Desk
from ..facts import checked
from ..render import View
from ..tables import log_tables

_NOT_KNOWN = "not_known"
_IN_THE_GRID = ("quantity", "unit_price", "on_hand")


def _not_knowing(question: Topic) -> Question:
    """The fact that the user does not know. It stops the asking, and leaves the doubt standing."""
    about = (_NOT_KNOWN, question.question_id)
    text = question.text if isinstance(question, Question) else ""
    return Question(kind="fact", about=about, choices=YES_NO, text=text)


def to_ask(desk: Desk) -> list[Question]:
    answers = desk.answers()
    return [own for own in desk.questions if _not_knowing(own).question_id not in answers]


def show(desk: Desk, query: QueryParams) -> View:
    asked, answers = to_ask(desk), desk.answers()
    chosen = (own for own in desk.questions if own.question_id == query.get("id"))
    question = next(chosen, asked[0] if asked else None)
    tables = log_tables(desk.workspace) if question and question.headers else []
    texts = answered_texts(desk.workspace)
    values = {
        "question": question,
        "table": question
        and next((own for own in tables if own.key == headers_key(question.headers)), None),
        "is_in_grid": question and question.kind == "fact" and question.about[0] in _IN_THE_GRID,
        "has_assumption": question and question.assumed not in (None, NONE),
        "passed": [own for own in desk.questions if own not in asked],
        "answered": [
            (key, texts.get(key) or ", ".join(own.about), own.in_words(own.choice))
            for key, own in reversed(answers.items())
            if own.about[0] != _NOT_KNOWN
        ],
        "has_logs": desk.has_logs(),
    }
    return View("questions", values)


def answer(desk: Desk, form: FormData) -> Change:
    """Records an answer, even to a question that another tab or click has already answered."""
    key, answers = str(form["id"]), desk.answers()
    desk.is_ready(None)
    question = next((own for own in desk.questions if own.question_id == key), None)
    texts = answered_texts(desk.workspace)
    question = question or Question.of_row(vars(answers[key]) | {"text": texts.get(key, "")})
    passing = _not_knowing(question)
    if form.get("not_known"):
        return desk.answer(
            Change(message("web.questions.passed"), is_idle=True), [(passing, "yes")]
        )
    text = str(form["choice"])
    try:
        choice = checked(question, text)
    except ValueError:
        return Change(problems=[message("web.unfit_answer", value=text[:60])])
    change = Change(message("web.questions.answered", choice=question.in_words(choice)))
    return desk.answer(change, [(question, choice)], [passing.question_id])


def undo(desk: Desk, form: FormData) -> Change:
    """Takes back one answer, or puts back all that a change displaced."""
    key = str(form.get("id", ""))
    earlier = {key: None} if key else desk.changes[str(form["change"])].earlier
    change = desk.answer(
        Change(message("web.undone")),
        [(own, own.choice) for own in earlier.values() if own],
        [key for key, own in earlier.items() if not own],
    )
    change.earlier = {}
    return change
