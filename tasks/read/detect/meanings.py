"""What the words in a table's columns of outcomes and of types of work mean."""

import re
from collections import Counter
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from ....schemas.roles import JOURNAL_KINDS
from ..apply.body import value_key
from ..cells.columns import flags
from ..cells.lives import outcome_of
from ..grid import as_mask
from ..overrides import Overrides
from .by_words import MOST_TYPES, flagged_type, type_of_work
from .fits import Chosen
from .profile import Profile, line_reader
from .survey import CLEAR


class Meanings:
    def __init__(self, kind: str, chosen: Chosen, overrides: Overrides) -> None:
        self.kind, self.chosen = kind, chosen
        self.overrides, self.block = overrides, overrides.block
        self._columns = {role: own[0].column for role, own in chosen.items()}

    @cached_property
    def values(self) -> dict[str, dict[str, str]]:
        """What the cells of `failed` and `work_type` mean, where the parser would not know."""
        found: dict[str, dict[str, str]] = {}
        for role, meanings in (("failed", self._outcomes()), ("work_type", self._work_types())):
            for text, meant in meanings:
                if not self.is_explained(role, text):
                    found.setdefault(role, {})[text] = meant
        return found

    def is_explained(self, role: str, text: str) -> bool:
        return value_key(text) in map(value_key, self.block.values.get(role, {}))

    def _outcomes(self) -> Iterator[tuple[str, str]]:
        if not (column := self._columns.get("failed")) or self.kind == "life_intervals":
            return
        texts, cells = column.cells.texts(column.filled), column.cells
        given = self.block.values.get("failed", {})
        said = list({value_key(text): meant for text, meant in given.items()}.values())
        if column.is_flag and column.n_different == 2 and said in (["yes"], ["no"]):
            # To say what one of two flags means is to say it of both.
            yield from ((text, "no" if said == ["yes"] else "yes") for text in texts)
        unread = column.filled & as_mask(flags(cells, outcomes=True).is_null())
        for text in cells.texts(unread)[:200]:
            if (failed := outcome_of(text)) is not None:
                yield text, "yes" if failed else "no"

    def _work_types(self) -> Iterator[tuple[str, str]]:
        if not (column := self._columns.get("work_type")) or self.block.kind:
            return
        if column.is_flag and (flagged := flagged_type(column.header)):
            is_planned, answers = flagged == "planned", flags(column.cells).to_pylist()
            are_ticks = column.n_different == 1 and not any(answers)
            for text, answer in zip(column.cells.values.to_pylist(), answers, strict=True):
                if (answer := bool(text) if are_ticks else answer) is not None:
                    yield text, "planned" if answer == is_planned else "unplanned"
            return
        for text in self._unlisted_types:
            if said := type_of_work(text) or self._said_beside(column, text):
                yield text, "planned" if said == "planned" else "unplanned"

    @cached_property
    def _unlisted_types(self) -> list[str]:
        column = self.chosen["work_type"][0].column
        texts = column.cells.texts(column.filled) if column.n_different <= 3 * MOST_TYPES else []
        return [text for text in dict.fromkeys(texts) if not line_reader().read_work_type(text)]

    def _said_beside(self, types: Profile, text: str) -> str | None:
        """What the descriptions of a type's rows mostly say, where the type is a code."""
        rows = np.flatnonzero(types.cells.rows(types.cells.equal_to(text)))[:30]
        notes = [own.column.cells for own in self.chosen.get("note", ())]
        said = Counter(type_of_work(" | ".join(cells.text(row) for cells in notes)) for row in rows)
        is_code = len(text) <= 6 and re.fullmatch(r"[A-ZА-ЯІ\d\W]+", text) and len(rows) > 2
        # Failures are described in every way, so only services can be told like this.
        is_planned = said["planned"] > max(len(rows) / 2, 4 * said["breakdown"])
        return "planned" if is_code and is_planned else None

    @cached_property
    def unknown_types(self) -> list[str]:
        """The types of work whose own words do not say whether they are planned."""
        if "work_type" not in self.chosen or self.block.kind or self.kind not in JOURNAL_KINDS:
            return []
        own = self.chosen["work_type"][0]
        if own.column.is_flag and "work_type" in self.values:
            return []
        unknown = [text for text in self._unlisted_types if not type_of_work(text)]
        # Under a vague header such as "Category", they may be no types of work at all.
        is_known = own.header_score >= CLEAR or self.overrides.origin("columns", "work_type")
        are_codes = all(len(text) <= 6 for text in unknown)
        n_types = own.column.n_different
        if not (is_known or are_codes or len(unknown) < n_types or n_types < 5):
            return []
        return [
            text
            for text in unknown
            if not (self.is_explained("work_type", text) or line_reader().read(text).parts)
        ][:MOST_TYPES]
