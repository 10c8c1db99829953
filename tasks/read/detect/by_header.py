"""Finders that judge a column by its header."""

import difflib
import re
from collections.abc import Iterator
from functools import lru_cache

from ....schemas.inputs import INPUTS, METER_COLUMNS, START_COLUMNS, WORK_COLUMNS
from ....schemas.roles import DATED_KINDS, JOURNAL_KINDS
from ..cells.money import currency_in
from ..cells.spans import month_of
from ..vocabulary import (
    BASE_UNITS,
    is_known_header,
    is_word,
    key,
    meaning_of,
    reading_at_an_end,
    role_of,
    roles_in_words,
    roles_of,
    says,
    speaks_against,
    spellings,
    split_unit,
    suits,
    unit_in,
)
from .profile import Profile
from .survey import UNFIT, Proposal, Survey

OWN_NAME, LISTED, VAGUE, WORD = 2.0, 1.4, 0.75, 0.65
AMOUNTS = tuple(
    dict.fromkeys(
        c.name for t in INPUTS.values() for c in t.columns if c.type in ("real", "integer")
    )
)
_MISSPELT = 0.78  # likeness to a listed header
_NEVER_BY_WORDS = {"machine_id": "lifetimes", "failed": "failures"}  # a role, in one kind
_DATE_PIECES = {
    "year": r"(19|20)?\d\d",
    "month": r"0?[1-9]|1[0-2]",
    "day": r"[0-3]?\d",
    "week": r".*\d",
    "quarter": r".*[\dIVІ].*",
}
# How far a unit in a header speaks for each role. Hours could be almost anything.
_BY_UNIT = {
    "h": {"repair_hours": 0.1, "hour_meter": 0.2, "hours": 0.6, "usage": 0.45},
    "min": {"repair_hours": 0.45, "hours": 0.3, "usage": 0.45},
    "days": {"repair_hours": 0.25, "usage": 0.3},
    "km": {"odometer": 0.25, "distance_km": 0.65, "usage": 0.45},
    "ha": {"area_meter": 0.2, "area_ha": 0.75, "usage": 0.45},
    "cycles": {"usage": 0.6},
    "pieces": {"quantity": 0.65, "count": 0.65},
}


def listed_header(column: Profile, _: Survey) -> Iterator[Proposal]:
    """A header that the vocabulary lists. Of several for one role, the earlier listed wins."""
    for kind in INPUTS:
        if meaning := meaning_of(column.header, kind):
            score = (VAGUE if meaning.weak else LISTED) - meaning.rank / 2000
            role, score = meaning.column, score if meaning.rank else OWN_NAME
            if column.content == "clocks" and role in ("started_at", "ended_at"):
                role = "start_time" if role == "started_at" else "end_time"
            yield Proposal(column.index, role, score, "header", [kind])
            if kind == "failures" and role in METER_COLUMNS.values():
                stated = "" if split_unit(column.header)[1] else BASE_UNITS[role]
                yield Proposal(column.index, "usage", LISTED, "header", ["histories"], stated)


def header_words(column: Profile, survey: Survey) -> Iterator[Proposal]:
    """Words and units in a header, for the roles that it is not listed under."""
    header = column.header
    said, unit = roles_in_words(header), None if currency_in(header) else unit_in(header)
    scores = dict.fromkeys(said - {"meter", "other"}, WORD)
    if "meter" in said:
        scores |= dict.fromkeys(METER_COLUMNS.values(), WORD)
        scores |= dict.fromkeys(WORK_COLUMNS.values(), -0.5)
    if "machine_id" in said:
        is_measure = bool(said & {"other", "quantity"}) and column.content == "figures"
        is_measure &= not says(header, "id_header")
        scores["machine_id"] = 0.55 if says(header, "description") else 0.8 * (not is_measure)
    elif speaks_against(header, "machine_id"):
        scores["machine_id"] = -0.6
    if says(header, "id_header"):
        scores["machine_id"] = scores.get("machine_id", 0) + 0.15
    if says(header, "design"):
        scores["cohort"] = WORD
    if says(header, "purchase"):
        scores["commissioned_on"] = 0.3
    if says(header, "labour") and unit and unit.base == "h":
        scores.setdefault("repair_hours", 0.1)
    if says(header, "unplanned_type") and unit and unit.base == "h":
        scores.setdefault("repair_hours", WORD)
    if says(header, "cost_shares") and not unit and "cost" not in said:
        scores["cost"] = 0.25
    if currency_in(header) and not speaks_against(header, "cost"):
        scores["cost"] = WORD
    by_unit = (_BY_UNIT.get(unit.name) or _BY_UNIT.get(unit.base, {})) if unit else {}
    for role, score in by_unit.items():
        scores[role] = scores.get(role, 0) + score
    is_other_measure = survey.table.is_rebuilt and says(header, "not_usage")
    meant = said | {*METER_COLUMNS.values()} if "meter" in said else said
    for role in (*AMOUNTS, "position"):
        if is_other_measure or (unit and not suits(unit, role) and role != "failed"):
            scores[role] = UNFIT
        elif "other" in said and role not in meant:
            scores[role] = scores.get(role, 0) - 0.6
    if is_word(header, "unit_price") or said & {"cost", "repair_hours", "quantity"}:
        scores |= {role: -0.3 for role in AMOUNTS if role not in scores and role != "part_cost"}
    if said & {"commissioned_on", "retired_on"} or says(header, "purchase"):
        scores["date"] = -0.6
    listed = {kind: own for kind in INPUTS if (own := meaning_of(header, kind))}
    unlisted = INPUTS.keys() - listed.keys()
    vague = {kind for kind, own in listed.items() if own.weak and own.column not in AMOUNTS}
    for role, score in scores.items():
        kinds = (unlisted | vague if role in AMOUNTS else unlisted) - {_NEVER_BY_WORDS.get(role)}
        yield Proposal(column.index, role, score, "header", kinds)


