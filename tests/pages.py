"""Reads a report as text."""

import html
import re
import shutil

from fieldready.models.fleet.control import shift_readiness
from fieldready.models.life.laws.distributions import fitted_reliability
from fieldready.report.kit.results import Results
from fieldready.report.page import write_report
from fieldready.schemas.results.costs import ACTIONS
from fieldready.tasks.decide.actions import ranked_actions
from fieldready.warehouse.database import connect, insert
from support import make_workspace, run

FORMULAS = fitted_reliability, shift_readiness


def words(source):
    """The text of a page, or of a piece of one, as it reads."""
    source = re.sub(r"<(script|style)\b.*?</\1>", "", source, flags=re.S)
    source = re.sub(r"</?(span|code)>", "", source)
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", source)).split())


def read(path):
    source = path.read_text(encoding="utf-8")
    assert not re.search(r"\b(None|nan|inf|NaN|Infinity)\b", source.split("<script>")[0])
    return source


def section(source, anchor):
    """The text from a section's heading to the next section's."""
    start = source.split(f'<section id="{anchor}">')[1]
    return words(re.split(r'<section id="[\w-]+">\s*<h2>|</main>', start)[0])


def sections(source):
    return re.findall(r"<h2>(.*?)</h2>", source.split("</main>")[0])


def report_of(folder, settings="", **logs):
    workspace = make_workspace(folder, settings, **logs)
    run(workspace)
    return read(workspace.report)


def altered(workspace, folder, *statements, only=(), rank_again=True):
    """The report of a workspace's results after some SQL, which the things to do then follow."""
    results = shutil.copy(workspace.results, folder / "altered.duckdb")
    with connect(results) as connection:
        for statement in statements:
            connection.execute(statement)
        if rank_again:
            actions = ACTIONS.frame(ranked_actions(Results(connection)))
            connection.execute("DELETE FROM actions")
            insert(connection, "actions", actions)
    write_report(results, folder / "page.html", *FORMULAS, only=only)
    return read(folder / "page.html")
