"""From an empty folder to a downloaded order, and through a second month, only by clicking."""

import base64
import re
import subprocess
from datetime import date

import openpyxl
import pytest
from playwright.sync_api import expect

from farm_books import lines_until, write_hours, write_journal
from fieldready.warehouse.workspace import Workspace
from support import COMMAND, ROOT, environment, fieldready, rows

TUTORIAL = ROOT / "docs" / "tutorial" / "simulated_farm.xlsx"
SCREENS = ("home", "files", "questions", "machines", "parts", "order")
STEP_MS, WAIT_MS = 40_000, 240_000  # they only keep a failure from hanging
DROP = """([name, content]) => {
    const dataTransfer = new DataTransfer();
    const bytes = Uint8Array.from(atob(content), (c) => c.charCodeAt(0));
    dataTransfer.items.add(new File([bytes], name));
    dispatchEvent(new DragEvent("drop", { dataTransfer, cancelable: true }));
}"""


class User:
    def __init__(self, page, address, folder, server):
        self.page, self.address, self.server = page, address, server
        self.workspace = Workspace(folder)

    def then(self, act):
        """Does something that loads a page, and waits out any progress."""
        with self.page.expect_navigation(timeout=WAIT_MS):
            act()
        self.page.locator("main:not(:has(#busy))").wait_for(timeout=WAIT_MS)
        self.page.wait_for_load_state()

    def press(self, name):
        self.then(self.page.get_by_role("button", name=name).first.click)

    def go(self, screen):
        self.then(self.page.locator(f"nav a[href={screen}]").click)

    def choose(self, *files):
        self.then(lambda: self.page.set_input_files("#chosen", files))

    def drop(self, file):
        content = base64.b64encode(file.read_bytes()).decode()
        self.then(lambda: self.page.evaluate(DROP, [file.name, content]))

    def fill(self, label, text):
        self.page.get_by_label(re.compile(label)).fill(text)

    def reads(self, selector="main"):
        return " ".join(self.page.locator(selector).first.inner_text().split())

    def download(self, name):
        with self.page.expect_download(timeout=WAIT_MS) as started:
            self.page.get_by_role("button", name=name).click()
        with started.value.path().open("rb") as file:
            return list(openpyxl.load_workbook(file).active.values)


