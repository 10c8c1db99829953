"""Finders that judge a column by its own cells, whatever it is called."""

import re
from collections.abc import Iterator

from ....schemas.inputs import HOURS_A_DAY, INPUTS, METER_COLUMNS, START_COLUMNS
from ....schemas.names import name_key
from ....schemas.roles import DATED_KINDS, ROLES
from ..apply.titles import machine_in
from ..cells.glance import is_running_number
from ..cells.lives import outcome_of
from ..cells.money import currency_in
from ..vocabulary import (
    MONTHS,
    category,
    meaning_of,
    role_of,
    says,
    split_unit,
    unit_named,
)
from .by_header import AMOUNTS
from .by_words import SENTENCE
from .profile import Profile
from .survey import UNFIT, Proposal, Survey

_DATE_ROLES = ("date", "date_from", "started_at", "ended_at", "commissioned_on", "retired_on")
_TEXT_ROLES = ("machine_id", "model", "component", "note", "work_type", "cohort", "position")
_CATEGORIES = {c.name: c.choices for table in INPUTS.values() for c in table.columns if c.choices}
_METERS = (*METER_COLUMNS.values(), *START_COLUMNS.values())
_KINDS_WITH = {r: [k for k in INPUTS if r in ROLES[k]] for own in ROLES.values() for r in own}
_KINDS_WITH["failed"] = ["life_intervals"]  # elsewhere it is a flag, and no count
_MOST_HOURS = 25_000  # that an hour meter usually shows
_CODE = r"^[\w.-]*\d[\w.-]*$"


def misfits(column: Profile, _: Survey) -> Iterator[Proposal]:
    """Roles that the cells cannot have. A listed header is given the benefit of the doubt."""
    if column.content == "blank":
        return
    is_dated, is_wordy = column.content == "dates", column.share_like(r"\d") <= 0.5
    plain = [*AMOUNTS, *_TEXT_ROLES] if is_dated else []
    plain += () if column.may_be_dates else _DATE_ROLES
    is_no_amount = is_wordy or (column.content == "words" and not column.is_timed)
    likely = list(AMOUNTS) if is_no_amount else []
    listed = {kind: own for kind in INPUTS if (own := meaning_of(column.header, kind))}
    if column.content == "figures" and column.known.max(initial=0) <= HOURS_A_DAY:
        plain += _METERS if column.n_filled > 3 else ()
        kinds = [kind for kind in DATED_KINDS if kind not in listed or listed[kind].rank]
        yield from (Proposal(column.index, meter, -1.0, kinds=kinds) for meter in _METERS)
    if column.is_flag or column.content != "words":
        likely += ["note", "component"]
    if column.is_flag or column.content not in ("words", "figures"):
        likely.append("work_type")
    if column.share_like(SENTENCE) > 0.5:
        likely.append("component")
    if column.share_like(_CODE) > 0.8 and column.share_like(r"^.{16}") > 0.8:
        likely += ["note", "work_type", "component"]
    if is_running_number(column.cells):
        likely.append("record_id")
        yield Proposal(column.index, "part_number", UNFIT)
    if column.marks_outcomes or column.has_open_bound:
        likely = [role for role in likely if not role.startswith("usage")]
    kinds = {role: {*_KINDS_WITH[role]} for role in (*plain, *likely)}
    for kind, own in listed.items():
        if own.column in kinds and not (own.rank and (own.weak or own.column in plain)):
            kinds[own.column].discard(kind)
    yield from (Proposal(column.index, role, UNFIT, kinds=own) for role, own in kinds.items())


