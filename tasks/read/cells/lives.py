"""The notations of censoring, rewritten as usage, usage_to and failed."""

import re

import numpy as np

from ..grid import Cells, Mask, matches
from ..vocabulary import VALUES, key, says

_INFINITE = r"(?i)^\+?(inf|infinity|infinite|∞|\.inf)$"
_OPEN_BELOW = r"(?i)^(-inf|-infinity|-∞|-|n/?a|nan|null|none)$"
_NUMBER = r"\d[\d.,]*(?: \d{3})*"
_SURVIVED = re.compile(rf"(?i)(?:>=?|≥) ?({_NUMBER})|({_NUMBER}) ?(?:\+|s|c)")
_FAILED_AT = re.compile(rf"(?i)({_NUMBER}) ?f")
_FAILED_BEFORE = re.compile(rf"(?:<=?|≤) ?({_NUMBER})|({_NUMBER})-")
_BETWEEN = re.compile(
    rf"(?i)({_NUMBER}) ?(?:[-–—]|\.\.|to) ?({_NUMBER})"
    r"|[(\[] ?([\d.]+) ?[,;] ?([\d.]+|\+?inf|∞) ?[)\]]"
)
# Seconds and cycles are written "120 s" and "120 c" too, so these count only beside an F.
_LETTER_MARK = r"(?i)\d ?[sc]$"
_MARKED = r"(?i)^[<>≤≥(\[]|\d ?[-+fsc]$|\d ?([-–—]|\.\.|to) ?\d"


def outcome_of(text: str) -> bool | None:
    """Whether a test's result, in ordinary words, says that the part failed."""
    if listed := VALUES["failed"].get(key(text)):
        return listed == "true"
    if says(text, "damaged"):
        # In "failure: no flow", the "no" is of something else. In "cracks: none", it is not.
        is_apart = any(
            says(own, "negation") and len(own.split()) > 1 and not says(own, "damaged")
            for own in re.split(r"[:,;]", text)
        )
        return None if is_apart else not says(text, "negation")
    return (says(text, "negation") and says(text, "passed")) if says(text, "sound") else None


def has_open_bound(cells: Cells) -> bool:
    return bool(matches(cells.values, _INFINITE).any())


def has_outcome_marks(cells: Cells) -> bool:
    """Whether some age is marked as a survivor's, so that the unmarked ones are failures."""
    return any(bounds[2] == "suspended" for bounds in _bounds(cells)[1])


def has_outcome_words(cells: Cells) -> bool:
    return bool((_says(cells, "left") | _says(cells, "interval")).any())


def _says(cells: Cells, censoring: str) -> Mask:
    return cells.such_that(lambda t: VALUES["censoring"].get(key(t)) == censoring, cells.lettered)


def _bounds(ages: Cells) -> tuple[Mask, list[tuple[str, str, str]]]:
    """The values that carry a mark, and each one's lower bound, upper bound and outcome."""
    marked = matches(ages.values, _MARKED)
    if marked.any() and not matches(ages.values, r"(?i)\d ?f$").any():
        marked &= ~matches(ages.values, _LETTER_MARK)
    return marked, list(map(_bounds_of, ages.texts(marked)))


def _bounds_of(text: str) -> tuple[str, str, str]:
    if found := _SURVIVED.fullmatch(text):
        return found[1] or found[2], "", "suspended"
    if found := _FAILED_AT.fullmatch(text):
        return found[1], "", "failed"
    if found := _FAILED_BEFORE.fullmatch(text):
        return "-inf", found[1] or found[2], "failed"
    if found := _BETWEEN.fullmatch(text):
        return found[1] or found[3], found[2] or found[4], "failed"
    return text, "", ""


def spell_out_censoring(cells: dict[str, Cells], typed_outcomes: Cells | None) -> None:
    """Rewrites the lifetimes' `cells`. `typed_outcomes` is `failed` before any translation."""
    lower, outcome = cells["usage"], cells["failed"]
    rows = len(lower.codes)
    blank = Cells.constant("", rows)
    has_upper, is_unstated = "usage_to" in cells, bool(outcome.blank.all())
    upper = cells.get("usage_to", blank)

    def put(text: str, chosen: Mask, into: Cells) -> Cells:
        return Cells.constant(text, rows).only_in(chosen).or_else(into) if chosen.any() else into

    marked, bounds = _bounds(lower)
    if bounds:
        is_marked = lower.rows(marked)
        lower, uppers, outcomes = [
            lower.rewritten(marked, own) for own in zip(*bounds, strict=True)
        ]
        upper = upper.or_else(uppers.only_in(is_marked))
        outcome = outcomes.only_in(is_marked).or_else(outcome)
    if typed_outcomes and (left := typed_outcomes.rows(_says(typed_outcomes, "left"))).any():
        # The one age given is that of the inspection at which the part was found failed.
        upper = upper.or_else(lower.only_in(left))
        lower = put("-inf", left, lower)
    is_open = upper.rows_like(_INFINITE)
    if is_unstated and has_upper:
        is_open |= upper.rows(upper.blank)
    if is_open.any():
        outcome, upper = put("suspended", is_open, outcome), upper.only_in(~is_open)
    if is_unstated and (has_upper or has_outcome_marks(cells["usage"])):
        outcome = outcome.or_else(Cells.constant("failed", rows))
    has_end = upper.filled_rows
    if (from_start := lower.rows(lower.blank | matches(lower.values, _OPEN_BELOW)) & has_end).any():
        start = cells.get("entry", blank).or_else(Cells.constant("0", rows))
        lower = start.only_in(from_start).or_else(lower)
    cells |= {"usage": lower, "failed": outcome}
    if has_upper or has_end.any():
        cells["usage_to"] = upper


def intervals_without_end(typed_outcomes: Cells, cells: dict[str, Cells]) -> Mask:
    """Rows that say "interval" but give one age, and must not pass for exact failures."""
    upper = cells.get("usage_to")
    has_end = upper.filled_rows if upper else np.zeros(len(typed_outcomes.codes), bool)
    return typed_outcomes.rows(_says(typed_outcomes, "interval")) & ~has_end
