"""Sums of money, written with a currency's sign, code or name."""

import re

from ..grid import Cells, matches
from ..vocabulary import CURRENCIES

_LETTER = r"[^\W\d_]"
_CURRENCY = re.compile(
    rf"(?<!{_LETTER})({'|'.join(map(re.escape, sorted(CURRENCIES, key=len, reverse=True)))})"
    rf"(?!{_LETTER})(?:\.(?!\d))?",
    re.IGNORECASE,
)


def currency_in(text: str) -> str | None:
    """The code of the currency that a cell or header names."""
    found = _CURRENCY.findall(text)
    # In "$12 CAD", the code says which dollar.
    return CURRENCIES.get(max(found, key=len).lower()) if found else None


def bare_sum(text: str) -> str:
    """The number alone. Accountants write a credit in brackets, or with the minus last."""
    text = _CURRENCY.sub("", text).strip()
    return re.sub(r"^\( *(.+?) *\)$|^- +(.+)$|^(.*\d)-$", r"-\1\2\3", text)


def currencies(costs: Cells, header: str) -> Cells:
    """The currency of each cost: its own, or else the header's."""
    usual = currency_in(header) or ""
    marked = matches(costs.values, r"[^0-9., -]")
    plain = costs.put(usual, ~costs.blank & ~marked)
    return plain.mapped(lambda text: currency_in(text) or usual, marked)