@pytest.fixture
def start(browser, tmp_path):
    """Opens the page of an empty folder. It must load nothing from outside, and log no fault."""
    folder, faults, contexts = tmp_path / "Ферма", [], []
    folder.mkdir()
    server = subprocess.Popen(
        [COMMAND, "open", "--no-browser"],
        cwd=folder,
        env=environment(XDG_CONFIG_HOME=str(tmp_path / "config")),
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        encoding="utf-8",
    )

    def start(locale, width):
        address = server.stdout.readline().strip()
        assert re.fullmatch(r"http://127\.0\.0\.1:\d+/[\w-]{32}/", address)
        contexts.append(
            browser.new_context(locale=locale, viewport={"width": width, "height": 800})
        )
        page = contexts[-1].new_page()
        page.set_default_timeout(STEP_MS)
        page.on("console", lambda message: faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("request", lambda sent: sent.url.startswith(address) or faults.append(sent.url))
        page.goto(address)
        return User(page, address, folder, server)

    yield start
    for context in contexts:
        context.close()
    server.kill()
    assert "Traceback" not in server.communicate()[1]
    assert faults == []


def test_the_ukrainian_tutorial_gives_its_books_true_totals():
    lines = lines_until(date(2025, 9, 30))
    services, spent = sum(line.is_service for line in lines), sum(line.cost for line in lines)
    card = f"{len(lines) - services} поломок, {services} ТО, {spent:_} грн".replace("_", " ")
    assert card in (ROOT / "docs" / "tutorial.uk.md").read_text("utf-8")


def test_the_tutorial(start, tmp_path):
    user = start("en-GB", 1200)
    page = user.page
    user.fill("The farm's name", "Willow Farm")
    user.press("Start with my files")
    user.choose(TUTORIAL)
    assert "A repair journal: 84 breakdowns, 35 services, 6,991 EUR" in user.reads()
    user.then(page.get_by_role("link", name="1 row needs a look").click)
    assert re.search("41 Repairs It is not a date.* Date: 31.09.2023", user.reads("#rejected"))
    assert "hyd hose burst breakdown hydraulic hose" in user.reads("#words")

    user.go("questions")
    first = user.reads(".question h2")
    page.keyboard.type("100")
    user.then(lambda: page.keyboard.press("Enter"))
    assert re.search(r"The order: [\d,]+ EUR → [\d,]+ EUR", user.reads(".outcome"))
    user.press("Undo")
    assert user.reads(".question h2") == first
    user.press("I don't know")
    assert user.reads(".question h2") != first

    user.go("parts")
    for part, fitted in (("tine", "24"), ("bearing", "4"), ("hydraulic hose", "2")):
        user.fill(f"{part}: Fitted", fitted)
    user.press("Save")
    user.go("order")
    [(advised,)] = rows(user.workspace, "SELECT advised FROM stock_plan WHERE component = 'tine'")
    user.fill("tine: On the shelf", "12")
    user.press("Save and recount")
    expect(page.get_by_label("tine: To order")).to_have_value(str(advised - 12))
    user.fill("bearing: To order", "8")  # and not saved first
    order = user.download("Download for Excel")
    assert "Willow Farm" in order[1][0]
    quantities = {row[2]: row[4] for row in order}
    assert (quantities["tine"], quantities["bearing"]) == (advised - 12, 8)
    page.emulate_media(media="print")
    assert re.match(r"Order for spare parts .* bearing Cultivator TC-6 8 pcs", user.reads("body"))
    page.emulate_media(media="screen")

    book = openpyxl.load_workbook(TUTORIAL)
    book["Repairs"].append(["28.10.2025", "TC-6 #104", "bearing seized, replaced", 2, "€85"])
    book.save(later := tmp_path / TUTORIAL.name)
    user.go("home")
    user.drop(later)
    user.go("home")
    assert "Breakdowns: 84 → 85" in user.reads(".effects")
    assert "Spent: 6,991 EUR → 7,076 EUR" in user.reads(".effects")
    assert "Order list" in page.request.get(user.address + "report").text()

    folder, config = user.workspace.root, str(tmp_path / "config")
    again = fieldready("open", "--no-browser", cwd=folder, XDG_CONFIG_HOME=config)
    assert again.stdout.strip() == user.address
    user.press("Close the program")
    assert user.server.wait(WAIT_MS / 1000) == 0
    assert "Published" not in fieldready("run", "--direct", cwd=folder).stderr


def test_an_untidy_ukrainian_farm_on_a_narrow_screen(start, tmp_path):
    def truth(last_day):
        lines = lines_until(last_day)
        services = sum(line.is_service for line in lines)
        spent = f"{sum(line.cost for line in lines):,}".replace(",", " ")
        return len(lines) - services, services, spent

    user = start("uk-UA", 380)
    page, august, september = user.page, date(2025, 8, 31), date(2025, 9, 30)
    user.press("Почати зі своїми файлами")
    user.choose(
        write_journal(tmp_path / "Журнал.xlsx", august), write_hours(tmp_path / "Наробіток.xlsx", 7)
    )
    breakdowns, services, spent = truth(august)
    assert re.search(
        rf"Журнал ремонтів: {breakdowns} полом\w+, {services} ТО, {spent} ", user.reads()
    )

    user.go("machines")
    for name in ("Зелений комбайн", "Claas Lexion 580"):
        page.get_by_role("checkbox", name=name).check()
    user.press("це одна машина")
    assert "Машин: 5 → 4" in user.reads(".outcome")
    user.go("parts")
    user.fill("Lexion 580/підшипник: Каталожний номер", "=629279.0")
    user.fill("Lexion 580/підшипник: Ціна", "1 250,50")
    user.press("Зберегти")
    user.go("order")
    order = user.download("Завантажити для Excel")
    assert [row[6] for row in order if row[1] == "=629279.0"] == [1250.5]

    # The next month's journal comes under another name, and the hours do not come at all.
    user.go("home")
    user.choose(write_journal(tmp_path / "Журнал (1).xlsx", september))
    user.go("home")
    changed = user.reads(".effects")
    assert f"Поломок: {breakdowns} → {truth(september)[0]}" in changed
    assert f"→ {truth(september)[2]} " in changed
    assert "Машин" not in changed
    assert re.search(r"по 31.07.2025 Наробіток.xlsx Відстає", user.reads(".books"))
    for screen in SCREENS:
        user.go(screen)
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth"), screen
    assert any("=629279.0" in row for row in user.download("Завантажити для Excel"))
