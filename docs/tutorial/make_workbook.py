"""Writes simulated_farm.xlsx: an invented farm's books, as untidy as real ones are."""

from datetime import date, datetime
from pathlib import Path

import numpy as np
from xlsxwriter import Workbook

YEARS, MONTHS = (2022, 2023, 2024, 2025), {4: "Apr", 5: "May", 8: "Aug", 9: "Sep", 10: "Oct"}
NUMBERS = (101, 102, 103, 104, 105, 106)
# Each part: how many a machine carries, its Weibull shape and scale in hours, price and phrases.
PARTS = (
    (24, 2.5, 2100, 14, ("tine broken, replaced", "replaced broken tine", "Broken tine")),
    (4, 1.5, 2400, 85, ("bearing seized, replaced", "replaced noisy bearing")),
    (2, 1.0, 1500, 48, ("hyd hose burst", "replaced leaking hydraulic hose")),
)


def simulate(random: np.random.Generator) -> tuple[dict, list]:
    hours, journal = {}, []
    for number in NUMBERS:
        months = [(year, month) for year in YEARS for month in MONTHS]
        work = random.integers(50, 110, len(months))
        hours[number] = dict(zip(months, work.tolist(), strict=True))
        reached = np.append(0, work.cumsum())
        events = [
            (age, "250 h service, oil change", 3, 120) for age in range(250, reached[-1], 250)
        ]
        for quantity, shape, scale, price, phrases in PARTS:
            ages = scale * random.weibull(shape, (quantity, 12)).cumsum(axis=1)
            events += [
                (
                    age,
                    random.choice(phrases),
                    round(2 * random.lognormal(0.4, 0.5) + 0.5) / 2,
                    price,
                )
                for age in ages[ages < reached[-1]]
            ]
        for age, *line in events:
            index = np.searchsorted(reached, age, "right") - 1
            day = date(*months[index], 1 + int(29 * (age - reached[index]) / work[index]))
            journal.append((day, number, *line))
    return hours, sorted(journal)


def write(path: Path) -> None:
    random = np.random.default_rng(1)
    hours, journal = simulate(random)
    book = Workbook(path)
    book.set_properties({"title": "Simulated farm books", "created": datetime(2026, 1, 1)})
    sheet = book.add_worksheet("Repairs")
    sheet.set_column(0, 2, 28)
    sheet.write(0, 0, "Workshop journal (simulated)")
    sheet.write_row(2, 0, ["Date", "Machine", "What was done", "Repair time, h", "Cost"])
    for row, (day, number, text, took, price) in enumerate(journal, 3):
        name = random.choice([f"Cultivator TC-6 #{number}", f"TC-6 #{number}", str(number)])
        name = '"' if row > 3 and number == journal[row - 4][1] else name
        typed = "31.09.2023" if row == 40 else f"{day:%d.%m.%Y}"
        sheet.write_row(row, 0, [typed, name, text, took, f"€{price}"])
    for year in YEARS:
        sheet = book.add_worksheet(str(year))
        sheet.set_column(0, 0, 28)
        sheet.write(0, 0, f"Hours worked, {year}")
        sheet.write_row(1, 0, ["Machine", *MONTHS.values(), "Total"])
        for row, number in enumerate(NUMBERS, 2):
            work = [hours[number][year, month] for month in MONTHS]
            sheet.write_row(row, 0, [f"Cultivator TC-6 #{number}", *work, sum(work)])
    book.close()


if __name__ == "__main__":
    write(Path(__file__).with_name("simulated_farm.xlsx"))
