"""The catalogue: every sentence that users read is a code here, with named values.

The code `read.blank_sheet` is the entry `blank_sheet` of en/read.po. Its wording is a
`str.format` template. An entry with plural forms chooses among them by the value `count`.
"""

import gettext
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

FOLDER = Path(__file__).parent


class Chapter(NamedTuple):
    """One .po file: each entry's forms, and the rule that picks a form for a count."""

    forms: dict[str, tuple[str, ...]]
    plural_form: Callable[[int], int]


@cache
def chapter(name: str) -> Chapter:
    from babel.messages.pofile import read_po  # late, for commands that word nothing

    with (FOLDER / "en" / f"{name}.po").open("rb") as file:
        catalogue = read_po(file, abort_invalid=True)
    forms: dict[Any, Any] = {}
    for entry in catalogue:
        if entry.pluralizable:
            forms[entry.id[0]] = entry.string
        elif entry.id:
            forms[entry.id] = (entry.string,)
    return Chapter(forms, gettext.c2py(catalogue.plural_expr))


def message(code: str, /, **values: Any) -> str:
    """The wording of `code`. Call it where the text is needed, never at import."""
    name, _, entry = code.partition(".")
    found = chapter(name)
    forms = found.forms[entry]
    form = found.plural_form(int(values["count"])) if len(forms) > 1 else 0
    return forms[form].format(**values)
