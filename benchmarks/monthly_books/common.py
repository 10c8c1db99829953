"""What the sets share: drawing their stops, writing their files, and totalling their truth."""

import csv
import random
from datetime import date, datetime, time, timedelta
from types import SimpleNamespace

import xlsxwriter

START = date(2024, 3, 4)
ENDS = {1: date(2026, 9, 30), 2: date(2026, 10, 31)}


def draw_stops(seed, machines, parts, count):
    """Draw stops by date, eight in October 2026; a machine's are ten or more days apart."""
    rng = random.Random(seed)
    days = [START + timedelta(n) for n in range((ENDS[2] - START).days)]
    days = [day for day in days if day.day <= 25 and day.weekday() < 6]
    early = [day for day in days if day <= ENDS[1]]
    late = [day for day in days if day > ENDS[1]]
    meters = [(rng.randint(600, 4000), rng.uniform(1, 3)) for _ in machines]
    stops = []
    while len(stops) < count:
        day = rng.choice(late if len(stops) < 8 else early)
        index = rng.randrange(len(machines))
        if any(s.machine == index and abs((s.day - day).days) < 10 for s in stops):
            continue
        key = None if rng.random() < 0.28 else rng.choice(list(parts))
        base, rate = meters[index]
        stops.append(
            SimpleNamespace(
                day=day,
                machine=index,
                spellings=[rng.choice(machines[index]) for _ in range(2)],
                part=key,
                name=rng.choice(parts[key].names) if key else None,
                words=rng.choice(parts[key].words) if key else None,
                pieces=rng.randint(1, parts[key].most) if key else 0,
                price=round(parts[key].price * rng.uniform(0.9, 1.15), 2) if key else 0,
                hours=rng.randint(2, 18 if key else 6) / 2,
                meter=round(base + rate * (day - START).days),
                lag=rng.choice([0, 0, 1, 2, 4]),
                pick=rng.randrange(600),
                cost=0,
            )
        )
    return sorted(stops, key=lambda s: (s.day, s.machine))


def part(number, price, most, names, words):
    """Describe a part: catalogue number, price, most pieces a repair, spellings, complaints."""
    return SimpleNamespace(
        number=number, price=price, most=most, names=names.split("|"), words=words.split("|")
    )


def until(stops, month):
    """The stops known by the end of a month."""
    return [s for s in stops if s.day <= ENDS[month]]


def save(path, rows, sheet=None, delimiter=",", encoding="utf-8"):
    """Write a CSV file, or a workbook if a sheet is named. A file that exists is left alone."""
    if path.exists():
        return
    path.parent.mkdir(parents=True, exist_ok=True)
    if sheet is None:
        with path.open("w", newline="", encoding=encoding) as file:
            csv.writer(file, delimiter=delimiter).writerows(rows)
        return
    with xlsxwriter.Workbook(path, {"default_date_format": "dd.mm.yyyy"}) as book:
        book.set_properties({"created": datetime.combine(ENDS[1], time())})
        page = book.add_worksheet(sheet)
        page.set_column(0, 12, 18)
        for index, row in enumerate(rows):
            page.write_row(index, 0, row)


def table_truth(file, sheet, kind, headers, **facts):
    """A table's truth from a map of its headers to input columns."""
    columns = {column: header for header, column in headers.items() if column}
    if "note" in columns:
        columns["note"] = [header for header, column in headers.items() if column == "note"]
    known = {"file": file, "sheet": sheet, "kind": kind, "columns": columns}
    return known | {"values": {}, "units": {}, "day_first": None, "decimal": None} | facts


def truth_of(stops, parts, spellings, tables, newer, same_repairs=(), downtime=True):
    """Total the stops. `spellings` holds (machine's index, name as written) pairs."""
    failures = [s for s in stops if s.part]
    machines = {}
    for index, name in sorted(spellings):
        machines.setdefault(index, set()).add(name)
    used = {}
    for s in failures:
        blank = {"names": set(), "part_number": parts[s.part].number, "pieces": 0}
        entry = used.setdefault(s.part, blank)
        entry["names"].add(s.name)
        entry["pieces"] += s.pieces
    return {
        "machines": list(machines.values()),
        "failures": len(failures),
        "services": len(stops) - len(failures),
        "downtime_hours": sum(s.hours for s in failures) if downtime else None,
        "cost": round(sum(s.cost for s in stops), 2),
        "parts": used,
        "tables": tables,
        "newer": list(newer),
        "same_repairs": list(same_repairs),
    }
