"""Lists of stock and of prices, and the columns that came after the first release."""

import shutil

import pytest

from fieldready.warehouse.workspace import Workspace
from support import Stepwise, case_folder, logs_of, rows

BOOKS = {
    "a": ("stock", "Part No,Description,Qty on hand,Bin\n6205,Bearing,4,A1\nB-12,Belt,2,A2"),
    "b": ("stock", "Найменування;Артикул;Од. вим.;Залишок;Ціна, грн\nПас;Б-12;шт;2;310,50"),
    "c": ("stock", "Part number,Item,Price\n6205,Bearing,$12.50\nB-12,Belt,$40.00"),
    "d": ("stock", "SKU,In stock,Last counted\n6205,4,2025-11-01\nB-12,2,2025-11-02"),
    "залишки": ("stock", "Номенклатура;Кількість;Сума\nПас;2;620\nЛапа;12;3000"),
    "e": ("components", "Model,Part,Part No,Price,Lead time\nM,belt,B-12,40,10"),
    "f": ("failures", "Date,Machine,Part,Part No,Qty,Price\n2025-04-01,T1,belt,B-12,2,40"),
    "g": ("failures", "Дата;Машина;Деталь;Кількість;Ціна;Залишок\n01.04.2025;Т1;пас;2;310;4"),
}


@pytest.fixture(scope="module")
def books(tmp_path_factory):
    return logs_of(tmp_path_factory.mktemp("books"), **{n: text for n, (_, text) in BOOKS.items()})


def test_stock_and_prices_are_no_journal_and_a_journal_is_no_stock(books):
    kinds = dict(rows(books, "SELECT file, kind FROM source_files"))
    assert kinds == {f"{name}.csv": kind for name, (kind, _) in BOOKS.items()}


def test_a_price_keeps_its_currency_and_a_count_its_unit(books):
    query = "SELECT part_number, component, on_hand, unit_price, currency, order_unit"
    assert set(rows(books, f"{query} FROM stock_lines")) >= {
        ("6205", "Bearing", 4, None, None, None),
        ("Б-12", "Пас", 2, 310.5, "UAH", "шт"),
        ("6205", "Bearing", None, 12.5, "USD", None),
        (None, "Лапа", 12, None, None, None),
    }
    listed = "SELECT part_number, unit_price, lead_days, part_cost FROM components_lines"
    assert rows(books, listed) == [("B-12", 40, 10, None)]


def test_a_users_own_column_of_a_newer_name_costs_no_row(tmp_path):
    folder = shutil.copytree(case_folder("old-components-rejected"), tmp_path / "farm")
    (folder / "logs" / "more.csv").write_text(
        "model,component,quantity,unit_price,lead_days\nP,pump,1,ask,soon\nP,belt,2,40,3"
    )
    logs = Stepwise(Workspace(folder))
    assert rows(logs, "SELECT sum(rows_accepted), sum(rows_read) FROM source_files") == [(6, 6)]
    assert rows(logs, "SELECT replace_every FROM catalogue WHERE model = 'N'") == [(None,), (500,)]
    unread = rows(logs, "SELECT subject FROM notices WHERE code = 'cell_unread'")
    assert {name for (name,) in unread} >= {"replace_every", "unit_price", "lead_days"}
