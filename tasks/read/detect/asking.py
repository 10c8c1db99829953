"""The questions about a table: what it waits for, what was guessed, and what may be unread."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ....messages import message
from ....schemas.inputs import INPUTS, METER_COLUMNS, USAGE_LOG_COLUMNS
from ....schemas.questions import IGNORE, NONE, SEVERAL, YES_NO, Question, QuestionKind
from ....schemas.roles import DATE_PIECES, JOURNAL_KINDS
from ..cells.columns import are_raised, flags
from ..grid import as_mask
from ..vocabulary import STOP_TIMES
from ..wording import quoted, quoted_list
from .by_header import OWN_NAME
from .by_rows import are_alike, divides
from .draft import Draft
from .fits import Candidate
from .kinds import tells_of_repairs
from .profile import Profile
from .survey import CLEAR, LIKELY, POSSIBLE

# What a row is worth in each sort of question. They are ranked by that times the table's rows.
WAITING, KIND, KEY, GUESSED, UNREAD = 10, 5, 4, 2, 2
_CLEAR_LEAD = 0.25
_SHOWN_COLUMNS = 4
_MOMENTS = ("started_at", "ended_at", "start_time", "end_time")
_DATES = ("constants.date", "constants.month")
_KEYS = ("machine_id", "date", "usage", "usage_from", "failed", "suspended", *DATE_PIECES)
# The doubt that marks what rests on a guess about each role. Sums of money carry no status.
_DOUBTS = {
    **dict.fromkeys((*_KEYS, *USAGE_LOG_COLUMNS), "unsure_reading"),
    **dict.fromkeys(("work_type", "record_id", "count"), "unsure_reading"),
    **dict.fromkeys((*STOP_TIMES, *_MOMENTS), "unsure_downtime"),
    **dict.fromkeys(
        ("component", "quantity", "cohort", "commissioned_on", "entry"), "unsure_lives"
    ),
}


def ask(
    kind: QuestionKind,
    about: Sequence[str],
    choices: Sequence[str],
    assumed: str | None,
    text: str,
    share: float,
    doubt: str | None = None,
) -> Question:
    """`share` is of the table's rows, for now: files.py knows how many there are."""
    return Question(
        kind=kind, about=tuple(about), choices=tuple(choices), assumed=assumed, text=text,
        expects=None if choices else "date" if about[0] in _DATES else "number",
        rows_at_stake=share, doubt=doubt,
    )  # fmt: skip


def blocking_questions(draft: Draft) -> list[Question]:
    """What must be answered before the table can be read at all."""
    if not draft.is_kind_likely:
        return [kind_question(draft, None)]
    found = []
    for roles in draft.fit.missing:
        still_open = [role for role in roles if role not in draft.block.columns]
        if still_open and not set(still_open) <= {*DATE_PIECES}:
            role = max(still_open, key=lambda role: _best_free(draft, role))
            found.append(_column_question(draft, role, None, WAITING))
        elif roles[0] in ("date", *DATE_PIECES):
            text = message(f"questions.fact.no_{roles[0]}")
            found.append(ask("fact", [f"constants.{roles[0]}"], (), None, text, WAITING))
        else:
            found.append(kind_question(draft, None))
    return found or _coded_outcomes(draft)


def _best_free(draft: Draft, role: str) -> float:
    free = (own.score for own in draft.candidates(role) if own.column in draft.unread)
    return max(free, default=0)


def _coded_outcomes(draft: Draft) -> list[Question]:
    """Where outcomes are coded as 1 and 2, say, not even the 1 can be trusted."""
    column = draft.column("failed")
    if not column or column.content != "figures" or draft.kind not in ("lifetimes", "histories"):
        return []
    cells = column.cells
    is_open = cells.such_that(
        lambda text: not draft.meanings.is_explained("failed", text), column.filled
    )
    if cells.count(is_open & as_mask(flags(cells).is_null())) <= max(1, column.n_rows / 5):
        return []
    texts = cells.texts(is_open)[:6]
    return [value_question("failed", column.name, text, YES_NO, None, WAITING) for text in texts]


