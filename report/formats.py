"""How the reader's language writes digits, units, money and dates."""

from datetime import date

from ..messages import chapter, message


def digits(text: str) -> str:
    """A number as Python formats it, with the language's own separators."""
    marks = {",": message("report.format.thousands"), ".": message("report.format.decimal")}
    return text.translate(str.maketrans(marks | {"-": "−"}))


def unit_symbol(unit: str | None) -> str:
    """A unit that the catalogue does not know, such as a file's own, is shown as it is."""
    known = f"unit.{unit}" in chapter("report").forms
    return message(f"report.unit.{unit}") if known else unit or ""


def with_unit(text: str, unit: str | None) -> str:
    if unit == "%":
        return message("report.format.percent", number=text)
    if unit == "×":
        return message("report.format.times", number=text)
    return message("report.format.quantity", number=text, unit=unit_symbol(unit)) if unit else text


def with_currency(text: str, currency: str | None) -> str:
    if not currency:
        return text
    if len(currency) == 1 and not currency.isalpha():
        return message("report.format.money_with_sign", number=text, sign=currency)
    return message("report.format.money", number=text, currency=currency)


def day(value: date) -> str:
    month = message(f"report.month.{value.month}")
    return message("report.format.date", day=value.day, month=month, year=value.year)
