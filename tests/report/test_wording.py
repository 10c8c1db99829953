import re

from fieldready.messages import chapter
from fieldready.schemas.inputs import INPUTS
from fieldready.schemas.results import RESULTS
from support import ROOT


def test_each_code_that_the_page_shows_has_its_words():
    shown = ("status", "distribution", "method", "rate_source")
    columns = [c for table in RESULTS.values() for c in table.columns if c.name in shown]
    codes = {code for column in columns for code in column.choices} | set(INPUTS)
    worded = chapter("report_labels").forms
    assert {code for code in codes if f"word.{code}" not in worded} == {"ok"}


def test_only_messages_that_are_meant_for_it_go_into_the_page_unescaped():
    text = "".join(path.read_text("utf-8") for path in (ROOT / "report/templates").glob("*.html"))
    unescaped = set(re.findall(r'html_message\("report\.([\w.]+)"', text))
    tagged = {entry for entry, forms in chapter("report").forms.items() if "<" in forms[0]}
    assert unescaped == tagged != set()