def open_questions(draft: Draft) -> Iterator[Question]:
    """What was guessed so that the table could be read, and what may have been missed."""
    if not draft.is_kind_sure:
        yield kind_question(draft, draft.kind)
    for role in (role for role in draft.chosen if _is_unsure(draft, role)):
        assumed = SEVERAL.join(own.column.name for own in draft.chosen[role])
        share = KEY if role in _KEYS else GUESSED
        yield _column_question(draft, role, assumed, share, _DOUBTS.get(role))
    titles = draft.survey.table.titles
    is_titled = any(guess[:2] == ("constants", "machine_id") for guess in draft.guesses)
    is_doubtful = not titles.machine_is_clear or _best_free(draft, "machine_id") > LIKELY
    if is_titled and is_doubtful and not draft.overrides.origin("columns", "machine_id"):
        yield _column_question(draft, "machine_id", NONE, KEY, "unsure_reading")
    for role, score in _unread_roles(draft).items():
        # Designs that are pooled, and services that count as failures, make a wrong figure.
        is_harmful = role == "cohort" or (role == "work_type" and not tells_of_repairs(draft.fit))
        doubt = _DOUBTS[role] if is_harmful else None
        yield _column_question(draft, role, NONE, UNREAD * score, doubt)
    yield from _value_questions(draft)
    yield from _fact_questions(draft)


def _is_unsure(draft: Draft, role: str) -> bool:
    chosen = draft.chosen[role]
    best = max(chosen, key=lambda own: own.score)
    is_own_name = best.header_score >= OWN_NAME and not _rivals_of(draft, role)
    if role in draft.block.columns or is_own_name:
        return False
    if role in ("started_at", "start_time") and {"ended_at", "end_time"} & draft.chosen.keys():
        return False  # the question about the end settles the pair
    if role == "record_id" and best.column.n_different == best.column.n_filled:
        return False  # it joins no rows
    if role == "note":
        return best.score < CLEAR and best.reason == "cells" and best.column.n_words < 3
    is_blank = best.column.content == "blank"
    return (best.score < CLEAR and not is_blank) or any(
        not are_alike(own.column, best.column) or role not in ("machine_id", "record_id", "model")
        for own in _rivals_of(draft, role)
    )


def _rivals_of(draft: Draft, role: str) -> list[Candidate]:
    """The unread columns that have nearly as good a claim to the role."""
    best = max(draft.chosen[role], key=lambda own: own.score)

    def is_near(own: Candidate) -> bool:
        # Whatever its header says, a class of machines would pool their stops.
        is_finer = role == "machine_id" and not best.is_listed and divides(own.column, best.column)
        return own.score > best.score - _CLEAR_LEAD or (is_finer and own.column.repeats)

    return [
        own
        for own in draft.candidates(role)
        if own.score > LIKELY and own.column in draft.unread and own.column.n_filled
        if is_near(own)
    ]


def _unread_roles(draft: Draft) -> dict[str, float]:
    """For each column that is not read, the open role that it fits best."""
    settled = {*draft.chosen, *draft.block.columns, "started_at"}
    if draft.kind != "lifetimes":
        settled.add("machine_id")
    if draft.fit.has("repair_hours") or draft.fit.has("duration_hours"):
        settled.add("ended_at")
    if "component" not in draft.chosen:
        settled.add("position")
    roles = [role for role in draft.roles if role not in settled]
    roles.sort(key=lambda role: role == "machine_id")  # it loses a tie
    # Where the lines' own words tell the services, only a column that is like types is asked about.
    least = {"work_type": 0.4} if tells_of_repairs(draft.fit) else {}
    # A tidy file's further columns are the user's own, unless they are very like one of ours.
    is_tidy = all(own[0].header_score >= OWN_NAME for own in draft.chosen.values())
    found: dict[str, float] = {}
    for column in (own for own in draft.unread if own.n_filled):
        fitting = (
            own
            for role in roles
            for own in draft.candidates(role)
            if own.column is column and own.score > (0.4 if is_tidy else least.get(role, POSSIBLE))
        )
        if best := max(fitting, key=lambda own: own.score, default=None):
            found[best.role] = max(best.score, found.get(best.role, 0))
    return found


def _looks_like(draft: Draft) -> str:
    return message("questions.looks_like", kind=message(f"questions.kind.{draft.kind}"))


def kind_question(draft: Draft, assumed: str | None) -> Question:
    table, columns = draft.survey.table, list(draft.survey.columns.values())
    opening = _looks_like(draft) if assumed in INPUTS else message("questions.unknown_kind")
    text = " ".join([opening, message("questions.which_kind"), _samples(columns[:6], 1)])
    choices = [*dict.fromkeys([draft.kind, draft.verdict.fit.kind, *draft.verdict.rivals]), IGNORE]
    share = {None: WAITING, IGNORE: 0.5}.get(assumed, KIND)
    doubt = "unsure_reading" if assumed in INPUTS else None
    return ask("table_kind", [table.body.sheet or ""], choices, assumed, text, share, doubt)


