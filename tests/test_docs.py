"""The docs are held to the product: their examples run, and their links lead somewhere."""

import doctest
import re
import runpy
import shlex
import shutil
from datetime import date, timedelta
from textwrap import indent

import openpyxl
import pytest

from commands import call
from fieldready import models
from fieldready.schemas.settings import load_settings
from fieldready.warehouse.answers import read_answers
from fieldready.warehouse.workspace import Workspace
from support import ROOT, daily_hours, make_workspace, rows, run, write_log

DOCS = sorted((ROOT / "docs").glob("*.md"))
PAGES = [*sorted(ROOT.glob("*.md")), *DOCS]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def pages_with(language):
    having = [page for page in PAGES if blocks(page, language)]
    return pytest.mark.parametrize("page", having, ids=lambda page: page.name)


def test_the_generated_pages_are_current():
    generator = runpy.run_path(str(ROOT / "docs" / "generate.py"))
    for name in generator["PAGES"]:
        assert (ROOT / "docs" / name).read_text("utf-8") == generator["text_of"](name), "make docs"


@pages_with("python")
def test_python_examples_print_what_they_show(page):
    examples = "\n".join(blocks(page, "python"))
    test = doctest.DocTestParser().get_doctest(examples, {}, page.name, str(page), 0)
    failed, attempted = doctest.DocTestRunner().run(test)
    assert attempted > 0
    assert failed == 0


@pages_with("toml")
def test_example_settings_load(page, tmp_path):
    for block in blocks(page, "toml"):
        if block.startswith("[[answer]]"):
            (tmp_path / "answers.toml").write_text(block, "utf-8")
            assert len(read_answers(Workspace(tmp_path))) == block.count("[[answer]]")
            continue
        (tmp_path / "fieldready.toml").write_text(block, "utf-8")
        assert load_settings(tmp_path / "fieldready.toml").model_fields_set


@pytest.fixture(scope="module")
def troubled(built_once):
    """What the demo lacks: a second run, a rejected row, and machines that really are worse."""

    def build(folder):
        names = [f"M{n}" for n in range(12)]
        soils = [f"{name},M,{'sand' if n < 6 else 'clay'}" for n, name in enumerate(names)]
        failures = [
            f"{name},{date(2025, 1, 1) + timedelta(int(299 * (k / count) ** 0.5) - n)},pump"
            for n, (name, count) in enumerate(zip(names, [30, *[9] * 5, *[2] * 6], strict=True))
            for k in range(1, count + 1)
        ]
        workspace = make_workspace(
            folder,
            'group_by = ["soil"]',
            machines="\n".join(["machine_id,model,soil", *soils]),
            operations=daily_hours(*names, days=300, start="2025-01-01"),
            failures="\n".join(["machine_id,date,component", *failures]),
        )
        run(workspace)
        write_log(
            workspace,
            "more",
            "machine_id,date,component,note\nM0,2025-06-01,pump,leak\nM0,when,pump,",
        )
        run(workspace)

    return Workspace(built_once("troubled", build))


@pages_with("sql")
def test_example_queries_find_rows(page, demo, troubled):
    for query in blocks(page, "sql"):
        assert rows(demo, query) or rows(troubled, query), query


def test_links_lead_to_files_and_headings_that_exist():
    for page in PAGES:
        for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
            target = page.parent / path if path else page
            assert target.exists(), (page.name, path)
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M)
                slugs = {re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings}
                assert anchor in slugs, (page.name, path, anchor)


def test_every_page_and_public_name_is_listed():
    readme, api = (
        path.read_text("utf-8") for path in (ROOT / "README.md", ROOT / "docs" / "python.md")
    )
    assert [page.name for page in DOCS if f"(docs/{page.name})" not in readme] == []
    assert [name for name in models.__all__ if f"`{name}`" not in api] == []


def test_the_tutorials_commands_print_what_it_shows(tmp_path):
    shutil.copytree(ROOT / "docs" / "tutorial", tmp_path, dirs_exist_ok=True)
    page = ROOT / "docs" / "tutorial.md"
    commands = "".join(blocks(page, "console")).split("$ fieldready ")[1:]
    assert len(commands) > 5
    for command, *shown in map(str.splitlines, commands):
        done = call(*shlex.split(command), cwd=tmp_path)
        assert done.returncode in (0, 3), done.stderr
        printed = [line.split() for line in (done.stdout + done.stderr).splitlines()]
        assert [line for line in shown if line.split() not in printed] == []
    assert indent((tmp_path / "parts.csv").read_text(), "    ") in page.read_text("utf-8")
    order = openpyxl.load_workbook(tmp_path / "out" / "order_list.xlsx").active
    assert any({"tine", 59} <= set(row) for row in order.values)
