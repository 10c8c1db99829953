"""Suggests a [[sources]] block for a sheet that could not be read."""

import json
import re
from collections.abc import Iterator

from ....messages import message
from ....schemas.inputs import INPUTS
from ....schemas.settings.sources import Source
from ..cells.dates import DATE_LIKE
from ..grid import Grid
from ..vocabulary import is_known_header, is_notes_or_summary, kind_named
from .headers import Header
from .kinds import likeliest, map_columns, nearest_header, unused_headers

_USUAL_VALUES = {"day_first": "true", "decimal": '","'}


def dated_headers(grid: Grid, header: Header) -> Iterator[str]:
    rows = grid.head(header.last + 21)[header.last + 1 :]
    for index, name in enumerate(header.names):
        if 2 * sum(bool(re.match(DATE_LIKE, row[index])) for row in rows) > len(rows):
            yield name


def looks_like_log(grid: Grid, header: Header) -> bool:
    """Whether the sheet may hold data, unlike a sheet of notes or a summary."""
    rows, width = len(grid.row_numbers) - header.last - 1, sum(map(bool, header.names))
    if not rows or width < 2 or is_notes_or_summary(grid.sheet or ""):
        return False
    known = sum(map(is_known_header, header.names))
    dated = any(dated_headers(grid, header)) and (known > 0 or rows > 2)
    return dated or known > 1 or kind_named(grid.sheet or "") is not None


def _opening_lines(grid: Grid, name: str) -> list[str]:
    sheet = [f"sheet = {_toml(grid.sheet)}"] if grid.sheet else []
    return ["[[sources]]", f"match = {_toml(name)}", *sheet]


def suggest_convention(grid: Grid, name: str, setting: str) -> str:
    """A block with the setting that says how to read ambiguous dates or numbers."""
    comment = message(f"read_layouts.suggestion.setting.{setting}")
    line = f"{setting} = {_USUAL_VALUES[setting]}  # {comment}"
    return "\n".join([*_opening_lines(grid, name), line])


def suggest_columns(grid: Grid, header: Header, name: str, hint: str | None, source: Source) -> str:
    """A block to paste, with best guesses. What is left to fill in stands in comments."""
    unaided = Source(match="*")
    mappings = {kind: map_columns(header, kind, unaided) for kind in INPUTS}
    dated = [own for own in dated_headers(grid, header) if own]
    mapping = mappings[source.kind] if source.kind else likeliest(mappings, hint)
    columns = {column: header.names[index] for column, index in mapping.columns.items()}
    spare, open_columns = unused_headers(header, mapping), []
    for column in mapping.missing:
        choices = [own for own in spare if (own in dated) == (column == "date")]
        guess = nearest_header(choices, mapping.kind, column, 0.5)
        if guess := guess or next(iter(choices), None):
            columns[column] = guess
            spare.remove(guess)
        else:
            open_columns.append(column)
    others = ", ".join(kind for kind in INPUTS if kind != mapping.kind)
    comment = message("read_layouts.suggestion.other_kinds", kinds=others)
    lines = [*_opening_lines(grid, name), f'kind = "{mapping.kind}"  # {comment}']
    for column, own in columns.items():
        comment = (
            "  # " + message("read_layouts.suggestion.guess") if column in mapping.missing else ""
        )
        lines.append(f"columns.{column} = {_toml(own)}{comment}")
    comment = message("read_layouts.suggestion.no_header_left")
    lines += [f'# constants.{column} = ""  # {comment}' for column in open_columns]
    if spare:
        headers = ", ".join(map(_toml, spare[:30]))
        lines.append("# " + message("read_layouts.suggestion.other_headers", headers=headers))
    return "\n".join(lines)


def _toml(text: str) -> str:
    escaped = json.dumps(text, ensure_ascii=False)
    return "".join(c if c.isprintable() else f"\\U{ord(c):08x}" for c in escaped)
