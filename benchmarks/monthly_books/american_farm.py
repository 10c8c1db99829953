"""An American farm's web form."""

from datetime import timedelta
from pathlib import Path

from .common import draw_stops, part, save, table_truth, truth_of, until

MACHINES = [
    ["John Deere 8245R", "JD 8245R", "8245R", "jd 8245r", "Deere 8245 R"],
    ["John Deere 4455", "JD 4455", "4455", "the 4455"],
    ["Case IH 7140 combine", "Case 7140", "7140 combine", "CIH 7140"],
    ["Bobcat S650", "bobcat", "Bobcat s650", "S650"],
    ["Grain Truck 1", "grain truck #1", "Truck 1"],
    ["Grain Truck 2", "grain truck #2", "Truck 2"],
]
PARTS = {
    "hose": part(
        None, 85, 2, "hydraulic hose|hyd hose|Hyd. hose", "Blew a hose|Hose burst, oil all over"
    ),
    "belt": part(None, 60, 1, "fan belt|Fan Belt", "Belt broke and it got hot|Shredded the belt"),
    "battery": part(None, 190, 2, "battery|Battery", "Dead, would not take a charge|No start"),
    "alternator": part(None, 340, 1, "alternator|reman alternator", "Quit charging in the field"),
    "bearing": part(None, 70, 2, "wheel bearing|wheel brg", "Bearing went out, had to stop"),
}
FORM = {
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
TYPES = {"Breakdown": "unplanned", "Routine maintenance": "planned"}


def _rows(stops):
    """The form's responses in the order in which they were sent."""
    rows = [list(FORM)]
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


def write(folder, month):
    """Write a web form's responses; month 2 downloads them all again."""
    stops = until(draw_stops(21, MACHINES, PARTS, 96), month)
    for s in stops:
        s.cost = round(s.price * s.pieces, 2) if s.part else 40 + s.pick // 4
    files = ["Shop log (Responses).csv", "Shop log (Responses) (1).csv"][:month]
    facts = {"values": {"work_type": TYPES}, "day_first": False, "decimal": "."}
    for i, file in enumerate(files):
        if i:
            until(stops, 1)[-4].cost += 100  # Somebody corrects one cell.
        save(Path(folder) / file, _rows(until(stops, i + 1)))
    tables = [table_truth(file, None, "failures", FORM, **facts) for file in files]
    spellings = {(s.machine, s.spellings[0]) for s in stops}
    return truth_of(stops, PARTS, spellings, tables, [tuple(files)] if month == 2 else [])