def dates(column: Profile, survey: Survey) -> Iterator[Proposal]:
    """A column of dates is the date. Of several, it is the fullest, or the first in time."""
    if column.content != "dates":
        return
    rivals = [own for own in survey.holding("dates") if own is not column]
    is_first = not any(
        (own.days < column.days).sum() > (own.days > column.days).sum() for own in rivals
    )
    score = 0.6 + 0.1 * is_first - 0.5 * (1 - column.fullness) if rivals else 1.0
    score += 0.3 * says(column.header, "first_date") - 0.3 * says(column.header, "later_date")
    yield Proposal(column.index, "date", score)
    yield Proposal(column.index, "commissioned_on", 0.35)
    if (role := role_of(column.header, "failures")) in ("started_at", "ended_at"):
        yield Proposal(column.index, role, 0.5)
    if rivals:
        yield Proposal(column.index, "date_from" if is_first else "retired_on", 0.2)


def machine_names(column: Profile, survey: Survey) -> Iterator[Proposal]:
    """A few short names that repeat, often ones that another table has."""
    if column.content not in ("words", "figures"):
        return
    is_figure = column.content == "figures"
    is_name = (
        column.is_whole and not column.has_currency and not column.is_timed
        if is_figure
        else column.share_like("^.{1,50}$") > 0.8 and column.n_words < 6
    )
    is_time = column.share_that(lambda text: text.lower() in MONTHS or says(text, "weekdays")) > 0.8
    if not is_name or is_time or (column.is_flag and column.n_filled > 3):
        yield Proposal(column.index, "machine_id", -0.6)
        return
    makes = 0 if is_figure else column.share_that(machine_in)
    shared = column.share_that(lambda text: name_key(text) in survey.others.machines)
    score = 0.2 - 0.1 * is_figure + 0.3 * (makes > 0.5) + 0.6 * (shared > 0.5)
    score += 0.15 * (not is_figure and column.share_like(r"\d") > 0.7)
    score -= 0.3 * (column.fullness < 0.8)
    if not is_figure and column.share_like(r"\d") < 0.1 and makes < 0.1:
        score -= 0.4 * (column.share_of_parts() > 0.4)
    is_few, is_many = column.n_different == 1 < column.n_filled - 3, column.n_different > 7
    is_unique = column.n_different == column.n_filled
    repeating = 0.2 * (column.repeats and not is_few) - 0.15 * (is_unique and is_many)
    yield Proposal(column.index, "machine_id", score + repeating, kinds=(*DATED_KINDS, "histories"))
    in_register = score + (0.2 if is_unique else -0.4)
    yield Proposal(column.index, "machine_id", in_register, kinds=["machines"])
    if column.repeats and not is_few:
        yield Proposal(column.index, "machine_id", min(score, 0.3), kinds=["lifetimes"])
    if not is_figure:
        yield Proposal(column.index, "model", 0.2 + 0.15 * (makes > 0.3 or column.repeats))


def sizes(column: Profile, _: Survey) -> Iterator[Proposal]:
    """What figures of this size and form could be."""
    if not (column.content == "figures" or column.is_timed) or column.is_numbering:
        return
    size, is_whole = column.median, column.is_whole
    if column.has_currency:
        yield from (Proposal(column.index, role, 1.0) for role in ("cost", "part_cost"))
        return
    has_cents = column.share_like(r"[.,]\d\d$") > 0.3
    is_price = has_cents and size >= 10 and len(set(column.known.round(2) * 100 % 25)) > 2
    is_varied = column.n_different > column.n_filled / 3
    is_count = is_whole and size <= 20 and not column.is_timed
    scores = {
        "cost": 0 if column.is_timed else 0.55 if is_price else 0.35 if size >= 20 else 0.2,
        "repair_hours": 0.55 if column.is_timed else 0.35 if size <= 100 else 0.2 * (size <= 3000),
        "waiting_hours": 0.35 * (size <= 500) - 0.15,
        "quantity": 0.35 + 0.05 * (size == 1) if is_count else 0.2 * (size <= 100),
        "position": 0.2 * is_count,
        "hours": 0.4 if size <= HOURS_A_DAY else 0.3 * (size <= 5000),
        **dict.fromkeys(("area_ha", "distance_km"), 0.25 if size <= _MOST_HOURS else 0.195),
        **dict.fromkeys(METER_COLUMNS.values(), 0.2 * (size > HOURS_A_DAY)),
        "odometer": 0.36 if size > _MOST_HOURS and is_whole else 0.2 * (size > HOURS_A_DAY),
        "usage": 0 if column.is_flag else 0.55 if is_varied else 0.35,
        "count": 0.35 * (is_whole and size <= 100 and not column.is_flag),
        "entry": 0.2,
        "usage_to": 0.2,
        "suspended": 0.3 * is_whole,
        "part_cost": 0.2,
    }
    yield from (Proposal(column.index, role, score) for role, score in scores.items())
    yield Proposal(column.index, "failed", 0.3 * is_whole, kinds=["life_intervals"])


