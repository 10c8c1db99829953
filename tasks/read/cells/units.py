"""The unit that each column of numbers is written in."""

from ....schemas.errors import UnreadableFile
from ....schemas.settings.sources import Source
from ..ledger import quoted
from ..vocabulary import BASE_UNITS, USAGE_COLUMNS, Unit, split_unit, suits, unit_named


def column_units(
    columns: list[str], headers: dict[str, str], source: Source
) -> dict[str, Unit | None]:
    """By the settings, else by the header, else the column's own. Ages share one unit."""
    units = {column: _stated(column, headers.get(column, ""), source) for column in columns}
    ages = {column: unit for column in USAGE_COLUMNS if (unit := units.get(column))}
    if len({unit.base for unit in ages.values()}) > 1:
        stated = " but ".join(f"{column} is in {unit.name}" for column, unit in ages.items())
        raise UnreadableFile(f"{stated}. Give them one unit, or set units in [[sources]].")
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
        raise UnreadableFile(
            f"units in [[sources]] gives {column} in {quoted(name)}, which cannot be converted to "
            f"{BASE_UNITS.get(column, 'a bare number')}. Mend the setting."
        )
    unit = split_unit(header)[1]
    if unit is None or (column in USAGE_COLUMNS and "unit" in source.constants):
        return None
    if suits(unit, column):
        return unit
    if BASE_UNITS.get(column) in ("h", "ha", "km"):
        raise UnreadableFile(
            f"{quoted(header)} seems to be in {unit.name}, but {column} is in {BASE_UNITS[column]}"
            f'. Name its unit in [[sources]]: units = {{ {column} = "{BASE_UNITS[column]}" }}.'
        )
    return None
