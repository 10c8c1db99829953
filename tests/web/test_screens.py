"""What the page's forms do to the workspace, without a browser."""

import json
import re
from html import unescape

from fieldready.flows.direct import run_directly
from fieldready.flows.health import Health
from fieldready.flows.pipeline import recompute
from fieldready.flows.questions import rehearse
from fieldready.messages import chapter
from fieldready.schemas.roles import ROLES
from fieldready.tasks.engine.memory import memory_of
from fieldready.tasks.prepare.merge.merge import merge_files
from fieldready.warehouse.answers import read_answers, record_answer
from fieldready.warehouse.run_log import RunRecord, now, read_runs, save_run
from fieldready.warehouse.service_record import ServiceRecord, announce_service, sole_service
from fieldready.web.facts import fact
from fieldready.web.render import without_commands
from support import daily_hours, rows

MARKUP = "<img src=x onerror=alert(1)>{{7*7}}"
JOURNAL = f"""machine_id,date,component,repair_hours,cost,Extra
A,2025-04-03,pump,2,100,7
B,2025-04-05,pump,1,100,8
{MARKUP},2025-04-07,{MARKUP},1,30,9
A,{MARKUP},pump,1,30,9
"""


def text_of(html):
    return " ".join(unescape(re.sub(r"<[^>]+>", "", html)).split())


def cells(*edits):
    """The fields of a grid, from (about, was, now)."""
    named = [(json.dumps(about), was, now) for about, was, now in edits]
    return {n: now for n, _, now in named} | {f"was {n}": was for n, was, _ in named}


def undo(client, page):
    change = re.search(r'action="undo".*?name="change" value="(\w+)"', page, re.S)[1]
    return client.do("undo", {"change": change})


def test_every_input_column_has_a_plain_name():
    roles = {f"role.{role}" for own in ROLES.values() for role in own}
    assert roles - chapter("web").forms.keys() == set()


def test_advice_for_the_terminal_is_left_out():
    text = 'a.csv has 2 rows. If that is a mistake, `fieldready restore "a.csv"` brings it back.'
    assert without_commands(text) == "a.csv has 2 rows."


def test_files_columns_and_the_service(client, monkeypatch):
    workspace = client.workspace
    hours = daily_hours("A", "B", days=100)
    page = client.upload({"R&D's.csv": JOURNAL, "hours.csv": hours})
    assert "A repair journal: 3 breakdowns, 230 EUR" in text_of(page)
    for address in ("files", "rows?file=R%26D's.csv", "machines", "parts", "order"):
        html = client.see(address)
        assert "<img src=x" not in html
        assert MARKUP in unescape(html), address

    # A role moves to another column, and the commands then find nothing left to do.
    key = unescape(re.search(r'name="key" value="([^"]*EXTRA[^"]*)"', page)[1])
    menu = {"column Extra": "repair_hours", "was column Extra": ""}
    page = client.do("columns", {"file": "R&D's.csv", "sheet": "", "key": key, **menu})
    assert "Downtime: 4 h → 24 h" in text_of(page)
    assert not recompute(workspace, run_directly).is_new
    assert "Downtime: 24 h → 4 h" in text_of(undo(client, page))

    home = text_of(client.see("home"))
    assert "A repair journal up to 7 Apr 2025R&D's.csv 93 days behind" in home
    assert "Automatic" not in home
    failed = RunRecord("nightly", False, "test", finished_at=now(), outcome="failed", error="Full.")
    save_run(workspace, failed)
    with sole_service(workspace):
        announce_service(workspace, ServiceRecord(""))
        home = text_of(client.see("home"))
    assert "The last automatic update failed. Full." in home
    assert "Automatic updating is on. It last ran on" in home
    failed.error = None
    save_run(workspace, failed)
    with monkeypatch.context() as patch:
        patch.setattr(Health, "long_wait", lambda _: "The results are behind.")
        assert "The results are behind." in text_of(client.see("home"))

    page = client.do("set-aside", {"file": "hours.csv"})
    assert "Work: 2,000 h → 0" in text_of(page)
    assert (workspace.logs / "hours.csv").read_text() == hours
    page = client.do("set-aside", {"file": "hours.csv", "bring_back": "yes"})
    assert "Work: 2,000 h" in text_of(page)


