"""What a Ukrainian user is given, from `init` to the order list, holds no English."""

import re
import tomllib

import openpyxl
import pytest

from commands import call
from fieldready.schemas.inputs import EXAMPLES_MARK, INPUTS
from fieldready.schemas.results import RESULTS
from fieldready.schemas.settings import Settings
from fieldready.tasks.read.files import read_sheets
from fieldready.warehouse.workspace import Workspace
from pages import read, words
from support import ROOT, make_workspace, rows, run

# What never changes, and is one plain word: commands, formats, and names in the settings or tables.
NAMES = {
    *(
        "fieldready",
        "run",
        "export",
        "query",
        "check",
        "questions",
        "CSV",
        "UTC",
        "AIC",
        "EUR",
        "USD",
        "UAH",
    ),
    *("sources", "kind", "columns", "units", "ignore", "true", "stops", "notices"),
    *("aliases", "horizon", "shape", "currency", "repairs", "completeness"),
    *("date", "hours", "cost"),
}
OWN_WORD = re.compile(r"(?<![\w./])[A-Za-z]{2,}(?![\w/]|\.\w)")
NOT_LOCAL = re.compile(r"\d{4}-\d\d-\d\d|\d\.\d+\s?(?:%|год|га)|\d\s(?:h|ha|km)\b")

# With no register of models, a title, totals, bad cells, spellings, and stops that name no part.
UNTIDY = {
    "робота": "\n".join(
        [
            "Облік роботи тракторів;;;",
            "Машина;Дата;Відпрацьовано, хв;Водій",
            *(
                f"{machine};{day:02}.{month:02}.{year};540,5;Іван"
                for machine in ("Т-1", "Т-2", "т-3")
                for year in (2024, 2025)
                for month in (4, 5, 6)
                for day in range(1, 29)
            ),
            "Т-1;вчора;60;Іван",
            "Т-2;29.06.2025;багато;Іван",
            "Разом;;9000;",
        ]
    ),
    "відмови": "\n".join(
        [
            "Машина;Дата;Деталь;Опис;Час ремонту;Сума",
            *(f"Т-{n % 3 + 1};{n + 1:02}.05.{2024 + n % 2};пас;;2,5;1200 грн" for n in range(24)),
            "Т-1;03.06.2025;;щось стукає в кабіні;довго;300 грн",
            "Т-1;05.06.2025;;заглох;4;20 USD",
            "Т-2;04.06.2025;;ТО-2;3;900 грн",
            "Т-2;10.07.2025;насос;;1;",
            "Т-9;04.06.2025;насос;;1;",
        ]
    ),
    "нотатки": "купити;чай\nподзвонити;Петрові",
}


def english_in(text):
    text = text.replace("2025-07-10", "")  # the value of a rejected row, which is data
    return {*OWN_WORD.findall(text)} - NAMES | {*NOT_LOCAL.findall(text)}


def text_of_report(workspace):
    source = read(workspace.report)
    assert '<html lang="uk">' in source
    read_aloud = re.findall(r'(?:aria-label|title|placeholder)="([^"]*)"', source)
    # Leave out the names of tables, and the rows that are offered for pasting into a file.
    source = re.sub(r"<code>\w+</code>|model,component[^<]*", "", source)
    return words(source) + " ".join(read_aloud)


def stored_sentences(workspace):
    sentences = {"note", "message", "reason"}
    columns = [(n, c) for n, table in RESULTS.items() for c in sentences & {*table.column_names}]
    query = " UNION ".join(f"SELECT {column} FROM {table}" for table, column in columns)
    return [text for (text,) in rows(workspace, query) if text]


def text_of_workbook(path):
    book = openpyxl.load_workbook(path, data_only=True)
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    # A heading's note ends with the column's own name.
    notes = [re.sub(r": \w+\.$", "", cell.comment.text) for cell in cells if cell.comment]
    return " ".join([*book.sheetnames, *notes, *(c.value for c in cells if c.data_type == "s")])


def test_the_search_for_english_finds_it():
    assert english_in("Модель unknown, (not named), 2025-04-05, 1.5 год, 3 h") == {
        *("unknown", "not", "named", "2025-04-05", "1.5 год", "3 h")
    }


def test_untidy_logs_are_answered_in_ukrainian_alone(tmp_path):
    workspace = make_workspace(tmp_path / "ферма", 'language = "uk"', **UNTIDY)
    done = call("run", "--direct", "-w", workspace.root)
    assert done.returncode == 3
    assert english_in((done.stdout + done.stderr).replace(str(tmp_path), "")) == set()
    assert english_in(text_of_report(workspace)) == set()
    said = stored_sentences(workspace)
    assert len(said) > 20
    assert [text for text in said if english_in(text)] == []
    assert call("export", tmp_path / "out", "-w", workspace.root).returncode == 0
    order = text_of_workbook(tmp_path / "out" / "order_list.xlsx")
    assert "пас" in order
    assert english_in(order) == set()


