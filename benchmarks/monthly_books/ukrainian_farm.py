"""A Ukrainian farm. The first spelling of each machine is the register's."""

import random
from datetime import date, timedelta
from pathlib import Path

from .common import draw_stops, part, save, table_truth, truth_of, until

MACHINES = [
    ["Трактор МТЗ-82 №3", "МТЗ-82 №3", "МТЗ-82 №03", "МТЗ №3", "MTZ-82 №3"],
    ["Трактор МТЗ-82 №5", "МТЗ-82 №5", "МТЗ-82 №05", "МТЗ №5", "MTZ-82 №5"],
    ["Трактор ХТЗ-17221", "ХТЗ-17221", "ХТЗ 17221", "ХТЗ", "XT3-17221"],
    ["Трактор John Deere 8320", "John Deere 8320", "Джон Дір 8320", "JD 8320"],
    ["Комбайн Нива №1", "Нива №1", "Нива 01", "Niva 1"],
    ["Комбайн Нива №2", "Нива №2", "Нива 02", "Niva 2"],
    ["Навантажувач Manitou 735", "Manitou 735", "Маніту 735", "Маніту"],
]
MODELS = ["МТЗ-82", "МТЗ-82", "ХТЗ-17221", "8320", "СК-5", "СК-5", "MLT 735"]
PARTS = {
    "bearing": part(
        "180206", 240, 2, "Підшипник 180206|Підш. 180206", "розсипався підшипник, замінили"
    ),
    "belt": part(
        "SPA-1250", 310, 2, "Пас клиновий|Ремінь клиновий", "порвався пас|обрив ременя, заміна"
    ),
    "hose": part(
        "Н.036.83", 520, 2, "Рукав високого тиску|РВТ", "лопнув РВТ, замінили|потік рукав, заміна"
    ),
    "starter": part("24.3708", 6400, 1, "Стартер|Стартер 24В", "згорів стартер, поставили новий"),
    "alternator": part("464.3701", 3900, 1, "Генератор", "немає зарядки, замінили генератор"),
    "pump": part("1307010", 2700, 1, "Насос водяний|Помпа водяна", "потекла помпа, замінили"),
}
JOURNAL = {
    "№": None,
    "Дата": "date",
    "Техніка": "machine_id",
    "Що сталося, що зробили": "note",
    "Простій, год": "repair_hours",
    "Хто робив": None,
}
WRITE_OFFS = {
    "Дата": "date",
    "Акт №": "record_id",
    "Об'єкт ремонту": "machine_id",
    "Номенклатура": "component",
    "Каталожний номер": None,
    "Од.": None,
    "Кількість": "quantity",
    "Ціна": None,
    "Сума, грн": "cost",
}
REGISTER = {
    "Інв. №": "aliases",
    "Найменування": "machine_id",
    "Марка": "model",
    "Введено в експлуатацію": "commissioned_on",
    "Первісна вартість": None,
}
HOURS = {"Дата": "date", "Машина": "machine_id", "Відпрацьовано за місяць, мотогод": "hours"}


def _journal(stops):
    """The engineer's rows."""
    rows = [["Журнал ремонтів і ТО"], [], list(JOURNAL)]
    for number, s in enumerate(stops, 1):
        words = s.words or ["ТО-1", "планове ТО-2", "сезонне ТО"][s.pick % 3]
        who = ["слюсар", "механік"][s.pick % 2]
        rows.append([number, s.day, s.spellings[0], words, s.hours, who])
    return rows


def _write_offs(stops, first):
    """The accountant's rows, with acts numbered from `first`."""
    rows = [list(WRITE_OFFS)]
    for number, s in enumerate(stops, first):
        act = [f"{s.day + timedelta(s.lag):%d.%m.%Y}", f"СП-{number:05}", s.spellings[1]]
        money = [f"{value:.2f}".replace(".", ",") for value in (s.price, s.cost)]
        rows.append([*act, s.name, PARTS[s.part].number, "шт", s.pieces, *money])
    return rows


def _hours(months):
    """Each machine's hours for the first so many months from March 2024."""
    rng = random.Random(12)
    rows = [list(HOURS)]
    for count in range(3, 3 + months):
        day = date(2024 + count // 12, count % 12 + 1, 1) - timedelta(1)
        rows += [[day, names[1], rng.randint(25, 150)] for names in MACHINES]
    return rows


def write(folder, month):
    """Write a repair journal, write-offs for the same repairs, a register and hours."""
    folder = Path(folder)
    stops = until(draw_stops(11, MACHINES, PARTS, 112), month)
    for s in stops:
        s.cost = round(s.price * s.pieces, 2)
    repairs = [s for s in stops if s.part]
    old = until(repairs, 1)

    register = [list(REGISTER)]
    for i, (names, model) in enumerate(zip(MACHINES, MODELS, strict=True)):
        since = date(2012 + i, 3 + i, 14 + i)
        register.append([f"1040{i + 11}", names[0], model, since, 410000 + 93000 * i])
    register.append(["103002", "Ангар для техніки", None, date(2009, 8, 20), 760000])
    register.append(["103005", "Склад зерновий", None, date(2011, 6, 17), 1240000])
    save(folder / "Основні засоби.xlsx", register, "ОЗ")
    tables = [table_truth("Основні засоби.xlsx", "ОЗ", "machines", REGISTER)]

    journals = ["Журнал ремонтів.xlsx", "Журнал ремонтів (1).xlsx"][:month]
    write_offs = ["Списання запчастин.csv", "Списання жовтень.csv"][:month]
    hours = ["Мотогодини.xlsx", "Мотогодини - копія.xlsx"][:month]
    for i in range(month):
        if i:
            old[-3].hours += 2  # The engineer corrects one cell.
        save(folder / journals[i], _journal(until(stops, i + 1)), "Журнал")
        rows = _write_offs(repairs[len(old) :], len(old) + 1) if i else _write_offs(old, 1)
        save(folder / write_offs[i], rows, delimiter=";", encoding="cp1251")
        save(folder / hours[i], _hours(31 + i), "Наробіток")
        tables += [
            table_truth(journals[i], "Журнал", "failures", JOURNAL),
            table_truth(write_offs[i], None, "failures", WRITE_OFFS, day_first=True, decimal=","),
            table_truth(hours[i], "Наробіток", "operations", HOURS),
        ]

    spellings = {(i, name) for i, names in enumerate(MACHINES) for name in names[:2]}
    spellings |= {(s.machine, s.spellings[0]) for s in stops}
    spellings |= {(s.machine, s.spellings[1]) for s in repairs}
    newer = [tuple(journals), tuple(hours)] if month == 2 else []
    same = [(journals[-1], file) for file in write_offs]
    return truth_of(stops, PARTS, spellings, tables, newer, same)
