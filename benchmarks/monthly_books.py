"""Three simulated sets of books that grow from one month to the next.

Each of `SETS` has `write(folder, month)`. Month 1 writes the books as of 30 September 2026.
Month 2 adds October's files under new names and leaves the old ones as they are. Both return the
truth after that month. Every name, number and row is invented.

In the truth, `downtime_hours` covers unplanned stops and is None where no book records it. `cost`
covers all stops. `parts` counts pieces fitted at repairs; oil, labour and supplies are not parts.
A part's `names` are its spellings in the books' item or parts column.
"""

import csv
import random
from datetime import date, datetime, time, timedelta
from pathlib import Path
from types import SimpleNamespace

import xlsxwriter

START = date(2024, 3, 4)
ENDS = {1: date(2026, 9, 30), 2: date(2026, 10, 31)}


def _stops(seed, machines, parts, count):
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


def _part(number, price, most, names, words):
    """Describe a part: catalogue number, price, most pieces a repair, spellings, complaints."""
    return SimpleNamespace(
        number=number, price=price, most=most, names=names.split("|"), words=words.split("|")
    )


def _until(stops, month):
    """Return the stops known by the end of a month."""
    return [s for s in stops if s.day <= ENDS[month]]


def _save(path, rows, sheet=None, delimiter=",", encoding="utf-8"):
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


def _table(file, sheet, kind, headers, **facts):
    """Return a table's truth from a map of its headers to input columns."""
    columns = {column: header for header, column in headers.items() if column}
    if "note" in columns:
        columns["note"] = [header for header, column in headers.items() if column == "note"]
    known = {"file": file, "sheet": sheet, "kind": kind, "columns": columns}
    return known | {"values": {}, "units": {}, "day_first": None, "decimal": None} | facts


def _truth(stops, parts, spellings, tables, newer, same_repairs=(), downtime=True):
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


# A Ukrainian farm. The first spelling of each machine is the register's.

