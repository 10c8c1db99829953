"""The unit that each column of numbers is written in."""

import re
from fractions import Fraction
from functools import reduce

from ....messages import message
from ....schemas.errors import UnreadableFile
from ....schemas.inputs import HOURS_A_DAY, METER_COLUMNS, START_COLUMNS
from ....schemas.settings.sources import Source
from ..ledger import Ledger
from ..vocabulary import (
    BASE_UNITS,
    STOP_TIMES,
    USAGE_COLUMNS,
    Unit,
    split_unit,
    suits,
    unit_named,
    without_end_words,
)
from ..wording import quoted


def column_units(
    columns: list[str], headers: dict[str, str], source: Source
) -> dict[str, Unit | None]:
    """By the settings, else by the header, else the column's own. Ages share one unit."""
    units = {column: _stated(column, headers.get(column, ""), source) for column in columns}
    ages = {column: unit for column in USAGE_COLUMNS if (unit := units.get(column))}
    if len({unit.base for unit in ages.values()}) > 1:
        each = (message("read_cells.column_in_unit", column=c, unit=ages[c].name) for c in ages)
        stated = reduce(lambda a, b: message("read_cells.but", first=a, second=b), each)
        raise UnreadableFile(message("read_cells.units_differ", units=stated))
    for column in columns:
        if column in USAGE_COLUMNS:
            units[column] = units[column] or next(iter(ages.values()), None)
        elif column in BASE_UNITS:
            units[column] = units[column] or unit_named(BASE_UNITS[column])
    return units


def usage_unit(headers: dict[str, str], source: Source) -> Unit | None:
    ages = [column for column in USAGE_COLUMNS if column in headers]
    return next(iter(column_units(ages, headers, source).values()), None)


def warn_of_overruled_days(
    units: dict[str, Unit | None], headers: dict[str, str], ledger: Ledger
) -> None:
    for column in STOP_TIMES:
        unit, stated = units.get(column), split_unit(headers.get(column, ""))[1]
        if unit and stated and stated.base == "days" and unit.size <= 1:
            place, header = ("warning", column), quoted(headers[column])
            ledger.note(
                "read_cells.days_overruled", *place, header=header, column=column, unit=unit.name
            )


def _unit_or_multiple(name: str) -> Unit:
    """A unit, or so many of one, as in "8 h"."""
    found = re.fullmatch(r"([1-9][0-9]{0,5}(?:\.[0-9]{1,3})?) ?(\D+)", name)
    if not unit_named(name) and found and (unit := unit_named(found[2])):
        return Unit(name, unit.base, unit.size * Fraction(found[1]))
    return unit_named(name) or Unit(name, name)


def _in_hours(unit: Unit, column: str) -> Unit:
    if unit.base == "days" and BASE_UNITS.get(column) == "h":
        return Unit(unit.name, "h", unit.size * HOURS_A_DAY)
    return unit


def _stated(column: str, header: str, source: Source) -> Unit | None:
    base = BASE_UNITS.get(column)
    if name := source.units.get(column):
        unit = _in_hours(_unit_or_multiple(name), column)
        if suits(unit, column):
            return unit
        code = "read_cells.wrong_unit_setting" if base else "read_cells.needless_unit_setting"
        raise UnreadableFile(message(code, column=column, unit=quoted(name), base=base))
    is_reading = column in (*METER_COLUMNS.values(), *START_COLUMNS.values())
    unit = split_unit(without_end_words(header) if is_reading else header)[1]
    if unit is None or (column in USAGE_COLUMNS and "unit" in source.constants):
        return None
    if suits(unit, column):
        return _in_hours(unit, column)
    if base in ("h", "ha", "km"):
        shown, name = quoted(header), unit.name
        raise UnreadableFile(
            message(
                "read_cells.wrong_unit_in_header", header=shown, unit=name, column=column, base=base
            )
        )
    return None
