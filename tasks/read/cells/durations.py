"""Lengths of time in several units or in words: 1h30, 1 день 4 год, PT90M, half an hour."""

import re

from ..vocabulary import VALUES, key, unit_named

_ISO = re.compile(r"(?i)P(?:([\d.]+)D)?T?(?:([\d.]+)H)?(?:([\d.]+)M)?(?:([\d.]+)S)?")
_TERM = re.compile(r"(\d{1,6}(?:[.,]\d{1,2})?) ?([^\W\d]+)\.?,? ?(?:(?:and|і|та|и) )?")
CLOCK = re.compile(r"(\d{1,6}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
_DAYS_AND_CLOCK = re.compile(rf"(\d{{1,4}})(?: days?,? |\.(?=\d\d:\d\d:)){CLOCK.pattern}")
_FRACTION = re.compile(r"(?:(\d{1,4}) )?([1-3])[/⁄]([2-4]) ?([^\W\d]*)\.?")


def hours_in(text: str) -> float | None:
    """None unless the text states its own units. Days alone do not: a day may mean a shift."""
    if word := VALUES["durations"].get(key(text)):
        return float(word) if not text[:1].isdecimal() else None
    if found := _DAYS_AND_CLOCK.fullmatch(text):
        return _hours(*found.groups())
    if (found := _ISO.fullmatch(text)) and "T" in text.upper() and any(found.groups()):
        return _hours(*found.groups()) if ".." not in text and re.search(r"\d", text) else None
    if (found := _FRACTION.fullmatch(text)) and unit_named(found[4]) == unit_named("h"):
        return int(found[1] or 0) + int(found[2]) / int(found[3])
    return _sum_of_terms(text)


def _hours(*parts: str | None) -> float | None:
    try:
        days, hours, minutes, seconds = (float(part or 0) for part in parts)
    except ValueError:
        return None
    return (days * 86400 + hours * 3600 + minutes * 60 + seconds) / 3600


def _sum_of_terms(text: str) -> float | None:
    sizes, seconds, at = [], 0.0, 0
    while term := _TERM.match(text, at):
        unit = unit_named(
            {"m": "min", "м": "min", "г": "h", "д": "d"}.get(term[2].lower(), term[2])
        )
        if not unit or unit.base not in ("h", "days"):
            return None
        sizes.append(86400 if unit.base == "days" else int(unit.size * 3600))
        seconds += float(term[1].replace(",", ".")) * sizes[-1]
        at = term.end()
    rest = text[at:]
    if sizes[-1:] == [3600] and re.fullmatch(r"[0-5]\d", rest):  # the minutes of "1h30"
        return (seconds + 60 * int(rest)) / 3600
    is_whole = sizes and not rest and sizes == sorted(set(sizes), reverse=True)
    # One plain term is left to the column's own decimal mark.
    return seconds / 3600 if is_whole and (len(sizes) > 1 or text[-1] in "mм") else None
