"""A dealer's work-order lines. A machine is its serial number; two pairs share a model."""

from pathlib import Path

from .common import START, draw_stops, part, save, table_truth, truth_of, until

MODELS = {
    "1RW8320RKD041877": "8320R",
    "1RW8320RKD052314": "8320R",
    "1L06155MPH903412": "6155M",
    "ZFRF03518": "MAGNUM 340",
    "ZGRF06942": "MAGNUM 340",
    "HACT7270JE10455": "T7.270",
    "M7172-30871": "M7-172",
}
PARTS = {
    "ball bearing": part(
        "JX8524", 38, 2, "BEARING|BALL BEARING|BRG, BALL", "FAN IDLER BEARING SEIZED ON {model}"
    ),
    "roller bearing": part(
        "JX9170", 112, 2, "BEARING|BEARING, TAPERED ROLLER", "{model} FRONT HUB BEARING FAILED"
    ),
    "tyre": part(
        "TR4808046", 2350, 1, "TIRE 480/80R46|480/80R46 TIRE", "RR 480/80R46 BLOWN ON {model}"
    ),
    "hose": part("HX20931", 96, 2, "HOSE, HYDRAULIC|HYD HOSE", "{model} HYD HOSE BURST"),
    "pump": part("RX54691", 540, 1, "WATER PUMP|PUMP, WATER", "COOLANT LEAK, {model} OVERHEATS"),
    "starter": part("SX50141", 690, 1, "STARTER|STARTER MOTOR", "{model} WILL NOT CRANK"),
}
LINES = {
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


def _lines(stop):
    """An order's lines: type, part number, description, quantity and unit price."""
    lines = [("LABOR", "", "FIELD LABOR" if stop.pick % 2 else "SHOP LABOR", stop.hours, 135)]
    if stop.part:
        lines.append(("PART", PARTS[stop.part].number, stop.name, stop.pieces, stop.price))
    else:
        lines.append(("MISC", "", "ENGINE OIL 15W-40, GAL", 6, 24.5))
    return [*lines, ("MISC", "", "SHOP SUPPLIES", 1, round(stop.hours * 6.75, 2))]


def _rows(stops):
    """The export's rows, several for each order."""
    rows = [list(LINES)]
    for s in stops:
        model = MODELS[s.spellings[0]]
        job = (s.words or "500 HR SCHEDULED SERVICE ON {model}").format(model=model)
        order = f"W{41000 + 7 * (s.day - START).days + s.machine}"
        head = [order, f"{s.day:%m/%d/%Y}", "FLAT CREEK FARMS", model, s.spellings[0], s.meter, job]
        for *line, quantity, price in _lines(s):
            rows.append([*head, *line, quantity, price, round(quantity * price, 2)])
    return rows


def write(folder, month):
    """Write work-order lines; month 2 adds October's alone and a final copy of the old file.

    Labour is billed time, not downtime, so it is totalled apart as `labour_hours` of repairs.
    """
    folder = Path(folder)
    stops = until(draw_stops(31, [[serial] for serial in MODELS], PARTS, 84), month)
    old = until(stops, 1)
    files = ["WO detail.xlsx", "WO detail FINAL.xlsx"][:month]
    for i, file in enumerate(files):
        if i:
            old[-2].meter += 3  # The service writer corrects one order's meter.
        save(folder / file, _rows(old), "Detail")
    tables = [table_truth(file, "Detail", "failures", LINES, day_first=False) for file in files]
    if month == 2:
        file = "WO detail Oct 2026.csv"
        save(folder / file, _rows(stops[len(old) :]))
        tables.append(table_truth(file, None, "failures", LINES, day_first=False, decimal="."))
    for s in stops:
        s.cost = sum(round(quantity * price, 2) for *_, quantity, price in _lines(s))
    spellings = {(s.machine, s.spellings[0]) for s in stops}
    newer = [tuple(files)] if month == 2 else []
    truth = truth_of(stops, PARTS, spellings, tables, newer, downtime=False)
    return truth | {"labour_hours": sum(s.hours for s in stops if s.part)}