UA_MACHINES = [
    ["Трактор МТЗ-82 №3", "МТЗ-82 №3", "МТЗ-82 №03", "МТЗ №3", "MTZ-82 №3"],
    ["Трактор МТЗ-82 №5", "МТЗ-82 №5", "МТЗ-82 №05", "МТЗ №5", "MTZ-82 №5"],
    ["Трактор ХТЗ-17221", "ХТЗ-17221", "ХТЗ 17221", "ХТЗ", "XT3-17221"],
    ["Трактор John Deere 8320", "John Deere 8320", "Джон Дір 8320", "JD 8320"],
    ["Комбайн Нива №1", "Нива №1", "Нива 01", "Niva 1"],
    ["Комбайн Нива №2", "Нива №2", "Нива 02", "Niva 2"],
    ["Навантажувач Manitou 735", "Manitou 735", "Маніту 735", "Маніту"],
]
UA_MODELS = ["МТЗ-82", "МТЗ-82", "ХТЗ-17221", "8320", "СК-5", "СК-5", "MLT 735"]
UA_PARTS = {
    "bearing": _part(
        "180206", 240, 2, "Підшипник 180206|Підш. 180206", "розсипався підшипник, замінили"
    ),
    "belt": _part(
        "SPA-1250", 310, 2, "Пас клиновий|Ремінь клиновий", "порвався пас|обрив ременя, заміна"
    ),
    "hose": _part(
        "Н.036.83", 520, 2, "Рукав високого тиску|РВТ", "лопнув РВТ, замінили|потік рукав, заміна"
    ),
    "starter": _part("24.3708", 6400, 1, "Стартер|Стартер 24В", "згорів стартер, поставили новий"),
    "alternator": _part("464.3701", 3900, 1, "Генератор", "немає зарядки, замінили генератор"),
    "pump": _part("1307010", 2700, 1, "Насос водяний|Помпа водяна", "потекла помпа, замінили"),
}
UA_JOURNAL = {
    "№": None,
    "Дата": "date",
    "Техніка": "machine_id",
    "Що сталося, що зробили": "note",
    "Простій, год": "repair_hours",
    "Хто робив": None,
}
UA_WRITE_OFFS = {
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
UA_REGISTER = {
    "Інв. №": "aliases",
    "Найменування": "machine_id",
    "Марка": "model",
    "Введено в експлуатацію": "commissioned_on",
    "Первісна вартість": None,
}
UA_HOURS = {"Дата": "date", "Машина": "machine_id", "Відпрацьовано за місяць, мотогод": "hours"}


def _ua_journal(stops):
    """Return the engineer's rows."""
    rows = [["Журнал ремонтів і ТО"], [], list(UA_JOURNAL)]
    for number, s in enumerate(stops, 1):
        words = s.words or ["ТО-1", "планове ТО-2", "сезонне ТО"][s.pick % 3]
        who = ["слюсар", "механік"][s.pick % 2]
        rows.append([number, s.day, s.spellings[0], words, s.hours, who])
    return rows


def _ua_write_offs(stops, first):
    """Return the accountant's rows, with acts numbered from `first`."""
    rows = [list(UA_WRITE_OFFS)]
    for number, s in enumerate(stops, first):
        act = [f"{s.day + timedelta(s.lag):%d.%m.%Y}", f"СП-{number:05}", s.spellings[1]]
        money = [f"{value:.2f}".replace(".", ",") for value in (s.price, s.cost)]
        rows.append([*act, s.name, UA_PARTS[s.part].number, "шт", s.pieces, *money])
    return rows


def _ua_hours(months):
    """Return each machine's hours for the first so many months from March 2024."""
    rng = random.Random(12)
    rows = [list(UA_HOURS)]
    for count in range(3, 3 + months):
        day = date(2024 + count // 12, count % 12 + 1, 1) - timedelta(1)
        rows += [[day, names[1], rng.randint(25, 150)] for names in UA_MACHINES]
    return rows


def ukrainian_farm(folder, month):
    """Write a repair journal, write-offs for the same repairs, a register and hours."""
    folder = Path(folder)
    stops = _until(_stops(11, UA_MACHINES, UA_PARTS, 112), month)
    for s in stops:
        s.cost = round(s.price * s.pieces, 2)
    repairs = [s for s in stops if s.part]
    old = _until(repairs, 1)

    register = [list(UA_REGISTER)]
    for i, (names, model) in enumerate(zip(UA_MACHINES, UA_MODELS, strict=True)):
        since = date(2012 + i, 3 + i, 14 + i)
        register.append([f"1040{i + 11}", names[0], model, since, 410000 + 93000 * i])
    register.append(["103002", "Ангар для техніки", None, date(2009, 8, 20), 760000])
    register.append(["103005", "Склад зерновий", None, date(2011, 6, 17), 1240000])
    _save(folder / "Основні засоби.xlsx", register, "ОЗ")
    tables = [_table("Основні засоби.xlsx", "ОЗ", "machines", UA_REGISTER)]

    journals = ["Журнал ремонтів.xlsx", "Журнал ремонтів (1).xlsx"][:month]
    write_offs = ["Списання запчастин.csv", "Списання жовтень.csv"][:month]
    hours = ["Мотогодини.xlsx", "Мотогодини - копія.xlsx"][:month]
    for i in range(month):
        if i:
            old[-3].hours += 2  # The engineer corrects one cell.
        _save(folder / journals[i], _ua_journal(_until(stops, i + 1)), "Журнал")
        rows = _ua_write_offs(repairs[len(old) :], len(old) + 1) if i else _ua_write_offs(old, 1)
        _save(folder / write_offs[i], rows, delimiter=";", encoding="cp1251")
        _save(folder / hours[i], _ua_hours(31 + i), "Наробіток")
        tables += [
            _table(journals[i], "Журнал", "failures", UA_JOURNAL),
            _table(write_offs[i], None, "failures", UA_WRITE_OFFS, day_first=True, decimal=","),
            _table(hours[i], "Наробіток", "operations", UA_HOURS),
        ]

    spellings = {(i, name) for i, names in enumerate(UA_MACHINES) for name in names[:2]}
    spellings |= {(s.machine, s.spellings[0]) for s in stops}
    spellings |= {(s.machine, s.spellings[1]) for s in repairs}
    newer = [tuple(journals), tuple(hours)] if month == 2 else []
    same = [(journals[-1], file) for file in write_offs]
    return _truth(stops, UA_PARTS, spellings, tables, newer, same)


# An American farm's web form.

US_MACHINES = [
    ["John Deere 8245R", "JD 8245R", "8245R", "jd 8245r", "Deere 8245 R"],
    ["John Deere 4455", "JD 4455", "4455", "the 4455"],
    ["Case IH 7140 combine", "Case 7140", "7140 combine", "CIH 7140"],
    ["Bobcat S650", "bobcat", "Bobcat s650", "S650"],
    ["Grain Truck 1", "grain truck #1", "Truck 1"],
    ["Grain Truck 2", "grain truck #2", "Truck 2"],
]
US_PARTS = {
    "hose": _part(
        None, 85, 2, "hydraulic hose|hyd hose|Hyd. hose", "Blew a hose|Hose burst, oil all over"
    ),
    "belt": _part(None, 60, 1, "fan belt|Fan Belt", "Belt broke and it got hot|Shredded the belt"),
    "battery": _part(None, 190, 2, "battery|Battery", "Dead, would not take a charge|No start"),
    "alternator": _part(None, 340, 1, "alternator|reman alternator", "Quit charging in the field"),
    "bearing": _part(None, 70, 2, "wheel bearing|wheel brg", "Bearing went out, had to stop"),
}
US_FORM = {
    "Timestamp": None,
    "Who is filling this out? (initials)": None,
    "What day was the work done?": "date",
    "Which piece of equipment did you work on?": "machine_id",
    "Was this a breakdown or routine maintenance?": "work_type",
    "Tell us what happened and what you did about it": "note",
    "What parts did you use, if any?": "component",
    "How many of that part?": "quantity",
    "What does the hour meter read?": "hour_meter",
    "How many hours was the machine down?": "repair_hours",
    "Total cost (parts and outside labor)": "cost",
}
US_TYPES = {"Breakdown": "unplanned", "Routine maintenance": "planned"}


def _us_rows(stops):
    """Return the form's responses in the order in which they were sent."""
    rows = [list(US_FORM)]
    for s in sorted(stops, key=lambda s: (s.day + timedelta(s.lag), s.pick)):
        sent = s.day + timedelta(s.lag)
        stamp = f"{sent.month}/{sent.day}/{sent.year} {10 + s.pick // 60}:{s.pick % 60:02}:17"
        day = f"{s.day.month}/{s.day.day}/{s.day.year}"
        head = [stamp, ["RT", "mk", "DL"][s.pick % 3], day, s.spellings[0]]
        if s.part:
            fix = [", replaced it", ". Put a new one on", " - swapped it out"][s.pick % 3]
            work = ["Breakdown", s.words + fix, s.name, s.pieces]
        else:
            words = ["Changed oil", "Greased and checked fluids"][s.pick % 2]
            work = ["Routine maintenance", words, "", ""]
        cost = f"${s.cost:,.2f}" if s.pick % 4 else f"{s.cost:g}"
        rows.append([*head, *work, s.meter, f"{s.hours:g}", cost])
    return rows


def american_farm(folder, month):
    """Write a web form's responses; month 2 downloads them all again."""
    stops = _until(_stops(21, US_MACHINES, US_PARTS, 96), month)
    for s in stops:
        s.cost = round(s.price * s.pieces, 2) if s.part else 40 + s.pick // 4
    files = ["Shop log (Responses).csv", "Shop log (Responses) (1).csv"][:month]
    facts = {"values": {"work_type": US_TYPES}, "day_first": False, "decimal": "."}
    for i, file in enumerate(files):
        if i:
            _until(stops, 1)[-4].cost += 100  # Somebody corrects one cell.
        _save(Path(folder) / file, _us_rows(_until(stops, i + 1)))
    tables = [_table(file, None, "failures", US_FORM, **facts) for file in files]
    spellings = {(s.machine, s.spellings[0]) for s in stops}
    return _truth(stops, US_PARTS, spellings, tables, [tuple(files)] if month == 2 else [])


# A dealer's work-order lines. A machine is its serial number; two pairs share a model.

DEALER_MODELS = {
    "1RW8320RKD041877": "8320R",
    "1RW8320RKD052314": "8320R",
    "1L06155MPH903412": "6155M",
    "ZFRF03518": "MAGNUM 340",
    "ZGRF06942": "MAGNUM 340",
    "HACT7270JE10455": "T7.270",
    "M7172-30871": "M7-172",
}
DEALER_PARTS = {
    "ball bearing": _part(
        "JX8524", 38, 2, "BEARING|BALL BEARING|BRG, BALL", "FAN IDLER BEARING SEIZED ON {model}"
    ),
    "roller bearing": _part(
        "JX9170", 112, 2, "BEARING|BEARING, TAPERED ROLLER", "{model} FRONT HUB BEARING FAILED"
    ),
    "tyre": _part(
        "TR4808046", 2350, 1, "TIRE 480/80R46|480/80R46 TIRE", "RR 480/80R46 BLOWN ON {model}"
    ),
    "hose": _part("HX20931", 96, 2, "HOSE, HYDRAULIC|HYD HOSE", "{model} HYD HOSE BURST"),
    "pump": _part("RX54691", 540, 1, "WATER PUMP|PUMP, WATER", "COOLANT LEAK, {model} OVERHEATS"),
    "starter": _part("SX50141", 690, 1, "STARTER|STARTER MOTOR", "{model} WILL NOT CRANK"),
}
DEALER_LINES = {
    "WO #": "record_id",
    "Open Date": "date",
    "Customer": None,
    "Model": None,
    "Serial #": "machine_id",
    "Meter": "hour_meter",
    "Job Description": "note",
    "Line Type": None,
    "Part #": None,
    "Line Description": "component",
    "Qty": "quantity",
    "Unit Price": None,
    "Ext Amount": "cost",
}


def _dealer_lines(stop):
    """Return an order's lines: type, part number, description, quantity and unit price."""
    lines = [("LABOR", "", "FIELD LABOR" if stop.pick % 2 else "SHOP LABOR", stop.hours, 135)]
    if stop.part:
        lines.append(("PART", DEALER_PARTS[stop.part].number, stop.name, stop.pieces, stop.price))
    else:
        lines.append(("MISC", "", "ENGINE OIL 15W-40, GAL", 6, 24.5))
    return [*lines, ("MISC", "", "SHOP SUPPLIES", 1, round(stop.hours * 6.75, 2))]


def _dealer_rows(stops):
    """Return the export's rows, several for each order."""
    rows = [list(DEALER_LINES)]
    for s in stops:
        model = DEALER_MODELS[s.spellings[0]]
        job = (s.words or "500 HR SCHEDULED SERVICE ON {model}").format(model=model)
        order = f"W{41000 + 7 * (s.day - START).days + s.machine}"
        head = [order, f"{s.day:%m/%d/%Y}", "FLAT CREEK FARMS", model, s.spellings[0], s.meter, job]
        for *line, quantity, price in _dealer_lines(s):
            rows.append([*head, *line, quantity, price, round(quantity * price, 2)])
    return rows


def dealer(folder, month):
    """Write work-order lines; month 2 adds October's alone and a final copy of the old file.

    Labour is billed time, not downtime, so it is totalled apart as `labour_hours` of repairs.
    """
    folder = Path(folder)
    stops = _until(_stops(31, [[serial] for serial in DEALER_MODELS], DEALER_PARTS, 84), month)
    old = _until(stops, 1)
    files = ["WO detail.xlsx", "WO detail FINAL.xlsx"][:month]
    for i, file in enumerate(files):
        if i:
            old[-2].meter += 3  # The service writer corrects one order's meter.
        _save(folder / file, _dealer_rows(old), "Detail")
    tables = [_table(file, "Detail", "failures", DEALER_LINES, day_first=False) for file in files]
    if month == 2:
        file = "WO detail Oct 2026.csv"
        _save(folder / file, _dealer_rows(stops[len(old) :]))
        tables.append(_table(file, None, "failures", DEALER_LINES, day_first=False, decimal="."))
    for s in stops:
        s.cost = sum(round(quantity * price, 2) for *_, quantity, price in _dealer_lines(s))
    spellings = {(s.machine, s.spellings[0]) for s in stops}
    newer = [tuple(files)] if month == 2 else []
    truth = _truth(stops, DEALER_PARTS, spellings, tables, newer, downtime=False)
    return truth | {"labour_hours": sum(s.hours for s in stops if s.part)}


SETS = {
    write.__name__: SimpleNamespace(write=write)
    for write in (ukrainian_farm, american_farm, dealer)
}