def misspelt_header(column: Profile, _: Survey) -> Iterator[Proposal]:
    for kind, role in _near_misses(column.header):
        yield Proposal(column.index, role, 0.3, "header", [kind])


@lru_cache(maxsize=1 << 10)
def _near_misses(header: str) -> list[tuple[str, str]]:
    if not header or is_known_header(header) or len(header) > 40:
        return []
    stem = key(split_unit(header)[0])
    # No word that lacks over 40% of its letters can be so alike, and this test is far quicker.
    lacking, most = set(stem).difference, 0.4 * len(stem)
    words = [word for word in spellings() if len(lacking(word)) <= most]
    near = set(difflib.get_close_matches(stem, words, n=3, cutoff=_MISSPELT))
    return list(dict.fromkeys(pair for word in near for pair in spellings()[word]))


def is_misspelt(header: str, kind: str, role: str) -> bool:
    return (kind, role) in _near_misses(header)


def readings_at_both_ends(column: Profile, survey: Survey) -> Iterator[Proposal]:
    """Words such as "start" and "in" mark a meter's readings, best as a pair."""
    if not (role := reading_at_an_end(column.header)) or meaning_of(column.header, "operations"):
        return
    others = {role_of(own, "operations") or reading_at_an_end(own) for own in survey.headers}
    if {START_COLUMNS[BASE_UNITS[role]], METER_COLUMNS[BASE_UNITS[role]]} <= others:
        yield Proposal(column.index, role, LISTED, "header", ["operations"])
        yield from (Proposal(column.index, work, UNFIT) for work in WORK_COLUMNS.values())


def pieces_of_a_date(column: Profile, survey: Survey) -> Iterator[Proposal]:
    """Columns for the year, the month, the week and so on, where none gives the whole day."""
    dated = survey.holding("dates")
    if any(own.share_that(lambda text: month_of(text, 2000)) <= 0.5 for own in dated):
        return
    has_day = any(_is_piece(own, "day") for own in survey.columns.values())
    for role in _DATE_PIECES:
        if _is_piece(column, role) and (has_day or not dated):
            # "Date" over numbers up to 12 may be the day or the month, and is more often the day.
            score = 2 * OWN_NAME + (role == "day") / 10
            yield Proposal(column.index, role, score, "header", DATED_KINDS)


def _is_piece(column: Profile, role: str) -> bool:
    is_season = role == "year" and is_word(column.header, "season")

    def fits(text: str) -> object:
        return re.fullmatch(_DATE_PIECES[role], text) or (role == "month" and month_of(text, 2000))

    return (is_season or is_word(column.header, role)) and column.share_that(fits) > 0.5


def priced_items(column: Profile, survey: Survey) -> Iterator[Proposal]:
    """A price; and beside a price or a sum, "Item" is the part that was issued."""
    if is_word(column.header, "unit_price"):
        yield Proposal(column.index, "unit_price", LISTED, "header", JOURNAL_KINDS)
        yield Proposal(column.index, "cost", UNFIT, "header", JOURNAL_KINDS)
    elif is_word(column.header, "item") and not survey.holding("dates"):
        roles = roles_of(survey.headers, "failures")
        is_priced = "cost" in roles or any(is_word(own, "unit_price") for own in survey.headers)
        if "quantity" in roles and is_priced:
            yield Proposal(column.index, "component", LISTED, "header", JOURNAL_KINDS)


FINDERS = (
    listed_header,
    header_words,
    misspelt_header,
    readings_at_both_ends,
    pieces_of_a_date,
    priced_items,
)