def test_grids_keep_each_tabs_edits_and_a_quantity_lapses_with_its_advice(client):
    client.upload({"log.csv": JOURNAL, "hours.csv": daily_hours("A", "B")})
    workspace, pump = client.workspace, "unknown/pump"
    plan = f"SELECT to_order, advised, part_number, on_hand FROM stock_plan WHERE part = '{pump}'"
    [(_, advised, *_)] = rows(workspace, plan)
    edits = (["to_order", pump], "0", "77"), (["on_hand", pump], "", "2")
    client.do("save-order", cells(*edits))
    client.do(
        "save-order", cells((["on_hand", pump], "2", "3"), (["part_number", pump], "", "P-1"))
    )
    assert rows(workspace, plan) == [(77, advised - 3, "P-1", 3)]

    # An older tab, where the number is still blank, has one good edit and one bad.
    edits = (["part_number", pump], "", ""), (["on_hand", pump], "", "1")
    page = client.do("save", {"back": "parts"} | cells(*edits, (["quantity", pump], "", "2.5")))
    assert '"2.5" does not suit' in text_of(page)
    [(to_order, *others)] = rows(workspace, plan)
    assert (to_order != 77, others) == (True, [advised - 1, "P-1", 1])

    page = client.do("save", {"back": "machines", "join": "yes", "ticked": ["A", MARKUP]})
    assert "Machines: 3 → 2" in text_of(page)
    page = client.do("save", {"back": "machines", "split": json.dumps(["A", MARKUP])})
    assert "Machines: 2 → 3" in text_of(page)


def test_a_parts_answers_follow_its_model_to_a_new_name(client):
    client.upload({"log.csv": "machine_id,date,component\nA,2025-04-03,pump\nB,2025-04-05,pump"})
    record_answer(client.workspace, fact("on_hand", "unknown/pump"), "5")
    shelves = "SELECT part, on_hand FROM stock_plan ORDER BY part"

    def name_models(**models):
        edits = ((["model", machine], "", model) for machine, model in models.items())
        return client.do("save", {"back": "machines"} | cells(*edits))

    page = name_models(A="Seeder", B="Seeder")
    assert rows(client.workspace, shelves) == [("Seeder/pump", 5)]
    undo(client, page)
    assert [own.about for own in read_answers(client.workspace)][1:] == [
        ("on_hand", "unknown/pump")
    ]
    name_models(A="Seeder")
    assert rows(client.workspace, shelves) == [("Seeder/pump", None), ("unknown/pump", 5)]


def test_parts_are_joined_by_the_names_that_the_page_shows(client):
    lines = "A,2025-04-03,pump,NS-32\nA,2025-05-03,Gear unit,"
    client.upload({"log.csv": f"machine_id,date,component,part_number\n{lines}"})
    shown = re.findall(r'name="ticked" value="([^"]+)"', client.see("parts"))
    page = client.do("save", {"back": "parts", "join": "yes", "ticked": shown})
    assert "Kinds of part: 2 → 1" in text_of(page)
    split = unescape(re.search(r'name="split" value="([^"]+)"', page)[1])
    page = client.do("save", {"back": "parts", "split": split})
    assert "Kinds of part: 1 → 2" in text_of(page)


def test_a_table_that_waits_is_asked_about_though_nothing_could_be_published(client):
    lines = "".join(f"A,0{n}/0{n + 1}/2025,pump\n" for n in range(1, 4))
    page = client.upload({"log.csv": "machine_id,date,component\n" + lines})
    assert "Waits for your answer" in page
    assert not client.workspace.results.exists()
    key = re.search(r'name="id" value="(\w+)"', client.see("questions"))[1]

    # Not knowing confirms nothing.
    page = client.do("answer", {"back": "questions", "id": key, "not_known": "yes"})
    assert f'href="questions?id={key}"' in page
    assert key not in [answer.question_id for answer in read_answers(client.workspace)]

    for _ in range(2):  # a double click
        page = client.do("answer", {"back": "questions", "id": key, "choice": "yes"})
    assert "Breakdowns: 3" in text_of(page)
    assert rows(client.workspace, "SELECT min(date)::TEXT FROM stops") == [("2025-02-01",)]
    assert "A table cannot be read until" in undo(client, page)


def test_a_rehearsal_publishes_nothing_and_spares_the_next_run_its_steps(published, tmp_path):
    workspace = published(tmp_path)
    before = workspace.results.read_bytes(), read_runs(workspace)
    rehearse(workspace)
    assert (workspace.results.read_bytes(), read_runs(workspace)) == before
    rehearsed = memory_of(workspace.root).calls[merge_files]
    record_answer(workspace, fact("unit_price", "M/pump"), "55")
    recompute(workspace, run_directly, with_report=False)
    assert rows(workspace, "SELECT unit_price FROM stock_plan WHERE part = 'M/pump'") == [(55,)]
    assert memory_of(workspace.root).calls[merge_files].written is rehearsed.written


def test_the_demo_is_kept_apart_from_the_users_folder(client):
    client.post("make-demo", follow_redirects=False)
    client.site.demo.is_ready(None)
    assert "Readiness by model, the lowest first:" in client.see("demo/home")
    for screen in ("files", "questions", "machines", "parts", "order"):
        assert "This is the demo." in client.see(f"demo/{screen}")
    assert list(client.workspace.logs.iterdir()) == []
