"""The source and the catalogue agree: on every code, and on the values that each one takes."""

import ast
import re
from string import Formatter

import pytest
from babel import Locale

from fieldready.messages import FOLDER, LANGUAGES, chapter, message
from support import ROOT

LAYERS = ("cli", "web", "flows", "tasks", "report", "warehouse", "schemas", "models", "messages")
# The reader's own ways to word a notice, each with the values that it adds.
READERS_WORDINGS = {"notice": set(), "note": set(), "note_rows": {"count"}, "leave_out": {"count"}}
TRANSLATED = [language for language in LANGUAGES if language != "en"]


def entries(language):
    return {
        f"{path.stem}.{entry}": forms
        for path in (FOLDER / language).glob("*.po")
        for entry, forms in chapter(path.stem, language).forms.items()
    }


ENTRIES = entries("en")


def sources(*suffixes):
    paths = (path for layer in LAYERS for path in (ROOT / layer).rglob("*"))
    return {path: path.read_text("utf-8") for path in paths if path.suffix in suffixes}


def fields(form):
    """Each placeholder's name, and what follows its colon."""
    return [(name.split(".")[0], spec) for _, name, spec, _ in Formatter().parse(form) if name]


def placeholders(code):
    names = {name for form in ENTRIES[code] for name, _ in fields(form)}
    return names | ({"count"} if len(ENTRIES[code]) > 1 else set())


def calls():
    """Each call whose code is written out: its place, its code, and the names of its values."""
    for path, text in sources(".py").items():
        for node in ast.walk(ast.parse(text)):
            if isinstance(node, ast.Call) and node.args and isinstance(node.args[0], ast.Constant):
                names = {keyword.arg for keyword in node.keywords}
                called = getattr(node.func, "id", None) or getattr(node.func, "attr", None)
                is_readers = "read" in path.parts and called in READERS_WORDINGS
                if (called == "message" or is_readers) and None not in names:
                    yield path.name, node.args[0].value, names | READERS_WORDINGS.get(called, set())
    for path, text in sources(".sql").items():
        for code, values in re.findall(r"message\(\s*'([\w.]+)'(?:,\s*\{([^}]*)\})?", text):
            yield path.name, code, set(re.findall(r"(?:^|,)\s*'?(\w+)'?:(?!:)", values))


def test_each_call_gives_the_values_that_its_wording_takes():
    found = list(calls())
    assert found
    assert [call for call in found if call[1] not in ENTRIES] == []
    assert [call for call in found if placeholders(call[1]) != call[2]] == []


def test_no_entry_is_unused():
    text = "\n".join(sources(".py", ".sql", ".html").values())
    written = set(re.findall(r"""["'](\w+\.[\w.]+)["']""", text))
    # Such as f"readiness.status.{status}".
    families = tuple(re.findall(r"""f["'](\w+\.[\w.]+\.)\{""", text))
    assert [code for code in ENTRIES if code not in written and not code.startswith(families)] == []


def test_a_count_picks_its_form():
    said = [message("read_layouts.totals_rows", count=count) for count in (0, 1, 2000)]
    assert said == [f"Left out {rows} of totals." for rows in ("0 rows", "1 row", "2,000 rows")]


def test_a_value_stays_text():
    assert message("common.sheet", name="{name} %s") == "sheet {name} %s"


@pytest.mark.parametrize("language", TRANSLATED)
def test_each_entry_has_its_translation(language):
    translated = entries(language)
    assert translated.keys() ^ ENTRIES.keys() == set()
    assert [code for code, forms in translated.items() if not all(forms)] == []


@pytest.mark.parametrize("language", TRANSLATED)
def test_a_translation_has_the_placeholders_and_markup_of_the_english(language):
    def markup(form):
        return sorted(re.findall(r"<[^>]+>", form))

    for code, forms in entries(language).items():
        shown = {name for name, _ in fields(ENTRIES[code][-1])}
        for form in forms:
            assert shown <= {name for name, spec in fields(form) if "|" not in spec}, code
            assert {name for name, _ in fields(form)} <= placeholders(code), code
            assert markup(form) == markup(ENTRIES[code][-1]), code


@pytest.mark.parametrize("language", TRANSLATED)
def test_a_translation_has_every_plural_form_of_its_language(language):
    """The forms are those that Babel's data give for whole numbers."""
    kinds = [Locale(language).plural_form(count) for count in range(200)]
    for path in (FOLDER / language).glob("*.po"):
        chosen = [chapter(path.stem, language).plural_form(count) for count in range(200)]
        assert len({*zip(kinds, chosen, strict=True)}) == len({*kinds}) == len({*chosen}), path
    for code, forms in entries(language).items():
        choices = [spec.split("|") for form in forms for _, spec in fields(form) if "|" in spec]
        for choice in choices + ([forms] if len(forms) > 1 else []):
            assert len(choice) == len({*kinds}), code
            assert all(choice), code
        # Otherwise a count must stand where no word agrees with it, as in "рядків: 5".
        if len(forms) == 1:
            assert not re.search(r"\{count(:,)?\}\s(?!шт\.)\w", forms[0]), code