@pytest.mark.slow
def test_the_demo_is_the_same_farm_in_ukrainian(tmp_path, demo):
    done = call("demo", tmp_path, "--direct", "--language", "uk")
    assert done.returncode == 0
    ours = Workspace(tmp_path)
    assert english_in((done.stdout + done.stderr).replace(str(tmp_path), "")) == set()
    page = text_of_report(ours)
    assert english_in(page) == set()
    assert "Змодельовані дані" in page
    assert rows(ours, "SELECT machine_id FROM machine_ranking WHERE flagged") == [("Комбайн 4",)]
    for sql in (
        "SELECT planned, count(*), sum(cost) FROM stops GROUP BY ALL ORDER BY ALL",
        "SELECT n_failed, n_units FROM cohorts ORDER BY ALL",
        "SELECT round(mttf_hours) FROM structure_results",
        "SELECT round(readiness, 6) FROM inspection_results ORDER BY ALL",
        "SELECT round(expected_output, 6) FROM function_graph_results",
    ):
        assert rows(ours, sql) == rows(demo, sql)


@pytest.fixture
def templates(tmp_path):
    assert call("init", tmp_path, "--language", "uk").returncode == 0
    return tmp_path / "templates"


def test_the_templates_hold_no_english(templates):
    blanks = [f"{path.stem} {path.read_text('utf-8-sig')}" for path in templates.glob("*.csv")]
    assert len(blanks) == len(INPUTS)
    book = text_of_workbook(templates / "farm_logs.xlsx").replace(EXAMPLES_MARK, "")
    assert english_in(" ".join([book, *blanks])) == set()


def test_every_column_of_every_template_is_read_with_no_settings(templates):
    book = openpyxl.load_workbook(templates / "farm_logs.xlsx")
    for sheet, (kind, table) in zip(book.worksheets[1:], INPUTS.items(), strict=True):
        names = list(table.column_names)
        expected = {name: cell.value for name, cell in zip(names, sheet[1], strict=True)}
        [found] = read_sheets(templates / f"{sheet.title}.csv", f"{sheet.title}.csv", [])
        assert (found.kind, found.problem) == (kind, None)
        assert {name: header for name, header, _ in found.form.columns} == expected


def test_the_examples_and_every_offered_choice_are_read_back(templates):
    book = openpyxl.load_workbook(templates / "farm_logs.xlsx")
    english = tomllib.loads((ROOT / "cli/examples/rows.toml").read_text("utf-8"))
    shown = list(book["Приклади"].values)
    for sheet, kind in zip(book.worksheets[1:], INPUTS, strict=True):
        top = next(n for n, row in enumerate(shown) if row[0] == sheet.title)
        for row in shown[top + 2 : top + 2 + len(english[kind])]:
            cells = dict(zip(shown[top + 1], row, strict=True))
            sheet.append([cells.get(heading.value) for heading in sheet[1]])
    book.save(templates.parent / "logs" / "наші.xlsx")
    workspace = Workspace(templates.parent)
    workspace.settings.unlink()
    assert run(workspace).exit_code == 0
    accepted = rows(workspace, "SELECT kind, rows_accepted FROM source_files WHERE rows_read > 0")
    assert dict(accepted) == {kind: len(examples) for kind, examples in english.items()}

    for sheet, table in zip(book.worksheets[1:], INPUTS.values(), strict=True):
        for offer in sheet.data_validations.dataValidation:
            [cells] = offer.sqref.ranges
            column = table.columns[cells.min_col - 1]
            for word, choice in zip(
                offer.formula1.strip('"').split(","), column.choices, strict=True
            ):
                row = [cell.value for cell in sheet[2]]
                row[cells.min_col - 1] = word
                lines = ([cell.value for cell in sheet[1]], row)
                text = "\n".join(";".join(str(x or "") for x in line) for line in lines)
                (path := templates / f"{sheet.title}.csv").write_text(text, "utf-8")
                [found] = read_sheets(path, path.name, [])
                assert found.rows[column.name].to_pylist() == [choice]


def test_the_settings_offer_what_the_english_ones_do(templates):
    def offered(text):
        settings = tomllib.loads(re.sub(r"(?m)^# (\[|\w+ = )", r"\1", text))
        Settings.model_validate(settings)
        return {key: settings[key] for key in settings.keys() - {"sources", "cohorts"}}

    ours = offered((templates.parent / "fieldready.toml").read_text("utf-8"))
    english = offered((ROOT / "cli/examples/fieldready.toml").read_text("utf-8"))
    local = {"farm_name": "ФГ «Верба»", "stock_budget": 200_000, "downtime_cost_per_hour": 1500}
    assert local.keys() <= english.keys()
    assert ours == english | local | {"language": "uk"}


def test_a_workspace_is_not_left_in_two_languages(tmp_path):
    call("init", tmp_path)
    before = sorted(tmp_path.rglob("*"))
    done = call("init", tmp_path, "--language", "uk")
    assert (done.returncode, 'language = "uk"' in done.stderr) == (2, True)
    assert sorted(tmp_path.rglob("*")) == before
