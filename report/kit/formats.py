"""How the reader's language writes digits, units, money and dates."""

from datetime import date

from ...messages import local_digits, message, unit_name


def digits(text: str) -> str:
    """A number as Python formats it, with the language's own separators."""
    return local_digits(text).replace("-", "−")


def unit_symbol(unit: str | None) -> str:
    return unit_name(unit or "")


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
    return message("report.format.date", date=date(value.year, value.month, value.day))
