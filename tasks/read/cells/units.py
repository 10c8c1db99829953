"""The unit that each column of numbers is written in."""

from functools import reduce

from ....messages import message
from ....schemas.errors import UnreadableFile
from ....schemas.settings.sources import Source
from ..vocabulary import BASE_UNITS, USAGE_COLUMNS, Unit, split_unit, suits, unit_named
from ..wording import quoted


def column_units(
    columns: list[str], headers: dict[str, str], source: Source
) -> dict[str, Unit | None]:
    """By the settings, else by the header, else the column's own. Ages share one unit."""
    units = {column: _stated(column, headers.get(column, ""), source) for column in columns}
    ages = {column: unit for column in USAGE_COLUMNS if (unit := units.get(column))}
    if len({unit.base for unit in ages.values()}) > 1:
        each = (
            message("read_cells.column_in_unit", column=c, unit=u.name) for c, u in ages.items()
        )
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


def _stated(column: str, header: str, source: Source) -> Unit | None:
    if name := source.units.get(column):
        unit = unit_named(name) or Unit(name, name)
        if suits(unit, column):
            return unit
        if unit.base == "days" and BASE_UNITS.get(column) == "h":
            return Unit(unit.name, "h", unit.size * 24)
        code = (
            "read_cells.wrong_unit_setting"
            if column in BASE_UNITS
            else "read_cells.needless_unit_setting"
        )
        raise UnreadableFile(
            message(code, column=column, unit=quoted(name), base=BASE_UNITS.get(column))
        )
    unit = split_unit(header)[1]
    if unit is None or (column in USAGE_COLUMNS and "unit" in source.constants):
        return None
    if suits(unit, column):
        return unit
    if BASE_UNITS.get(column) in ("h", "ha", "km"):
        raise UnreadableFile(
            message(
                "read_cells.wrong_unit_in_header",
                header=quoted(header),
                unit=unit.name,
                column=column,
                base=BASE_UNITS[column],
            )
        )
    return None
