"""An invented Ukrainian farm's untidy books, with the true totals of each month's journal."""

import random
from datetime import date, timedelta
from pathlib import Path
from typing import NamedTuple

import openpyxl

MACHINES = {
    "МТЗ-82 інв. 101": ["МТЗ-82 інв. 101", "мтз-82 інв.101", "МТЗ 82 (інв. 101)"],
    "МТЗ-82 інв. 102": ["МТЗ-82 інв. 102", "МТЗ 82 інв 102"],
    "John Deere 8320 інв. 205": ["John Deere 8320 інв. 205", "JD 8320 інв. 205"],
    "Claas Lexion 580 інв. 310": ["Claas Lexion 580 інв. 310"] * 3 + ["Зелений комбайн"],
}
REPAIRS = {
    "Порвався ремінь, замінили": 640,
    "заміна підшипника": 910,
    "Лопнув РВТ, заміна": 1250,
    "заміна паливного фільтра, забився": 380,
    "Згорів генератор, замінено": 5400,
}
MONTHS = "Січень Лютий Березень Квітень Травень Червень Липень Серпень Вересень Жовтень".split()  # noqa: SIM905
HOURS = [10, 20, 90, 170, 160, 110, 210, 220, 190, 120]


class Line(NamedTuple):
    day: date
    machine: str
    text: str
    hours: int
    cost: int

    @property
    def is_service(self):
        return self.text.startswith("ТО")


def lines_until(last_day):
    """A line every fourth day of each season, so that no two make one stop."""
    chance, lines = random.Random(7), []
    for year in (2023, 2024, 2025):
        for n in range(58):
            machine = chance.choice(chance.choice(list(MACHINES.values())))
            text, cost = chance.choice(list(REPAIRS.items()))
            if n % 4 == 0:
                text, cost = "ТО-2, заміна оливи", 2900
            day = date(year, 3, 10) + timedelta(4 * n)
            lines.append(Line(day, machine, text, chance.randint(2, 9), cost))
    return [line for line in lines if line.day <= last_day]


def write_journal(path, last_day):
    book = openpyxl.Workbook()
    sheet = book.active
    sheet.title = "Ремонти"
    sheet.append(["ФГ «Верба». Журнал ремонтів техніки"])
    sheet.append([])
    sheet.append(["№", "Дата", "Техніка", "Що робили", "Простій, год", "Сума, грн", "Хто"])
    lines = lines_until(last_day)
    for n, line in enumerate(lines, 1):
        day = line.day if n % 3 else f"{line.day:%d.%m.%y}"
        cost = line.cost if n % 5 else f"{line.cost:,} грн".replace(",", " ")
        sheet.append([n, day, line.machine, line.text, line.hours, cost, "Петрович"])
        if n == 20:
            sheet.append([None, "31.06.23", "МТЗ-82 інв. 101", "заміна підшипника", 3, 910])
    sheet.append([None, "Разом", None, None, None, sum(line.cost for line in lines)])
    book.save(path)
    return path


def write_hours(path, last_month):
    """A sheet a year, with the months across the top. 2025 stops at `last_month`."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for year, n_months in ((2023, 10), (2024, 10), (2025, last_month)):
        sheet = book.create_sheet(str(year))
        sheet.append([f"Наробіток за {year} рік, мотогодин"])
        sheet.append(["Техніка", *MONTHS[:n_months]])
        for n, machine in enumerate(MACHINES):
            sheet.append([machine, *(hours + 7 * n + year % 10 for hours in HOURS[:n_months])])
    book.save(path)
    return path


if __name__ == "__main__":  # writes the Ukrainian tutorial's books
    folder = Path(__file__).parents[1] / "docs" / "tutorial"
    write_journal(folder / "simulated_журнал.xlsx", date(2025, 9, 30))
    write_hours(folder / "simulated_наробіток.xlsx", 9)
