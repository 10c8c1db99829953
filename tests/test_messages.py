"""The source and the catalogue agree: on every code, and on the values that each one takes."""

import ast
import re
from string import Formatter

from fieldready.messages import FOLDER, chapter, message
from support import ROOT

LAYERS = ("cli", "flows", "tasks", "report", "warehouse", "schemas", "models", "messages")
ENTRIES = {
    f"{path.stem}.{entry}": forms
    for path in (FOLDER / "en").glob("*.po")
    for entry, forms in chapter(path.stem).forms.items()
}


def sources(*suffixes):
    paths = (path for layer in LAYERS for path in (ROOT / layer).rglob("*"))
    return {path: path.read_text("utf-8") for path in paths if path.suffix in suffixes}


def placeholders(code):
    fields = (field for form in ENTRIES[code] for _, field, *_ in Formatter().parse(form))
    return {field for field in fields if field} | ({"count"} if len(ENTRIES[code]) > 1 else set())


def calls():
    """Each call whose code is written out: its place, its code, and the names of its values."""
    for path, text in sources(".py").items():
        for node in ast.walk(ast.parse(text)):
            if isinstance(node, ast.Call) and node.args and isinstance(node.args[0], ast.Constant):
                names = {keyword.arg for keyword in node.keywords}
                if getattr(node.func, "id", None) == "message" and None not in names:
                    yield path.name, node.args[0].value, names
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
