"""The catalogue: every sentence that users read is a code here, with named values.

The code `read.empty_file` is the entry `empty_file` of en/read.po, or of uk/read.po while
Ukrainian is spoken. Its wording is a `str.format` template. An entry with plural forms chooses
among them by the value `count`. `Wording` has what a translation's placeholders may add.
"""

import gettext
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import datetime
from functools import cache, reduce
from numbers import Number
from pathlib import Path
from string import Formatter
from typing import Any, Literal, NamedTuple, TypeVar, get_args

FOLDER = Path(__file__).parent
Language = Literal["en", "uk"]
LANGUAGES: tuple[Language, ...] = get_args(Language)

_Result = TypeVar("_Result")
_spoken: ContextVar[Language] = ContextVar("language", default="en")


def spoken_language() -> Language:
    return _spoken.get()


@contextmanager
def speaking(language: Language) -> Iterator[None]:
    """Words messages in `language` within the block, and in this thread only."""
    token = _spoken.set(language)
    try:
        yield
    finally:
        _spoken.reset(token)


def switch_to(language: Language) -> None:
    """Changes the language for the rest of the `speaking` block that the caller is in."""
    _spoken.set(language)


def call_in(language: Language, function: Callable[..., _Result], /, *arguments: Any) -> _Result:
    """Calls `function` in `language`. As a `partial`, it can go to another thread or process."""
    with speaking(language):
        return function(*arguments)


class Chapter(NamedTuple):
    """One .po file: each entry's forms, and the rule that picks a form for a count."""

    forms: dict[str, tuple[str, ...]]
    plural_form: Callable[[int], int]


@cache
def chapter(name: str, language: Language = "en") -> Chapter:
    from babel.messages.pofile import read_po  # late, for commands that word nothing

    path = FOLDER / language / f"{name}.po"
    if language != "en" and not path.exists():
        return Chapter({}, int)
    with path.open("rb") as file:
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
    language = _spoken.get()
    found = chapter(name, language)
    if entry not in found.forms:
        language, found = "en", chapter(name, "en")
    forms = found.forms[entry]
    form = forms[found.plural_form(int(values["count"])) if len(forms) > 1 else 0]
    if language == "en":
        return form.format(**values)
    return Wording(language, found.plural_form).vformat(form, (), values)


def message_or(code: str, otherwise: str) -> str:
    """The wording of a code that takes no values, or `otherwise` if the catalogue lacks it."""
    name, _, entry = code.partition(".")
    return message(code) if entry in chapter(name).forms else otherwise


def local_digits(number: str) -> str:
    """A number as Python formats it, such as 1,234.5, with the spoken language's separators."""
    language = _spoken.get()
    return number if language == "en" else number.translate(_separators(language))


def unit_name(unit: str) -> str:
    """A unit or currency in the spoken language. A file's own unit stays as it is."""
    return message_or(f"common.unit.{unit}", unit)


def order_unit_name(unit: str) -> str:
    """A unit in which parts are ordered. One that a file gave stays as it is."""
    return message(f"stock.unit.{unit}") if unit in ("pcs", "fills") else unit


class Wording(Formatter):
    """Fills a translation's placeholders.

    {hours:,.1f}               a number, with the language's separators
    {first:date}               a date, or its ISO text, in the language's order; with any time
    {unit:unit}                the language's name for a unit or currency
    {rows:рядок|рядки|рядків}  the form that suits a whole number, of any name
    {unit}                     the value as it is, as TOML or a cell must have it
    """

    def __init__(self, language: Language, plural_form: Callable[[int], int]) -> None:
        self._language, self._plural_form = language, plural_form

    def format_field(self, value: Any, format_spec: str) -> str:
        if "|" in format_spec:
            return format_spec.split("|")[self._plural_form(int(value))]
        if format_spec == "unit":
            return unit_name(str(value))
        if format_spec == "date":
            return self._date(str(value))
        text = format(value, format_spec)
        return local_digits(text) if format_spec and isinstance(value, Number) else text

    def _date(self, text: str) -> str:
        from babel.dates import format_skeleton

        try:
            day = datetime.fromisoformat(text[:10])
        except ValueError:  # such as a year beyond 9999
            return text
        return format_skeleton("yMd", day, locale=self._language) + text[10:]


@cache
def _separators(language: Language) -> dict[int, str]:
    from babel.numbers import get_decimal_symbol, get_group_symbol

    return {ord(","): get_group_symbol(language), ord("."): get_decimal_symbol(language)}


def either(names: Iterable[str]) -> str:
    """A or B or C."""
    first, *others = list(names) or [""]
    return reduce(lambda a, b: message("common.or", first=a, second=b), others, first)
