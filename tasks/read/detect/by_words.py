"""Finders that read a column's words: descriptions of work, and its types."""

from collections.abc import Iterator

from ...text.words import is_service_shorthand
from ..apply.titles import machine_in
from ..vocabulary import is_word, meaning_of, role_of, says
from .profile import Profile, line_reader
from .survey import UNFIT, Proposal, Survey

MOST_TYPES = 12
SENTENCE = r"\S+\s+\S+\s+\S+\s+\S"


def descriptions(column: Profile, survey: Survey) -> Iterator[Proposal]:
    """Sentences, and words that tell of faults, work or parts."""
    if column.content != "words" or column.is_flag or says(column.header, "priority"):
        return
    listed = role_of(column.header, "failures")
    is_other = not listed and says(column.header, "not_a_description")
    if is_other or listed not in (None, "note", "component"):
        return
    if listed == "component" and column.share_like(SENTENCE) <= 0.5:
        yield Proposal(column.index, "component", 0.35)
        return
    others = (own.header for own in survey.columns.values() if own is not column)
    meanings = filter(None, (meaning_of(header, "failures") for header in others))
    is_described = any(
        m.column == "component" or (m.column == "note" and not m.weak) for m in meanings
    )
    is_phrase = column.n_words >= 2 and column.share_that(machine_in) < 0.5
    names_parts = column.share_of_parts() >= 0.4
    is_bare = names_parts and column.n_words <= 3 and column.share_that(_says_more_than_parts) < 0.2
    in_list = 0.3 * is_bare + 0.3 * is_word(column.header, "item")
    yield Proposal(column.index, "component", in_list, kinds=["components"])
    if is_bare and listed != "note" and survey.block.columns.get("component") != "":
        is_few = column.n_different < 3 < column.n_filled
        is_fuel = is_few and column.share_that(_is_consumable) > 0.8
        # Beside a known description, bare names of parts are more often a class or a place.
        yield Proposal(column.index, "component", 0.35 if is_described or is_fuel else 0.6)
        yield Proposal(column.index, "note", 0.2)
    elif tells_of_work(column, phrases_only=is_described) or (names_parts and not is_described):
        yield Proposal(column.index, "note", 1.0)
    else:
        is_prose = column.n_words >= 3 and column.n_different > min(5, column.n_filled / 2)
        score = 0.55 if is_prose and not is_described else 0.35 * is_phrase
        yield Proposal(column.index, "note", score)
        yield Proposal(column.index, "component", 0.1 * (column.n_words <= 3))
        yield Proposal(column.index, "component", 0.1, kinds=["components"])


def idle_remarks(column: Profile, survey: Survey) -> Iterator[Proposal]:
    """Beside a description, remarks are read only if they tell of parts or repairs too.

    Nor is a text that stands in every row a description.
    """

    def tells(text: str) -> bool:
        line = line_reader().read(text)
        is_work = line.action in ("replaced", "repaired") or line.says in ("planned", "breakdown")
        return bool(line.parts) or is_work

    is_remark = is_word(column.header, "remarks")
    is_stamp = column.is_constant and not meaning_of(column.header, "failures")
    if column.content != "words" or not (is_remark or is_stamp):
        return
    is_described = any(
        own.fullness > 0.9 and own.n_different > 1 and own.share_that(tells) > 0.4
        for own in survey.holding("words")
        if own is not column and not is_word(own.header, "parts_used")
        if role_of(own.header, "failures") in (None, "note")
    )
    if is_described and is_remark and column.share_that(tells) < 0.25:
        yield Proposal(column.index, "note", UNFIT)
        yield Proposal(column.index, "work_type", -0.35)
    elif is_described and is_stamp:
        yield Proposal(column.index, "note", UNFIT)


def _says_more_than_parts(text: str) -> bool:
    line = line_reader().read(text)
    return bool(line.action) or line.says in ("planned", "breakdown")


def _is_consumable(text: str) -> bool:
    return any(own.part.component_type == "consumable" for own in line_reader().read(text).parts)


def tells_of_work(column: Profile, *, phrases_only: bool = False) -> bool:
    def tells(text: str) -> bool:
        # "500 h" alone is a warranty or an interval, and would make services of failures.
        if is_service_shorthand(text) or (phrases_only and " " not in text):
            return False
        line = line_reader().read(text)
        return bool(line.action and line.parts) or line.says in ("planned", "breakdown")

    return column.share_that(tells) >= 0.4


def tells_of_repairs(column: Profile) -> bool:
    return tells_of_work(column) or column.share_that(lambda text: says(text, "repairs")) > 0.4


def type_of_work(text: str) -> str | None:
    """planned or breakdown, for the cell of a type of work in any language that we know."""
    if said := line_reader().read_work_type(text):
        return said
    is_planned = says(text, "planned_type") and not says(text, "negation")
    is_unplanned = says(text, "unplanned_type") or (says(text, "planned_type") and not is_planned)
    return "breakdown" if is_unplanned else "planned" if is_planned else None


def flagged_type(header: str) -> str | None:
    """planned or breakdown, for a header over ticks such as "Planned?"."""
    listed = (own for own in ("planned", "breakdown") if is_word(header, f"{own}_flag"))
    is_planned = " " not in header.strip() and says(header, "planned_type")
    return next(listed, "planned" if is_planned else None)


def has_both_types(column: Profile) -> bool:
    """Whether most cells are types of work, planned and not. One word alone may mean anything."""
    said = [type_of_work(text) for text in column.texts]
    return {"planned", "breakdown"} <= set(said) and 2 * said.count(None) < len(said)


def work_types(column: Profile, _: Survey) -> Iterator[Proposal]:
    """A few labels, among them a planned and an unplanned one; or a flag that is headed so."""
    if column.is_flag and flagged_type(column.header):
        yield Proposal(column.index, "work_type", 2 - UNFIT)
    if column.content != "words" or column.is_flag or says(column.header, "priority"):
        return
    if column.n_different > MOST_TYPES or column.n_words > 3:
        return
    if column.share_of_parts() > 0.2:
        return
    said = [type_of_work(text) for text in column.texts]
    marks_services = column.fullness < 1 and all(is_word(t, "planned_flag") for t in column.texts)
    if has_both_types(column) or marks_services:
        yield Proposal(column.index, "work_type", 1.2)
    elif all(said) and column.n_words < 2 and column.n_filled > 3:
        yield Proposal(column.index, "work_type", 0.6)
        yield Proposal(column.index, "note", -0.5)
    elif column.n_different > 1 and column.repeats:
        is_other = says(column.header, "not_a_description") and not says(column.header, "type")
        yield Proposal(column.index, "work_type", 0 if is_other else 0.35 + 0.1 * any(said))


FINDERS = (descriptions, idle_remarks, work_types)
