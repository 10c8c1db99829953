"""Finds the side roles of a table whose kind and input columns are already chosen.

So they cannot change what else is read, and cost no file a row.
"""

from collections.abc import Iterator

import numpy as np

from ....schemas.roles import SIDE_ROLES
from ..apply.line_types import line_type_of
from ..vocabulary import is_word, kind_named, meaning_of, roles_in_words, says
from .fits import Chosen, indices_in
from .profile import Profile
from .survey import Survey


def side_columns(survey: Survey, kind: str, chosen: Chosen) -> dict[str, list[Profile]]:
    """The columns of each side role, be they named in the settings or found."""
    used = indices_in(chosen)
    free = [own for own in survey.columns.values() if own.index not in used and own.n_filled]
    found: dict[str, list[Profile]] = {}
    if "machine_id" in chosen:
        machine = chosen["machine_id"][0].column
        found["model"] = [own for own in free if _means(own, "machines") == "model"][:1]
        found["machine_name"] = [own for own in free if _names_machine(own, machine, kind)]
    if "line_type" in SIDE_ROLES.get(kind, ()):
        found["line_type"] = [own for own in survey.columns.values() if _gives_line_types(own)][:1]
        is_itemised = bool(found["line_type"] or {"part_number", "unit_price"} & chosen.keys())
        notes = [own.column for own in chosen.get("note", ())]
        lists = [own for own in notes if is_word(own.header, "parts_used")]
        items = [own for own in notes if is_word(own.header, "line_item") and is_itemised]
        found["parts_used"] = (lists or (items if "component" not in chosen else []))[:1]
    named = survey.table.columns_of(survey.block)
    found |= {role: list(map(survey.profile, named.get(role, ()))) for role in survey.block.columns}
    return {role: found[role] for role in SIDE_ROLES.get(kind, ()) if found.get(role)}


def side_constants(survey: Survey, kind: str, machine: str | None) -> Iterator[tuple[str, str]]:
    """What the titles and the tab of one machine's table say of it."""
    titles = survey.table.titles
    if not machine or "model" not in SIDE_ROLES.get(kind, ()):
        return
    if titles.model:
        yield "model", titles.model
    tab = survey.table.body.sheet
    is_other = not tab or kind_named(tab) or says(tab, "sheet_words") or says(tab, "fillers")
    if titles.model and tab and tab != machine and not (is_other or titles.rival_machine):
        yield "machine_name", tab


def _means(column: Profile, kind: str) -> str | None:
    meaning = meaning_of(column.header, kind)
    is_model = meaning and meaning.column == "model"
    # Beside a repair, a vague "Type" is that of the work.
    return meaning.column if meaning and not (is_model and meaning.weak) else None


def _names_machine(column: Profile, machine: Profile, kind: str) -> bool:
    if column.content not in ("words", "figures") or column.is_flag or column.is_numbering:
        return False
    is_listed = _means(column, kind) == "machine_id"
    is_said = "machine_id" in roles_in_words(column.header) and not _means(column, "machines")
    is_title = kind in ("machines", "operations") and is_word(column.header, "line_item")
    # "Tractor" beside "Implement" is another machine, however well the two go together.
    headers = f"{column.header} | {machine.header}"
    is_other = says(headers, "implements") or (
        says(headers, "machine_nouns") and not says(headers, "id_header")
    )
    if is_other or not (is_listed or is_said or is_title):
        return False
    return goes_with(machine, column) or (is_listed and goes_with(column, machine))


def goes_with(one: Profile, other: Profile) -> bool:
    """Whether a value of one column has the same value of the other in four rows of five."""
    both = (one.ids >= 0) & (other.ids >= 0)
    pairs, counts = np.unique([one.ids[both], other.ids[both]], axis=1, return_counts=True)
    most = np.zeros(one.ids.max(initial=0) + 1)
    np.maximum.at(most, pairs[0], counts)
    return bool(most.sum() >= 0.8 * both.sum())


def _gives_line_types(column: Profile) -> bool:
    if column.content != "words" or column.n_different > 12:
        return False
    types = [line_type_of(text, whole=True) for text in column.texts]
    return "part" in types and len({*types} - {None}) > 1 and types.count(None) < len(types) / 4
