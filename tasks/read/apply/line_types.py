"""The lines of a work order: those of labour and supplies give cost and time, not pieces."""

import re

import numpy as np

from ..grid import Cells
from ..vocabulary import is_word, search
from .pieces import Whole

_TYPES = ("labour", "supplies", "part")
_CODES = {"L": "labour", "P": "part", "M": "supplies", "S": "supplies"}


def line_type_of(text: str, *, whole: bool = False) -> str | None:
    """What a cell says that its line is. One that is not `whole` need only begin so."""
    if whole and text in _CODES:
        return _CODES[text]
    for name in _TYPES if whole else _TYPES[:2]:
        found = search(text, f"{name}_line")
        if (found and not found.start()) or (whole and is_word(text, f"{name}_line")):
            return name
    return None


def with_line_types(found: dict[str, Whole], kind: str) -> dict[str, Whole]:
    """With `line_type` in our words, and the quantity of labour as its hours."""
    items = [found[role][0] for role in ("component", "parts_used") if role in found]
    if "line_type" in found:
        types = _types_of(found["line_type"][0], whole=True)
    elif "quantity" in found and items:
        types = _types_of(items[0], whole=False)
        if "part_number" in found:
            types = types.or_else(_types_of(found["part_number"][0], whole=False))
    else:
        return found
    found = found | {"line_type": (types, "")}
    is_labour, is_supply = (types.rows(types.equal_to(name)) for name in _TYPES[:2])
    if "quantity" in found and (is_labour | is_supply).any():
        counts, header = found["quantity"]
        found["quantity"] = counts.only_in(~is_labour & ~is_supply), header
        time = "repair_hours" if kind == "failures" else "duration_hours"
        if time not in found and not _is_by_the_job(counts, is_labour):
            found[time] = counts.only_in(is_labour), ""
    return found


def _is_by_the_job(counts: Cells, is_labour: np.ndarray) -> bool:
    """Whether labour is always billed as one piece, which tells nothing of its hours."""
    typed = set(counts.take(is_labour).values.to_pylist())
    return all(re.fullmatch(r"(1([.,]0+)?)?", text) for text in typed)


def _types_of(cells: Cells, *, whole: bool) -> Cells:
    return cells.mapped(lambda text: line_type_of(text, whole=whole) or "")