def _column_question(
    draft: Draft, role: str, assumed: str | None, share: float, doubt: str | None = None
) -> Question:
    fitting = [own.column for own in draft.chosen.get(role, ())]
    candidates = draft.candidates(role)
    fitting += [own.column for own in candidates if own.column in draft.unread and own.score > 0.09]
    if role == "cohort" and len(fitting) == 1:
        header, cells = fitting[0].name, quoted_list(fitting[0].examples(3))
        text = message("questions.compare_by", header=quoted(header), cells=cells)
        usual = "yes" if assumed == header else "no"
        return ask("compare_by", [header], YES_NO, usual, text, share, doubt)
    choices = [own.name for own in (*fitting, *draft.survey.columns.values())]
    sums = [own.column for own in candidates if own.column in fitting and own.score > 0.3]
    if role == "cost" and len(sums) > 1:
        choices.insert(1, SEVERAL.join(own.name for own in sorted(sums, key=lambda own: own.index)))
    samples, titles = _samples(fitting[:_SHOWN_COLUMNS], 3), draft.survey.table.titles
    sentences = [_looks_like(draft), message(f"questions.role.{role}"), samples]
    is_of_machine = role == "machine_id" and draft.kind != "lifetimes"
    if is_of_machine or (role, draft.kind) == ("model", "components"):
        machine = quoted(titles.machine or titles.name)
        sentences.append(message("questions.one_machine", machine=machine))
    if role == "failed" and draft.kind == "lifetimes":
        sentences.append(message("questions.all_failed"))
    first = [assumed] if assumed and assumed != NONE else []
    choices = list(dict.fromkeys([*first, *choices, NONE]))
    return ask("column", [role], choices, assumed, " ".join(filter(None, sentences)), share, doubt)


def _samples(columns: Sequence[Profile], count: int) -> str:
    shown = (
        message("questions.sample", header=quoted(own.name), cells=quoted_list(own.examples(count)))
        for own in dict.fromkeys(columns)
        if own.n_filled
    )
    return (text := "; ".join(shown)) and f"{text}."


def value_question(
    role: str,
    header: str,
    text: str,
    choices: Sequence[str],
    assumed: str | None,
    share: float,
    doubt: str | None = None,
) -> Question:
    sort = role if role in ("failed", "work_type") else "choice" if choices else "number"
    wording = message(f"questions.value.{sort}", header=quoted(header), value=quoted(text))
    return ask("value", [role, text], choices, assumed, wording, share, doubt)


def _value_questions(draft: Draft) -> Iterator[Question]:
    if column := draft.column("work_type"):
        usual = "planned" if draft.kind == "maintenance" else "unplanned"
        for text in draft.meanings.unknown_types:
            assumed = draft.meanings.values.get("work_type", {}).get(text, usual)
            share = column.share(column.cells.equal_to(text))
            # Where the lines' own words are read, they tell most of the services.
            doubt = None if tells_of_repairs(draft.fit) and len(text) > 6 else "unsure_reading"
            asked = column.name, text, ("planned", "unplanned"), assumed, GUESSED * share, doubt
            yield replace(value_question("work_type", *asked), share=share)
    is_of_lives = draft.kind not in (*JOURNAL_KINDS, "life_intervals")
    if is_of_lives and (column := draft.column("failed")) and "failed" not in draft.block.values:
        # With no header to say so, a 1 may as well mean that the part survived.
        is_bare = column.is_flag and draft.chosen["failed"][0].reason == "cells"
        for text in column.cells.texts(are_raised(column.cells))[:1] if is_bare else ():
            yield value_question(
                "failed", column.name, text, YES_NO, "yes", GUESSED, "unsure_reading"
            )


def _fact_questions(draft: Draft) -> Iterator[Question]:
    for guess in draft.guesses:
        subject = f"{guess.setting}.{guess.name}"
        if guess.choices and (column := draft.column(guess.name)):
            told = {"header": quoted(column.name), "cells": quoted_list(column.examples())}
            text = message(f"questions.fact.{guess.setting}", **told)
            # A column that is taken to be in its usual unit is asked about last, and marks nothing.
            is_usual = guess.decided_by == "default"
            share, doubt = (0.3, None) if is_usual else (GUESSED, _DOUBTS.get(guess.name))
            about = [subject, column.name]
            yield ask("fact", about, guess.choices, guess.value or NONE, text, share, doubt)
        elif subject == "constants.date" and guess.decided_by == "default":
            column = next(filter(None, map(draft.column, METER_COLUMNS.values())))
            text = message("questions.fact.day_of_readings", header=quoted(column.name))
            # Next month's readings are of another day, and so are another question.
            about = [subject, column.name, f"{column.known.sum():.0f}"]
            yield ask("fact", about, (), guess.value or NONE, text, 0.5 if guess.value else GUESSED)
