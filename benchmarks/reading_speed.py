"""Times whole runs on large simulated workbooks, by processor time."""

import os
import random
from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path

from run_speed import Row, timed
from xlsxwriter import Workbook

_OPTIONS = {"constant_memory": True, "default_date_format": "dd.mm.yyyy"}
_PARTS = ("drive belt", "bearing", "hydraulic hose", "knife", "pump", "fuel filter", "chain")
_NOTES = ("{} broken, replaced", "replaced {}", "{} leaking - repaired", "service, changed {}")


def sheets_of_hours(path: Path, n_machines: int) -> None:
    """A sheet for each machine, which has its name and 120 days of work."""
    draws = random.Random(0)
    with Workbook(path, _OPTIONS | {"constant_memory": False}) as book:
        for number in range(1, n_machines + 1):
            sheet = book.add_worksheet(f"Tractor {number}")
            sheet.write_row(0, 0, ["Date", "Hours"])
            for day in range(120):
                work = [date(2025, 4, 1) + timedelta(day), draws.randrange(8, 24) / 2]
                sheet.write_row(day + 1, 0, work)


def untidy_journal(path: Path, n_rows: int) -> None:
    """Repairs of one machine in 250 rows, under a title, with typed dates, units and totals.

    Most descriptions differ from all others.
    """
    draws, first = random.Random(0), date(2018, 1, 1)
    header = ["No.", "Date", "Machine", "Description", "Repair time", "Cost", "Mechanic", "Remarks"]
    with Workbook(path, _OPTIONS) as book:
        sheet = book.add_worksheet("Repairs")
        sheet.write(0, 0, "Workshop journal (simulated)")
        sheet.write_row(2, 0, header)
        for row in range(n_rows):
            day, hours = first + timedelta(row * 2900 // n_rows), draws.randrange(1, 16) / 2
            work = draws.choice(_NOTES).format(draws.choice(_PARTS))
            cells = [
                row + 1,
                day if draws.random() < 0.8 else f"{day:%d.%m.%Y}",
                draws.choice(("Combine {}", "combine {} ")).format(draws.randrange(n_rows // 250)),
                f"{work}, field {draws.randrange(9999)}",
                hours if draws.random() < 0.9 else f"{hours} h",
                round(draws.uniform(10, 900), 2),
                f"Mechanic {draws.randrange(20)}",
                f"invoice {draws.randrange(10**6)}" if draws.random() < 0.3 else None,
            ]
            is_total = row % 5000 == 4999
            sheet.write_row(row + 3, 0, [None, "Total", *[None] * 3, 2e6] if is_total else cells)


def _cost_of_run(folder: Path) -> tuple[float, float]:
    """Seconds of processor time, and GB."""
    before = os.times()
    _, gigabytes = timed("run", "--direct", "-w", folder)
    return sum(os.times()[2:4]) - sum(before[2:4]), gigabytes


def _book_in(folder: Path) -> Path:
    (folder / "logs").mkdir(parents=True)
    return folder / "logs" / "simulated.xlsx"


def many_sheets(folder: Path) -> Iterator[Row]:
    seconds = []
    for n_machines in (50, 500):
        sheets_of_hours(_book_in(folder / str(n_machines)), n_machines)
        seconds.append(_cost_of_run(folder / str(n_machines))[0])
    few, many = seconds
    yield (
        "A sheet of hours for each machine, 50 and 500, processor time",
        "at most 10×",
        f"{many / few:.1f}×: {few:.0f} s and {many:.0f} s",
    )


def large_journal(folder: Path) -> Iterator[Row]:
    untidy_journal(_book_in(folder), 500_000)
    seconds, gigabytes = _cost_of_run(folder)
    yield (
        "An untidy XLSX journal of 500,000 rows and 8 columns, processor time",
        "80 s, 2 GB",
        f"{seconds:.0f} s, {gigabytes:.1f} GB",
    )
