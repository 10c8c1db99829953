"""Advice for a table that could not be read: what it lacks, and a [[sources]] block that works."""

import json
import tomllib
from collections.abc import Callable
from dataclasses import replace
from pathlib import PurePosixPath

import numpy as np

from ....messages import message
from ....schemas.inputs import INPUTS, USAGE_LOG_COLUMNS
from ....schemas.settings.sources import Source
from ..cells.parsed import AmbiguousConvention
from ..sheet import Sheet, Suggestion
from ..vocabulary import is_known_header, is_notes_or_summary, kind_named
from ..wording import either, quoted, quoted_list
from .guesses import guess, likeliest_mapping, machine_columns
from .kinds import Mapping, unused_headers
from .table import Table

Trial = Callable[[Source], Sheet]
"""Reads the table's first rows with a further block. It may raise AmbiguousConvention."""

_CHOICES = {"day_first": ("true", "false"), "decimal": ('","', '"."')}
_SHOWN_CHOICES = 8


def looks_like_log(table: Table) -> bool:
    """Whether the sheet may hold data, unlike a sheet of notes or a summary."""
    names, sheet = table.header.names, table.body.sheet or ""
    rows = len(table.body.row_numbers)
    if not rows or sum(map(bool, names)) < 2 or is_notes_or_summary(sheet):
        return False
    known = sum(map(is_known_header, names))
    dated = bool(table.dated_columns) and (known > 0 or rows > 2)
    return dated or known > 1 or kind_named(sheet) is not None


def what_is_missing(table: Table, found: Mapping) -> str:
    """The required columns that the likeliest kind lacks, with the remedy."""
    mapping = likeliest_mapping(table)
    mapping = mapping if mapping.missing else found
    wanted = either(
        message("read_layouts.any_usage_column", columns=", ".join(USAGE_LOG_COLUMNS))
        if name == "hours"
        else name
        for name in mapping.missing
    )
    column = mapping.missing[0]
    best, choices = guess(table, mapping, column)
    sentences = [message("read_layouts.missing_column", kind=mapping.kind, columns=wanted)]
    if best:
        sentences.append(message("read_layouts.nearest_header", header=quoted(best)))
    elif choices:
        sentences.append(message("read_layouts.other_headers", headers=quoted_list(choices[:12])))
    if best or choices:
        example = quoted(best or message("read_layouts.some_header"))
        sentences.append(message("read_layouts.add_column", column=column, header=example))
    else:
        sentences.append(message("read_layouts.add_constant", column=column))
    return " ".join(sentences)


def suggest_columns(table: Table, name: str, trial: Trial) -> Suggestion:
    """Guesses stand in the block only if it then reads the table. Else all are choices."""
    mapping = likeliest_mapping(table)
    others = ", ".join(kind for kind in INPUTS if kind != mapping.kind)
    comment = message("read_layouts.suggestion.other_kinds", kinds=others)
    opening = [*_opening_lines(table, name), f'kind = "{mapping.kind}"  # {comment}']
    guesses = [_guessed_line(table, mapping, column, name) for column in mapping.missing]
    if all(guesses) and (tried := _tried([*opening, *filter(None, guesses)], trial)):
        return tried
    lines = list(opening)
    for column in mapping.missing:
        lines.append("# " + message("read_layouts.suggestion.choose", column=column))
        choices = guess(table, mapping, column).choices[:_SHOWN_CHOICES]
        lines += [f"# columns.{column} = {_toml(choice)}" for choice in choices]
        lines.append(f'# constants.{column} = ""  # ' + message("read_layouts.suggestion.constant"))
    if spare := unused_headers(table.header, mapping):
        headers = ", ".join(map(_toml, spare[:30]))
        lines.append("# " + message("read_layouts.suggestion.other_headers", headers=headers))
    return Suggestion("\n".join(lines))


def _guessed_line(table: Table, mapping: Mapping, column: str, name: str) -> str | None:
    best, choices = guess(table, mapping, column)
    if best:
        return f"columns.{column} = {_toml(best)}  # " + message("read_layouts.suggestion.guess")
    if (
        column == "failed"
        and not choices
        and len(mapping.used) == sum(map(bool, table.header.names))
    ):
        return "constants.failed = true  # " + message("read_layouts.suggestion.all_failed")
    if column == "machine_id" and not any(machine_columns(table)):
        sheet = table.body.sheet
        if not choices or table.context.machine:
            machine = _toml(table.context.machine or sheet or PurePosixPath(name).stem)
            comment = message("read_layouts.suggestion.one_machine")
            return f"constants.machine_id = {machine}  # {comment}"
    return None


def suggest_convention(table: Table, name: str, trial: Trial) -> Suggestion | None:
    """A block with the settings that say how to read ambiguous dates or numbers."""
    return _tried(_opening_lines(table, name), trial)


def _tried(lines: list[str], trial: Trial) -> Suggestion | None:
    """The block, with any conventions that it needs, if it reads most of the first rows."""
    block = "\n".join(lines)
    settings = tomllib.loads(block)["sources"][0]
    try:
        sheet = trial(Source.model_validate(settings))
    except AmbiguousConvention as error:
        if error.setting in settings:
            return None
        comment = message(f"read_layouts.suggestion.setting.{error.setting}")
        options = (f"{error.setting} = {value}  # {comment}" for value in _CHOICES[error.setting])
        tried = [found for option in options if (found := _tried([*lines, option], trial))]
        fewest = min(map(_n_rejected, tried), default=0)
        best = [own for each in tried for own in (each, *each.rivals) if _n_rejected(own) == fewest]
        best.sort(key=_days_travelled)
        return replace(best[0], rivals=tuple(best[1:])) if best else None
    if not sheet.rows or len(sheet.rejected) > len(sheet.rows) / 4:
        return None
    return Suggestion(block, sheet)


def _n_rejected(suggestion: Suggestion) -> int:
    return len(suggestion.outcome.rejected) if suggestion.outcome else 0


def _days_travelled(suggestion: Suggestion) -> int:
    """Dates that lie closer together are likelier, though a monthly log has the 1st of each."""
    sheet = suggestion.outcome
    if not sheet or not sheet.rows or "date" not in sheet.rows.column_names:
        return 0
    return int(np.abs(np.diff(sheet.rows["date"].to_numpy().astype(int))).sum())


def _opening_lines(table: Table, name: str) -> list[str]:
    sheet = [f"sheet = {_toml(table.body.sheet)}"] if table.body.sheet else []
    return ["[[sources]]", f"match = {_toml(name)}", *sheet]


def _toml(text: str) -> str:
    escaped = json.dumps(text, ensure_ascii=False)
    return "".join(c if c.isprintable() else f"\\U{ord(c):08x}" for c in escaped)