def intervals(column: Profile, _: Survey) -> Iterator[Proposal]:
    """Round figures, even among words, may say how often a part is changed."""
    if column.share_like(r"^[1-9]\d*[05]0\b") >= 0.5:
        yield Proposal(column.index, "replace_every", 0.2 - UNFIT * (column.content == "words"))


def categories(column: Profile, survey: Survey) -> Iterator[Proposal]:
    """Columns whose cells are an input column's own values, such as causes or units."""
    if column.content == "blank":
        return
    for role, choices in _CATEGORIES.items():
        fitting = column.share_that(lambda t, role=role, own=choices: category(role, t) in own)
        kind = "components" if role in ROLES["components"] else "failures"
        meaning = meaning_of(column.header, kind)
        is_trusted = meaning and not meaning.rank and (fitting > 0 or column.n_different < 4)
        if fitting < 0.5 and not is_trusted:
            yield Proposal(column.index, role, UNFIT)
            is_headed = role_of(column.header, kind) == role in ("cause", "action")
            if is_headed and column.content == "words":
                yield Proposal(column.index, "note", 1.0)
        elif fitting >= 0.8 and column.n_different > 1:
            yield Proposal(column.index, role, 0.55)
    if column.share_that(unit_named) > 0.5:
        yield Proposal(column.index, "unit", 1.0)
        if column.share_that(lambda text: (own := unit_named(text)) and own.base == "h") > 0.9:
            yield Proposal(column.index, "time_unit", 1.0)
    elif column.share_like(r"\d$") > 0.5 or any(  # it numbers the parts, or names the machine
        split_unit(own.header)[1] for own in survey.holding("figures") if own is not column
    ):
        yield Proposal(column.index, "unit", UNFIT)
        if column.header.lower() == "unit":
            yield Proposal(column.index, "machine_id", 0.8, "header", ["histories"])
    if column.share_that(_is_currency) > 0.9:
        yield Proposal(column.index, "currency", 1.0)


def _is_currency(text: str) -> bool:
    return len(text) < 5 and bool(currency_in(text)) and not re.search(r"\d", text)


def outcomes(column: Profile, _: Survey) -> Iterator[Proposal]:
    """Whether each life ended in failure; and the few labels that tell designs apart."""
    lives = ("lifetimes", "histories")
    if column.is_flag:
        yield Proposal(column.index, "failed", 0.55, kinds=lives)
    elif column.content == "words" and column.share_that(lambda t: outcome_of(t) is not None) > 0.5:
        yield Proposal(column.index, "failed", 1.0, kinds=lives)
    elif column.content == "words" and (column.repeats or column.n_filled < 6):
        yield Proposal(column.index, "failed", 0.2, kinds=lives)
    elif column.content != "blank" and (column.n_different > 3 or column.content == "dates"):
        meaning = meaning_of(column.header, "lifetimes")
        if not meaning or meaning.rank:
            yield Proposal(column.index, "failed", UNFIT, kinds=lives)
    if column.content == "words" and column.repeats and 1 < column.n_different <= 8:
        is_named = column.share_that(lambda text: says(text, "design")) > 0.5
        yield Proposal(column.index, "cohort", 0.35 + 0.3 * is_named)
    if column.marks_outcomes:
        yield Proposal(column.index, "usage", 0.6, kinds=["lifetimes"])


FINDERS = (misfits, dates, machine_names, sizes, intervals, categories, outcomes)
